//! Firmware that is being judged: the search for its clock and chip, and the lines at fault.
//!
//! If nothing shows the clock, the firmware is judged at each usual one. The caller then reads one
//! run, and its report is made true for all of them.

use lcdscope_bench::TargetSettings;
use lcdscope_check::steps::Scenario;
use lcdscope_check::{
    CheckOptions, Report, RuleId, RuleVerdict, SimulatedTarget, Trials, Verdict, check, check_with,
};
use lcdscope_core::{Capture, Rate, Result, Setting, Span};
use lcdscope_hd44780::{DecodeOptions, Listener};
use lcdscope_mcu::Part;

use crate::blame;
use crate::families::{mcu_names, part_named};
use crate::hookup::in_port_names;
use crate::request::Request;
use crate::simulation::Simulation;
use crate::source::IsFile;
use crate::target::{ClockOrigin, require_possible_clock};
use crate::{rivals, scenarios, stage, surroundings};

/// A run that ends with nothing to see is followed for this much longer.
const TIME_FOR_LATE_TEXT: Span = Span::from_ms(10_000);

/// Firmware on a board whose module is as slow as the profile says.
pub struct JudgedFirmware {
    /// At the clock that the report is to show.
    board: Simulation,
    /// The same, if the report is on a scenario's run: the board without that one's inputs.
    bare_board: Option<Simulation>,
    scenarios: Vec<Scenario>,
    /// The user's options, as they apply to its captures.
    pub options: CheckOptions,
    /// The report at each usual clock, if the real one is not known.
    clocks: Option<Trials<Rate>>,
    /// The report on each chip that it may be for, if they differ, and the likeliest's board.
    chips: Option<(Trials<String>, Simulation)>,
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
        let request = Request::of(settings, options);
        request.validate_times()?;
        let suits = |part: Part| {
            request
                .clock
                .map_or(Ok(()), |clock| require_possible_clock(clock, &part))?;
            surroundings::check(settings, &part).map(drop)
        };
        if let Some(mcu) = &request.mcu {
            let part = part_named(mcu).map_err(|error| settings.places.locate(error, mcu))?;
            in_port_names(&request.map, &part, request.via)?;
            return suits(part);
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
        let board = Simulation::new(name, file, settings, options);
        let board = board.map_err(|error| error.in_file(name))?;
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
        let mut firmware = Self {
            board,
            bare_board: None,
            scenarios: settings.scenarios.clone(),
            options,
            clocks: None,
            chips: None,
        };
        firmware.find_run_with_text()?;
        if firmware.board.target.clock_origin == ClockOrigin::Unknown {
            let judge_at = |&clock: &Rate| {
                let other = firmware.with_board(|board| board.at_clock(clock));
                let other = other.on_shown_chip()?;
                let mut report = other.trial()?;
                other.combine_chips(&mut report, |_, _| Ok(()))?;
                scenarios::doubt_disputed(&mut report);
                Ok(report)
            };
            let usual = firmware.board.target.fitted().usual_clocks.clone();
            let trials = Trials::run(Setting::Clock, usual, judge_at)?;
            firmware = firmware.with_board(|board| board.at_clock(*trials.shown()));
            firmware.clocks = Some(trials);
        }
        firmware.on_shown_chip()
    }

    /// The report on its own board alone, with no lines.
    fn trial(&self) -> Result<Report> {
        let mut report = check(self.capture(), &self.options)?;
        self.add_scenarios(&mut report, |_| false)?;
        Ok(report)
    }

    /// Tries each chip that it may be for, and takes the one that the report is to show.
    fn on_shown_chip(self) -> Result<Self> {
        let on_chip = |label: &str| self.with_board(|board| board.with_chip(label));
        let Some(trials) = rivals::try_each(&self.board, |label| on_chip(label).trial())? else {
            return Ok(self);
        };
        let shown = on_chip(trials.shown());
        Ok(Self {
            clocks: self.clocks,
            chips: Some((trials, self.board)),
            ..shown
        })
    }

    /// Makes `report` true for each of those chips. `locate` finds the lines of another's findings.
    fn combine_chips(
        &self,
        report: &mut Report,
        locate: impl Fn(Simulation, &mut Report) -> Result<()>,
    ) -> Result<()> {
        if let Some((trials, likeliest)) = &self.chips {
            trials.combine(report, |label, other| {
                locate(likeliest.with_chip(label), other)
            })?;
        }
        Ok(())
    }

