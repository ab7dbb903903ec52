//! From a report to marks, each with its reasons.

mod behaviour;
pub(crate) mod clocks;
mod display;
mod doubt;
pub(crate) mod edges;
mod marker;
pub(crate) mod observer;
mod rules;
mod share;
mod steps;
pub(crate) mod tail;

use lcdscope_check::{Group, Report, RuleId, Traits, Verdict};
use lcdscope_core::text::joined;
use lcdscope_core::{Mention, Phrase, Setting};
use lcdscope_hd44780::Screen;
use lcdscope_report::flags::spell;
use lcdscope_report::phrases::finding::Worded;

use self::doubt::Doubt;
use self::marker::{Assessment, Marker};
use self::observer::Observer;
use crate::marks::{CriterionMark, Marks};
use crate::rubric::Rubric;
use crate::rubric::criterion::Test;

/// Marks one submission. `seen` must have heard the pass that made `report`.
pub(crate) fn mark(rubric: &Rubric, report: &Report, seen: &Observer<'_>) -> Marks {
    let marker = Marker {
        rubric,
        report,
        seen,
    };
    let mut criteria = Vec::new();
    let mut review = Vec::new();
    let (mut open, mut overruled, mut own_doubts) = (Vec::new(), Vec::new(), Vec::new());
    for (index, criterion) in rubric.criteria.iter().enumerate() {
        let mut assessment = assess(&marker, index);
        review.extend(assessment.review);
        if !assessment.share.is_sure() {
            open.extend(assessment.doubts);
            own_doubts.extend(assessment.own_doubt);
            if assessment.reasons.is_empty() {
                let reason = "no fault was seen, but one cannot be ruled out";
                assessment.reasons.push(reason.to_owned());
            }
        } else if rubric.inconclusive.is_some() {
            overruled.extend(assessment.doubts);
        }
        criteria.push(CriterionMark {
            name: criterion.name.clone(),
            score: assessment.share.of(criterion.points),
            max_score: criterion.points,
            reasons: assessment.reasons,
            broken_rules: assessment.broken_rules,
            hint: (criterion.hint.clone()).filter(|_| assessment.share.least < 1.0),
            timeline: assessment.timeline,
        });
    }
    overruled.retain(|doubt| !matches!(doubt, Doubt::Rule(_)));
    review.extend(doubt::sentences(&overruled, report));
    let mut marks = Marks::total(criteria);
    if marks.score.sure().is_none() {
        marks.doubts = [doubt::sentences(&open, report), own_doubts].concat();
    }
    review.extend(on_bench(report, &open));
    review.extend(on_absent_devices(&marks, report).filter(|_| seen.outcomes.is_empty()));
    review.extend(on_full_marks(&marks, report));
    marks.review = review;
    marks.settled_screen = settled_screen(&marker).map(Box::new);
    marks
}

fn assess(marker: &Marker<'_>, index: usize) -> Assessment {
    let Marker { report, seen, .. } = *marker;
    let criterion = &marker.rubric.criteria[index];
    let mut doubt = None;
    let attained = match &criterion.test {
        Test::Rules(listed) => return marker.by_rules(criterion, &listed.own),
        Test::StartUp => return marker.by_rules(criterion, &start_up_rules(report)),
        Test::Screen(test) => return marker.screen(index, test),
        Test::Steps(_) => return marker.by_steps(criterion),
        Test::Instructions(wanted) => behaviour::instructions(wanted, report),
        Test::CustomCharacters(wanted) => behaviour::custom_characters(*wanted, report, seen),
        _ if !seen.has_written_text => behaviour::blank_screen(),
        Test::ShowsText => behaviour::shows_text(report, seen),
        Test::BusWidth(wanted) => behaviour::bus_width(*wanted, report),
        Test::BusyFlag => behaviour::busy_flag(seen),
        Test::TimeBudget(budget) => {
            let taken = seen.time_taken().unwrap_or_default();
            let period = report.capture.resolution.period;
            let is_near = (taken - period..taken + period).contains(budget);
            doubt = is_near.then_some(Doubt::NearBudget);
            behaviour::time_budget(*budget, taken, report)
        }
    };
    marker.by_behaviour(criterion, attained, doubt)
}

/// The waits of a wake-up count only where there is one. Its absence is the sequence's business.
fn start_up_rules(report: &Report) -> Vec<RuleId> {
    let counts = |&rule: &RuleId| rule != RuleId::InitWait || report.result(rule).checked > 0;
    RuleId::in_group(Group::StartUp).filter(counts).collect()
}

/// What is wrong with the capture or the wires, other than what is `said` as a doubt.
fn on_bench(report: &Report, said: &[Doubt]) -> Vec<String> {
    let mut review = Vec::new();
    if report.setup.better_map.is_some() {
        review.push("the probes or wires look swapped".to_owned());
    }
    for result in &report.results {
        if result.id.has(Traits::JUDGES_BENCH)
            && result.weight() != Verdict::Pass
            && !said.contains(&Doubt::Rule(result.id))
            && let Some(worded) = Worded::of_rule(report, result)
        {
            review.push(format!("{}: {}", result.id, worded.sentence));
        }
    }
    review
}

/// A program that misses its sensor may never reach its screen.
fn on_absent_devices(marks: &Marks, report: &Report) -> impl Iterator<Item = String> {
    let is_attach = |phrase: &Phrase| {
        matches!(
            phrase,
            Phrase::Mention(Mention::Example(Setting::Attach, _))
        )
    };
    let has_lost = marks.score.least < marks.max_score;
    let notes = report
        .notes
        .iter()
        .filter(move |it| has_lost && it.phrases().iter().any(is_attach));
    notes.map(|note| spell(note).trim_end_matches('.').to_owned())
}

/// A rubric need not charge for every rule, and its teacher should know when that matters.
fn on_full_marks(marks: &Marks, report: &Report) -> Option<String> {
    let has_full_marks = marks.score.sure() == Some(marks.max_score);
    let failing = (report.results.iter()).filter(|result| result.weight() == Verdict::Fail);
    let failing = joined(failing.map(|result| result.id.id()), ", ");
    (has_full_marks && !failing.is_empty())
        .then(|| format!("it has full marks and fails {failing}, which the rubric leaves out"))
}

/// The screen that was marked, if that is not the last one.
fn settled_screen(marker: &Marker<'_>) -> Option<Screen> {
    let Marker { report, seen, .. } = *marker;
    let last = seen.last_screen(report);
    let criteria = marker.rubric.criteria.iter();
    let mut settled = criteria.filter_map(|criterion| match &criterion.test {
        Test::Screen(test) if !test.at_any_time => Some(seen.settled_screen(test, report)),
        _ => None,
    });
    settled.find(|screen| *screen != last)
}
