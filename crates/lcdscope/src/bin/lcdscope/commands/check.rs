use std::path::PathBuf;

use lcdscope_capture::Result;

use crate::Exit;
use crate::args::{InputArgs, JudgeArgs, OutputArgs};
use crate::judge::Judge;

/// Judge a capture against the datasheet
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope check captures/faulty-tw.vcd --clock 16MHz
  lcdscope check captures/conformance-timed-4bit.vcd --profile any --out report")]
pub struct Args {
    /// A capture in any format, or - for standard input
    capture: PathBuf,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    judge: JudgeArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    let judge = Judge::new(args.judge.settings(), args.judge.target(), args.output)?;
    let capture = lcdscope_capture::open(&args.capture, &args.input.options())?;
    judge.deliver(judge.judge(capture, &judge.options)?)
}
