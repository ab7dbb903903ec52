//! From a report to marks, each with its reasons.

mod behaviour;
mod display;
pub(crate) mod edges;
pub(crate) mod observer;

use lcdscope_check::{Group, Level, Report, RuleId, RuleVerdict, Traits, Verdict};
use lcdscope_report::phrases::finding::Worded;
use lcdscope_report::phrases::rules::why_not_checked;

use self::behaviour::Attainment;
use self::observer::Observer;
use crate::marks::{CriterionMark, Marks};
use crate::rubric::Rubric;
use crate::rubric::criterion::{Criterion, Test};

/// Marks one submission. `seen` must have heard the pass that made `report`.
pub fn mark(rubric: &Rubric, report: &Report, seen: &Observer<'_>) -> Marks {
    let mut marker = Marker {
        rubric,
        report,
        seen,
        review: Vec::new(),
    };
    let mut criteria = Vec::new();
    for (index, criterion) in rubric.criteria.iter().enumerate() {
        criteria.push(marker.criterion(index, criterion));
    }
    let mut review = marker.review;
    if report.setup.better_map.is_some() {
        review.push("the probes or wires look swapped".to_owned());
    }
    for result in report
        .results
        .iter()
        .filter(|result| result.id.has(Traits::JUDGES_BENCH))
    {
        if result.weight() != Verdict::Pass
            && let Some(worded) = Worded::of_rule(report, result)
        {
            review.push(format!("{}: {}", result.id, worded.sentence));
        }
    }
    if report.capture.cut_short {
        review.push("the recording was cut short".to_owned());
    }
    if let Some(target) = &report.target
        && let Some(passing) = target.passing_clocks.first()
    {
        review.push(format!(
            "the rubric gives no clock, and it passes at {passing}"
        ));
    }
    review.dedup();
    review.extend(uncharged_failures(rubric, report));
    let mut marks = Marks::total(criteria, review);
    let last = seen.last_screen(report);
    let mut settled = rubric.criteria.iter().filter_map(|it| match &it.test {
        Test::Screen(test) if !test.at_any_time => Some(seen.settled_screen(test, report)),
        _ => None,
    });
    marks.settled_screen = settled.find(|screen| *screen != last).map(Box::new);
    marks
}

/// A rule that is in no group is charged only by name, and a rubric may be older than the rule.
fn uncharged_failures(rubric: &Rubric, report: &Report) -> Vec<String> {
    let listed: Vec<RuleId> = rubric.criteria.iter().flat_map(Criterion::rules).collect();
    let failing = (report.results.iter()).filter(|it| it.verdict == RuleVerdict::Fail);
    let is_unknown = |id: &RuleId| {
        let is_charged_otherwise = *id == RuleId::Screen || id.has(Traits::JUDGES_BENCH);
        id.rule().group.is_none() && !is_charged_otherwise && !listed.contains(id)
    };
    let unknown = failing.map(|result| result.id).filter(is_unknown);
    let flag = |id| format!("{id} fails, and the rubric does not charge for it");
    unknown.map(flag).collect()
}

/// With the student's own line, where that is known.
fn sentence(worded: Worded<'_>) -> String {
    let mut lines = (worded.source.iter()).filter_map(|it| it.file.as_ref().zip(it.line));
    match lines.next() {
        Some((file, line)) => format!("{} ({file}:{line})", worded.sentence),
        None => worded.sentence,
    }
}

struct Marker<'a> {
    rubric: &'a Rubric,
    report: &'a Report,
    seen: &'a Observer<'a>,
    review: Vec<String>,
}

