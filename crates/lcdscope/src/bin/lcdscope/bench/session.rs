//! A *session* is all the captures that one program needs on a real board, as files. The first is
//! from a plain reset, and serves the rules and each list of steps that only watches. Each list
//! that gives inputs has one more.

use std::fs::File;
use std::path::{Path, PathBuf};

use lcdscope_capture::record::record;
use lcdscope_capture::{OpenOptions, interrupt};
use lcdscope_check::steps::{Act, Cues, Outcome, Recorder, Scenario};
use lcdscope_check::{CheckOptions, Report, RuleId, Verdict, check, check_with};
use lcdscope_core::{Capture, Change, Error, ErrorKind, Result, Span, Time};
use lcdscope_hd44780::Instruction;

use super::board::Board;
use super::command::Done;

/// What a capture allows for the reset command and the bootloader, beyond its steps.
const RESET_TIME: Span = Span::from_ms(2_000);
/// The same for each act's command.
const ACT_TIME: Span = Span::from_ms(300);

/// How one capture is made.
pub struct Shot {
    length: Span,
    timetable: Vec<(Time, Act)>,
}

/// One capture.
pub struct Take {
    pub path: PathBuf,
    pub cues: Cues,
}

pub struct Session<'a> {
    /// One for each of the [`shots`].
    pub takes: Vec<Take>,
    pub scenarios: &'a [Scenario],
    /// What reports call it.
    pub name: &'a str,
}

impl Shot {
    /// The same for two shots that are made alike, in any release.
    pub fn description(&self) -> String {
        let acts = (self.timetable.iter()).map(|(at, act)| format!(", {act} at {} ps", at.ps()));
        format!("{} ps{}", self.length.ps(), String::from_iter(acts))
    }
}

pub fn shots(board: &Board, scenarios: &[Scenario]) -> Vec<Shot> {
    let watched = scenarios.iter().filter(|it| !it.has_acts());
    let lengths = watched.map(|scenario| RESET_TIME + scenario.longest());
    let plain = Shot {
        length: lengths.fold(board.duration, Span::max),
        timetable: Vec::new(),
    };
    let driven = scenarios.iter().filter(|it| it.has_acts()).map(|scenario| {
        let timetable = scenario.timetable();
        let commands = ACT_TIME.times(timetable.len() as f64);
        Shot {
            length: RESET_TIME.max(board.duration) + scenario.longest() + commands,
            timetable,
        }
    });
    [plain].into_iter().chain(driven).collect()
}

/// Makes each capture in `folder`. `prepare` comes before each.
pub fn shoot(
    board: &mut Board,
    shots: &[Shot],
    options: &CheckOptions,
    folder: &Path,
    prepare: impl Fn() -> Result<Done>,
) -> Result<Done<Vec<Take>>> {
    let mut takes = Vec::new();
    for (index, shot) in shots.iter().enumerate() {
        let path = folder.join(format!("take-{index}.sr"));
        let save = |capture, wanted: &[usize]| {
            let file = File::create(&path);
            let file = file.map_err(|error| Error::from(error).while_writing(path.display()))?;
            let (capture, _) = record(capture, file, &path);
            capture.read(wanted, &mut |_: &[Change]| Ok(()))
        };
        let captured = match prepare()? {
            Ok(()) => board.capture(options, shot.length, &shot.timetable, save)?,
            Err(error) => Err(error),
        };
        if interrupt::is_requested() {
            return Err(Error::interrupted());
        }
        match captured {
            Ok(captured) => takes.push(Take {
                path,
                cues: captured.cues,
            }),
            Err(error) => return Ok(Err(error)),
        }
    }
    Ok(Ok(takes))
}

impl Session<'_> {
    pub fn open(&self, take: &Take) -> Result<Capture> {
        let mut capture = lcdscope_capture::open(&take.path, &OpenOptions::default())?;
        self.name.clone_into(&mut capture.name);
        Ok(capture)
    }

    /// The one for the report: the first, unless the program writes no text until it has an input.
    pub fn main_take(&self, options: &CheckOptions) -> &Take {
        let has_text = |take: &&Take| {
            let report = self.open(take).and_then(|capture| check(capture, options));
            report.is_ok_and(|it| it.instructions.counts.contains_key(&Instruction::WriteData))
        };
        let mut candidates = self.takes.iter().filter(|_| self.takes.len() > 1);
        candidates.find(has_text).unwrap_or(&self.takes[0])
    }

    /// Adds to the report on the main take what came of each scenario.
    pub fn complete(&self, report: &mut Report, options: &CheckOptions) -> Result<()> {
        let options = options.for_scenario();
        let mut driven = self.takes.iter().skip(1);
        for scenario in self.scenarios {
            let own = scenario.has_acts().then(|| driven.next()).flatten();
            let take = own.unwrap_or(&self.takes[0]);
            let mut recorder = Recorder::of_bench();
            let own = match check_with(self.open(take)?, &options, Some(&mut recorder)) {
                Err(error) if matches!(error.kind(), ErrorKind::NothingToJudge(_)) => {
                    report.add_outcome(Outcome::unsettled(scenario, &error.kind().to_string()));
                    continue;
                }
                own => own?,
            };
            recorder.finish(own.capture.end);
            let mut outcome = recorder.play(scenario, Some(&take.cues))?;
            let is_open = |rule: &RuleId| own.result(*rule).weight() == Verdict::Inconclusive;
            let doubt = [RuleId::Probe, RuleId::Sampling].into_iter().find(is_open);
            if let Some(rule) = doubt.filter(|_| outcome.verdict == Verdict::Fail) {
                outcome.verdict = Verdict::Inconclusive;
                outcome.sentence += &format!("; but {rule} is inconclusive");
            }
            report.take_faults(own, &scenario.name, |_| Ok(()))?;
            report.add_outcome(outcome);
        }
        Ok(())
    }
}
