//! The marks of firmware whose clock nothing gives. It is marked at each usual clock, as if that
//! had been given, and each score is the least range that holds them all.

use lcdscope_check::Report;
use lcdscope_core::Rate;

use super::doubt::{self, Doubt};
use crate::marks::{CriterionMark, Marks};
use crate::points::{Points, Score};
use crate::rubric::Rubric;

/// Makes `marks`, which rest on `report`, true at each clock. With no marks `by_clock`, they could
/// be anything.
pub(crate) fn span(
    marks: &mut Marks,
    by_clock: &[(Rate, Marks)],
    rubric: &Rubric,
    report: &Report,
) {
    let totals = || by_clock.iter().map(|(_, marks)| marks.score);
    let total = range_of(totals(), marks.max_score);
    let is_firm = totals().next().is_some() && totals().all(|score| score == total);
    let on_clock = doubt::sentences(&[Doubt::Clock], report);
    if rubric.inconclusive.is_some() {
        marks
            .review
            .extend(on_clock.into_iter().filter(|_| !is_firm));
        return;
    }
    for (index, mark) in marks.criteria.iter_mut().enumerate() {
        let own = by_clock
            .iter()
            .map(|(clock, marks)| (*clock, &marks.criteria[index]));
        span_criterion(mark, &own.collect::<Vec<_>>());
    }
    marks.score = total;
    marks.doubts = match by_clock.first() {
        Some((_, any)) if is_firm => any.doubts.clone(),
        _ if total.sure().is_some() => Vec::new(),
        _ => {
            let others = marks.doubts.iter().filter(|it| !on_clock.contains(it));
            on_clock.iter().chain(others).cloned().collect()
        }
    };
}

fn span_criterion(mark: &mut CriterionMark, by_clock: &[(Rate, &CriterionMark)]) {
    let score = range_of(by_clock.iter().map(|(_, own)| own.score), mark.max_score);
    if score == mark.score {
        return;
    }
    let worst = by_clock.iter().min_by_key(|(_, own)| own.score.least);
    match worst {
        Some(&(_, own)) if score.sure().is_some() => mark.clone_from(own),
        Some((clock, own)) => {
            let at_clock = |reason| format!("at {clock}, {reason}");
            mark.reasons = own.reasons.iter().map(at_clock).collect();
            (mark.hint, mark.timeline) = (own.hint.clone(), own.timeline.clone());
        }
        None => mark.reasons.push("it may depend on the clock".to_owned()),
    }
    mark.score = score;
}

fn range_of(scores: impl Iterator<Item = Score>, max_score: Points) -> Score {
    let widen = |range: Score, score: Score| Score {
        least: range.least.min(score.least),
        most: range.most.max(score.most),
    };
    scores.reduce(widen).unwrap_or(Score {
        least: Points::default(),
        most: max_score,
    })
}
