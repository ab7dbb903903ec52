//! `lcdscope decode`.

use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use lcdscope_bench::TargetSettings;
use lcdscope_capture::text::read_file;
use lcdscope_check::toml_text::Parsed;
use lcdscope_check::{Profile, Settings, SizeWatcher};
use lcdscope_core::{Action, Capture, Error, Rate, Result, prose};
use lcdscope_hd44780::DecodeOptions;
use lcdscope_recognise::decode;
use lcdscope_report::phrases::screens::MEANT_SCREEN;
use lcdscope_report::phrases::summary::inferences;
use lcdscope_report::terminal::Page;
use lcdscope_report::transfers::{ListFormat, Lister};

use super::firmware::{FirmwareArgs, is_firmware};
use crate::args::{BusArgs, InputArgs};
use crate::console;
use crate::exit::Exit;
use crate::features::sim::Simulation;

/// List a capture's transfers as instructions, with the screen
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope decode captures/conformance-polled-4bit.vcd  # exits 0
  lcdscope decode captures/faulty-screen.vcd --format jsonl  # exits 0")]
pub struct Args {
    /// A capture in any format, firmware to simulate, or - for standard input
    capture: PathBuf,
    /// What goes to standard output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    bus: BusArgs,
    /// The controller, whose own instructions are then named: a built-in profile or a TOML file
    #[arg(long, value_name = "NAME|FILE", help_heading = "Bus")]
    profile: Option<String>,
    #[command(flatten)]
    firmware: FirmwareArgs,
    /// The clock to simulate firmware at [default: found from the firmware]
    #[arg(long, value_name = "16MHz")]
    clock: Option<Rate>,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Format {
    #[default]
    Text,
    Jsonl,
    Csv,
}

/// The capture, and how to read it.
fn open(args: &Args) -> Result<(Capture, DecodeOptions)> {
    let settings = Settings {
        profile: args.profile.clone(),
        ..args.bus.settings()
    };
    args.firmware
        .refuse_unused(&[&args.capture], &settings, &args.input)?;
    let (capture, mut options) = if is_firmware(&args.capture) {
        let target = TargetSettings {
            clock: args.clock.map(Parsed),
            ..TargetSettings::default()
        };
        let (settings, target) = args.firmware.settings(settings, target);
        let simulation = Simulation::new(
            &args.capture,
            &target,
            &target.options(&settings, read_file)?,
        )?;
        (simulation.capture(), simulation.options.decode)
    } else if args.clock.is_some() {
        return Err(Error::invalid("--clock is only for firmware").help("leave it out"));
    } else {
        (
            lcdscope_capture::open(&args.capture, &args.input.options())?,
            settings.decode_options(),
        )
    };
    if let Some(profile) = &args.profile {
        options.dialect = Profile::load(profile, Path::new(""), read_file)?.dialect;
    }
    Ok((capture, options))
}

pub fn run(args: &Args) -> Result<Exit> {
    let format = match args.format {
        Format::Text => ListFormat::Text,
        Format::Jsonl => ListFormat::JsonLines,
        Format::Csv => ListFormat::Csv,
    };
    let (capture, options) = open(args)?;
    let mut notes = capture.header.notes.clone();
    if capture.header.lacks_unit {
        notes.push("The unit is 1 s, so `timescale is missing and the times mean nothing.".into());
    }
    let mut lister = Lister::new(BufWriter::new(io::stdout().lock()), format);
    lister.size = options.glass.is_none().then(SizeWatcher::default);
    let decoded = match decode(capture, &options, &mut lister) {
        Err(error) if error.is_closed_pipe() => return Ok(Exit::Pass),
        outcome => outcome?,
    };
    if decoded.setup.lacks_bytes {
        let way_out = prose![Action::Check, " judges the edges that it does show"];
        let error = Error::missing("it has too few lines to decode: that takes RS, E and DB4–7");
        return Err(error.in_file(args.capture.display()).help(way_out));
    }
    let size = lister.size.take().unwrap_or_default();
    console::quietly_if_closed(lister.finish())?;
    if args.format == Format::Text {
        let mut page = Page::default();
        page.line("");
        let screen = size.resized(&decoded.outcome.module).screen();
        page.screen(&screen);
        let meant = decoded
            .meant
            .as_ref()
            .map(|meant| size.resized(&meant.module).screen());
        if let Some(meant) = meant.filter(|meant| meant.codes != screen.codes) {
            page.line(&format!(
                "  {MEANT_SCREEN} (`lcdscope check` says why it differs):"
            ));
            page.screen(&meant);
        }
        console::print(&page.finish())?;
    }
    notes.extend(inferences(&decoded.setup));
    if decoded.ending.cut_short {
        notes.push("The recording was cut short.".into());
    }
    let suspected = decoded
        .probes
        .iter()
        .flat_map(|probes| probes.suspected.first());
    for suspicion in suspected {
        let line = suspicion.pin.label();
        notes.push(
            format!("The probe on {line} may be loose or missing: see `lcdscope check`.").into(),
        );
    }
    notes.extend(decoded.setup.notes);
    notes.extend(decoded.ending.notes);
    for note in notes {
        console::note(note);
    }
    Ok(Exit::Pass)
}
