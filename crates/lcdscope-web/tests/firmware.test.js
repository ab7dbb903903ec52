// The checker's page, with a program to simulate.

const assert = require("node:assert/strict");
const { writeFileSync } = require("node:fs");
const { parse } = require("node:path");
const { PAGE, capture, commandsReport, inEachBrowser, sample, scratch } = require("./harness.js");
const { PHONE } = require("./tab.js");

/**
 * Asserts that the page saves the same JSON and the same page as the command writes. Returns the
 * JSON, parsed.
 * @param {import("./tab.js").Tab} tab
 * @param {string} file
 * @param {...string} flags
 */
async function assertCommandsReport(tab, file, ...flags) {
  assert.doesNotMatch(await tab.outcome(), /Not checked/);
  const written = commandsReport(file, ...flags);
  const { name } = parse(file);
  assert.equal(await tab.saved("#save-json", `${name}-report.json`), written.json);
  const [noun, page] = flags.includes("--rubric") ? ["marks", "feedback"] : ["report", "report"];
  assert.equal(await tab.saved("#save", `${name}-${noun}.html`), written.read(`${page}.html`));
  return JSON.parse(written.json);
}

inEachBrowser((it) => {
  it("a HEX that is dropped is run, and its finding can be read", async (tab) => {
    const file = capture("firmware/faulty-tw.hex");
    await tab.openChecker(PAGE, PHONE);
    await tab.drop([file]);
    await tab.painted("inconclusive");
    await assertCommandsReport(tab, file);
    assert.match(await tab.text("header", await tab.frame()), /Give it with Clock\./);

    await tab.fill("clock", "16MHz");
    await tab.click("#again");
    await tab.painted("fail");
    assert.match(await tab.text(".finding h3", await tab.frame()), /tw: E was high for 125 ns/);
    await assertCommandsReport(tab, file, "--clock=16MHz");
    assert.match(await tab.saved("#save-transfers", "faulty-tw-transfers.txt"), /write-data/);
    assert.ok(await tab.fits());
  });

  it("an ELF names its line, and follows the controls", async (tab) => {
    const file = sample("keyed.elf");
    await tab.openChecker(PAGE);
    await tab.fill("clock", "16MHz");
    await tab.choose(file);
    await tab.painted("fail");
    assert.match(await tab.text(".finding", await tab.frame()), /keyed\.c:\d+ in nibble/);
    assert.match(await tab.text("#rows", await tab.frame()), /^Key is up/);
    assert.equal(await tab.text("#group-capture"), "");

    const typed = {
      mcu: "atmega328p",
      clock: "4MHz",
      input: "PC1=0",
      duration: "2s",
      "reset-delay": "20ms",
      map: "rs=PB0,e=PB1",
    };
    for (const [key, text] of Object.entries(typed)) {
      await tab.fill(key, text);
    }
    const flags = Object.entries(typed).map(([key, text]) => `--${key}=${text}`);
    assert.equal((await assertCommandsReport(tab, file, ...flags)).verdict, "pass");
    assert.match(await tab.text("#rows", await tab.frame()), /^Key is down/);

    await tab.fill("input", "PZ9=0");
    assert.match(await tab.outcome(), /Not checked.*PZ9/);
    await tab.choose(capture("class/clean.vcd"));
    await tab.painted("pass");
    await tab.click("#restore");
    assert.match(await tab.outcome(), /Part is for firmware, and this is a capture.*empty Part/);
  });

  it("a rubric runs the program on its own board, for the command's mark", async (tab) => {
    const [rubric, file] = [scratch("key.toml"), sample("keyed.elf")];
    writeFileSync(rubric, `
      target = { clock = "4MHz", inputs = ["PC1=0"], map = "rs=PB0" }
      criterion = [{ name = "Shows the key", points = 7, screen = ["Key is down"] }]
    `);
    await tab.openChecker(PAGE);
    await tab.fill("clock", "16MHz");
    await tab.fill("map", "rs=PB5");
    await tab.drop([rubric, file]);
    assert.equal(await tab.painted("pass"), "7 of 7");
    await assertCommandsReport(tab, file, "--rubric", rubric);
    assert.equal(await tab.text("#used"), "");
    for (const [key, text] of [["clock", "4MHz"], ["input", "PC1=0"], ["map", "rs=PB0"]]) {
      assert.equal(await tab.page.$eval(`#${key}:disabled`, (box) => box.value), text);
    }
  });

  it("a program with no clock gets the command's range of marks", async (tab) => {
    const [rubric, file] = [scratch("timing.toml"), capture("firmware/faulty-tw.hex")];
    writeFileSync(rubric, `criterion = [
      { name = "Strobes", points = 3, rules = ["tw"] },
      { name = "Hold", points = 4, rules = ["th2"] },
    ]`);
    await tab.openChecker(PAGE);
    await tab.drop([rubric, file]);
    assert.match(await tab.painted("inconclusive"), /4 to 7 of 7/);
    await assertCommandsReport(tab, file, "--rubric", rubric);
  });

  it("a rubric's steps and devices give the command's marks", async (tab) => {
    const [rubric, file] = [scratch("steps.toml"), sample("keyed.elf")];
    writeFileSync(rubric, `version = 2
      target = { clock = "4MHz", attach = ["ds1307"] }
      criterion = [
        { name = "Down", points = 3, steps = [{ set = "PC1=0" }, { see = "Key is down" }] },
        { name = "Late", points = 4, hint = "Keep reading it.", steps = [
          { see = "Key is up" }, { press = "PC1" }, { see = "Key is down", within = "100ms" },
        ] },
      ]`);
    await tab.openChecker(PAGE);
    await tab.drop([rubric, file]);
    assert.equal(await tab.painted("fail"), "3 of 7");
    assert.match(await tab.text(".criteria", await tab.frame()), /press PC1[^]*Keep reading it/);
    await assertCommandsReport(tab, file, "--rubric", rubric);
    assert.equal(await tab.page.$eval("#attach:disabled", (box) => box.value), "ds1307");
  });

  it("what cannot be run is explained", async (tab) => {
    await tab.openChecker(PAGE);
    for (const [name, text, words] of [
      ["blink.ino", "void setup() {}", /source code.*Export Compiled Binary/],
      ["idle.hex", ":02000000FFCF30\n:00000001FF\n", /idle.hex: .*no pin moves/],
      ["damaged.hex", ":02000000FFCF31\n:00000001FF\n", /damaged.hex: line 1/],
    ]) {
      writeFileSync(scratch(name), text);
      await tab.choose(scratch(name));
      assert.match(await tab.outcome(), words);
      assert.doesNotMatch(await tab.outcome(), /\s--[a-z]/);
    }
  });
});
