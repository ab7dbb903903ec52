//! Words on all the rules: the report's tables, and what was not checked.

use lcdscope_check::{Bound, MatrixRow, NotChecked, Report, RuleId, RuleResult, RuleVerdict, Soak};
use lcdscope_core::text::{counted, joined};

pub(crate) const RULE_HEADINGS: [&str; 7] =
    ["rule", "", "verdict", "worst", "limit", "margin", "checked"];
pub(crate) const BUSY_HEADINGS: [&str; 5] =
    ["busy after", "polled", "at least", "at most", "table"];
pub(crate) const SOAK_HEADINGS: [&str; 4] = ["over all runs", "worst", "margin", "in run"];

/// The rules that were checked, under [`RULE_HEADINGS`].
pub(crate) fn rule_rows(report: &Report) -> Vec<(RuleVerdict, [String; 7])> {
    report
        .results
        .iter()
        .filter(|result| result.verdict != RuleVerdict::NotChecked)
        .map(|result| (result.verdict, rule_row(result)))
        .collect()
}

pub(crate) fn rule_row(result: &RuleResult) -> [String; 7] {
    let rule = result.rule();
    let sign = if rule.bound() == Some(Bound::Maximum) {
        '≤'
    } else {
        '≥'
    };
    let [worst, limit, margin] = match result.measured().zip(result.limit) {
        Some((measured, limit)) => [
            measured.length.to_string(),
            format!("{sign} {limit}"),
            measured.margin.signed(),
        ],
        None => Default::default(),
    };
    [
        rule.id.to_owned(),
        rule.title.to_owned(),
        result.verdict.id().to_owned(),
        worst,
        limit,
        margin,
        result.checked.to_string(),
    ]
}

/// Why a rule was not checked.
pub fn why_not_checked(result: &RuleResult) -> Option<&'static str> {
    Some(match result.not_checked? {
        NotChecked::NoLimit => "the profile sets no limit",
        NotChecked::NoBus => "the controller has its own port, and no parallel bus",
        NotChecked::Garbled => "another fault has garbled the text",
        NotChecked::NoUnit => "the dump has no unit of time",
        NotChecked::NoVolts => "not measurable: it needs an analogue trace",
        NotChecked::TooFewLines => "the lines that it needs are not in the capture",
        NotChecked::Unexercised => result.rule().unexercised,
    })
}

/// Each rule that was not checked, by its id, with the reason. Those that are
/// [`not_measurable`] are left out, and so are those of a bus that is not there.
pub(crate) fn unchecked(report: &Report) -> impl Iterator<Item = (&'static str, &'static str)> {
    report
        .results
        .iter()
        .filter(|result| {
            !matches!(
                result.not_checked,
                Some(NotChecked::NoVolts | NotChecked::NoBus)
            )
        })
        .filter_map(|result| Some((result.id.id(), why_not_checked(result)?)))
}

/// The rules that the capture cannot show, if there are any.
pub(crate) fn not_measurable(report: &Report) -> Option<String> {
    let rules = joined(report.not_measurable().map(RuleId::id), ", ");
    (!rules.is_empty()).then(|| format!("{rules}, which need an analogue trace"))
}

/// Under [`BUSY_HEADINGS`].
pub(crate) fn busy_rows(report: &Report) -> impl Iterator<Item = [String; 5]> {
    report.busy.iter().map(|(instruction, busy)| {
        [
            instruction.id().to_owned(),
            busy.count.to_string(),
            busy.at_least.to_string(),
            busy.at_most.to_string(),
            busy.limit
                .map_or_else(|| "–".to_owned(), |limit| limit.to_string()),
        ]
    })
}

/// The rules behind a profile's verdict.
pub(crate) fn matrix_rules(row: &MatrixRow) -> String {
    let rules = if row.failed.is_empty() {
        &row.inconclusive
    } else {
        &row.failed
    };
    joined(rules.iter().map(|rule| rule.id()), ", ")
}

pub(crate) fn soak_summary(soak: &Soak) -> String {
    let Soak {
        failed,
        inconclusive,
        reported_run,
        ..
    } = soak;
    let runs = counted(soak.runs, "run");
    format!(
        "{runs}: {failed} failed, {inconclusive} inconclusive. This is the report of run \
         {reported_run}."
    )
}

/// Under [`SOAK_HEADINGS`].
pub(crate) fn soak_rows(soak: &Soak) -> Vec<[String; 4]> {
    let rows = soak.worst.iter().map(|(rule, worst)| {
        [
            rule.to_string(),
            worst.measured.length.to_string(),
            worst.measured.margin.signed(),
            worst.run.to_string(),
        ]
    });
    rows.collect()
}
