use std::io::{self, BufWriter};
use std::path::PathBuf;

use clap::ValueEnum;
use lcdscope_capture::Result;
use lcdscope_capture::text::shell_word;
use lcdscope_hd44780::StartReason;
use lcdscope_report::terminal::Page;
use lcdscope_report::transfers::{ListFormat, Lister};

use crate::args::{BusArgs, InputArgs};
use crate::{Exit, console};

/// List a capture's transfers as instructions, with the screen
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope decode captures/conformance-polled-4bit.vcd
  lcdscope decode captures/faulty-screen.vcd --format jsonl")]
pub struct Args {
    /// A capture in any format, or - for standard input
    capture: PathBuf,
    /// What goes to standard output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    bus: BusArgs,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Format {
    #[default]
    Text,
    Jsonl,
    Csv,
}

pub fn run(args: &Args) -> Result<Exit> {
    let format = match args.format {
        Format::Text => ListFormat::Text,
        Format::Jsonl => ListFormat::JsonLines,
        Format::Csv => ListFormat::Csv,
    };
    let capture = lcdscope_capture::open(&args.capture, &args.input.options())?;
    let mut notes = capture.header.notes.clone();
    let mut lister = Lister::new(BufWriter::new(io::stdout().lock()), format);
    let (decoded, ending) = match lcdscope_hd44780::decode(capture, &args.bus.settings().decode_options(), &mut lister)
    {
        Err(error) if error.is_closed_pipe() => return Ok(Exit::Pass),
        outcome => outcome?,
    };
    console::quietly_if_closed(lister.finish())?;
    if args.format == Format::Text {
        let mut page = Page::default();
        page.line("");
        page.screen(&decoded.module.screen());
        console::print(&page.finish())?;
    }
    let setup = decoded.setup;
    notes.extend(
        setup
            .is_inferred
            .then(|| format!("The wiring was inferred from the traffic: --map {}", shell_word(&setup.map))),
    );
    notes.extend(
        (setup.start_reason == StartReason::BestFit)
            .then(|| format!("The capture is taken to start {}, which fits best.", setup.starts[0].describe())),
    );
    notes.extend(ending.cut_short.then(|| "The recording was cut short.".to_owned()));
    notes.iter().chain(&setup.notes).chain(&ending.notes).for_each(|note| console::note(note));
    Ok(Exit::Pass)
}
