//! Sets the bus as the module took it against the bus as the driver meant it.

use lcdscope_core::Time;

use crate::measure::corrections::{FirstCorrection, Parting};
use crate::measure::tally::Tally;
use crate::rule::definition::Traits;
use crate::rules::RuleId;
use crate::verdict::Verdict;
use crate::watch::{Observations, Tallies};

/// For each rule: the rule whose fault its own would vanish with.
pub(super) type Causes = [Option<RuleId>; RuleId::COUNT];

/// A rule that is broken where the two readings part.
struct Origin {
    rule: RuleId,
    at: Time,
}

/// A fault that outlasts the mending is the driver's own, so `taken` gets that rule's tally from
/// `meant`, free of the failures that only follow from something else.
pub(super) fn compare(taken: &mut Observations, meant: &Observations) -> Causes {
    let origin = |correction: &FirstCorrection| origin_of(correction, &taken.tallies);
    let origins: Vec<Origin> = taken.corrections.firsts.iter().filter_map(origin).collect();
    RuleId::ALL.map(|rule| {
        let own = &mut taken.tallies.0[rule as usize];
        let mended = &meant.tallies[rule];
        if origins.iter().any(|origin| origin.rule == rule) {
            return None;
        }
        if rule.has(Traits::JUDGES_TEXT) {
            own.clone_from(mended);
            return None;
        }
        if mended.verdict() == Some(Verdict::Fail) {
            // Garbage can hide a missing wait. Other rules speak of what the module really got.
            if own.verdict() == Some(Verdict::Fail) || rule.rule().timing.is_some() {
                own.clone_from(mended);
            }
            return None;
        }
        let vanishes = own.verdict() > mended.verdict().max(Some(Verdict::Pass));
        let can_follow = !rule.has(Traits::JUDGES_BENCH) || rule == RuleId::Probe;
        // No pairing of nibbles moves RS or R/W, though the mending drops the strobe that shows it.
        let can_cause =
            |&cause: &RuleId| (rule, cause) != (RuleId::ControlStable, RuleId::NibbleSync);
        let cause = latest_before(own, &origins).filter(can_cause);
        cause.filter(|_| vanishes && can_follow)
    })
}

fn origin_of(correction: &FirstCorrection, tallies: &Tallies) -> Option<Origin> {
    let changes_width_here = || {
        let mut changes = tallies[RuleId::WidthChange].listed.iter();
        changes.any(|change| change.strobe == Some(correction.strobe))
    };
    let rule = match correction.parting {
        Parting::Glitch => RuleId::Glitch,
        Parting::StrayPulse => RuleId::StrayStrobe,
        Parting::Width if changes_width_here() => RuleId::WidthChange,
        Parting::Slip | Parting::Width => RuleId::NibbleSync,
        Parting::TextInCgram => RuleId::CgramText,
    };
    let is_found = tallies[rule].verdict() > Some(Verdict::Pass);
    is_found.then_some(Origin {
        rule,
        at: correction.at,
    })
}

/// A fault of a whole start-up is dated from its first step, which may come before any origin.
fn latest_before(effect: &Tally, origins: &[Origin]) -> Option<RuleId> {
    let since = effect.first_trouble()?.end;
    let latest = origins.iter().rfind(|origin| origin.at <= since);
    Some(latest.or(origins.first())?.rule)
}
