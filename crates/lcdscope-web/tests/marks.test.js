// The checker's page, with a rubric.

const assert = require("node:assert/strict");
const { writeFileSync } = require("node:fs");
const { PAGE, capture, commandsReport, inEachBrowser, sample, scratch } = require("./harness.js");
const { PHONE, eventually } = require("./tab.js");

/**
 * @param {string} name
 * @param {string} tables
 */
function writeRubric(name, tables) {
  const criterion = '[[criterion]]\nname = "Bus timing"\npoints = 20\nrules = ["bus"]\n';
  writeFileSync(scratch(name), `title = "Lab 3"\n${tables}\n${criterion}`);
  return scratch(name);
}

inEachBrowser((it) => {
  it("the marks are the command's, and can be saved and printed", async (tab) => {
    const rubric = writeRubric("clock.toml", '[target]\nclock = "8MHz"');
    const file = capture("faulty-tw.vcd");
    const written = commandsReport(file, "--rubric", rubric);
    const { score } = JSON.parse(written.json).grade;
    await tab.openChecker(PAGE);
    await tab.drop([rubric, file]);
    assert.equal(await tab.painted("fail"), `${score} of 20`);
    assert.equal(await tab.outcome(), `✗ FAIL. Mark: ${score} of 20. faulty-tw.vcd`);
    assert.match(await tab.text("body", await tab.frame()), /more cycles? at 8 MHz/);
    assert.equal(await tab.saved("#save", "faulty-tw-marks.html"), written.read("feedback.html"));
    assert.equal(await tab.saved("#save-json", "faulty-tw-report.json"), written.json);

    // No protocol can work a print dialogue.
    const frame = await tab.frame();
    await frame.evaluate(() => void (window.print = () => (window.isPrinted = true)));
    await tab.click("#print");
    await eventually(async () => assert.ok(await frame.evaluate("window.isPrinted")));

    await tab.click("#swap");
    assert.equal(await tab.painted("fail"), "FAIL");
    assert.equal(await tab.saved("#save", "faulty-tw-report.html"), written.read("report.html"));
    await tab.click("#swap");
    assert.equal(await tab.painted("fail"), `${score} of 20`);
  });

  it("no control overrides a rubric", async (tab) => {
    await tab.openChecker(PAGE);
    await tab.fill("profile", "hd44780u-3v");
    await tab.fill("fosc", "110kHz");
    await tab.choose(capture("class/clean.vcd"));
    await tab.painted("fail");
    await tab.choose(writeRubric("lab.toml", '[lcd]\nprofile = "hd44780u-5v"'));
    assert.equal(await tab.painted("pass"), "20 of 20");
    const state = (id) => tab.page.$eval(id, ({ value, disabled }) => [value, disabled]);
    assert.deepEqual(await state("#profile-menu"), ["hd44780u-5v", true]);
    assert.deepEqual(await state("#fosc"), ["", true]);
    assert.deepEqual(await state("#allow"), ["", true]);
    assert.deepEqual(await state("#power-on"), ["", true]);

    await tab.fill("map", "rs=RS");
    assert.match(await tab.outcome(), /20 of 20/);
    assert.match(await tab.text("#used"), /the rubric does not have: Wiring “rs=RS”/);
    assert.match(await tab.saved("#save", "clean-marks.html"), /does not have: Wiring “rs=RS”/);

    await tab.click("#no-rubric");
    assert.equal(await tab.outcome(), "✗ FAIL. clean.vcd");
    assert.deepEqual(await state("#profile-menu"), ["hd44780u-3v", false]);
  });

  it("doubt that could change the mark gives a range", async (tab) => {
    await tab.openChecker(PAGE);
    await tab.choose(writeRubric("lab.toml", ""), capture("sampled/marginal-24mhz.sr"));
    assert.match(await tab.painted("inconclusive"), /^No mark: \d.* to 20 of 20/);
    assert.match(await tab.outcome(), /INCONCLUSIVE. No mark \(\d.* to 20 of 20\)/);
  });

  it("a broken rubric is refused at once", async (tab) => {
    await tab.openChecker(PAGE);
    for (const [tables, words] of [
      ["[lcd]\nsise = 1", /broken.toml: line 3.*`sise`/],
      ['[lcd]\nprofile = "hd44780u-6v"', /broken.toml: .*hd44780u-6v/],
    ]) {
      await tab.choose(writeRubric("broken.toml", tables));
      assert.match(await tab.outcome(), /Rubric not used/);
      assert.match(await tab.outcome(), words);
      assert.equal(await tab.text("#rubric"), "");
    }
    await tab.click("#sample");
    assert.equal(await tab.painted("inconclusive"), "INCONCLUSIVE");
  });

  it("a rubric that is built in gives feedback that a phone can read", async (tab) => {
    const file = capture("class/short-strobe-and-wait.vcd");
    const written = commandsReport(file, "--rubric", sample("rubric.toml"));
    await tab.open(sample("marking.html"), PHONE);
    await tab.choose(file);
    await tab.painted("fail");
    const saved = await tab.saved("#save", "short-strobe-and-wait-marks.html");
    assert.equal(saved, written.read("feedback.html"));
    const frame = await tab.frame();
    const widths = await frame.$$eval(".criteria div", (all) => all.map((it) => it.offsetWidth));
    assert.ok(widths.length && widths.every((width) => width > 0.8 * PHONE.width), `${widths}`);
    assert.ok(await tab.fits(frame));

    await tab.click("#no-rubric");
    assert.doesNotMatch(await tab.outcome(), /Mark/);
    await tab.click("#own-rubric");
    assert.match(await tab.outcome(), /Mark: \d+/);
  });
});
