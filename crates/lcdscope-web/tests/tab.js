// One tab of a browser, used as a person would use it, and judged by the pixels that it paints.

const assert = require("node:assert/strict");
const { existsSync, readFileSync, rmSync, statSync } = require("node:fs");
const { join } = require("node:path");
const { setTimeout: sleep } = require("node:timers/promises");
const { pathToFileURL } = require("node:url");
const { PNG } = require("pngjs");

const PATIENCE_MS = 60000;
const POLL_MS = 20;
const DESKTOP = { width: 1100, height: 800 };
const PHONE = { width: 360, height: 640 };
/** The colour of the bar beside a report's heading. */
const TONES = { pass: "0072b2", fail: "c44e00", inconclusive: "8a4f9e" };

/**
 * Tries again until `attempt` does not throw, since a browser paints in its own time.
 * @template Result
 * @param {() => Promise<Result>} attempt
 */
async function eventually(attempt) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) {
        throw error;
      }
      await sleep(POLL_MS);
    }
  }
}

class Tab {
  /**
   * @param {import("puppeteer-core").Page} page
   * @param {"Chromium" | "Firefox"} browserName
   * @param {string} downloads The folder that the browser saves in.
   */
  constructor(page, browserName, downloads) {
    Object.assign(this, { page, browserName, downloads });
    /** Errors, and requests for anything but the page itself. */
    this.complaints = [];
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("pageerror", (error) => this.complaints.push(String(error)));
    page.on("console", (line) => line.type() === "error" && this.complaints.push(line.text()));
    page.on("request", (request) => {
      if (request.url() !== this.url && !/^(blob|about|data):/.test(request.url())) {
        this.complaints.push(`a request for ${request.url()}`);
      }
    });
  }

  /** @param {string} file */
  async open(file, viewport = DESKTOP) {
    this.url = pathToFileURL(file).href;
    await this.page.setViewport(viewport);
    await this.page.goto(this.url);
  }

  /** @param {string} file The checker's own page. */
  async openChecker(file, viewport = DESKTOP) {
    await this.open(file, viewport);
    await this.page.waitForSelector("#profile-menu");
  }

  /** @param {...string} files */
  async choose(...files) {
    await (await this.page.$("#file")).uploadFile(...files);
  }

  /**
   * Chromium is sent a real drag. Firefox's protocol has none, so there the events are made.
   * @param {string[]} files
   * @param {import("puppeteer-core").Frame} frame The one that the files are let go over.
   */
  async drop(files, frame = this.page.mainFrame()) {
    // The page empties its status line once it has the files.
    await this.page.$eval("#status", (status) => status.append(document.createElement("ins")));
    if (this.browserName === "Chromium") {
      const session = await this.page.createCDPSession();
      const y = frame.parentFrame() ? this.page.viewport().height - 10 : 10;
      const data = { items: [], files, dragOperationsMask: 1 };
      const send = (type) => session.send("Input.dispatchDragEvent", { type, x: 200, y, data });
      await send("dragEnter");
      await send("dragOver");
      await this.page.waitForSelector("#cover:not([hidden])");
      // The pointer finds the cover only once that is painted.
      await this.page.screenshot({ captureBeyondViewport: false });
      // Going from the frame to the cover is a change of process, so a real drag enters again.
      for (const type of ["dragEnter", "dragOver", "drop"]) {
        await send(type);
      }
    } else {
      const picker = await frame.evaluateHandle(() => {
        return Object.assign(document.createElement("input"), { type: "file", multiple: true });
      });
      await picker.uploadFile(...files);
      const isLeftToTheBrowser = await picker.evaluate(({ files: picked }) => {
        const init = { dataTransfer: new DataTransfer(), bubbles: true, cancelable: true };
        Array.from(picked).forEach((file) => init.dataTransfer.items.add(file));
        const types = ["dragenter", "dragover", "drop"];
        return types.map((type) => document.body.dispatchEvent(new DragEvent(type, init))).pop();
      });
      assert.equal(isLeftToTheBrowser, false);
    }
    await eventually(async () => assert.equal(await this.page.$("#status ins"), null));
  }

