//! `lcdscope run`.

mod rig;
mod save;
mod soak;

use std::path::PathBuf;

use lcdscope_capture::record::SavedFormat;
use lcdscope_check::toml_text::Parsed;
use lcdscope_core::{Error, Rate, Result, Span};

use self::rig::Rig;
use self::soak::Plan;
use crate::args::{JudgeArgs, OutputArgs, SimulatorArgs};
use crate::bench::board::Board;
use crate::bench::{AnalyserTable, Bench};
use crate::build::Built;
use crate::exit::Exit;
use crate::judge::{Judge, mistakes};
use crate::output::report::Destination;

const DEFAULT_DURATION: Span = Span::from_ms(1_000);

/// Start a target, capture its bus and judge it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope run --firmware captures/firmware/conformance-polled-8bit.hex --mcu uno  # exits 0
  lcdscope run --bench captures/benches/faulty.toml --save bus.vcd  # exits 1
  lcdscope run --device fx2lafw --samplerate 24MHz --duration 2s  # needs hardware")]
pub struct Args {
    /// A TOML file with the device or the simulated target, the wiring, and the flash and reset
    /// commands
    #[arg(long, value_name = "FILE")]
    bench: Option<PathBuf>,
    /// An analyser, as sigrok names it, with any of its options
    #[arg(long, value_name = "DRIVER[:KEY=VALUE…]")]
    #[arg(conflicts_with_all = ["firmware", "mcu", "reset_delay", "input", "attach"])]
    device: Option<String>,
    /// Firmware for an AVR, an 8051, a PIC16 or a PIC18 to simulate, ELF or Intel HEX. Its part,
    /// clock and wiring are found. --map names its pins, as rs=PB0, rs=12, rs=P2.0 or rs=RB0
    #[arg(long, value_name = "FILE")]
    firmware: Option<PathBuf>,
    /// The analyser's rate [default: the fastest that it can keep up]
    #[arg(long, value_name = "24MHz", conflicts_with = "firmware")]
    samplerate: Option<Rate>,
    /// How long to capture or simulate [default: 1s on an analyser, and 5s for firmware]
    #[arg(long, value_name = "TIME")]
    duration: Option<Span>,
    /// How long the analyser may stay silent [default: 5s]
    #[arg(long, value_name = "TIME")]
    watchdog: Option<Span>,
    /// Keep the capture, as .sr or .vcd
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Run this many times, and report the worst run and the worst margins
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    repeat: Option<u64>,
    /// Stop at the first run that fails. Without --repeat, run until one does
    #[arg(long)]
    until_fail: bool,
    #[command(flatten)]
    simulator: SimulatorArgs,
    #[command(flatten)]
    judge: JudgeArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub fn destination(&self) -> Option<Destination> {
        let named = [&self.bench, &self.firmware, &self.save];
        Destination::of(&self.output, &named.map(Option::as_ref), || self.mistakes())
    }

    /// The errors that the flags give alone, on an analyser or in the simulator.
    fn mistakes(&self) -> Vec<Error> {
        let mut settings = self.judge.settings();
        let mut target = self.simulator.target(self.judge.target(), self.duration);
        target.map = settings.map.take();
        let mut found = mistakes::in_flags(&settings, &target, &self.output);
        for has_analyser in [true, false] {
            found.extend(refuse_unused_flags(self, has_analyser).err());
            let format_of = |path: &PathBuf| SavedFormat::of(path, has_analyser).err();
            found.extend(self.save.as_ref().and_then(format_of));
        }
        found.extend(self.bench.is_none().then(nothing_to_run));
        found
    }
}

