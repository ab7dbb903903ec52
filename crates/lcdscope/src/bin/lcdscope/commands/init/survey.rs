//! Finds what a bench file should say, by judging the bus once.

use std::fs::File;
use std::path::{Path, PathBuf};

use lcdscope_bench::TargetSettings;
use lcdscope_capture::OpenOptions;
use lcdscope_capture::record::record;
use lcdscope_capture::text::read_file;
use lcdscope_check::toml_text::Parsed;
use lcdscope_check::{CheckOptions, Report, Settings, check, fitting_glass};
use lcdscope_core::text::joined;
use lcdscope_core::{Channel, Error, ErrorKind, Result, SampleRate, Setting, Span, prose};
use lcdscope_grade::class::holds_firmware;
use lcdscope_live::Device;
use lcdscope_recognise::choose_channels;
use lcdscope_report::flags::spell_error;
use lcdscope_report::phrases::summary;

use crate::console;
use crate::features::sim::Simulation;

/// Time enough to reach for the reset button.
const RECORDING: Span = Span::from_ms(5_000);
const WATCHDOG: Span = Span::from_ms(5_000);

pub enum Rig {
    Simulator(PathBuf),
    Analyser {
        /// `None` for a capture, which does not say what made it.
        device: Option<String>,
        channels: Vec<Channel>,
    },
}

pub struct Survey {
    pub rig: Rig,
    /// An analyser that saw no LCD is still worth writing down.
    pub report: Result<Report>,
}

impl Survey {
    pub fn outcome(&self) -> String {
        match &self.report {
            Ok(report) => summary::lead(report),
            Err(error) => format!("the wiring is left to fill in: {}", spell_error(error)),
        }
    }
}

/// What the user has said.
pub struct Surveyor {
    pub settings: Settings,
    pub target: TargetSettings,
    pub input: OpenOptions,
    pub device: Option<String>,
}

impl Surveyor {
    pub fn file(&self, path: &Path) -> Result<Survey> {
        if holds_firmware(path, &path.to_string_lossy()) {
            return self.firmware(path);
        }
        self.refuse_simulators_flags()?;
        let survey = self.capture(path, self.device.clone())?;
        match &survey.report {
            Ok(_) => Ok(survey),
            Err(error) => Err(error.clone()),
        }
    }

    pub fn firmware(&self, path: &Path) -> Result<Survey> {
        let flags = [
            ("--samplerate", self.input.samplerate.is_some()),
            ("--input-format", self.input.format.is_some()),
            ("--bus", self.settings.bus.is_some()),
        ];
        refuse_unused(flags, "a capture", "firmware")?;
        let mut target = self.target.clone();
        target.map = self.settings.map.clone();
        let report = self.with_fitting_glass(|options| {
            let simulation = Simulation::new(path, &target, options)?;
            let mut report = check(simulation.capture(), &simulation.options)?;
            simulation.complete(&mut report)?;
            Ok(report)
        })?;
        Ok(Survey {
            rig: Rig::Simulator(path.to_owned()),
            report: Ok(report),
        })
    }

    fn refuse_simulators_flags(&self) -> Result<()> {
        let flags = [
            ("--mcu", self.target.mcu.is_some()),
            ("--reset-delay", self.target.reset_delay.is_some()),
            ("--input", !self.target.inputs.is_empty()),
        ];
        refuse_unused(flags, "firmware", "a capture")
    }

    pub fn analyser(&self) -> Result<Survey> {
        self.refuse_simulators_flags()?;
        let mut device = match &self.device {
            Some(spec) => lcdscope_live::find(spec, WATCHDOG)?,
            None => only_analyser()?,
        };
        let wanted = choose_channels(&mut device.channels, &self.settings.decode_options())?;
        let duration = self.target.duration.map_or(RECORDING, Parsed::value);
        if self.input.samplerate == Some(SampleRate::Exact) {
            let way_out = prose![
                "give its rate, as in ",
                Setting::Samplerate.example("24MHz")
            ];
            return Err(Error::invalid("an analyser's times are never exact").help(way_out));
        }
        let rate = self.input.samplerate.and_then(SampleRate::rate);
        let capture = lcdscope_live::arm(&device, &wanted, rate, duration, WATCHDOG)?;
        console::note(format!("recording for {duration}: reset the board now"));
        let scratch = tempfile::tempdir()?;
        let path = scratch.path().join("bus.sr");
        let (capture, recording) = record(capture, File::create(&path)?, &path);
        let first = check(capture, &self.target.options(&self.settings, read_file)?);
        let report = match first {
            Err(error) if !recording.is_complete() => return Err(error),
            Err(error) => Err(error),
            Ok(_) => self.capture(&path, None)?.report,
        };
        let rig = Rig::Analyser {
            device: Some(device.spec),
            channels: device.channels,
        };
        Ok(Survey { rig, report })
    }

    fn capture(&self, path: &Path, device: Option<String>) -> Result<Survey> {
        let open = || lcdscope_capture::open(path, &self.input);
        let channels = open()?.header.channels;
        Ok(Survey {
            rig: Rig::Analyser { device, channels },
            report: self.with_fitting_glass(|options| check(open()?, options)),
        })
    }

    fn with_fitting_glass(
        &self,
        judge: impl Fn(&CheckOptions) -> Result<Report>,
    ) -> Result<Report> {
        let mut options = self.target.options(&self.settings, read_file)?;
        let report = judge(&options)?;
        match fitting_glass(&report).filter(|_| options.decode.glass.is_none()) {
            Some(glass) => {
                options.decode.glass = Some(glass);
                judge(&options)
            }
            None => Ok(report),
        }
    }
}

/// Each of `flags` comes with whether it was given. They are for the `other` kind of input.
fn refuse_unused(flags: [(&str, bool); 3], other: &str, given: &str) -> Result<()> {
    match flags.into_iter().find(|&(_, is_given)| is_given) {
        Some((flag, _)) => {
            let cause = format!("{flag} is for {other}, and this is {given}");
            Err(Error::invalid(cause).help("leave it out"))
        }
        None => Ok(()),
    }
}

fn only_analyser() -> Result<Device> {
    let way_out = "give a capture or firmware, or name the analyser with --device";
    let mut devices = lcdscope_live::scan(None, WATCHDOG).map_err(|error| match error.kind() {
        ErrorKind::Missing(_) => error.help(format!("install it, or {way_out}")),
        _ => error,
    })?;
    devices.retain(|device| !device.is_demonstration());
    if devices.len() > 1 {
        let specs = joined(devices.iter().map(|device| &device.spec), ", ");
        let error = Error::ambiguous(format!("there are several analysers: {specs}"));
        return Err(error.help("name one with --device"));
    }
    let none = || Error::missing("no analyser was found").help(way_out);
    devices.pop().ok_or_else(none)
}
