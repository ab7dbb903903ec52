//! Words on the verdict. The *headline* opens a report and the *reasons* close it. Both name the
//! same rules in the same order: the causes that decide the verdict.

use lcdscope_check::{OpenSetting, Report, RuleId, RuleVerdict, Verdict};
use lcdscope_core::text::{counted, joined, listed};

use super::finding::Worded;
use super::unknown;
use crate::flags;

/// The headline.
pub fn lead(report: &Report) -> String {
    if let Some(open) = deciding_settings(report).next() {
        return flags::spell(&unknown::lead(open));
    }
    let subject = match report.target {
        Some(_) => "The firmware",
        None if report.setup.is_design => "The design",
        None => "The driver",
    };
    let mut deciding = ids(&causes_of(report, report.verdict));
    deciding.extend(scenario_names(report, report.verdict));
    match report.verdict {
        Verdict::Fail => {
            deciding.extend(report.broken_baseline().map(|_| "its baseline".to_owned()));
            format!("{subject} failed on {}.", listed(&deciding))
        }
        Verdict::Inconclusive if deciding.is_empty() => {
            "The recording was cut short, so it cannot pass.".to_owned()
        }
        Verdict::Inconclusive => {
            format!(
                "Nothing is sure to fail, but {} could not be settled.",
                listed(&deciding)
            )
        }
        Verdict::Pass => match &warnings(report)[..] {
            [] => format!("{subject} passed."),
            [RuleId::Blank, ..] => format!(
                "{subject} passed, but the display shows nothing ({}).",
                RuleId::Blank
            ),
            [RuleId::SlowModule] => format!(
                "{subject} passed. Only an unusually slow module would need longer waits ({}).",
                RuleId::SlowModule
            ),
            all => {
                let own = all.iter().filter(|&&rule| rule != RuleId::SlowModule);
                let own: Vec<String> = own.map(RuleId::to_string).collect();
                format!("{subject} passed, with a warning on {}.", listed(&own))
            }
        },
    }
}

/// The reasons: "tw failed; 19 rules passed".
pub fn reasons(report: &Report) -> String {
    let unknown = deciding_settings(report).map(unknown::sides);
    joined(unknown.chain([reasons_after_lead(report)]), "; ")
}

/// The same, less what the [`lead`] says of a setting that is not known.
pub(crate) fn reasons_after_lead(report: &Report) -> String {
    let clause = |names: Vec<String>, before: &str, after: &str| {
        (!names.is_empty()).then(|| format!("{before}{}{after}", listed(&names)))
    };
    let rules_at = |verdict: RuleVerdict| {
        let results = report
            .results
            .iter()
            .filter(move |it| it.verdict == verdict);
        results.map(|result| result.id.to_string())
    };
    let say_if = |applies: bool, clause: &str| applies.then(|| clause.to_owned());
    let failed = causes_of(report, Verdict::Fail);
    let passed = counted(rules_at(RuleVerdict::Pass).count() as u64, "rule");
    let warnings = warnings(report).iter().map(RuleId::to_string).collect();
    let unsettled = ids(&causes_of(report, Verdict::Inconclusive));
    let scenarios_that =
        |verdict, before| clause(scenario_names(report, verdict).collect(), before, "");
    let clauses = [
        clause(failed.iter().map(with_failures).collect(), "", " failed"),
        say_if(
            report.broken_baseline().is_some(),
            "it differs from its baseline",
        ),
        scenarios_that(Verdict::Fail, "it fails "),
        scenarios_that(Verdict::Inconclusive, "it cannot settle "),
        clause(unsettled, "", " could not be settled"),
        say_if(report.capture.cut_short, "the recording was cut short"),
        Some(format!("{passed} passed")),
        clause(warnings, "warning on ", ""),
        clause(rules_at(RuleVerdict::Allowed).collect(), "", " allowed"),
        say_if(
            report.setup.better_map.is_some(),
            "the wiring looks wrong (see the note)",
        ),
    ];
    joined(clauses.into_iter().flatten(), "; ")
}

/// The settings that are not known, and without which there is no verdict.
fn deciding_settings(report: &Report) -> impl Iterator<Item = &OpenSetting> {
    let is_open = report.verdict == Verdict::Inconclusive;
    let settings = report.open_settings.iter();
    settings.filter(move |open| is_open && open.decides_verdict())
}

/// The findings that have no cause, and that would give `verdict` with their consequences.
fn causes_of(report: &Report, verdict: Verdict) -> Vec<Worded<'_>> {
    Worded::causes(report)
        .filter(|cause| cause.weight() == verdict)
        .collect()
}

fn scenario_names(report: &Report, verdict: Verdict) -> impl Iterator<Item = String> {
    let outcomes = report.scenarios_with(verdict);
    outcomes.map(|outcome| format!("the scenario \"{}\"", outcome.name))
}

fn warnings(report: &Report) -> Vec<RuleId> {
    let harmless = causes_of(report, Verdict::Pass).into_iter();
    let warnings = harmless.filter(|it| it.result.verdict == RuleVerdict::Warning);
    warnings.map(|it| it.result.id).collect()
}

fn ids(findings: &[Worded<'_>]) -> Vec<String> {
    findings.iter().map(|it| it.result.id.to_string()).collect()
}

/// "glitch (and so nibble-sync)".
fn with_failures(cause: &Worded<'_>) -> String {
    let failures = cause
        .consequences
        .iter()
        .filter(|it| it.weight() == Verdict::Fail);
    let failures = joined(failures.map(|it| it.result.id.id()), ", ");
    match failures.as_str() {
        "" => cause.result.id.to_string(),
        _ => format!("{} (and so {failures})", cause.result.id),
    }
}
