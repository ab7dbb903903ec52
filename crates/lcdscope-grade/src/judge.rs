//! Judges one piece of work and marks it. Every front end comes through here, so that a student's
//! preview and the teacher's run cannot differ. It needs no files and no threads.
//!
//! A *pass* is one reading of a capture by the rules. The caller makes it, and so may listen to it
//! too, or add to its report.

use lcdscope_check::steps::Recorder;
use lcdscope_check::{CheckOptions, Report, RuleId, Verdict, check};
use lcdscope_core::{Capture, ErrorKind, Rate, Resolution, Result, Setting, Time};
use lcdscope_hd44780::Listener;

use crate::marks::{CriterionMark, Marks};
use crate::rubric::Rubric;
use crate::score::edges::Edges;
use crate::score::observer::Observer;
use crate::score::{clocks, mark};

const FALSE_RATE: &str = "its edges do not fit the sample rate that the file states, so that rate \
                          was not used";
/// Each screen that was missed costs one more reading of the file.
const MOST_SCREENS_TRIED: usize = 4;

/// Runs firmware as if this clock had been given. The listener hears its bus.
pub type AtClock<'a> = &'a dyn Fn(Rate, &mut dyn Listener) -> Result<Report>;

/// What is to be marked.
pub enum Work<'a> {
    /// A file, whose claims about itself are not trusted. The function opens it from its start,
    /// and is called again if such a claim proves false, or if a screen is missed.
    File(&'a mut dyn FnMut() -> Result<Capture>),
    /// A bus that lcdscope itself observes, and that cannot be had again.
    Observed(Box<Capture>),
    /// The bus of simulated firmware, which is run again at each usual clock if its own is not
    /// known.
    Simulated(Box<Capture>, AtClock<'a>),
}

/// What a piece of work came to.
pub struct Marked {
    /// The report that the marks rest on.
    pub report: Report,
    /// What it earned.
    pub marks: Marks,
    /// The same for files that hold one bus. Two programs can make one bus, so firmware has none.
    pub fingerprint: Option<Vec<u8>>,
}

/// `pass` judges a capture by `options`, and lets the listener hear it, as
/// [`check_with`](lcdscope_check::check_with) does. Only its last call counts. Steps whose
/// outcome it does not add to the report are played on the capture itself.
pub fn judge_and_mark(
    rubric: &Rubric,
    options: &CheckOptions,
    work: Work<'_>,
    mut pass: impl FnMut(Capture, &mut dyn Listener) -> Result<Report>,
) -> Result<Marked> {
    let may_need_screens =
        rubric.scenarios().next().is_some() && !matches!(work, Work::Simulated(..));
    let mut hear = |capture: Capture, edges: Option<&mut Edges>| -> Result<_> {
        let mut seen = Observer::new(rubric, options);
        let mut recorder = may_need_screens.then(Recorder::default);
        let mut report = pass(capture, &mut (&mut seen, (edges, recorder.as_mut())))?;
        seen.take_outcomes(&mut report);
        if let Some(recorder) = &mut recorder {
            recorder.finish(report.capture.end);
            for scenario in rubric.scenarios() {
                if seen.outcomes.iter().all(|it| it.name != scenario.name) {
                    seen.outcomes.push(recorder.play(scenario, None)?);
                }
            }
        }
        Ok((report, seen))
    };
    let (capture, at_clock) = match work {
        Work::File(open) => return mark_file(rubric, options, open, hear),
        Work::Observed(capture) => (capture, None),
        Work::Simulated(capture, at_clock) => (capture, Some(at_clock)),
    };
    let (report, seen) = hear(*capture, None)?;
    let mut marks = mark(rubric, &report, &seen);
    if let Some(open) = (report.open_settings.iter()).find(|it| it.setting == Setting::Clock) {
        let usual = open.verdicts.iter().map(|(clock, _)| clock.as_str());
        let by_clock = at_clock.and_then(|run| marks_by_clock(rubric, options, usual, run).ok());
        clocks::span(&mut marks, &by_clock.unwrap_or_default(), rubric, &report);
    }
    Ok(Marked {
        report,
        marks,
        fingerprint: None,
    })
}

/// A clock at which there is no traffic to judge gives no mark, and is left out.
fn marks_by_clock<'a>(
    rubric: &Rubric,
    options: &CheckOptions,
    clocks: impl Iterator<Item = &'a str>,
    at_clock: AtClock<'_>,
) -> Result<Vec<(Rate, Marks)>> {
    let marks_at = |clock: Rate| -> Result<Marks> {
        let mut seen = Observer::new(rubric, options);
        let mut report = at_clock(clock, &mut seen)?;
        seen.take_outcomes(&mut report);
        Ok(mark(rubric, &report, &seen))
    };
    let mut by_clock = Vec::new();
    for clock in clocks {
        let clock = clock.parse()?;
        match marks_at(clock) {
            Err(error) if matches!(error.kind(), ErrorKind::NothingToJudge(_)) => {}
            marks => by_clock.push((clock, marks?)),
        }
    }
    Ok(by_clock)
}

