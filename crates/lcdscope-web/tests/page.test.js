// The checker's page: its reports, its settings and its advice.

const assert = require("node:assert/strict");
const { readdirSync } = require("node:fs");
const { join, parse } = require("node:path");
const { PAGE, capture, command, commandsReport, inEachBrowser, sample } = require("./harness.js");
const { DESKTOP, PHONE, eventually } = require("./tab.js");

/** @typedef {import("./tab.js").Tab} Tab */

/**
 * Asserts that the page saves the same JSON as the command gives. Returns it, parsed.
 * @param {Tab} tab
 * @param {string} file
 * @param {...string} flags
 */
async function assertCommandsJson(tab, file, ...flags) {
  assert.doesNotMatch(await tab.outcome(), /Not checked/);
  const json = await tab.saved("#save-json", `${parse(file).name}-report.json`);
  assert.equal(json, command(["check"], file, "--format", "json", ...flags), file);
  return JSON.parse(json);
}

inEachBrowser((it) => {
  for (const [width, viewport] of Object.entries({ desktop: DESKTOP, phone: PHONE })) {
    it(`report after report is painted in sight, on a ${width}`, async (tab) => {
      await tab.openChecker(PAGE, viewport);
      for (let press = 0; press < 3; press++) {
        await tab.click("#sample");
        assert.equal(await tab.painted("inconclusive"), "INCONCLUSIVE");
      }
      await tab.drop([capture("faulty-tw.vcd")]);
      assert.equal(await tab.painted("fail"), "FAIL");
      await tab.choose(capture("class/cut-off.sr"));
      assert.match(await tab.outcome(), /Not checked.*cut short/);
      assert.equal(await tab.page.$("iframe"), null);
      await tab.choose(capture("conformance-timed-4bit.vcd"));
      assert.equal(await tab.painted("pass"), "PASS");
      for (const [key, text, verdict] of [
        ["expect", "Something else", "fail"],
        ["allow", "screen", "pass"],
        ["fosc", "110kHz", "fail"],
        ["fosc", "", "pass"],
      ]) {
        await tab.fill(key, text);
        assert.match(await tab.outcome(), new RegExp(`${verdict}. conformance-timed-4bit`, "i"));
        const { top, bottom } = await tab.page.$eval("#status", (line) => {
          return line.getBoundingClientRect().toJSON();
        });
        assert.ok(top >= 0 && bottom <= viewport.height + 1, "the status line is out of sight");
        await tab.click("#again");
        assert.equal(await tab.painted(verdict), verdict.toUpperCase());
      }
      assert.ok((await tab.fits()) && (await tab.fits(await tab.frame())));
    });
  }

  it("each format gives the command's JSON", async (tab) => {
    const ours = ["faulty-exec.vcd", "sampled/unnamed-24mhz.sr", "sampled/backpack-nack.sr"];
    const formats = readdirSync(sample("formats")).map((name) => sample(join("formats", name)));
    assert.ok(formats.length >= 25);
    await tab.openChecker(PAGE);
    for (const file of [...ours.map(capture), ...formats]) {
      await tab.choose(file);
      await assertCommandsJson(tab, file);
    }
  });

  it("the controls are the command's flags", async (tab) => {
    const file = capture("faulty-screen.vcd");
    const typed = {
      profile: "st7066u-5v",
      size: "40x1",
      fosc: "250kHz",
      rom: "a02",
      clock: "8MHz",
      bus: "8",
      "power-on": "-100ms",
      map: "rs=RS",
      expect: " One",
      allow: "tc, tw",
      deny: "init-wait",
    };
    await tab.openChecker(PAGE);
    for (const [key, text] of Object.entries(typed)) {
      await tab.fill(key, text);
    }
    await tab.choose(file);
    const flags = Object.entries(typed).map(([key, text]) => `--${key}=${text.replace(", ", ",")}`);
    await assertCommandsJson(tab, file, ...flags);
    const written = commandsReport(file, ...flags).read("report.html");
    assert.equal(await tab.saved("#save", "faulty-screen-report.html"), written);

    await tab.fill("fosc", "fast");
    assert.match(await tab.outcome(), /Not checked.*`fast`.*correct Oscillator/);
  });

  it("one file's settings do not judge the next", async (tab) => {
    await tab.openChecker(PAGE);
    await tab.choose(sample("raw"));
    assert.match(await tab.outcome(), /no capture format.*Format raw8/);
    await tab.fill("input-format", "raw8");
    assert.match(await tab.outcome(), /sample rate.*Sample rate 24MHz/);
    await tab.fill("samplerate", "16MHz");
    await assertCommandsJson(tab, sample("raw"), "--input-format=raw8", "--samplerate=16MHz");

    const [scope, sound] = ["scope/ringing.csv", "conformance-timed-4bit.vcd"].map(capture);
    await tab.choose(scope);
    assert.match(await tab.outcome(), /no channel is named as E.*Wiring e=CH1,rs=CH2/);
    await tab.click("#help .link");
    assert.match(await tab.text("#channels"), /CH1, CH2/);
    const typed = { map: "e=CH1,rs=CH2", expect: "Other", allow: "level", size: "20x4" };
    for (const [key, text] of Object.entries(typed)) {
      await tab.fill(key, text);
    }
    const flags = Object.entries(typed).map(([key, text]) => `--${key}=${text}`);
    await assertCommandsJson(tab, scope, ...flags);

    await tab.choose(sound);
    await tab.painted("pass");
    await assertCommandsJson(tab, sound, "--size=20x4");
    assert.equal(await tab.text("#used"), "Your settings: Glass “20x4”.");
    await tab.choose(scope);
    await tab.outcome();
    assert.match(await tab.text("#cleared"), /not used: Wiring “e=CH1,rs=CH2”/);
    await tab.click("#restore");
    await assertCommandsJson(tab, scope, ...flags);
  });

  it("two wirings, or two backpacks, are a button each", async (tab) => {
    await tab.openChecker(PAGE);
    await tab.choose(sample("ambiguous.vcd"));
    await tab.outcome();
    const map = (await tab.text(".choice ~ .choice")).replace("Wiring ", "");
    await tab.click(".choice ~ .choice");
    const { bus } = await assertCommandsJson(tab, sample("ambiguous.vcd"), "--map", map);
    assert.equal(bus.map, map);

    const file = sample("two-backpacks.vcd");
    for (const [button, address] of [[".choice", "0x26"], [".choice ~ .choice", "0x27"]]) {
      await tab.choose(file);
      await tab.outcome();
      assert.equal(await tab.text(button), `I²C address ${address}`);
      await tab.click(button);
      await assertCommandsJson(tab, file, "--i2c-address", address);
      assert.match(await tab.text("dl", await tab.frame()), new RegExp(`at ${address}`));
    }
  });

  it("advice names the page's controls, and leads to them", async (tab) => {
    /** Chooses a file, and returns the link in its report that has this label. */
    const linkIn = async (file, label) => {
      await tab.choose(file);
      await tab.outcome();
      if (file.endsWith(".csv")) {
        await tab.fill("map", "e=CH1,rs=CH2");
        await tab.fill("profile", "st7066u-5v");
        await tab.outcome();
      }
      const frame = await tab.frame();
      const words = await frame.evaluate(() => {
        document.querySelectorAll("details").forEach((part) => (part.open = true));
        return document.body.innerText;
      });
      assert.doesNotMatch(words, /\s--[a-z]|lcdscope [a-z]+`|lcdscope decode/, file);
      return frame.waitForSelector(`button.link::-p-text(${label})`);
    };
    await tab.openChecker(PAGE);
    for (const [name, label, key] of [
      ["warnings/busy-time.vcd", "Oscillator", "fosc"],
      ["sampled/unnamed-24mhz.sr", "Wiring", "map"],
      ["sampled/marginal-24mhz.sr", "Power-on", "power-on"],
      ["scope/host-3v3.csv", "Supply", "vcc"],
      ["scope/long-cable.csv", "Allowed rules", "allow"],
    ]) {
      await (await linkIn(capture(name), label)).evaluate((link) => link.click());
      await eventually(() => tab.page.$eval(`#${key}:focus`, () => {}));
    }
    await tab.click("#reset");
    const file = capture("faulty-screen.vcd");
    await linkIn(file, "Save the transfers");
    const link = "button.link::-p-text(Save the transfers)";
    const listing = await tab.saved(link, "faulty-screen-transfers.txt", await tab.frame());
    assert.match(listing, /write-data/);
    assert.ok(command(["decode"], file).startsWith(`${listing}\n`));
  });

  it("the bar moves while the worker checks", async (tab) => {
    await tab.openChecker(PAGE);
    await tab.page.$eval("#progress", (bar) => {
      window.shown = new Set();
      const note = () => bar.hidden || window.shown.add(bar.value);
      new MutationObserver(note).observe(bar, { attributes: true });
    });
    await tab.choose(sample("long.vcd"));
    await tab.outcome();
    const shown = await tab.page.evaluate(() => [...window.shown]);
    assert.ok(shown.filter((value) => value > 0 && value < 1).length >= 2, `${shown}`);
    assert.deepEqual(shown, [...shown].sort());
  });
});
