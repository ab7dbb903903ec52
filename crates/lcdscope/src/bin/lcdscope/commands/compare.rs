//! `lcdscope compare`.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use lcdscope_capture::text;
use lcdscope_check::{CheckOptions, check};
use lcdscope_core::{Error, Result};
use lcdscope_report::compare::Comparison;
use lcdscope_report::json::{self, SavedReport};

use super::firmware::{FirmwareArgs, is_firmware};
use crate::args::{InputArgs, JudgeArgs, TableFormat, TextOrJson};
use crate::console;
use crate::exit::Exit;
use crate::features::sim::Simulation;
use crate::output::report::table_name;
use crate::output::tables;
use crate::output::{Folder, Kind, unrecorded};
use crate::progress::with_progress;

/// How much of a file is looked at to tell a saved report from a capture.
const HEAD_BYTES: u64 = 4096;

const TEXT: &str = "comparison.txt";
const JSON: &str = "comparison.json";
const FILES: [&str; 4] = [TEXT, JSON, "margins.csv", "margins.parquet"];
const KIND: Kind = Kind {
    main_file: JSON,
    has_name: |name| FILES.contains(&name),
    unrecorded: |folder| unrecorded::among(folder, JSON, FILES.map(str::to_owned).into_iter()),
};

/// Show what changed between captures, firmware files or saved JSON reports
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope compare captures/boards/stk200-8mhz.vcd captures/boards/stk200-16mhz.vcd  # exits 0
  lcdscope compare captures/faulty-tw.vcd captures/faulty-tc.vcd --out margins  # exits 0")]
pub struct Args {
    /// Two or more. Each after the first is set against the first
    #[arg(required = true, num_args = 2.., value_name = "CAPTURE|FIRMWARE|REPORT")]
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
    #[command(flatten)]
    firmware: FirmwareArgs,
}

pub fn run(args: &Args) -> Result<Exit> {
    let settings = args.judge.settings();
    args.firmware
        .refuse_unused(&args.inputs, &settings, &args.input)?;
    let has_settings = settings.changes_verdicts() || args.input.options().samplerate.is_some();
    if has_settings && args.inputs.iter().all(|path| is_saved_report(path)) {
        let cause = "these are saved reports, which cannot be judged again with other settings";
        return Err(Error::invalid(cause).help("compare the captures, or leave out the settings"));
    }
    let options = args.judge.target().options(&settings, text::read_file)?;
    let table_format = args.tables.or(tables::IS_BUILT.then_some(TableFormat::Csv));
    let table = table_format.map(|format| table_name("margins", format));
    let open = |path| Folder::open(path, &KIND, &args.inputs);
    let folder = args.out.as_deref().map(open).transpose()?;
    if let Some(folder) = &folder {
        let names = [TEXT, JSON].map(str::to_owned);
        folder.require_free(names.into_iter().chain(table.clone()))?;
    }
    let mut reports = Vec::new();
    for path in &args.inputs {
        reports.push((path.display().to_string(), load(path, args, &options)?));
    }
    let comparison = Comparison::new(&reports);
    let styled = comparison.render();
    let json = json::render(&comparison)?;
    if let Some(folder) = folder {
        let mut files = vec![
            folder.stage_bytes(TEXT, lcdscope_report::plain(&styled))?,
            folder.stage_bytes(JSON, &json)?,
        ];
        if let Some(name) = &table {
            let file = folder.stage(name)?;
            tables::margins(&file, &comparison.margins())?;
            files.push(file);
        }
        folder.commit(files)?.into_iter().for_each(console::note);
    }
    match args.format {
        TextOrJson::Text => console::print(&styled)?,
        TextOrJson::Json => console::print_exactly(json.as_bytes())?,
    }
    Ok(if args.exit_code && comparison.differs {
        Exit::Fail
    } else {
        Exit::Pass
    })
}

fn load(path: &Path, args: &Args, options: &CheckOptions) -> Result<SavedReport> {
    if is_saved_report(path) {
        let saved = text::read_file(path)?;
        return json::parse_report(&saved).map_err(|error| error.in_file(path.display()));
    }
    if is_firmware(path) {
        let (settings, target) = args
            .firmware
            .settings(args.judge.settings(), args.judge.target());
        let simulation =
            Simulation::new(path, &target, &target.options(&settings, text::read_file)?)?;
        let mut report = check(simulation.capture(), &simulation.options)?;
        simulation.complete(&mut report)?;
        return Ok(SavedReport::from(&report));
    }
    let capture = lcdscope_capture::open(path, &args.input.options())?;
    let report = with_progress("checking", capture.progress.clone(), || {
        check(capture, options)
    })?;
    Ok(SavedReport::from(&report))
}

fn is_saved_report(path: &Path) -> bool {
    // A look into a pipe would use it up.
    if !path.is_file() {
        return false;
    }
    let Ok(file) = File::open(path) else {
        return false;
    };
    let head = text::read(file.take(HEAD_BYTES)).unwrap_or_default();
    // A Pico's capture is JSON too, and opens with its settings.
    let is_pico = head.contains("\"Settings\"") || head.contains("\"Samples\"");
    head.trim_start().starts_with('{') && !is_pico
}
