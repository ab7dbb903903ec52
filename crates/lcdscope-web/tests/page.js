// The page and the report's explorer, in Chromium: node page.js PAGE LCDSCOPE SAMPLES.

const assert = require("node:assert/strict");
const { spawnSync } = require("node:child_process");
const { copyFileSync, readdirSync, readFileSync, truncateSync, writeFileSync } = require("node:fs");
const { basename, dirname, join, resolve } = require("node:path");
const { test } = require("node:test");
const { Chromium } = require("./chromium.js");

const [page, lcdscope, samples] = process.argv.slice(2).map((path) => resolve(path));
const captures = resolve(__dirname, "../../../captures");

/** Runs the command beside `file`, so that both call it by the same name. */
function command(file, ...flags) {
  return spawnSync(lcdscope, ["check", basename(file), ...flags], { cwd: dirname(file), encoding: "utf8", maxBuffer: Infinity });
}

function inBrowser(name, body) {
  test(name, async () => {
    const browser = new Chromium();
    try {
      await body(browser);
      assert.deepEqual(browser.complaints, []);
    } finally {
      await browser.close();
    }
  });
}

async function openPage(browser, width) {
  await browser.open(page, width);
  await browser.until("profile.length > 1");
  // The page may not fetch even its own links, so what it offers to save is caught on the way.
  await browser.evaluate(`{
    const link = URL.createObjectURL;
    URL.createObjectURL = (blob) => link((window.saved = blob));
  }`);
}

/** The report as JSON, or else the refusal. */
async function outcome(browser) {
  await browser.until("!report.hidden || !refusal.hidden");
  return browser.evaluate("report.hidden ? refusal.textContent : saved.text()");
}

async function openReport(browser, file, width) {
  command(file, "--out", browser.folder);
  await browser.open(join(browser.folder, "report.html"), width);
}

inBrowser("each format gives the command's JSON", async (browser) => {
  const ours = ["faulty-exec.vcd", "sampled/unnamed-24mhz.sr", "sampled/backpack-nack.sr"].map((name) => join(captures, name));
  const formats = readdirSync(join(samples, "formats")).map((name) => join(samples, "formats", name));
  assert.ok(formats.length >= 25);
  await openPage(browser);
  for (const file of [...ours, ...formats]) {
    await browser.drop(file);
    const report = await outcome(browser);
    assert.equal(report, command(file, "--format", "json").stdout, file);
    assert.notEqual(JSON.parse(report).verdict, "error");
  }
});

inBrowser("so do an export of several files, and raw samples", async (browser) => {
  await openPage(browser);
  for (const folder of ["binary-0", "binary-1", "tektronix"].map((name) => join(samples, name))) {
    const names = readdirSync(folder);
    await browser.drop(...names.map((name) => join(folder, name)));
    const report = (await outcome(browser)).replace(`${names[0]} and ${names.length - 1} more`, basename(folder));
    assert.equal(report, command(folder, "--format", "json").stdout);
    assert.equal(JSON.parse(report).verdict, "fail");
  }
  await browser.drop(join(samples, "long.vcd"), join(samples, "ambiguous.vcd"));
  assert.match(await outcome(browser), /one capture and one rubric at a time/);

  await browser.fill("format", "raw8");
  await browser.drop(join(samples, "raw"));
  assert.match(await outcome(browser), /sample rate.*Sample rate “24MHz”/);
  await browser.fill("samplerate", "16MHz");
  assert.equal(await outcome(browser), command(join(samples, "raw"), "--format", "json", "--input-format", "raw8", "--samplerate", "16MHz").stdout);
});

inBrowser("the bar moves while the worker checks", async (browser) => {
  await openPage(browser);
  await browser.evaluate(`{
    const bar = document.getElementById("progress");
    window.shown = new Set();
    new MutationObserver(() => bar.hidden || shown.add(bar.value)).observe(bar, { attributes: true });
  }`);
  await browser.drop(join(samples, "long.vcd"));
  await outcome(browser);
  const shown = await browser.evaluate("[...shown]");
  assert.ok(shown.filter((value) => value > 0 && value < 1).length >= 2, `${shown}`);
  assert.deepEqual(shown, [...shown].sort());
});

inBrowser("the controls are the command's flags", async (browser) => {
  const file = join(captures, "scope/ringing.csv");
  await openPage(browser);
  await browser.drop(file);
  assert.match(await outcome(browser), /no channel is named as E.*Wiring “e=CH1,rs=CH2”/);
  await browser.fill("map", "e=CH1,rs=CH2");
  await browser.fill("profile", "st7066u-5v");
  const flags = ["--format", "json", "--profile", "st7066u-5v"];
  assert.equal(await outcome(browser), command(file, ...flags, "--map", "e=CH1,rs=CH2").stdout);

  await browser.fill("map", "");
  await browser.fill("size", "20x4");
  await browser.fill("expect", "One\nTwo\n");
  const other = join(captures, "faulty-screen.vcd");
  await browser.drop(other);
  assert.equal(await outcome(browser), command(other, ...flags, "--size", "20x4", "--expect", "One", "--expect", "Two").stdout);
});

