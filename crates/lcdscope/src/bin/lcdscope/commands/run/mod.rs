mod bench;
mod lock;
mod rig;
mod soak;

use std::path::{Path, PathBuf};

use lcdscope_capture::text::Parsed;
use lcdscope_capture::{Error, Rate, Result, Span, record};
use lcdscope_check::TargetSettings;

use self::bench::Bench;
use self::rig::{Analyser, Rig};
use crate::Exit;
use crate::args::{JudgeArgs, OutputArgs};
use crate::judge::Judge;

/// Start a target, capture its bus and judge it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope run --firmware captures/firmware/conformance-polled-8bit.hex --profile any
  lcdscope run --bench captures/benches/faulty.toml --save bus.vcd
  lcdscope run --device fx2lafw --samplerate 24MHz --duration 2s  # needs hardware")]
pub struct Args {
    /// A TOML file with the device or the simulated target, the wiring, and the flash and reset commands
    #[arg(long, value_name = "FILE")]
    bench: Option<PathBuf>,
    /// An analyser, as sigrok names it
    #[arg(long, value_name = "DRIVER[:conn=…]", conflicts_with_all = ["firmware", "mcu"])]
    device: Option<String>,
    /// AVR firmware to simulate, ELF or Intel HEX. --map then names the AVR's pins: rs=PB0,…
    #[arg(long, value_name = "FILE")]
    firmware: Option<PathBuf>,
    /// The simulated AVR [default: atmega328p at 16 MHz, wired as for the conformance firmware]
    #[arg(long)]
    mcu: Option<String>,
    /// The analyser's rate [default: the fastest that it offers for the channels]
    #[arg(long, value_name = "24MHz", conflicts_with = "firmware")]
    samplerate: Option<Rate>,
    /// How long to capture or simulate [default: 1s]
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
    judge: JudgeArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    let bench = args.bench.as_deref().map(Bench::load).transpose()?.unwrap_or_default();
    let device = args.device.or(bench.analyser.device.clone().filter(|_| args.firmware.is_none()));
    let (mut settings, mut target) =
        (args.judge.settings(), args.judge.target_with(args.mcu.as_deref(), args.duration));
    if device.is_none() {
        target = TargetSettings { firmware: args.firmware, map: settings.map.take(), ..target };
    }
    let mut from_bench = bench.target.clone();
    // A bench with no analyser has one wiring, and may give it in either table.
    from_bench.map = from_bench.map.or(bench.lcd.map.clone().filter(|_| bench.analyser.device.is_none()));
    let judge = Judge::new(settings.or(bench.lcd.clone()), target.or(from_bench, &bench.folder), args.output)?;

    let given = |flag: Option<Span>, key: Option<Parsed<Span>>, default_ms| {
        flag.or(key.map(|key| key.0)).unwrap_or(Span::from_ms(default_ms))
    };
    let rig = match (device, &judge.target.firmware) {
        (Some(spec), _) => Rig::Analyser(Box::new(Analyser {
            spec,
            rate: args.samplerate.or(bench.analyser.samplerate.map(|rate| rate.0)),
            duration: given(args.duration, bench.analyser.duration, 1_000),
            watchdog: given(args.watchdog, bench.analyser.watchdog, 5_000),
            reset: bench.reset.clone(),
            device: None,
        })),
        (None, Some(firmware)) => Rig::Simulator(firmware.clone()),
        (None, None) => {
            return Err(
                Error::new("there is nothing to run").help("give --device, --firmware, or a --bench that names one")
            );
        }
    };
    let is_soak = args.repeat.is_some() || args.until_fail;
    let plan = soak::Plan {
        runs: args.repeat.or((!args.until_fail).then_some(1)),
        is_soak,
        until_fail: args.until_fail,
        keeps_passes: args.save.is_some(),
    };
    let fallback = is_soak
        .then(|| judge.output.out.as_deref().unwrap_or(Path::new("")).join(format!("failed-run.{}", rig.extension())));
    let save = args.save.or(fallback);
    save.as_deref().map(|path| record::is_session(path, rig.extension() == "sr")).transpose()?;

    let _turn = lock::take_turn(args.bench.as_deref(), rig.device_spec(), given(None, bench.turn_timeout, 1_800_000))?;
    // A bench's flash command is for its board. With the simulator in the board's place, it has nothing to flash.
    if let Some(flash) = bench.flash.as_ref().filter(|_| rig.device_spec().is_some() || bench.analyser.device.is_none())
    {
        flash.run()?;
    }
    judge.deliver(soak::run(rig, &judge, &plan, save.as_deref())?)
}
