// What the browser tests share. They are given three paths in the environment: the checker's page,
// the command, and a folder of samples. `crates/lcdscope/tests/it/browser.rs` makes all three.

const assert = require("node:assert/strict");
const { spawnSync } = require("node:child_process");
const { mkdtempSync, readFileSync, rmSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { basename, dirname, join, resolve } = require("node:path");
const { after, before, describe, test } = require("node:test");
const { LAUNCHERS } = require("./launch.js");
const { Tab } = require("./tab.js");

const PAGE = resolve(process.env.PAGE);
const LCDSCOPE = resolve(process.env.LCDSCOPE);
const SAMPLES = resolve(process.env.SAMPLES);
const scratchFolder = mkdtempSync(join(tmpdir(), "lcdscope-"));
process.on("exit", () => rmSync(scratchFolder, { recursive: true }));

/** @param {string} name */
const capture = (name) => resolve(__dirname, "../../../captures", name);
/** @param {string} name */
const sample = (name) => join(SAMPLES, name);
/** @param {string} name */
const scratch = (name) => join(scratchFolder, name);

/**
 * Runs the command beside `file`, so that it and the page call the file by the same name. Returns
 * its standard output.
 * @param {string[]} before
 * @param {string} file
 * @param {...string} flags
 */
function command(before, file, ...flags) {
  const options = { cwd: dirname(file), encoding: "utf8", maxBuffer: Infinity };
  return spawnSync(LCDSCOPE, [...before, basename(file), ...flags], options).stdout;
}

/**
 * The command's report, and the folder that it wrote.
 * @param {string} file
 * @param {...string} flags
 */
function commandsReport(file, ...flags) {
  const folder = mkdtempSync(scratch("out-"));
  const verb = /\.(hex|elf)$/.test(file) ? ["run", "--firmware"] : ["check"];
  const json = command(verb, file, "--format", "json", "--out", folder, ...flags);
  return { json, folder, read: (name) => readFileSync(join(folder, name), "utf8") };
}

/**
 * Defines some tests once for each browser. Each test has a tab of its own.
 * @param {(it: (name: string, body: (tab: Tab) => Promise<void>) => void) => void} define
 */
function inEachBrowser(define) {
  for (const [browserName, launch] of Object.entries(LAUNCHERS)) {
    describe(browserName, () => {
      const downloads = mkdtempSync(scratch("downloads-"));
      let browser;
      before(async () => (browser = await launch(downloads)));
      after(() => browser.close());
      define((name, body) => test(name, async () => {
        const tab = new Tab(await browser.newPage(), browserName, downloads);
        const tabs = (await browser.pages()).length;
        try {
          await body(tab);
          assert.deepEqual(tab.complaints, []);
          assert.equal((await browser.pages()).length, tabs);
        } finally {
          await tab.page.close();
        }
      }));
    });
  }
}

module.exports = { PAGE, capture, command, commandsReport, inEachBrowser, sample, scratch };