impl Marker<'_> {
    fn criterion(&mut self, index: usize, criterion: &Criterion) -> CriterionMark {
        let Self { report, seen, .. } = *self;
        let attained = match &criterion.test {
            Test::Rules(rules) => return self.by_rules(criterion, rules),
            Test::StartUp => return self.by_rules(criterion, &self.start_up_rules()),
            Test::Instructions(wanted) => behaviour::instructions(wanted, report),
            Test::CustomCharacters(wanted) => behaviour::custom_characters(*wanted, report, seen),
            _ if !seen.has_written_text => behaviour::blank_screen(),
            Test::Screen(test) => {
                if report.screen.has_guessed_places {
                    let doubt = "the capture does not show where some text went";
                    self.review.push(doubt.to_owned());
                }
                let attained = behaviour::screen(index, test, report, seen);
                if attained.share < 1.0 && seen.was_unfinished(report) {
                    let doubt = "it was still writing when the simulation ended";
                    self.review.push(doubt.to_owned());
                }
                attained
            }
            Test::BusWidth(wanted) => behaviour::bus_width(*wanted, report),
            Test::BusyFlag => behaviour::busy_flag(seen),
            Test::TimeBudget(budget) => behaviour::time_budget(*budget, report, seen),
        };
        by_behaviour(criterion, attained)
    }

    /// The waits of a wake-up count only where there is one. Its absence is the sequence's
    /// business.
    fn start_up_rules(&self) -> Vec<RuleId> {
        let counts =
            |&rule: &RuleId| rule != RuleId::InitWait || self.report.result(rule).checked > 0;
        RuleId::in_group(Group::StartUp).filter(counts).collect()
    }

    fn by_rules(&mut self, criterion: &Criterion, rules: &[RuleId]) -> CriterionMark {
        let mut mark = CriterionMark::unearned(criterion);
        let shares = rules.iter().map(|&rule| self.rule(rule, &mut mark));
        let share = if criterion.is_partial {
            shares.sum::<f64>() / rules.len() as f64
        } else {
            shares.fold(1.0, f64::min)
        };
        mark.score = criterion.points.times(share);
        mark
    }

    /// The share that a rule earns. Its reason goes into `mark`.
    fn rule(&mut self, rule: RuleId, mark: &mut CriterionMark) -> f64 {
        let result = self.report.result(rule);
        let finding = Worded::of_rule(self.report, result)
            .map(sentence)
            .unwrap_or_default();
        // A working driver cannot help it that an error rule does not apply, as those about nibbles
        // do not on 8 bits.
        let need_not_apply = rule.rule().level == Level::Error && self.seen.has_written_text;
        match result.verdict {
            RuleVerdict::Pass | RuleVerdict::Allowed => 1.0,
            RuleVerdict::NotChecked if need_not_apply => 1.0,
            RuleVerdict::NotChecked => {
                let reason = why_not_checked(result).unwrap_or_default();
                mark.reasons
                    .push(format!("{rule} was never exercised: {reason}"));
                0.0
            }
            RuleVerdict::Inconclusive => {
                let percent = self.rubric.inconclusive * 100.0;
                self.review.push(format!("{rule} is inconclusive"));
                mark.reasons.push(format!(
                    "{rule} cannot be settled by this capture, and earns {percent:.0} % of its \
                     points: {finding}"
                ));
                self.rubric.inconclusive
            }
            RuleVerdict::Fail | RuleVerdict::Warning => {
                if let Some(other) = self.charged_under(rule) {
                    mark.reasons.push(format!(
                        "{rule} is broken too, but that mistake is charged under {other}"
                    ));
                    return 1.0;
                }
                mark.reasons.push(format!("{rule}: {finding}"));
                mark.broken_rules.push(rule.to_string());
                0.0
            }
        }
    }

    /// The rule or criterion that already pays for the mistake behind `rule`.
    fn charged_under(&self, rule: RuleId) -> Option<String> {
        if !self.rubric.forgives_consequences {
            return None;
        }
        if let Some(cause) = self.report.finding(rule)?.caused_by {
            // A cause that the rubric does not list is paid for once, by its first consequence.
            let consequences = self.report.consequences(cause).map(|finding| finding.rule);
            let mut earlier =
                std::iter::once(cause).chain(consequences.take_while(|&other| other != rule));
            if let Some(payer) = earlier.find(|&other| self.costs_points(other)) {
                return Some(payer.to_string());
            }
        }
        if !rule.has(Traits::GARBLES_SCREEN) {
            return None;
        }
        self.lost_screen()
            .map(|criterion| format!("\"{}\"", criterion.name))
    }

    fn costs_points(&self, rule: RuleId) -> bool {
        let lists_it = |criterion: &Criterion| match &criterion.test {
            Test::Rules(rules) => rules.contains(&rule),
            _ => false,
        };
        let verdict = self.report.result(rule).verdict;
        matches!(verdict, RuleVerdict::Fail | RuleVerdict::Warning)
            && self.rubric.criteria.iter().any(lists_it)
    }

    /// The first criterion whose screen was not shown in full.
    fn lost_screen(&self) -> Option<&Criterion> {
        let mut criteria = self.rubric.criteria.iter().enumerate();
        criteria.find_map(|(index, criterion)| {
            let Test::Screen(test) = &criterion.test else {
                return None;
            };
            let attained = behaviour::screen(index, test, self.report, self.seen);
            (attained.share < 1.0).then_some(criterion)
        })
    }
}

fn by_behaviour(criterion: &Criterion, attained: Attainment) -> CriterionMark {
    let mut mark = CriterionMark::unearned(criterion);
    let is_met = attained.share == 1.0;
    if is_met || criterion.is_partial {
        mark.score = criterion.points.times(attained.share);
    }
    if !is_met {
        mark.reasons.push(attained.shortfall);
    }
    mark
}
