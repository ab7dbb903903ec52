// The checker's page: what can be dropped on it, and what cannot.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const { basename, join } = require("node:path");
const { PAGE, capture, command, inEachBrowser, sample, scratch } = require("./harness.js");
const { PHONE } = require("./tab.js");

/**
 * Firefox's protocol cannot name a folder, so there its entries are stood in for.
 * @param {import("./tab.js").Tab} tab
 * @param {string} folder
 */
async function dropFolder(tab, folder) {
  if (tab.browserName === "Chromium") {
    return tab.drop([folder]);
  }
  const entries = fs.readdirSync(folder, { withFileTypes: true }).filter((it) => it.isFile());
  const files = entries.map(({ name }) => [name, fs.readFileSync(join(folder, name), "base64")]);
  await tab.page.evaluate((name, contents) => {
    const left = contents.map(([fileName, base64]) => {
      const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
      return { isFile: true, file: (give) => give(new File([bytes], fileName)) };
    });
    const createReader = () => ({ readEntries: (give) => give(left.splice(0, 1)) });
    DataTransferItem.prototype.webkitGetAsEntry = () => ({ name, isDirectory: true, createReader });
  }, basename(folder), files);
  fs.writeFileSync(scratch("stand-in"), "");
  return tab.drop([scratch("stand-in")]);
}

inEachBrowser((it) => {
  it("a drop on the report is checked", async (tab) => {
    await tab.openChecker(PAGE);
    await tab.click("#sample");
    await tab.painted("inconclusive");
    for (const [name, verdict] of [["faulty-tw.vcd", "fail"], ["class/clean.vcd", "pass"]]) {
      await tab.drop([capture(name)], await tab.frame());
      await tab.painted(verdict);
      assert.equal(await tab.text("#cover"), "");
    }
  });

  it("an export is read from its files, or from its folder", async (tab) => {
    const exports = ["binary-0", "binary-1", "tektronix"].map(sample);
    const commandsJson = (folder) => command(["check"], folder, "--format", "json");
    await tab.openChecker(PAGE);
    for (const folder of exports) {
      const names = fs.readdirSync(folder);
      await tab.drop(names.map((name) => join(folder, name)));
      await tab.painted("fail");
      const json = await tab.saved("#save-json", `${names[0].split(".")[0]}-report.json`);
      const name = `${names[0]} and ${names.length - 1} more`;
      assert.equal(json.replace(name, basename(folder)), commandsJson(folder));
    }
    await tab.drop([sample("long.vcd"), sample("ambiguous.vcd")]);
    assert.match(await tab.outcome(), /one program or capture, and one rubric, at a time/);

    for (const folder of exports) {
      await dropFolder(tab, folder);
      await tab.painted("fail");
      const json = await tab.saved("#save-json", `${basename(folder)}-report.json`);
      assert.equal(json, commandsJson(folder));
    }
    await dropFolder(tab, capture("class"));
    assert.match(await tab.outcome(), /class: this is a folder.*command line's `lcdscope grade`/);
    await dropFolder(tab, fs.mkdtempSync(scratch("empty-")));
    assert.match(await tab.outcome(), /the folder holds no capture/);
  });

  it("a file that has changed or gone is asked for again", async (tab) => {
    const file = scratch("changing.vcd");
    const grow = () => fs.appendFileSync(file, "$comment more $end\n");
    await tab.openChecker(PAGE);
    for (const change of [grow, () => fs.truncateSync(file, 900), () => fs.rmSync(file)]) {
      fs.copyFileSync(sample("long.vcd"), file);
      await tab.choose(file);
      await tab.painted("fail");
      change();
      await tab.fill("size", change === grow ? "20x2" : "");
      assert.match(await tab.outcome(), /changing.vcd: it has changed or moved.*choose it again/);
    }
  });

  it("a bad file is explained, and the page goes on working", async (tab) => {
    const [huge, marked] = ["huge.vcd", "<img src=x onerror=ran=1>.vcd"].map(scratch);
    fs.writeFileSync(huge, "");
    fs.truncateSync(huge, 600 << 20);
    fs.writeFileSync(marked, "");
    await tab.openChecker(PAGE, PHONE);
    for (const [file, words] of [
      [capture("class/cut-off.sr"), /cut-off.sr: .*cut short/],
      [huge, /limit of 512 MiB/],
      [marked, /<img src=x onerror=ran=1>.vcd: .*empty/],
    ]) {
      await tab.choose(file);
      assert.match(await tab.outcome(), words);
      assert.ok(await tab.fits());
    }
    await tab.click("#sample");
    await tab.painted("inconclusive");
    assert.equal(await tab.page.evaluate("typeof ran"), "undefined");
  });
});
