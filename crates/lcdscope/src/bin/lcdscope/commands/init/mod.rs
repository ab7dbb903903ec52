//! `lcdscope init`.

mod bench_text;
mod survey;
mod workflow;

use std::fs;
use std::path::{Path, PathBuf};

use lcdscope_core::{Error, Result, Span};

use self::survey::Surveyor;
use crate::args::{InputArgs, JudgeArgs, SimulatorArgs};
use crate::console;
use crate::exit::Exit;
use crate::output::PendingFile;

const BENCH: &str = "bench.toml";
const WORKFLOW: &str = ".github/workflows/lcdscope.yml";

/// Write a bench file and a workflow, from a capture, firmware or an analyser
#[derive(clap::Args)]
#[command(after_help = "\
It writes bench.toml and .github/workflows/lcdscope.yml, and overwrites nothing.

Examples:
  lcdscope init captures/firmware/conformance-timed-4bit.hex --mcu uno --out project  # exits 0
  lcdscope init --device fx2lafw  # needs hardware")]
pub struct Args {
    /// A capture of the bus, or firmware [default: record from an analyser]
    file: Option<PathBuf>,
    /// Firmware, ELF or Intel HEX
    #[arg(long, value_name = "FILE", conflicts_with = "file")]
    firmware: Option<PathBuf>,
    /// The analyser, as sigrok names it [default: the one that is attached]
    #[arg(long, value_name = "DRIVER[:KEY=VALUE…]", conflicts_with = "firmware")]
    device: Option<String>,
    /// How long to record or simulate [default: 5s from an analyser]
    #[arg(long, value_name = "TIME")]
    duration: Option<Span>,
    /// The project's folder
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    simulator: SimulatorArgs,
    #[command(flatten)]
    judge: JudgeArgs,
}

pub fn run(args: &Args) -> Result<Exit> {
    let [bench, workflow] = [BENCH, WORKFLOW].map(|name| args.out.join(name));
    if exists(&bench) {
        let error = Error::invalid("it is there already, and was left alone");
        let way_out = "move it, or give another folder to --out";
        return Err(error.in_file(bench.display()).help(way_out));
    }
    let surveyor = Surveyor {
        settings: args.judge.settings(),
        target: args.simulator.target(args.judge.target(), args.duration),
        input: args.input.options(),
        device: args.device.clone(),
    };
    let survey = match (&args.firmware, &args.file) {
        (Some(firmware), _) => surveyor.firmware(firmware)?,
        (None, Some(file)) => surveyor.file(file)?,
        (None, None) => surveyor.analyser()?,
    };
    fs::create_dir_all(&args.out)
        .map_err(|it| Error::from(it).while_writing(args.out.display()))?;
    let text = bench_text::render(&survey, &surveyor, &args.out)?;
    write_new(&bench, &text)?;
    if exists(&workflow) {
        console::note(format!(
            "{} is there already, and was left alone",
            workflow.display()
        ));
    } else {
        write_new(&workflow, &workflow::render(&survey.rig, BENCH))?;
    }
    console::note(survey.outcome());
    let shown = bench.display();
    console::note(format!(
        "read it through, and then: lcdscope run --bench {shown}"
    ));
    Ok(Exit::Pass)
}

/// A link that leads nowhere is someone's too.
fn exists(path: &Path) -> bool {
    fs::symlink_metadata(path).is_ok()
}

fn write_new(path: &Path, text: &str) -> Result<()> {
    PendingFile::with_contents(path, text.as_bytes())?.commit_new()?;
    console::note(format!("wrote {}", path.display()));
    Ok(())
}
