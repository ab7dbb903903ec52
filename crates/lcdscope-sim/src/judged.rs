//! Firmware that is being judged: the search for its clock, and the lines behind its findings.
//!
//! If nothing shows the clock, the firmware is judged at each usual one. The caller then reads one
//! run, and its report is made true for all of them.

use lcdscope_check::toml_text::Parsed;
use lcdscope_check::{
    CheckOptions, Report, RuleId, RuleVerdict, SimulatedTarget, SourcePlace, TargetSettings,
    Trials, Verdict, check,
};
use lcdscope_core::{Capture, Rate, Result, Setting, Time};
use lcdscope_hd44780::DecodeOptions;
use lcdscope_mcu::Part;

use crate::families::{mcu_names, part_named};
use crate::hookup::in_port_names;
use crate::input::Input;
use crate::request::Request;
use crate::simulation::Simulation;
use crate::source::IsFile;
use crate::source::frame::Frame;
use crate::target::{ClockOrigin, require_possible_clock};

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

/// The whole of a judgement, for a caller that has no source files and wants only the report.
/// `name` is what messages call the `file`.
pub fn judge(
    name: &str,
    file: Vec<u8>,
    settings: &TargetSettings,
    options: &CheckOptions,
) -> Result<Report> {
    let firmware = JudgedFirmware::new(name, file, settings, options)?;
    let mut report = check(firmware.capture(), &firmware.options)?;
    firmware.complete(&mut report, |_| false)?;
    Ok(report)
}

impl JudgedFirmware {
    /// Finds mistakes in the settings before any firmware is blamed for them.
    pub fn validate(settings: &TargetSettings, options: &CheckOptions) -> Result<()> {
        let request = request(settings, options);
        request.validate_times()?;
        let suits = |part: Part| {
            request
                .clock
                .map_or(Ok(()), |clock| require_possible_clock(clock, &part))?;
            let mut inputs = request.inputs.iter();
            inputs.try_for_each(|text| Input::parse(text, &part).map(drop))
        };
        if let Some(mcu) = &request.mcu {
            let part = part_named(mcu)?;
            in_port_names(&request.map, &part, request.via)?;
            return suits(part);
        }
        if request.clock.is_none() && request.inputs.is_empty() {
            return Ok(());
        }
        // With no part named they must suit some part, and the commonest says why they do not.
        let mut outcomes = mcu_names().into_iter().map(|name| suits(part_named(name)?));
        let first = outcomes.next().unwrap_or(Ok(()));
        first.or_else(|error| outcomes.find(Result::is_ok).unwrap_or(Err(error)))
    }

    /// Loads the firmware from the bytes of its `file`, and finds what the settings leave out.
    pub fn new(
        name: &str,
        file: Vec<u8>,
        settings: &TargetSettings,
        options: &CheckOptions,
    ) -> Result<Self> {
        Self::validate(settings, options)?;
        let module = options.scaled(&options.profile).module_times();
        let mut board = Simulation::new(name, file, &request(settings, options), module)
            .map_err(|error| error.in_file(name))?;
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
            let usual = board.target.fitted().usual_clocks.clone();
            let trials = Trials::run(Setting::Clock, usual, judge_at)?;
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

    /// The bus as if `clock` had been given, and how to judge that.
    pub fn at_clock(&self, clock: Rate) -> (Capture, CheckOptions) {
        let options = CheckOptions {
            clock: Some(clock),
            keeps_stretches: false,
            ..self.options.clone()
        };
        (self.board.with_given_clock(clock).capture(), options)
    }

    /// Adds to the report on [`capture`](Self::capture) what takes more runs to find: the lines at
    /// fault, and what the other clocks make of each rule. `is_file` says whether a path names a
    /// source file here.
    pub fn complete(&self, report: &mut Report, is_file: IsFile) -> Result<()> {
        // A fault on the bus is one on any part.
        let mut rules = report.findings.iter().map(|finding| finding.rule);
        let fails = |rule| report.result(rule).verdict == RuleVerdict::Fail;
        if !rules.any(|rule| rule != RuleId::Screen && fails(rule)) {
            self.board.require_sure_part()?;
        }
        let target = &self.board.target;
        report.setup.is_inferred = self.board.is_wiring_inferred;
        report.target = Some(SimulatedTarget {
            mcu: target.part().name.clone(),
            clock: target.clock,
            is_clock_assumed: self.clocks.is_some(),
            passing_clocks: self.clocks.as_ref().map(passing).unwrap_or_default(),
            shows_text_later: false,
        });
        locate(&self.board, report, is_file)?;
        let Some(clocks) = &self.clocks else {
            return Ok(());
        };
        clocks.combine(report, |&clock, other| {
            locate(&self.board.at_clock(clock), other, is_file)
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

fn locate(board: &Simulation, report: &mut Report, is_file: IsFile) -> Result<()> {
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
    for (finding, frames) in located.zip(board.locate(&times, is_file)?) {
        finding.source = frames.into_iter().map(|it| place(it, is_file)).collect();
        // What calls `main` is the same in every program.
        let is_main = |place: &SourcePlace| place.function.as_deref() == Some("main");
        if let Some(main) = finding.source.iter().position(is_main) {
            finding.source.truncate(main + 1);
        }
    }
    Ok(())
}

fn place(frame: Frame, is_file: IsFile) -> SourcePlace {
    SourcePlace {
        is_in_project: frame.file.as_deref().is_some_and(is_file),
        file: frame.file,
        line: frame.line,
        function: frame.function,
        address: frame.address,
    }
}
