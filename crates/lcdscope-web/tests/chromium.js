// Drives a headless Chromium through its debugging pipe.

const { spawn } = require("node:child_process");
const { mkdtempSync, rmSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");

const PATIENCE_MS = 60000;

class Chromium {
  constructor() {
    this.folder = mkdtempSync(join(tmpdir(), "lcdscope-"));
    const quiet = ["gpu", "quic", "background-networking", "component-update", "sync"].map((it) => `--disable-${it}`);
    // It will not start as root with its sandbox.
    const sandbox = process.getuid() === 0 ? ["--no-sandbox"] : [];
    const flags = ["--headless", "--no-first-run", "--remote-debugging-pipe", `--user-data-dir=${this.folder}/profile`];
    this.child = spawn("chromium", [...flags, ...quiet, ...sandbox], { stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"] });
    this.waiting = new Map();
    this.sent = 0;
    /** Errors, and requests for anything but the page itself. */
    this.complaints = [];
    let unread = "";
    this.child.stdio[4].setEncoding("utf8").on("data", (text) => {
      const messages = (unread + text).split("\0");
      unread = messages.pop();
      messages.forEach((message) => this.hear(JSON.parse(message)));
    });
  }

  hear({ id, result, error, method, params, sessionId }) {
    if (id) {
      const { resolve, reject } = this.waiting.get(id);
      return error ? reject(new Error(error.message)) : resolve(result);
    }
    if (method === "Target.attachedToTarget" && sessionId && this.child.stdio[3].writable) {
      // A frame or a worker, which may be gone again before it has heard.
      return this.watch(params.sessionId).catch(() => {});
    }
    const isError = method === "Runtime.exceptionThrown"
      || (method === "Runtime.consoleAPICalled" && params.type === "error")
      || (method === "Log.entryAdded" && params.entry.level === "error");
    const isRequest = method === "Network.requestWillBeSent" && params.request.url !== this.url && !params.request.url.startsWith("blob:");
    if (isError || isRequest) {
      this.complaints.push(JSON.stringify(params));
    }
  }

  send(method, params = {}, sessionId = this.session) {
    const id = ++this.sent;
    this.child.stdio[3].write(`${JSON.stringify({ id, method, params, sessionId })}\0`);
    return new Promise((resolve, reject) => this.waiting.set(id, { resolve, reject }));
  }

  watch(session) {
    return Promise.all(["Runtime", "Log", "Network"].map((domain) => this.send(`${domain}.enable`, {}, session)));
  }

  async open(file, width = 900) {
    if (!this.session) {
      const { targetId } = await this.send("Target.createTarget", { url: "about:blank" });
      this.session = (await this.send("Target.attachToTarget", { targetId, flatten: true })).sessionId;
      await this.watch(this.session);
      await this.send("Target.setAutoAttach", { autoAttach: true, waitForDebuggerOnStart: false, flatten: true });
    }
    await this.send("Emulation.setDeviceMetricsOverride", { width, height: 900, deviceScaleFactor: 1, mobile: false });
    await this.evaluate("window.isOld = true");
    this.url = pathToFileURL(file).href;
    await this.send("Page.navigate", { url: this.url });
    await this.until("!window.isOld && document.readyState === 'complete'");
  }

  async evaluate(expression) {
    const { result, exceptionDetails } = await this.send("Runtime.evaluate", { expression, awaitPromise: true, returnByValue: true });
    if (exceptionDetails) {
      throw new Error(`${expression}: ${result.description}`);
    }
    return result.value;
  }

  async until(expression) {
    const deadline = Date.now() + PATIENCE_MS;
    while (!(await this.evaluate(expression))) {
      if (Date.now() > deadline) {
        throw new Error(`never true: ${expression} ${this.complaints}`);
      }
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
  }

  text(selector) {
    return this.evaluate(`document.querySelector(${JSON.stringify(selector)}).textContent`);
  }

  click(selector) {
    return this.evaluate(`document.querySelector(${JSON.stringify(selector)}).click()`);
  }

  fill(id, value, event = "change") {
    const control = `document.getElementById("${id}")`;
    return this.evaluate(`${control}.value = ${JSON.stringify(value)}, ${control}.dispatchEvent(new Event("${event}", { bubbles: true }))`);
  }

  press(key) {
    return this.send("Input.dispatchKeyEvent", { type: "keyDown", key });
  }

  async drop(...files) {
    await this.evaluate("window.hasDropped = false, addEventListener('drop', () => (window.hasDropped = true), { once: true })");
    for (const type of ["dragEnter", "dragOver", "drop"]) {
      await this.send("Input.dispatchDragEvent", { type, x: 100, y: 100, data: { items: [], files, dragOperationsMask: 1 } });
    }
    await this.until("window.hasDropped");
  }

  async close() {
    const hasEnded = new Promise((resolve) => this.child.on("exit", resolve));
    this.child.stdio[3].end();
    await hasEnded;
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }
}

module.exports = { Chromium };
