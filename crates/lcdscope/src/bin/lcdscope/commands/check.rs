//! `lcdscope check`.

use std::path::PathBuf;

use lcdscope_capture::Reopenable;
use lcdscope_core::Result;
use lcdscope_grade::Work;

use crate::args::{InputArgs, JudgeArgs, OutputArgs};
use crate::exit::Exit;
use crate::judge::{Judge, mistakes};
use crate::output::report::Destination;

/// Judge a capture against the datasheet
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope check captures/faulty-tw.vcd --clock 16MHz  # exits 1
  lcdscope check captures/conformance-timed-4bit.vcd --profile any --out report  # exits 0")]
pub struct Args {
    /// A capture in any format, or - for standard input. With --rubric, also a project, source code
    /// or firmware
    capture: PathBuf,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    judge: JudgeArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub fn destination(&self) -> Option<Destination> {
        let Self { judge, output, .. } = self;
        let mistakes = || mistakes::in_flags(&judge.settings(), &judge.target(), output);
        Destination::of(output, &[Some(&self.capture)], mistakes)
    }
}

pub fn run(args: Args, destination: Option<&Destination>) -> Result<Exit> {
    let judge = Judge::new(
        args.judge.settings(),
        args.judge.target(),
        args.output,
        destination,
    )?;
    let options = args.input.options();
    let judged = if let Some(judged) = judge.judge_submission(&args.capture, &options)? {
        judged
    } else if judge.gives_marks() {
        let file = Reopenable::new(&args.capture)?;
        judge.judge(Work::File(&mut || file.open(&options)), None)?
    } else {
        let mut open = || lcdscope_capture::open(&args.capture, &options);
        judge.judge(Work::File(&mut open), None)?
    };
    judge.deliver(judged)
}