inBrowser("an ambiguous wiring is a choice to click", async (browser) => {
  await openPage(browser);
  await browser.drop(join(samples, "ambiguous.vcd"));
  await outcome(browser);
  const map = await browser.text("#wirings button:nth-child(2)");
  await browser.click("#wirings button:nth-child(2)");
  assert.equal(JSON.parse(await outcome(browser)).bus.map, map);
});

inBrowser("a bad file is explained, and the page goes on working", async (browser) => {
  const [damaged, huge, marked] = ["damaged.sr", "huge.vcd", "<img src=x onerror=ran=1>.vcd"].map((name) => join(browser.folder, name));
  writeFileSync(damaged, readFileSync(join(captures, "sampled/marginal-24mhz.sr")).subarray(0, 900));
  writeFileSync(huge, "");
  truncateSync(huge, 600 << 20);
  writeFileSync(marked, "");
  await openPage(browser, 360);
  for (const [file, words] of [
    [damaged, /damaged.sr: .*cut short/],
    [huge, /limit of 512 MiB/],
    [join(captures, "firmware/faulty-tw.hex"), /firmware, not a capture.*command line/],
    [marked, /<img src=x onerror=ran=1>.vcd: .*empty/],
  ]) {
    await browser.drop(file);
    assert.match(await outcome(browser), words);
  }
  await browser.fill("map", "rs");
  await browser.click("#sample");
  assert.match(await outcome(browser), /Not checked.*`rs`/);
  await browser.fill("map", "");
  assert.equal(JSON.parse(await outcome(browser)).verdict, "inconclusive");
  assert.deepEqual(await browser.evaluate("[typeof ran, document.documentElement.scrollWidth <= innerWidth]"), ["undefined", true]);
});

inBrowser("a rubric gives the command's marks", async (browser) => {
  const [rubric, file] = ["lab.toml", "work.vcd"].map((name) => join(browser.folder, name));
  writeFileSync(rubric, spawnSync(lcdscope, ["grade", "--print-rubric"]).stdout);
  copyFileSync(join(captures, "faulty-tw.vcd"), file);
  command(file, "--rubric", rubric, "--out", "out");
  await openPage(browser);
  await browser.drop(rubric, file);
  await outcome(browser);
  assert.equal(await browser.evaluate("report.srcdoc"), readFileSync(join(browser.folder, "out/feedback.html"), "utf8"));
  await browser.click("#swap");
  assert.equal(await browser.evaluate("report.srcdoc"), readFileSync(join(browser.folder, "out/report.html"), "utf8"));

  await browser.open(join(samples, "marking.html"));
  await browser.drop(file);
  await browser.until("!report.hidden");
  assert.equal(await browser.evaluate("report.srcdoc"), readFileSync(join(browser.folder, "out/feedback.html"), "utf8"));
});

inBrowser("the explorer goes to a finding, zooms, and steps the screen by keyboard", async (browser) => {
  await openReport(browser, join(samples, "long.vcd"), 360);
  assert.deepEqual(await browser.evaluate("[document.getElementById('explorer-partial').hidden, document.documentElement.scrollWidth <= innerWidth]"), [false, true]);
  await browser.click("#explorer-all");
  const whole = await browser.text("#explorer-view");
  await browser.click("[data-finding=tw] button");
  const near = await browser.text("#explorer-view");
  assert.notEqual(near, whole);
  assert.equal(await browser.text("#explorer-waveform .flag"), "▼ tw");

  const row = async () => (await browser.text("#explorer-screen")).split("\n")[1].trim();
  assert.equal(await row(), "<b>Here");
  await browser.press(",");
  assert.equal(await row(), "<b>Her");
  await browser.press(".");
  await browser.press(".");
  assert.equal(await row(), "<b>Here!");

  await browser.click("[data-finding=tw] button");
  const markWidth = () => browser.evaluate("document.querySelector('#explorer-waveform .marked').getBBox().width");
  const before = await markWidth();
  await browser.press("+");
  assert.ok(Math.abs((await markWidth()) - 2 * before) <= 2);

  await browser.fill("explorer-search", "CLEAR", "input");
  assert.equal(await browser.evaluate("document.getElementById('explorer-list').length"), 1);
  await browser.fill("explorer-list", await browser.evaluate("document.getElementById('explorer-list')[0].value"));
  assert.equal((await browser.text("#explorer-screen")).trim(), "");
  await browser.click("#explorer-play");
  await browser.until("document.getElementById('explorer-screen').textContent.startsWith('Pass 0')");
});

inBrowser("behind a backpack, a finding is shown with the writes round it", async (browser) => {
  await openReport(browser, join(captures, "sampled/backpack-nack.sr"));
  await browser.click("[data-finding=nack] button");
  const [from, to] = (await browser.text("#explorer-view")).split(" ms").map((part) => parseFloat(part.replace("to", "")));
  assert.ok(to - from > 0.2 && to - from < 1, `${from} ms to ${to} ms`);
});
