// Prints the benchmark's row for the page: node benchmark.js PAGE CAPTURE. The time runs from the
// choice of the file to the report.

const { tmpdir } = require("node:os");
const { basename, resolve } = require("node:path");
const { LAUNCHERS } = require("./launch.js");
const { Tab } = require("./tab.js");

const RUNS = 5;

/**
 * @param {string} page
 * @param {string} capture
 */
async function main(page, capture) {
  const browser = await LAUNCHERS.Chromium(tmpdir());
  const tab = new Tab(await browser.newPage(), "Chromium", tmpdir());
  const times = [];
  for (let run = 0; run < RUNS; run++) {
    await tab.openChecker(resolve(page));
    const start = performance.now();
    await tab.choose(resolve(capture));
    await tab.page.waitForSelector("iframe");
    times.push((performance.now() - start) / 1000);
  }
  await browser.close();
  const best = Math.min(...times).toFixed(3);
  console.log(`| ${basename(capture)} dropped on the page, in Chromium | ${best} s |  |  |`);
}

main(...process.argv.slice(2));