  /** @param {string} selector */
  async click(selector) {
    await eventually(async () => {
      await this.page.$eval(selector, (target) => target.scrollIntoView({ block: "center" }));
      // Chromium aims the pointer by what it last painted, where the report's frame may have been.
      await this.page.hover(selector);
      assert.ok(await this.page.$eval(selector, (target) => target.matches(":hover")));
    });
    await this.page.click(selector);
  }

  /**
   * Picks from a control's menu, or types in its box and leaves it.
   * @param {string} key
   * @param {string} text
   */
  async fill(key, text) {
    if (!(await this.page.$("#settings[open]"))) {
      await this.click("summary");
      await this.page.waitForSelector("#settings[open]");
    }
    const menu = `#${key}-menu:not([hidden])`;
    if (await this.page.$(menu)) {
      const isListed = await this.page.$(`${menu} [value="${text}"]`);
      await this.page.select(menu, isListed ? text : "…");
      if (isListed) {
        return;
      }
    }
    await this.type(`#${key}`, text);
    await this.page.keyboard.press("Tab");
  }

  /**
   * @param {string} selector
   * @param {string} text It takes the place of what is there.
   */
  async type(selector, text) {
    await this.page.focus(selector);
    await this.page.$eval(selector, (box) => box.select());
    await this.page.keyboard.press("Backspace");
    await this.page.keyboard.type(text);
  }

  /**
   * What can be seen of an element: nothing, if it is hidden.
   * @param {string} selector
   */
  text(selector, frame = this.page.mainFrame()) {
    return frame.$eval(selector, (it) => (it.getClientRects().length ? it.innerText : ""));
  }

  /** Waits for the page to finish, and returns its status line with any help. */
  async outcome() {
    await eventually(async () => assert.match(await this.text("#status"), /^[✓✗?]/));
    return `${await this.text("#status")} ${await this.text("#help")}`.trim();
  }

  /** The frame of the report, once that has loaded. */
  frame() {
    return eventually(async () => {
      const frame = await (await this.page.$("#report iframe[style]")).contentFrame();
      assert.ok(await frame.$("h1"));
      return frame;
    });
  }

  /**
   * The colours in part of the window, as they are on the screen, with how many pixels have each.
   * @param {{x: number, y: number, width: number, height: number}} box
   */
  async colours(box) {
    const shot = await this.page.screenshot({ captureBeyondViewport: false });
    const { width, height, data } = PNG.sync.read(Buffer.from(shot));
    const counts = new Map();
    for (let y = Math.max(0, Math.ceil(box.y)); y < Math.min(height, box.y + box.height); y++) {
      for (let x = Math.max(0, Math.ceil(box.x)); x < Math.min(width, box.x + box.width); x++) {
        const colour = data.toString("hex", 4 * (y * width + x), 4 * (y * width + x) + 3);
        counts.set(colour, (counts.get(colour) || 0) + 1);
      }
    }
    return counts;
  }

  /**
   * Asserts that the report's heading is on the screen, in the verdict's colour and with its text.
   * Returns that text.
   * @param {keyof TONES} verdict
   */
  async painted(verdict) {
    await this.outcome();
    const frame = await this.frame();
    await eventually(async () => {
      const boxOf = (it) => it.getBoundingClientRect().toJSON();
      const outer = await this.page.$eval("iframe", boxOf);
      const inner = await frame.$eval("header", boxOf);
      const colours = await this.colours({ ...inner, x: outer.x + inner.x, y: outer.y + inner.y });
      assert.ok(colours.get(TONES[verdict]) > 200, `no bar in the colour of ${verdict} is painted`);
      assert.ok(colours.get("000000") > 20, "no text is painted");
    });
    return this.text("h1", frame);
  }

  /**
   * Presses a button, and returns the file that the browser then saves.
   * @param {string} selector
   * @param {string} name
   */
  async saved(selector, name, frame = this.page.mainFrame()) {
    const path = join(this.downloads, name);
    await frame.$eval(selector, (button) => button.click());
    await eventually(async () => assert.ok(statSync(path).size && !existsSync(`${path}.part`)));
    const text = readFileSync(path, "utf8");
    rmSync(path);
    return text;
  }

  /** Whether nothing has to be scrolled sideways. */
  fits(frame = this.page.mainFrame()) {
    return frame.evaluate(() => document.documentElement.scrollWidth <= innerWidth);
  }
}

module.exports = { DESKTOP, PHONE, Tab, eventually };
