//! From a report to marks, each with its reasons.

use lcdscope_check::{Level, RULES, Report, Rule, RuleVerdict};
use serde::{Deserialize, Serialize};

use crate::consequence::{GARBLING, causes};
use crate::rubric::{Criterion, ScreenTest, Test};
use crate::{Observer, Points, Rubric};

/// A driver may leave this share of its waits unpolled and still count as polling.
const UNPOLLED_ALLOWANCE: f64 = 0.05;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Marks {
    pub score: Points,
    pub max_score: Points,
    pub criteria: Vec<CriterionMark>,
    /// What a person should look at.
    pub review: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct CriterionMark {
    pub name: String,
    pub score: Points,
    pub max_score: Points,
    pub reasons: Vec<String>,
    /// The rules that cost points here.
    pub broken_rules: Vec<String>,
}

impl Marks {
    /// For a submission that could not be judged.
    pub fn zero(rubric: &Rubric) -> Self {
        Self::of(rubric.criteria.iter().map(CriterionMark::unearned).collect(), Vec::new())
    }

    fn of(criteria: Vec<CriterionMark>, review: Vec<String>) -> Self {
        let (score, max_score) =
            (criteria.iter().map(|mark| mark.score).sum(), criteria.iter().map(|mark| mark.max_score).sum());
        Self { score, max_score, criteria, review }
    }
}

impl CriterionMark {
    fn unearned(criterion: &Criterion) -> Self {
        Self {
            name: criterion.name.clone(),
            score: Points::default(),
            max_score: criterion.points,
            reasons: Vec::new(),
            broken_rules: Vec::new(),
        }
    }
}

pub fn mark(rubric: &Rubric, report: &Report, seen: &Observer<'_>) -> Marks {
    let mut marker = Marker { rubric, report, seen, review: Vec::new() };
    let criteria =
        rubric.criteria.iter().enumerate().map(|(index, criterion)| marker.criterion(index, criterion)).collect();
    marker.review.extend(report.bus.better_map.as_ref().map(|_| "the probes or wires look swapped".to_owned()));
    marker.review.extend(report.capture.cut_short.then(|| "the recording was cut short".to_owned()));
    Marks::of(criteria, marker.review)
}

struct Marker<'a> {
    rubric: &'a Rubric,
    report: &'a Report,
    seen: &'a Observer<'a>,
    review: Vec<String>,
}

