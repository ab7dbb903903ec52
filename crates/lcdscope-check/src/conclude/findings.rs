//! Lists what is wrong, with each cause before its consequences.

use std::cmp::Reverse;

use super::advice::Adviser;
use super::readings::Causes;
use super::results;
use crate::report::finding::Finding;
use crate::report::result::RuleResult;
use crate::rules::RuleId;
use crate::watch::Tallies;

pub(super) fn in_order(
    results: &[RuleResult; RuleId::COUNT],
    tallies: &Tallies,
    causes: &Causes,
    adviser: &Adviser<'_>,
) -> Vec<Finding> {
    let finding = |result: &RuleResult| {
        let tally = &tallies[result.id];
        let observed = results::observed(result, tally)?;
        let caused_by = causes[result.id as usize];
        // A wait that is short only in garbage needs no fix. A short edge is still short.
        let has_own_advice =
            caused_by.is_none() || result.rule().bus_interval().is_some() || result.failed == 0;
        Some(Finding {
            rule: result.id,
            help: (tally.worst.as_ref().and_then(|worst| worst.help.clone()))
                .filter(|_| has_own_advice && result.failed > 0),
            advice: if has_own_advice {
                adviser.on(result, &observed, tally)
            } else {
                Vec::new()
            },
            observed,
            caused_by,
            source: Vec::new(),
            callee: None,
            depends_on: Vec::new(),
        })
    };
    let mut findings: Vec<Finding> = results.iter().filter_map(finding).collect();

    let root_of = |rule: RuleId| causes[rule as usize].unwrap_or(rule);
    // A warning that makes an error rule fail stands with the errors.
    let family_weight = |root: RuleId| {
        let family = results.iter().filter(|result| root_of(result.id) == root);
        family.map(RuleResult::gravity).max()
    };
    let rank = |rule: RuleId| {
        let is_about_capture = matches!(rule, RuleId::Probe | RuleId::Sampling);
        let since = tallies[rule].first_trouble().map(|trouble| trouble.end);
        let is_about_other_modules = rule == RuleId::SlowModule;
        // What leaves the display empty outweighs a fault in the timing or in the start-up.
        let is_graver = matches!(rule, RuleId::TextAsCommands | RuleId::Blank);
        (
            !is_about_capture,
            !is_graver,
            is_about_other_modules,
            since,
            rule,
        )
    };
    findings.sort_by_cached_key(|finding| {
        let root = root_of(finding.rule);
        (
            (Reverse(family_weight(root)), rank(root)),
            finding.caused_by.is_some(),
            (
                Reverse(results[finding.rule as usize].gravity()),
                rank(finding.rule),
            ),
        )
    });
    findings
}
