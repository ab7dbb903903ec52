//! A test bench that shortens a divider, to save time, makes every wait short at once.

use lcdscope_core::Span;

use super::readings::Causes;
use crate::measure::advice::Shortening;
use crate::measure::tally::Tally;
use crate::rules::RuleId;
use crate::verdict::Bound;
use crate::watch::Tallies;

/// Fewer may be short each for its own reason.
const FEWEST_WAITS: u64 = 3;
/// Less is a wait that was worked out wrongly.
const LEAST_FACTOR: f64 = 2.0;
/// One wait in this many may pass all the same, as a pause between two screens does.
const SHARE_THAT_MAY_PASS: u64 = 4;

/// `None` unless the waits are all far too short.
pub(super) fn shortening(tallies: &Tallies) -> Option<Shortening> {
    let waits = &tallies[RuleId::Exec];
    let passed = waits.checked - waits.failed;
    if waits.failed < FEWEST_WAITS || passed * SHARE_THAT_MAY_PASS > waits.checked {
        return None;
    }
    let least = factors(waits).reduce(f64::min)?;
    let most = factors(waits).reduce(f64::max)?;
    (least >= LEAST_FACTOR && most.is_finite()).then_some(Shortening { least, most })
}

/// Puts down to the waits each interval that the same factor would mend. Edges that come together
/// stay together at any speed.
pub(super) fn fold(shortening: Shortening, tallies: &Tallies, causes: &mut Causes) {
    for id in RuleId::ALL {
        let tally = &tallies[id];
        let is_minimum = id.rule().bound() == Some(Bound::Minimum);
        let is_mended = factors(tally).all(|factor| factor <= shortening.most * LEAST_FACTOR);
        if id != RuleId::Exec && is_minimum && tally.failed > 0 && is_mended {
            causes[id as usize].get_or_insert(RuleId::Exec);
        }
    }
}

/// For each case of a rule: how many times as long its shortest interval must be.
fn factors(tally: &Tally) -> impl Iterator<Item = f64> {
    tally.cases.iter().filter_map(|case| {
        let (shortest, limit) = case.tightest.zip(case.limit)?;
        Some(if shortest > Span::ZERO {
            limit.ratio(shortest)
        } else {
            f64::INFINITY
        })
    })
}
