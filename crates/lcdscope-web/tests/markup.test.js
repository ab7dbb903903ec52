// The pages that the command writes keep users' text as text, and fit a phone.

const assert = require("node:assert/strict");
const { readdirSync } = require("node:fs");
const { join } = require("node:path");
const { command, commandsReport, inEachBrowser, sample, scratch } = require("./harness.js");
const { PHONE } = require("./tab.js");

/** @param {import("./tab.js").Tab} tab */
async function assertNothingRan(tab) {
  assert.equal(await tab.page.evaluate("typeof ran"), "undefined");
  assert.equal(await tab.page.$("img, i, link, [src]"), null);
  assert.ok(await tab.fits());
}

inEachBrowser((it) => {
  it("a report keeps the screen's text and a channel's name", async (tab) => {
    const flags = ["--map", "rw=1", "--size", "40x2", "--expect", "</pre><b>"];
    const written = commandsReport(sample("<i>.vcd"), ...flags);
    await tab.open(join(written.folder, "report.html"), PHONE);
    await assertNothingRan(tab);
    assert.equal(await tab.text("h1"), "FAIL");
    assert.match(await tab.text("#rows"), /^<script>ran=1<\/script>/);
    assert.match(await tab.text("dl"), /onerror=ran=1/);
    assert.doesNotMatch(written.read("report.html"), /http:(?!\/\/www.w3.org\/2000\/svg)/);
  });

  it("a class's pages keep a student's name", async (tab) => {
    const out = scratch(tab.browserName);
    command(["grade"], sample("class"), "--out", out);
    const feedback = readdirSync(join(out, "feedback")).find((name) => name.endsWith(".html"));
    for (const page of ["summary.html", `feedback/${feedback}`]) {
      await tab.open(join(out, page), PHONE);
      await assertNothingRan(tab);
      assert.match(await tab.text("body"), /<img src=x/);
    }
  });
});
