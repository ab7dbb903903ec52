//! What `check`, `decode` and `compare` share in order to take firmware in place of a capture.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use lcdscope_bench::TargetSettings;
use lcdscope_check::Settings;
use lcdscope_core::{Error, Result, Span};

use crate::args::{InputArgs, SimulatorArgs};

/// Enough to tell firmware by.
const HEAD_BYTES: u64 = 64;

/// The flags that are only for firmware.
#[derive(clap::Args)]
pub struct FirmwareArgs {
    #[command(flatten)]
    simulator: SimulatorArgs,
    /// How long to simulate firmware [default: 5s]
    #[arg(long, value_name = "TIME")]
    duration: Option<Span>,
}

/// Whether the file is firmware. A pipe is taken for a capture, since a look would use it up.
pub fn is_firmware(path: &Path) -> bool {
    let mut head = Vec::new();
    let read = |file: File| file.take(HEAD_BYTES).read_to_end(&mut head);
    path.is_file()
        && File::open(path).and_then(read).is_ok()
        && lcdscope_capture::is_firmware(&head)
}

impl FirmwareArgs {
    /// The settings for firmware, whose map names the microcontroller's pins.
    pub fn settings(
        &self,
        mut settings: Settings,
        target: TargetSettings,
    ) -> (Settings, TargetSettings) {
        let mut target = self.simulator.target(target, self.duration);
        target.map = settings.map.take();
        (settings, target)
    }

    /// Refuses a flag that none of the `paths` has a use for.
    pub fn refuse_unused(
        &self,
        paths: &[impl AsRef<Path>],
        settings: &Settings,
        input: &InputArgs,
    ) -> Result<()> {
        let target = self
            .simulator
            .target(TargetSettings::default(), self.duration);
        let options = input.options();
        let for_firmware = [
            ("--mcu", target.mcu.is_some()),
            ("--duration", target.duration.is_some()),
            ("--reset-delay", target.reset_delay.is_some()),
            ("--input", !target.inputs.is_empty()),
            ("--attach", !target.attach.is_empty()),
        ];
        let for_captures = [
            ("--samplerate", options.samplerate.is_some()),
            ("--input-format", options.format.is_some()),
            ("--bus", settings.bus.is_some()),
        ];
        let (unused, user) = match paths.iter().filter(|it| is_firmware(it.as_ref())).count() {
            0 => (&for_firmware[..], "firmware"),
            all if all == paths.len() => (&for_captures[..], "a capture"),
            _ => return Ok(()),
        };
        match unused.iter().find(|(_, is_given)| *is_given) {
            Some((flag, _)) => {
                Err(Error::invalid(format!("{flag} is only for {user}")).help("leave it out"))
            }
            None => Ok(()),
        }
    }
}
