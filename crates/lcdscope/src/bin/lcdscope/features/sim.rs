//! The simulated target, with a module as slow as the profile says.

use std::path::Path;

use lcdscope_check::toml_text::Parsed;
use lcdscope_check::{CheckOptions, Profile, Report, TargetSettings};
use lcdscope_core::text::counted;
use lcdscope_core::{Capture, Error, Result, Span};
use lcdscope_hd44780::{BusInterval, DecodeOptions};
use lcdscope_sim::{FinalScreen, ModuleTimes, PendingScreen, Target, simulate};

/// For a profile that gives none: the HD44780U's at 5 V.
const USUAL_OUTPUT_DELAY: Span = Span::from_ns(160);
const USUAL_OUTPUT_HOLD: Span = Span::from_ns(5);

pub struct Simulation {
    pub capture: Capture,
    /// The user's, as they apply to this capture.
    pub options: CheckOptions,
    pub module: SimulatedModule,
}

pub struct SimulatedModule(PendingScreen);

fn target(settings: &TargetSettings) -> Result<Target> {
    Target::new(
        settings.mcu.as_deref(),
        settings.clock.map(Parsed::value),
        settings.map.as_ref().map(|map| &map.0),
        settings.duration.map(Parsed::value),
    )
}

fn module_times(profile: &Profile) -> ModuleTimes {
    ModuleTimes {
        execution: profile.execution_times(),
        reset: profile.power_on,
        output_delay: profile.limit(BusInterval::Td).unwrap_or(USUAL_OUTPUT_DELAY),
        output_hold: profile.limit(BusInterval::Tdh).unwrap_or(USUAL_OUTPUT_HOLD),
    }
}

/// Finds mistakes in the settings before any firmware is blamed for them.
pub fn validate(settings: &TargetSettings) -> Result<()> {
    target(settings)?.validate()
}

pub fn start(
    firmware: &Path,
    settings: &TargetSettings,
    options: &CheckOptions,
) -> Result<Simulation> {
    if options.decode.via.is_some() {
        let cause = "the simulated module sits directly on the AVR's pins, not behind a chip";
        let way_out = "check a backpack or a shift register with an analyser: simavr's I²C and \
                       SPI are not cycle-exact";
        return Err(Error::unsupported(cause).help(way_out));
    }
    let target = target(settings)?;
    let times = module_times(&options.scaled(&options.profile));
    let simulation = simulate(firmware, &target, times)?;
    // The simulator knows the wiring and the start, and so overrules what was said of them.
    let decode = DecodeOptions {
        glass: options.decode.glass,
        rom: options.decode.rom,
        ..DecodeOptions::default()
    };
    Ok(Simulation {
        capture: simulation.capture,
        options: CheckOptions {
            decode,
            clock: Some(target.clock),
            ..options.clone()
        },
        module: SimulatedModule(simulation.screen),
    })
}

impl SimulatedModule {
    /// Adds what the module made of it all.
    pub fn annotate(self, report: &mut Report) {
        let sent = &report.screen;
        let Some(FinalScreen { screen, dropped }) = self.0.take(sent.size, sent.rom) else {
            return;
        };
        if dropped > 0 {
            let dropped = counted(dropped, "transfer");
            let note = format!("The module dropped {dropped} that came while it was busy.");
            report.notes.push(note.into());
        }
        if screen.codes != sent.codes || screen.custom != sent.custom {
            report.module_screen = Some(screen);
        }
    }
}