impl Marker<'_> {
    fn criterion(&mut self, index: usize, criterion: &Criterion) -> CriterionMark {
        let mut mark = CriterionMark::unearned(criterion);
        let shares: Vec<f64> = match &criterion.test {
            Test::Rules(rules) => rules.iter().map(|rule| self.rule(rule, &mut mark)).collect(),
            Test::StartUp => self.start_up(&mut mark),
            test => {
                let (share, shortfall) = self.behaviour(index, test);
                mark.reasons.extend((share < 1.0).then_some(shortfall));
                vec![if criterion.is_partial || share == 1.0 { share } else { 0.0 }]
            }
        };
        let share = if criterion.is_partial {
            shares.iter().sum::<f64>() / shares.len() as f64
        } else {
            shares.into_iter().fold(1.0, f64::min)
        };
        mark.score = criterion.points.times(share);
        mark
    }

    /// The waits of a wake-up count only where there is one. Its absence is `init-sequence`'s business.
    fn start_up(&mut self, mark: &mut CriterionMark) -> Vec<f64> {
        let counts = |rule: &Rule| match rule.id {
            "init-wait" => self.report.rules.get(rule.id).is_some_and(|result| result.checked > 0),
            id => id == "init-sequence",
        };
        let rules: Vec<&Rule> = RULES.iter().copied().filter(|rule| counts(rule)).collect();
        rules.into_iter().map(|rule| self.rule(rule, mark)).collect()
    }

    fn rule(&mut self, rule: &Rule, mark: &mut CriterionMark) -> f64 {
        let Some(result) = self.report.rules.get(rule.id) else { return 0.0 };
        let (id, finding) = (rule.id, result.finding.as_deref().unwrap_or_default());
        match result.verdict {
            RuleVerdict::Pass | RuleVerdict::Allowed => 1.0,
            // A working driver cannot help it that an error rule does not apply, as nibble-sync does not on 8 bits.
            RuleVerdict::NotChecked if rule.level == Level::Error && self.seen.has_written_text => 1.0,
            RuleVerdict::NotChecked => {
                mark.reasons
                    .push(format!("{id} was never exercised: {}", result.reason.as_deref().unwrap_or_default()));
                0.0
            }
            RuleVerdict::Inconclusive => {
                self.review.push(format!("{id} is inconclusive"));
                mark.reasons.push(format!(
                    "{id} cannot be settled by this capture, and earns {:.0} % of its points: {finding}",
                    self.rubric.inconclusive * 100.0
                ));
                self.rubric.inconclusive
            }
            RuleVerdict::Fail | RuleVerdict::Warning => match self.charged_under(id) {
                Some(other) => {
                    mark.reasons.push(format!("{id} is broken too, but that mistake is charged under {other}"));
                    1.0
                }
                None => {
                    mark.reasons.push(format!("{id}: {finding}"));
                    mark.broken_rules.push(id.to_owned());
                    0.0
                }
            },
        }
    }

    /// The rule or criterion that already pays for the mistake behind `id`.
    fn charged_under(&self, id: &str) -> Option<String> {
        if !self.rubric.forgives_consequences {
            return None;
        }
        let is_marked = |cause: &&str| {
            let is_listed = self.rubric.criteria.iter().any(
                |criterion| matches!(&criterion.test, Test::Rules(rules) if rules.iter().any(|rule| rule.id == *cause)),
            );
            is_listed && self.report.rules.get(*cause).is_some_and(|result| result.verdict != RuleVerdict::Allowed)
        };
        let lost_screen = || {
            let is_lost = |(index, criterion): &(usize, &Criterion)| matches!(&criterion.test, Test::Screen(test) if self.screen_share(*index, test) < 1.0);
            self.rubric
                .criteria
                .iter()
                .enumerate()
                .find(is_lost)
                .filter(|_| GARBLING.contains(&id))
                .map(|(_, criterion)| format!("\"{}\"", criterion.name))
        };
        causes(id, self.report).into_iter().find(is_marked).map(str::to_owned).or_else(lost_screen)
    }

    fn screen_share(&self, index: usize, test: &ScreenTest) -> f64 {
        match (self.seen.has_written_text, test.at_any_time) {
            (false, _) => 0.0,
            (true, true) => self.seen.best_screens[index],
            (true, false) => test.share(&self.report.screen),
        }
    }

    /// The share earned, and what to say if that is not all.
    fn behaviour(&mut self, index: usize, test: &Test) -> (f64, String) {
        let (report, seen) = (self.report, self.seen);
        let quoted =
            |rows: Vec<&str>| rows.iter().map(|row| format!("\"{}\"", row.trim_end())).collect::<Vec<_>>().join(" / ");
        match test {
            Test::Instructions(wanted) => {
                let unsent: Vec<&str> = wanted
                    .iter()
                    .filter(|each| !report.instructions.counts.contains_key(each))
                    .map(|each| each.id())
                    .collect();
                (
                    1.0 - unsent.len() as f64 / wanted.len() as f64,
                    format!("the driver never sent {}", unsent.join(", ")),
                )
            }
            Test::CustomCharacters(wanted) => {
                let defined = (0..8).filter(|&slot| report.screen.custom[slot].is_some_and(|rows| rows != [0; 8]));
                let (shown, defined) =
                    (defined.clone().filter(|slot| seen.custom_shown >> slot & 1 == 1).count(), defined.count());
                let wanted = usize::from(*wanted);
                (
                    (defined.min(wanted) + shown.min(wanted)) as f64 / (2 * wanted) as f64,
                    format!("of the {wanted} custom characters wanted, {defined} were defined and {shown} shown"),
                )
            }
            _ if !seen.has_written_text => (0.0, "the driver wrote nothing to the screen".to_owned()),
            Test::Screen(screen) => {
                let (wanted, shown) = (
                    quoted(screen.rows.iter().map(|row| row.0.as_str()).collect()),
                    quoted(report.screen.rows.iter().map(String::as_str).collect()),
                );
                self.review.extend(
                    report
                        .screen
                        .has_guessed_places
                        .then(|| "the capture does not show where some text went".to_owned()),
                );
                let when = if screen.at_any_time { "at some time" } else { "at the end" };
                (
                    self.screen_share(index, screen),
                    format!("the screen should show {wanted} {when}; it ends as {shown}"),
                )
            }
            Test::BusWidth(width) => (
                f64::from(report.bus.width == *width),
                format!("the bus is {}-bit, not {}-bit", u8::from(report.bus.width), u8::from(*width)),
            ),
            Test::BusyFlag => {
                let share = seen.polled_waits as f64 / seen.waits.max(1) as f64;
                (
                    if share >= 1.0 - UNPOLLED_ALLOWANCE { 1.0 } else { share },
                    format!("the busy flag was read until clear in {} of {} waits", seen.polled_waits, seen.waits),
                )
            }
            Test::TimeBudget(budget) => {
                let taken = seen.time_taken().unwrap_or_default();
                // The doubt of a sample goes to the student.
                (
                    f64::from(taken - report.capture.resolution.period <= *budget),
                    format!("the screen took {taken} from the first strobe, and the budget is {budget}"),
                )
            }
            Test::Rules(_) | Test::StartUp => (0.0, String::new()),
        }
    }
}
