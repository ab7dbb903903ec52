//! A GitHub workflow that runs a bench. It holds nothing from a user's file.

use super::survey::Rig;

const OPENING: &str = "\
name: lcdscope

on:
  push:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  lcd:
";
const SIMULATED: &str = "    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
        with:
          submodules: true
      # Build the firmware here, unless the bench has a [build] table.
      # This takes lcdscope's source to be in lcdscope/, as a submodule or a copy.
      - uses: ./lcdscope
        with:
          bench: BENCH
";
const ON_A_BENCH: &str =
    "    # A runner with the board, the analyser, lcdscope and the flashing tool.
    runs-on: self-hosted
    steps:
      - uses: actions/checkout@v5
      - run: lcdscope run --bench BENCH --format github --out report --save report/bus.sr
";
const EVIDENCE: &str = "      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: lcdscope
          path: report
";

pub fn render(rig: &Rig, bench: &str) -> String {
    let job = match rig {
        Rig::Simulator(_) => SIMULATED,
        Rig::Analyser { .. } => ON_A_BENCH,
    };
    [OPENING, &job.replace("BENCH", bench), EVIDENCE].concat()
}
