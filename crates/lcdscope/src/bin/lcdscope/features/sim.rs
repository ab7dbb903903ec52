//! The simulated target, with a module as slow as the profile says.

use std::path::Path;

use lcdscope_capture::text::counted;
use lcdscope_capture::{Capture, Error, Result, Span};
use lcdscope_check::{CheckOptions, Report, TargetSettings};
use lcdscope_hd44780::{DecodeOptions, Instruction};
use lcdscope_sim::{Glimpse, ModuleTimes, Target};

/// For a profile that gives none: the HD44780U's at 5 V.
const USUAL_OUTPUT_DELAY: Span = Span::from_ns(160);
const USUAL_OUTPUT_HOLD: Span = Span::from_ns(5);

pub struct Simulation(Glimpse);

fn target(settings: &TargetSettings) -> Result<Target> {
    let (clock, duration) = (settings.clock.map(|clock| clock.0), settings.duration.map(|duration| duration.0));
    Target::new(settings.mcu.as_deref(), clock, settings.map.as_ref().map(|map| &map.0), duration)
}

/// Finds mistakes in the settings before any firmware is blamed for them.
pub fn validate(settings: &TargetSettings) -> Result<()> {
    target(settings)?.validate()
}

/// The capture of `firmware`, and `options` as they apply to it.
pub fn start(
    firmware: &Path,
    settings: &TargetSettings,
    options: &CheckOptions,
) -> Result<(Capture, CheckOptions, Simulation)> {
    if options.decode.via.is_some() {
        return Err(Error::new("the simulated module sits directly on the AVR's pins, not behind a chip")
            .help("check a backpack or a shift register with an analyser: simavr's I²C and SPI are not cycle-exact"));
    }
    let (target, profile) = (target(settings)?, options.scaled(&options.profile));
    let times = ModuleTimes {
        execution: Instruction::ALL.map(|instruction| profile.execution_time(instruction)),
        reset: profile.power_on,
        output_delay: profile.td.unwrap_or(USUAL_OUTPUT_DELAY),
        output_hold: profile.tdh.unwrap_or(USUAL_OUTPUT_HOLD),
    };
    let (capture, glimpse) = lcdscope_sim::simulate(firmware, &target, times)?;
    let decode = DecodeOptions { glass: options.decode.glass, rom: options.decode.rom, ..DecodeOptions::default() };
    Ok((capture, CheckOptions { decode, clock: Some(target.clock), ..options.clone() }, Simulation(glimpse)))
}

impl Simulation {
    /// Adds what the module made of it all.
    pub fn annotate(self, report: &mut Report) {
        let Some((screen, dropped)) = self.0.into_screen(report.screen.size, report.screen.rom) else { return };
        if dropped > 0 {
            report
                .notes
                .push(format!("The module dropped {} that came while it was busy.", counted(dropped, "transfer")));
        }
        report.module_screen = Some(screen)
            .filter(|screen| (&screen.codes, screen.custom) != (&report.screen.codes, report.screen.custom));
    }
}
