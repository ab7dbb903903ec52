// Prints the benchmark's row for the page: node benchmark.js PAGE CAPTURE. The time runs from the drop to the report.

const { basename, resolve } = require("node:path");
const { Chromium } = require("./chromium.js");

const RUNS = 5;

async function main(page, capture) {
  const browser = new Chromium();
  const times = [];
  for (let run = 0; run < RUNS; run++) {
    await browser.open(resolve(page));
    await browser.until("profile.length > 1");
    const start = performance.now();
    await browser.drop(resolve(capture));
    await browser.until("!report.hidden");
    times.push((performance.now() - start) / 1000);
  }
  await browser.close();
  console.log(`| ${basename(capture)} dropped on the page, in Chromium | ${Math.min(...times).toFixed(3)} s |  |  |`);
}

main(...process.argv.slice(2));