    /// A program that shows nothing until it has an input is judged on a scenario that gives one.
    fn find_run_with_text(&mut self) -> Result<()> {
        let bare = &self.board;
        if self.scenarios.is_empty() || stage::first_text(bare, bare.end())?.is_some() {
            return Ok(());
        }
        for scenario in &self.scenarios {
            let played = stage::play_on(bare, scenario)?;
            if played.has_text {
                let length = played.replay.end().max(bare.end()).since_zero();
                let board = played.replay.with_inputs(&[], length);
                self.bare_board = Some(std::mem::replace(&mut self.board, board));
                break;
            }
        }
        Ok(())
    }

    /// The same firmware on a board that has been changed.
    fn with_board(&self, change: impl Fn(&Simulation) -> Simulation) -> Self {
        Self {
            board: change(&self.board),
            bare_board: self.bare_board.as_ref().map(change),
            scenarios: self.scenarios.clone(),
            options: self.options.clone(),
            clocks: None,
            chips: None,
        }
    }

    /// Gives a HEX the debug file that its toolchain wrote beside it. An ELF keeps its own data.
    pub fn set_debug_file(&mut self, file: Vec<u8>) {
        let (file, likeliest) = (file.into(), self.chips.iter_mut().map(|(_, board)| board));
        for board in [&mut self.board]
            .into_iter()
            .chain(&mut self.bare_board)
            .chain(likeliest)
        {
            board.set_debug_file(&file);
        }
    }

    /// The firmware runs as this is read.
    pub fn capture(&self) -> Capture {
        self.board.capture()
    }

    /// The report as if `clock` had been given. The `listener` hears its bus.
    pub fn judge_at(&self, clock: Rate, listener: &mut dyn Listener) -> Result<Report> {
        let mut other = self.with_board(|board| board.with_given_clock(clock));
        (other.options.clock, other.options.keeps_stretches) = (Some(clock), false);
        let mut report = check_with(other.capture(), &other.options, Some(listener))?;
        report.target = Some(other.target_of(&report)?);
        other.add_scenarios(&mut report, |_| false)?;
        Ok(report)
    }

    /// Adds to the report on [`capture`](Self::capture) what takes more runs to find: the lines at
    /// fault, the outcome of each scenario, and what the other clocks make of each rule. `is_file`
    /// says whether a path names a source file here.
    pub fn complete(&self, report: &mut Report, is_file: IsFile) -> Result<()> {
        // A fault on the bus is one on any part.
        let mut rules = report.findings.iter().map(|finding| finding.rule);
        let fails = |rule| report.result(rule).verdict == RuleVerdict::Fail;
        if !rules.any(|rule| rule != RuleId::Screen && fails(rule)) {
            self.board.require_sure_part()?;
        }
        report.setup.is_inferred = self.board.is_wiring_inferred;
        if self.board.is_wiring_inferred {
            report.setup.ranking.clone_from(&self.board.ranking);
        }
        report.target = Some(self.target_of(report)?);
        blame::add_lines(&self.board, report, is_file)?;
        self.add_scenarios(report, is_file)?;
        self.combine_chips(report, |board, other| {
            blame::add_lines(&board, other, is_file)
        })?;
        if let Some(clocks) = &self.clocks {
            clocks.combine(report, |&clock, other| {
                blame::add_lines(&self.board.at_clock(clock), other, is_file)
            })?;
        }
        scenarios::doubt_disputed(report);
        Ok(())
    }

    fn add_scenarios(&self, report: &mut Report, is_file: IsFile) -> Result<()> {
        if report.capture.cut_short {
            return Ok(());
        }
        let bare = self.bare_board.as_ref().unwrap_or(&self.board);
        scenarios::add_to(report, &self.scenarios, bare, &self.options, is_file)
    }

    fn target_of(&self, report: &Report) -> Result<SimulatedTarget> {
        let screen = report.module_screen.as_ref().unwrap_or(&report.screen);
        let is_blank = screen.clone().visible().rows.concat().trim().is_empty();
        let (target, end) = (&self.board.target, self.board.end());
        let first_text = match is_blank && !report.capture.cut_short {
            true => stage::first_text(&self.board, end + TIME_FOR_LATE_TEXT)?,
            false => None,
        };
        Ok(SimulatedTarget {
            mcu: target.part().name.clone(),
            clock: target.clock,
            is_clock_assumed: self.clocks.is_some(),
            passing_clocks: self.clocks.as_ref().map(passing).unwrap_or_default(),
            shows_text_later: first_text.is_some_and(|at| at > end),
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