fn mark_file<'a>(
    rubric: &Rubric,
    options: &CheckOptions,
    open: &mut dyn FnMut() -> Result<Capture>,
    mut hear: impl FnMut(Capture, Option<&mut Edges>) -> Result<(Report, Observer<'a>)>,
) -> Result<Marked> {
    let mut open_on = |grid: Option<Resolution>| -> Result<Capture> {
        let mut capture = without_stated_power_on(open()?);
        let header = &mut capture.header;
        let exact = header.shows_simulator.then_some(Resolution::EXACT);
        if let Some(grid) = grid {
            header.resolution = exact.unwrap_or(grid);
        }
        Ok(capture)
    };
    let capture = open_on(None)?;
    let mut edges = Edges::new(&capture.header.resolution);
    let (mut report, mut seen) = hear(capture, Some(&mut edges))?;
    let grid = edges.truer_grid();
    if grid.is_some() {
        (report, seen) = hear(open_on(grid)?, None)?;
    }
    let mut marks = mark(rubric, &report, &seen);
    if let Some(doubted) = blaming_probe(rubric, options, &report, &marks, || open_on(grid))? {
        marks = mark(rubric, &doubted, &seen);
    }
    marks.review.extend(grid.map(|_| FALSE_RATE.to_owned()));
    let fingerprint = edges.fingerprint();
    Ok(Marked {
        report,
        marks,
        fingerprint,
    })
}

/// The rule `probe` suspects an odd line that would explain why an expected row is missing. This is
/// the report in which it does so, if it does for one of the rubric's screens.
fn blaming_probe(
    rubric: &Rubric,
    options: &CheckOptions,
    report: &Report,
    marks: &Marks,
    mut open: impl FnMut() -> Result<Capture>,
) -> Result<Option<Report>> {
    let blames = |report: &Report| report.result(RuleId::Probe).weight() == Verdict::Inconclusive;
    if blames(report) {
        return Ok(None);
    }
    let is_missed = |mark: &CriterionMark| mark.score.least < mark.max_score;
    let missed = (rubric.screen_tests()).filter(|&(index, _)| is_missed(&marks.criteria[index]));
    for (_, test) in missed.take(MOST_SCREENS_TRIED) {
        let expecting = CheckOptions {
            expect: test.rows.clone(),
            keeps_stretches: false,
            ..options.clone()
        };
        let mut trial = check(open()?, &expecting)?;
        if blames(&trial) {
            // The rubric charges for its screen itself, and not through the rule.
            trial.results[RuleId::Screen as usize].clone_from(report.result(RuleId::Screen));
            trial.findings.retain(|it| it.rule != RuleId::Screen);
            trial
                .findings
                .extend(report.finding(RuleId::Screen).cloned());
            return Ok(Some(trial));
        }
    }
    Ok(None)
}

/// A comment in a student's file must not move the time at which the supply came up.
fn without_stated_power_on(mut capture: Capture) -> Capture {
    capture.header.power_on.take_if(|at| *at != Time::ZERO);
    capture
}
