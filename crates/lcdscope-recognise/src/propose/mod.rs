//! Proposers suggest readings of a capture. None of them decides: the ranking does.
//!
//! A proposer that finds the lines that it looks for, and no LCD on them, also gives a *near miss*,
//! which is what the user is told if nothing stands. A [`design`]'s signals are proposed from a
//! survey of its dump, before any of it is read.

mod chip;
pub(crate) mod design;
mod frames;
pub(crate) mod i2c;
mod names;
mod parallel;
mod shift;
mod strobing;
#[cfg(test)]
mod tests;
mod wake_up;

use lcdscope_core::Result;

use crate::budget::Budget;
use crate::evidence::Evidence;
use crate::hypothesis::Hypothesis;
use crate::rank::{Ranking, Scored};
use crate::refusal::NearMiss;

#[derive(Default)]
pub(crate) struct Proposals {
    pub hypotheses: Vec<Hypothesis>,
    pub near_miss: Option<NearMiss>,
}

impl From<Vec<Hypothesis>> for Proposals {
    fn from(hypotheses: Vec<Hypothesis>) -> Self {
        Self {
            hypotheses,
            near_miss: None,
        }
    }
}

/// It fails only if the user's map is wrong.
pub(crate) type Proposer = fn(&Evidence<'_>, &mut Budget) -> Result<Proposals>;

/// The quickest come first, since the rest are not asked once the ranking is decided.
pub(crate) const ALL: [Proposer; 6] = [
    names::propose,
    parallel::in_a_row,
    i2c::propose,
    shift::propose,
    parallel::in_any_order,
    wake_up::propose,
];
/// Those that are quick enough to ask again and again, while a program runs.
pub(crate) const QUICK: [Proposer; 2] = [names::propose, parallel::in_a_row];

/// Ranks all that `proposers` suggest, and gives the first near miss.
pub(crate) fn rank(
    evidence: &Evidence<'_>,
    proposers: &[Proposer],
) -> Result<(Ranking, Option<NearMiss>)> {
    let mut ranking = Ranking::default();
    let mut near_miss = None;
    for propose in proposers {
        let proposals = propose(evidence, &mut Budget::new())?;
        near_miss = near_miss.or(proposals.near_miss);
        for hypothesis in proposals.hypotheses {
            ranking.add(Scored::new(hypothesis));
        }
        if ranking.is_decided() {
            break;
        }
    }
    Ok((ranking, near_miss))
}
