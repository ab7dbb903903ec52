// The explorer in the command's `report.html`.

const assert = require("node:assert/strict");
const { join } = require("node:path");
const { capture, command, commandsReport, inEachBrowser, sample } = require("./harness.js");
const { PHONE, eventually } = require("./tab.js");

/** @typedef {import("./tab.js").Tab} Tab */

/** @param {string} file */
const reportOf = (file) => join(commandsReport(file).folder, "report.html");

/** @param {Tab} tab */
const listed = (tab) => tab.page.$$eval("#explorer-list option", (all) => all.map((it) => it.text));

/**
 * @param {Tab} tab
 * @param {number} row
 */
async function screenRow(tab, row) {
  const screen = await tab.page.$eval("#explorer-screen", (it) => it.textContent);
  return screen.split("\n")[row].trim();
}

/**
 * The share of the widest gap in view that is painted with anything but the background.
 * @param {Tab} tab
 */
async function inkInWidestGap(tab) {
  await tab.page.$eval("#explorer-waveform", (it) => it.scrollIntoView());
  const box = await tab.page.$$eval(".gap", (gaps) => {
    const boxes = gaps.map((gap) => gap.getBoundingClientRect().toJSON());
    return boxes.sort((one, other) => other.width - one.width)[0];
  });
  return 1 - (await tab.colours(box)).get("ffffff") / (box.width * box.height);
}

inEachBrowser((it) => {
  it("it goes to a finding, zooms, and steps the screen by keyboard", async (tab) => {
    await tab.open(reportOf(sample("long.vcd")), PHONE);
    assert.ok(await tab.fits());
    await tab.click("#explorer-all");
    const whole = await tab.text("#explorer-view");
    await tab.click("[data-finding=tw] button");
    assert.notEqual(await tab.text("#explorer-view"), whole);
    assert.equal(await tab.page.$eval(".flag", (flag) => flag.textContent), "▼ tw");

    assert.equal(await screenRow(tab, 1), "<b>Here");
    await tab.page.keyboard.press(",");
    assert.equal(await screenRow(tab, 1), "<b>Her");
    await tab.page.keyboard.type("..");
    assert.equal(await screenRow(tab, 1), "<b>Here!");

    await tab.click("[data-finding=tw] button");
    const markWidth = () => tab.page.$eval(".marked", (mark) => mark.getBBox().width);
    const before = await markWidth();
    await tab.page.keyboard.press("+");
    assert.ok(Math.abs((await markWidth()) - 2 * before) <= 2);

    await tab.type("#explorer-search", "CLEAR");
    assert.equal((await listed(tab)).length, 1);
    await tab.page.select("#explorer-list", await tab.page.$eval("option", (it) => it.value));
    assert.equal(await screenRow(tab, 0), "");
    await tab.click("#explorer-play");
    await eventually(async () => assert.match(await screenRow(tab, 0), /^Pass \d/));
  });

  it("what it does not hold is hatched, and has no screen", async (tab) => {
    await tab.open(reportOf(sample("long.vcd")));
    assert.match(await tab.text("#explorer-partial"), /every instruction up to .* hatched/);
    await tab.click("#explorer-all");
    assert.ok((await inkInWidestGap(tab)) > 0.08);
    await tab.page.click(".gap-label");
    assert.match(await tab.text("#explorer-cursor"), /which this page does not hold/);
    assert.equal(await screenRow(tab, 0), "");
  });

  it("it holds every instruction of a polled capture", async (tab) => {
    for (const file of ["4", "8"].map((width) => capture(`conformance-polled-${width}bit.vcd`))) {
      const decoded = command(["decode"], file, "--format", "jsonl").trim().split("\n");
      const sent = decoded.map((line) => JSON.parse(line).instruction);
      await tab.open(reportOf(file));
      const held = (await listed(tab)).map((line) => line.split(/\s+/)[2]);
      assert.deepEqual(held, sent.filter((instruction) => instruction !== "read-status"));
      await tab.page.select("#explorer-list", String(held.length - 1));
      const { screen } = JSON.parse(commandsReport(file).json);
      assert.equal(await screenRow(tab, 0), screen.rows[0].trim());
      assert.equal(await screenRow(tab, 1), screen.rows[1].trim());
    }
  });

  it("a search finds the text that was written, and whole instructions", async (tab) => {
    await tab.open(reportOf(sample("greeting.vcd")));
    const shownRows = () => tab.page.$$eval("#instructions tr:not([hidden])", (rows) => {
      return rows.map((row) => row.textContent);
    });
    for (const [query, expected] of [
      ["e", ["'e'"]],
      ["hello", ["'H'", "'e'", "'l'", "'l'", "'o'"]],
      ["'", []],
      ["lear", []],
      ["Clear", ["clear"]],
      ["0x48", ["'H'"]],
      ["(*", []],
    ]) {
      await tab.type("#explorer-search", query);
      await tab.type("#search", query);
      for (const lines of [await listed(tab), await shownRows()]) {
        assert.deepEqual(lines.map((line) => /'.'|clear|$/.exec(line)[0]), expected, query);
      }
    }
  });

  it("behind a backpack, a finding is shown with the writes round it", async (tab) => {
    await tab.open(reportOf(capture("sampled/backpack-nack.sr")));
    await tab.click("[data-finding=nack] button");
    const [from, to] = (await tab.text("#explorer-view")).split(" to ").map(parseFloat);
    assert.ok(to - from > 0.2 && to - from < 1, `${from} ms to ${to} ms`);
  });
});
