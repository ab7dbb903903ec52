//! From a rule's tally to its result.

use lcdscope_hd44780::{Pins, Setup};

use crate::measure::tally::{MOST_CASES, Tally, Worst, WorstKind};
use crate::profile::start_up::Procedure;
use crate::report::finding::Observed;
use crate::report::result::{Measured, NotChecked, RuleResult, WorstCase};
use crate::rule::definition::{Rule, Traits};
use crate::rules::RuleId;
use crate::settings::options::CheckOptions;
use crate::verdict::{Level, RuleVerdict, Verdict};

pub(super) fn of_rule(
    id: RuleId,
    tally: &Tally,
    setup: &Setup,
    options: &CheckOptions,
) -> RuleResult {
    let rule = id.rule();
    let level = options.level_of(id);
    let verdict = match tally.verdict() {
        None => RuleVerdict::NotChecked,
        Some(Verdict::Fail | Verdict::Inconclusive) if options.allow.contains(&id) => {
            RuleVerdict::Allowed
        }
        Some(Verdict::Fail) if level == Level::Warning => RuleVerdict::Warning,
        Some(verdict) => verdict.into(),
    };
    let limits: Vec<_> = tally.cases.iter().filter_map(|case| case.limit).collect();
    let traced = setup
        .scope
        .as_ref()
        .map(|scope| scope.pins)
        .unwrap_or_default();
    let has_volts =
        traced.intersects(Pins::ENABLES) || (rule.timing.is_none() && !traced.is_empty());
    let lacks_thresholds = id.has(Traits::NEEDS_VOLTS) && options.profile.levels.is_none();
    let needs_bytes = rule
        .traits
        .intersects(Traits::NEEDS_BYTES | Traits::NEEDS_EVERY_STROBE);
    let lacks_procedure =
        id == RuleId::InitSequence && options.profile.start_up == Procedure::Unstated;
    let why_not = if tally.is_withdrawn {
        NotChecked::Garbled
    } else if setup.protocol.is_bytewise && rule.needs_pins() {
        NotChecked::NoBus
    } else if id.has(Traits::NEEDS_VOLTS) && !has_volts {
        NotChecked::NoVolts
    } else if (rule.timing.is_some() && limits.is_empty()) || lacks_thresholds || lacks_procedure {
        NotChecked::NoLimit
    } else if setup.lacks_bytes
        && (needs_bytes || !(rule.pins.is_empty() || setup.wired.intersects(rule.pins)))
    {
        NotChecked::TooFewLines
    } else {
        NotChecked::Unexercised
    };
    let mut result = RuleResult {
        id,
        verdict,
        level,
        limit: match limits[..] {
            [only] => Some(only),
            _ => None,
        },
        checked: tally.checked,
        failed: tally.failed,
        inconclusive: tally.inconclusive,
        not_checked: (tally.checked == 0).then_some(why_not),
        worst: tally
            .worst
            .as_ref()
            .map(|worst| worst_case(worst, rule, tally)),
        estimator: None,
        failures: tally.listed.clone(),
        distributions: (0..MOST_CASES)
            .filter_map(|case| tally.distribution(case))
            .collect(),
        timeline: tally.timeline.points(),
    };
    if let Some(worst) = &tally.worst
        && let WorstKind::Measurement { case, limit } = worst.kind
    {
        result.limit = Some(limit);
        result.estimator = Some(tally.estimator(case).clone());
    }
    result
}

fn worst_case(worst: &Worst, rule: &Rule, tally: &Tally) -> WorstCase {
    let length = worst.interval.length();
    let measured = match worst.kind {
        WorstKind::Measurement { limit, .. } => rule.bound().map(|bound| Measured {
            length,
            uncertainty: worst.doubt.unwrap_or(tally.uncertainty(length)),
            margin: bound.margin(length, limit),
        }),
        WorstKind::Event(_) => None,
    };
    WorstCase {
        interval: worst.interval,
        measured,
        strobe: worst.subject.map(|subject| subject.strobe.number),
        evidence: worst.evidence.clone(),
        drawn: worst.drawn.clone(),
    }
}

/// `None` if the rule holds or never applied.
pub(super) fn observed(result: &RuleResult, tally: &Tally) -> Option<Observed> {
    if tally.verdict()? == Verdict::Pass {
        return None;
    }
    Some(match &tally.worst.as_ref()?.kind {
        WorstKind::Measurement { limit, .. } => Observed::Interval {
            measured: result.measured()?,
            limit: *limit,
        },
        WorstKind::Event(what_happened) => Observed::Event(what_happened.clone()),
    })
}
