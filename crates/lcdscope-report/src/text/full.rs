//! Every rule, busy time and profile, in tables.

use lcdscope_check::{NotChecked, Report, Traits, Verdict};

use crate::phrases::rules;
use crate::terminal::{BULLET, PLAIN, Page, Table, style_of};

pub(super) fn tables(page: &mut Page, report: &Report) {
    checked(page, report);
    not_checked(page, report);
    if !report.busy.is_empty() {
        page.gap();
        page.plain_table(&rules::BUSY_HEADINGS, 1, rules::busy_rows(report));
    }
    matrix(page, report);
}

/// Where any of the wiring came from the traffic, or had a rival.
pub(super) fn ranking(page: &mut Page, report: &Report) {
    let ranking = &report.setup.ranking;
    if report.setup.is_inferred || ranking.len() > 1 {
        page.gap();
        page.line("The wirings that were considered, with the bits that speak for each:");
        for line in ranking {
            page.labelled(PLAIN, BULLET, line);
        }
    }
}

fn checked(page: &mut Page, report: &Report) {
    const VERDICT_COLUMN: usize = 2;

    let mut table = Table::new(&rules::RULE_HEADINGS, VERDICT_COLUMN + 1);
    for (verdict, cells) in rules::rule_rows(report) {
        table.add_accented(cells, VERDICT_COLUMN, style_of(verdict));
    }
    page.gap();
    page.table(&table);
}

fn not_checked(page: &mut Page, report: &Report) {
    let has_reads = report
        .instructions
        .counts
        .keys()
        .any(|instruction| instruction.is_read());
    let measurable = report
        .results
        .iter()
        .filter(|it| it.not_checked != Some(NotChecked::NoVolts));
    let reasons = measurable.filter_map(|result| {
        // A bus with no reads leaves several rules idle for one reason.
        let lacks_reads = !has_reads
            && result.id.has(Traits::NEEDS_READS)
            && result.not_checked == Some(NotChecked::Unexercised);
        let reason = if lacks_reads {
            "nothing was read"
        } else {
            rules::why_not_checked(result)?
        };
        Some((reason, result.id.id()))
    });
    page.heading("not checked");
    for (reason, ids) in grouped(reasons) {
        page.labelled(PLAIN, BULLET, &format!("{}: {reason}", ids.join(", ")));
    }
    if let Some(limits) = rules::not_measurable(report) {
        page.labelled(PLAIN, BULLET, &format!("not measurable: {limits}"));
    }
}

/// What several profiles may have in common.
#[derive(PartialEq)]
struct Outcome {
    verdict: Verdict,
    rules: String,
}

fn matrix(page: &mut Page, report: &Report) {
    let outcomes = report.matrix.iter().map(|row| {
        let outcome = Outcome {
            verdict: row.verdict,
            rules: rules::matrix_rules(row),
        };
        (outcome, row.profile.as_str())
    });
    let mut groups = grouped(outcomes);
    groups.sort_by_key(|(outcome, _)| outcome.verdict);
    page.heading("under each profile");
    let is_unanimous = groups.len() == 1;
    for (Outcome { verdict, rules }, profiles) in groups {
        let profiles = if is_unanimous {
            "all of them".to_owned()
        } else {
            profiles.join(", ")
        };
        let text = if rules.is_empty() {
            profiles
        } else {
            format!("{profiles} (by {rules})")
        };
        page.labelled(
            style_of(verdict.into()),
            &format!("  {:<13}", verdict.id()),
            &text,
        );
    }
}

/// The names under each key, in the order that the keys first come.
fn grouped<'a, K: PartialEq>(named: impl Iterator<Item = (K, &'a str)>) -> Vec<(K, Vec<&'a str>)> {
    let mut groups: Vec<(K, Vec<&str>)> = Vec::new();
    for (key, name) in named {
        match groups.iter_mut().find(|(known, _)| *known == key) {
            Some((_, names)) => names.push(name),
            None => groups.push((key, vec![name])),
        }
    }
    groups
}
