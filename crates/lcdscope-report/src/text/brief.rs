//! The rules that hold, the busy times and the other profiles, in a line each.

use lcdscope_check::{Level, Report, RuleResult, RuleVerdict, Verdict};
use lcdscope_core::text::{counted, joined};
use lcdscope_core::{Setting, prose};

use crate::flags;
use crate::phrases::rules;
use crate::terminal::Page;

const MOST_MARGINS: usize = 3;
const MARGIN_HEADINGS: [&str; 5] = ["tightest", "", "worst", "limit", "margin"];

/// The error rules that hold with least to spare, for their limits.
pub(super) fn tightest_margins(page: &mut Page, report: &Report) {
    let row = |result: &RuleResult| {
        let counts = result.verdict == RuleVerdict::Pass && result.level == Level::Error;
        let measured = result.measured().filter(|_| counts)?;
        let limit = result.limit?;
        let [id, title, _, worst, bound, margin, _] = rules::rule_row(result);
        let cells = [id, title, worst, bound, margin];
        Some((measured.margin.ratio(limit), cells))
    };
    let mut rows: Vec<_> = report.results.iter().filter_map(row).collect();
    rows.sort_by(|(one, _), (other, _)| one.total_cmp(other));
    if !rows.is_empty() {
        page.gap();
        let tightest = rows.into_iter().take(MOST_MARGINS);
        page.plain_table(&MARGIN_HEADINGS, 2, tightest.map(|(_, cells)| cells));
    }
}

pub(super) fn lines(page: &mut Page, report: &Report) {
    let rules_with = |verdict: RuleVerdict| {
        let results = report.results.iter();
        results.filter(move |result| result.verdict == verdict)
    };
    let held = counted(rules_with(RuleVerdict::Pass).count() as u64, "rule");
    let held = prose![held, " (", Setting::Verbose, " gives the whole table)"];
    let unchecked = rules::unchecked(report).map(|(id, _)| id);
    let mut unchecked = joined(unchecked, ", ");
    if let Some(limits) = rules::not_measurable(report) {
        unchecked += &format!("; not measurable: {limits}");
    }
    let facts = [
        ("holding", flags::spell(&held)),
        ("unchecked", unchecked),
        ("busy", busy_times(report)),
        ("elsewhere", other_verdicts(report)),
    ];
    for (label, fact) in facts {
        if !fact.is_empty() {
            page.fact(label, &fact);
        }
    }
}

fn busy_times(report: &Report) -> String {
    let times = report.busy.iter().map(|(instruction, busy)| {
        format!("{} {} to {}", instruction.id(), busy.at_least, busy.at_most)
    });
    joined(times, "; ")
}

/// The profiles under which the verdict is not this one's.
fn other_verdicts(report: &Report) -> String {
    let clause = |(verdict, verb): (Verdict, &str)| {
        let rows = report.matrix.iter().filter(|row| row.verdict == verdict);
        let profiles = joined(rows.map(|row| row.profile.as_str()), ", ");
        let is_news = verdict != report.verdict && !profiles.is_empty();
        is_news.then(|| format!("{verb} under {profiles}"))
    };
    let verdicts = [
        (Verdict::Pass, "passes"),
        (Verdict::Inconclusive, "inconclusive"),
        (Verdict::Fail, "fails"),
    ];
    joined(verdicts.into_iter().filter_map(clause), "; ")
}
