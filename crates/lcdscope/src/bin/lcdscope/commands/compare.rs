use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use lcdscope_capture::{Result, text};
use lcdscope_check::{CheckOptions, Report};
use lcdscope_report::bundle::Bundle;
use lcdscope_report::compare::Comparison;

use crate::args::{InputArgs, JudgeArgs, TableFormat, TextOrJson};
use crate::features::tables;
use crate::{Exit, console};

/// Show what changed between captures or saved JSON reports
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope compare captures/boards/stk200-8mhz.vcd captures/boards/stk200-16mhz.vcd
  lcdscope compare captures/faulty-tw.vcd captures/faulty-tc.vcd --out margins")]
pub struct Args {
    /// Two or more. Each after the first is set against the first
    #[arg(required = true, num_args = 2.., value_name = "CAPTURE|REPORT")]
    inputs: Vec<PathBuf>,
    /// What goes to standard output
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    /// Also write the comparison and a table of the margins there
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The format of that table [default: csv]
    #[arg(long, value_enum, requires = "out")]
    tables: Option<TableFormat>,
    /// Exit 1 if anything differs
    #[arg(long)]
    exit_code: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    judge: JudgeArgs,
}

pub fn run(args: &Args) -> Result<Exit> {
    let options = args.judge.settings().resolve(&args.judge.target())?;
    let reports = args
        .inputs
        .iter()
        .map(|path| Ok((path.display().to_string(), load(path, args, &options)?)))
        .collect::<Result<Vec<_>>>()?;
    let comparison = Comparison::new(&reports);
    let (styled, json) = (comparison.render(), lcdscope_report::json(&comparison)?);
    if let Some(folder) = &args.out {
        let mut bundle = Bundle::default();
        bundle.add(&folder.join("comparison.txt"), &lcdscope_report::plain(&styled))?;
        bundle.add(&folder.join("comparison.json"), &json)?;
        if let Some(format) = args.tables.or(tables::IS_BUILT.then_some(TableFormat::Csv)) {
            bundle.add_pending([tables::margins(&folder.join(format!("margins.{}", format.extension())), &reports)?]);
        }
        bundle.commit()?;
    }
    match args.format {
        TextOrJson::Text => console::print(&styled)?,
        TextOrJson::Json => console::print_exactly(json.as_bytes())?,
    }
    Ok(if args.exit_code && comparison.differs { Exit::Fail } else { Exit::Pass })
}

fn load(path: &Path, args: &Args, options: &CheckOptions) -> Result<Report> {
    // A Pico's capture is JSON too, and opens with its settings.
    let head = File::open(path)
        .ok()
        .filter(|_| path.is_file())
        .and_then(|file| text::read(file.take(4096)).ok())
        .unwrap_or_default();
    if head.trim_start().starts_with('{') && !head.contains("\"Settings\"") && !head.contains("\"Samples\"") {
        return Report::from_json(&text::read_file(path)?).map_err(|error| error.in_file(path.display()));
    }
    let capture = lcdscope_capture::open(path, &args.input.options())?;
    console::with_progress("checking", capture.progress.clone(), || lcdscope_check::check(capture, options))
}
