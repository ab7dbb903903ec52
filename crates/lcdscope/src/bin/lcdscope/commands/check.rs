//! `lcdscope check`.

use std::path::PathBuf;

use lcdscope_bench::TargetSettings;
use lcdscope_capture::Reopenable;
use lcdscope_check::Settings;
use lcdscope_core::Result;
use lcdscope_grade::Work;

use super::firmware::{FirmwareArgs, is_firmware};
use crate::args::{InputArgs, JudgeArgs, OutputArgs};
use crate::exit::Exit;
use crate::features::sim::Simulation;
use crate::judge::{Judge, mistakes};
use crate::output::report::Destination;

/// Judge a capture, or firmware, against the datasheet
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope check captures/faulty-tw.vcd --clock 16MHz  # exits 1
  lcdscope check captures/conformance-timed-4bit.vcd --profile any --out report  # exits 0
  lcdscope check captures/firmware/conformance-timed-4bit.hex --clock 16MHz  # exits 0")]
pub struct Args {
    /// A capture in any format, firmware to simulate, or - for standard input. With --rubric, also
    /// a project or source code
    capture: PathBuf,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    judge: JudgeArgs,
    #[command(flatten)]
    firmware: FirmwareArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub fn destination(&self) -> Option<Destination> {
        let mistakes = || {
            let (settings, target) = self.settings();
            let mut found = mistakes::in_flags(&settings, &target, &self.output);
            found.extend(self.refuse_unused_flags().err());
            found
        };
        Destination::of(&self.output, &[Some(&self.capture)], mistakes)
    }

    fn settings(&self) -> (Settings, TargetSettings) {
        let (settings, target) = (self.judge.settings(), self.judge.target());
        if is_firmware(&self.capture) {
            self.firmware.settings(settings, target)
        } else {
            (settings, target)
        }
    }

    fn refuse_unused_flags(&self) -> Result<()> {
        self.firmware
            .refuse_unused(&[&self.capture], &self.judge.settings(), &self.input)
    }
}

pub fn run(args: Args, destination: Option<&Destination>) -> Result<Exit> {
    args.refuse_unused_flags()?;
    let (settings, target) = args.settings();
    let judge = Judge::new(settings, target, args.output, destination)?;
    let options = args.input.options();
    let judged = if let Some(judged) = judge.judge_submission(&args.capture, &options)? {
        judged
    } else if is_firmware(&args.capture) {
        let simulation = Simulation::new(&args.capture, &judge.target, &judge.options)?;
        judge.judge_simulated(simulation.capture(), &simulation)?
    } else if judge.gives_marks() {
        let file = Reopenable::new(&args.capture)?;
        judge.judge(Work::File(&mut || file.open(&options)), None)?
    } else {
        let mut open = || lcdscope_capture::open(&args.capture, &options);
        judge.judge(Work::File(&mut open), None)?
    };
    judge.deliver(judged)
}