pub fn run(args: Args, destination: Option<&Destination>) -> Result<Exit> {
    let bench = match &args.bench {
        Some(path) => Bench::load(path)?,
        None => Bench::default(),
    };
    let analyser = analyser(&args, &bench);
    refuse_unused_flags(&args, analyser.is_some())?;
    let judge = judge(&args, &bench, analyser.is_some(), destination)?;
    if let Some(board) = &analyser {
        board.commands.require_able(&judge.target.scenarios)?;
    }
    // Firmware that is named on the command line is already built.
    let built = match args.firmware {
        Some(_) => None,
        None => bench.build()?,
    };
    let built_firmware = built.as_ref().and_then(Built::firmware);
    let rig = match (analyser, built_firmware.or(judge.target.firmware.as_ref())) {
        (Some(analyser), _) => Rig::Analyser(Box::new(analyser)),
        (None, Some(firmware)) => {
            // What was built lies in a folder whose name differs from run to run.
            let name = built_firmware.map(|_| bench.path().display().to_string());
            Rig::Simulator(firmware.clone(), name)
        }
        (None, None) => return Err(nothing_to_run()),
    };
    let plan = plan(&args, &rig);
    if let Some(path) = &plan.save {
        SavedFormat::of(path, rig.is_analyser())?;
        let OutputArgs {
            baseline, rubric, ..
        } = &args.output;
        let others = [&args.bench, &judge.target.firmware, baseline, rubric];
        save::require_free(path, &others.map(Option::as_ref))?;
    }

    let _turn = bench.take_turn(rig.device_spec())?;
    // A bench's flash command is for its board. With the simulator in the board's place, it has
    // nothing to flash.
    let replaces_the_board = bench.has_analyser() && !rig.is_analyser();
    if let Some(flash) = &bench.flash
        && !replaces_the_board
    {
        flash.with_firmware(built_firmware).run()??;
    }
    let judged = soak::run(rig, &judge, &plan)?;
    judge.deliver(judged)
}

fn nothing_to_run() -> Error {
    let way_out = "give --device, --firmware, or a --bench that names one";
    Error::missing("there is nothing to run").help(way_out)
}

/// A bench may describe both a board and the simulator. A flag is for the one that is to run.
fn refuse_unused_flags(args: &Args, has_analyser: bool) -> Result<()> {
    let target = args.simulator.target(args.judge.target(), None);
    let (flags, running, other) = if has_analyser {
        let flags = vec![
            ("--mcu", target.mcu.is_some()),
            ("--reset-delay", target.reset_delay.is_some()),
            ("--input", !target.inputs.is_empty()),
            ("--attach", !target.attach.is_empty()),
        ];
        (flags, "an analyser", "the simulator")
    } else {
        let flags = vec![
            ("--samplerate", args.samplerate.is_some()),
            ("--watchdog", args.watchdog.is_some()),
            ("--bus", args.judge.settings().bus.is_some()),
        ];
        (flags, "the simulator", "an analyser")
    };
    match flags.into_iter().find(|&(_, is_given)| is_given) {
        Some((flag, _)) => {
            let cause = format!("{flag} is for {other}, and this run is on {running}");
            Err(Error::invalid(cause).help("leave it out"))
        }
        None => Ok(()),
    }
}

/// `None` if the simulator is to run.
fn analyser(args: &Args, bench: &Bench) -> Option<Board> {
    if args.firmware.is_some() {
        return None;
    }
    let flags = AnalyserTable {
        device: args.device.clone(),
        samplerate: args.samplerate.map(Parsed),
        duration: args.duration.map(Parsed),
        watchdog: args.watchdog.map(Parsed),
    };
    bench.board(flags, DEFAULT_DURATION)
}

/// With the flags laid over the bench.
fn judge(
    args: &Args,
    bench: &Bench,
    has_analyser: bool,
    destination: Option<&Destination>,
) -> Result<Judge> {
    let mut settings = args.judge.settings();
    let mut target = args.simulator.target(args.judge.target(), args.duration);
    if !has_analyser {
        target.firmware = args.firmware.clone();
        target.map = settings.map.take();
    }
    let settings = settings.or(bench.lcd.clone());
    let target = target.or(bench.target_settings(), &bench.folder);
    Judge::new(settings, target, args.output.clone(), destination)
}

fn plan(args: &Args, rig: &Rig) -> Plan {
    let is_soak = args.repeat.is_some() || args.until_fail;
    let failed_run = is_soak.then(|| {
        let name = if rig.is_analyser() {
            "failed-run.sr"
        } else {
            "failed-run.vcd"
        };
        args.output.out.clone().unwrap_or_default().join(name)
    });
    Plan {
        runs: if is_soak { args.repeat } else { Some(1) },
        is_soak,
        until_fail: args.until_fail,
        save: args.save.clone().or(failed_run),
        keeps_passes: args.save.is_some(),
    }
}
