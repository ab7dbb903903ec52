//! Firmware that is being judged: the search for its clock, and the lines behind its findings.
//!
//! If nothing shows the clock, the firmware is judged at each usual one. The caller then reads one
//! run, and its report is made true for all of them.

use std::path::Path;

use lcdscope_check::toml_text::Parsed;
use lcdscope_check::{
    CheckOptions, Report, SimulatedTarget, SourcePlace, TargetSettings, Trials, Verdict, check,
};
use lcdscope_core::{Capture, Rate, Result, Setting, Time};
use lcdscope_hd44780::DecodeOptions;

use crate::request::Request;
use crate::simulation::{self, Simulation};
use crate::source::frame::Frame;
use crate::target::ClockOrigin;

/// Firmware on a board whose module is as slow as the profile says.
pub struct JudgedFirmware {
    /// At the clock that the report is to show.
    board: Simulation,
    /// The user's options, as they apply to its captures.
    pub options: CheckOptions,
    /// The report at each usual clock, if the real one is not known.
    clocks: Option<Trials<Rate>>,
}

fn request(settings: &TargetSettings, options: &CheckOptions) -> Request {
    Request {
        mcu: settings.mcu.clone(),
        clock: settings.clock.map(Parsed::value),
        map: settings.map.clone().map(Parsed::value).unwrap_or_default(),
        via: options.decode.via,
        i2c_address: options.decode.i2c_address,
        duration: settings.duration.map(Parsed::value),
        reset_delay: settings.reset_delay.map(Parsed::value),
        power_on: options.decode.power_on,
        inputs: settings.inputs.clone(),
    }
}

impl JudgedFirmware {
    /// Finds mistakes in the settings before any firmware is blamed for them.
    pub fn validate(settings: &TargetSettings, options: &CheckOptions) -> Result<()> {
        simulation::validate(&request(settings, options))
    }

    /// Loads the firmware, and finds what the settings leave out.
    pub fn new(firmware: &Path, settings: &TargetSettings, options: &CheckOptions) -> Result<Self> {
        let module = options.scaled(&options.profile).module_times();
        let mut board = Simulation::new(firmware, &request(settings, options), module)?;
        // The simulator knows the wiring and the start, and so overrules what was said of them.
        let decode = DecodeOptions {
            glass: options.decode.glass,
            rom: options.decode.rom,
            ..board.decode_options()?
        };
        let options = CheckOptions {
            decode,
            ..options.clone()
        };
        let mut clocks = None;
        if board.target.clock_origin == ClockOrigin::Unknown {
            let judge_at = |&clock: &Rate| check(board.at_clock(clock).capture(), &options);
            let trials = Trials::run(Setting::Clock, board.target.usual_clocks(), judge_at)?;
            board = board.at_clock(*trials.shown());
            clocks = Some(trials);
        }
        Ok(Self {
            board,
            options,
            clocks,
        })
    }

    /// The firmware runs as this is read.
    pub fn capture(&self) -> Capture {
        self.board.capture()
    }

    /// Adds to the report on [`capture`](Self::capture) what takes more runs to find: the lines at
    /// fault, and what the other clocks make of each rule.
    pub fn complete(&self, report: &mut Report) -> Result<()> {
        let target = &self.board.target;
        report.setup.is_inferred = self.board.is_wiring_inferred;
        report.target = Some(SimulatedTarget {
            mcu: target.mcu.clone(),
            clock: target.clock,
            is_clock_assumed: self.clocks.is_some(),
            passing_clocks: self.clocks.as_ref().map(passing).unwrap_or_default(),
        });
        locate(&self.board, report)?;
        let Some(clocks) = &self.clocks else {
            return Ok(());
        };
        clocks.combine(report, |&clock, other| {
            locate(&self.board.at_clock(clock), other)
        })
    }
}

/// The clocks at which it does not fail, fastest first, if it fails at any other.
fn passing(clocks: &Trials<Rate>) -> Vec<Rate> {
    let verdicts = clocks.verdicts().into_iter().rev();
    let (failing, passing): (Vec<_>, Vec<_>) =
        verdicts.partition(|&(_, verdict)| verdict == Verdict::Fail);
    let passing = passing.into_iter().filter(|_| !failing.is_empty());
    passing.map(|(clock, _)| clock).collect()
}

fn locate(board: &Simulation, report: &mut Report) -> Result<()> {
    if report.capture.cut_short {
        return Ok(());
    }
    let findings = report.findings.iter();
    let edges: Vec<Option<Time>> = findings
        .map(|finding| report.result(finding.rule).offending_edge())
        .collect();
    let times: Vec<Time> = edges.iter().flatten().copied().collect();
    let findings = report.findings.iter_mut().zip(edges);
    let located = findings.filter_map(|(finding, edge)| edge.map(|_| finding));
    for (finding, frames) in located.zip(board.locate(&times)?) {
        finding.source = frames.into_iter().map(place).collect();
        // What calls `main` is the same in every program.
        let is_main = |place: &SourcePlace| place.function.as_deref() == Some("main");
        if let Some(main) = finding.source.iter().position(is_main) {
            finding.source.truncate(main + 1);
        }
    }
    Ok(())
}

fn place(frame: Frame) -> SourcePlace {
    SourcePlace {
        is_in_project: (frame.file.as_ref()).is_some_and(|file| Path::new(file).is_file()),
        file: frame.file,
        line: frame.line,
        function: frame.function,
        address: frame.address,
    }
}
