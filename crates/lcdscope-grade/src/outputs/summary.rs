//! The class as a whole, for the instructor.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use lcdscope_core::Result;
use lcdscope_core::text::{counted, joined};
use lcdscope_report::terminal::{BOLD, PLAIN, Page};
use lcdscope_report::{html, markdown, plots};
use serde::Serialize;

use super::names;
use super::row::{Row, identical};
use super::templates::ENGINE;
use crate::marks::Marks;
use crate::points::Points;
use crate::rubric::Rubric;

const HEADINGS: [&str; 4] = ["student", "verdict", "score", "review"];
const MOST_FAULTS_PLOTTED: usize = 15;
const MOST_FAULTS_LISTED: usize = 5;
/// What fits beside a bar.
const LONGEST_FAULT_NAME: usize = 26;
/// Keeps a score that lies on the edge of a band from rounding down into the one below.
const ROUNDING_ALLOWANCE: f64 = 1e-9;

/// Under [`HEADINGS`].
fn cells(row: &Row) -> [String; 4] {
    let unjudged = row
        .outcome
        .error()
        .map(|_| "could not be judged".to_owned());
    let score = (row.marks()).map(|marks| format!("{} of {}", marks.score, marks.max_score));
    [
        row.owner.name.clone(),
        row.outcome.verdict().to_owned(),
        score.unwrap_or_else(|| "no mark".to_owned()),
        joined(unjudged.into_iter().chain(row.doubts()), "; "),
    ]
}

fn all_marks(rows: &[Row]) -> impl Iterator<Item = &Marks> {
    rows.iter().filter_map(Row::marks)
}

fn mean(scores: &[Points]) -> Points {
    let total: Points = scores.iter().copied().sum();
    total.times(1.0 / scores.len().max(1) as f64)
}

fn median(sorted: &[Points]) -> Points {
    let middle = sorted.len().saturating_sub(1) / 2..=sorted.len() / 2;
    mean(sorted.get(middle).unwrap_or_default())
}

fn headline(rows: &[Row]) -> String {
    let mut scores: Vec<Points> = all_marks(rows).map(|marks| marks.score).collect();
    scores.sort_unstable();
    let averages = match scores.len() {
        0 => "no marks".to_owned(),
        _ => format!("mean {}, median {}", mean(&scores), median(&scores)),
    };
    let unjudged = match rows.len() - scores.len() {
        0 => String::new(),
        count => format!(" That leaves out {count} that could not be judged."),
    };
    let flagged = rows.iter().filter(|row| !row.review().is_empty()).count();
    let submissions = counted(rows.len() as u64, "submission");
    format!("{submissions}: {averages}.{unjudged} {flagged} flagged for review.")
}

/// What cost points, commonest first: rules, and the criteria that are not made of rules.
fn faults(rows: &[Row]) -> Vec<(String, u64)> {
    let mut counts: BTreeMap<&str, u64> = BTreeMap::new();
    for mark in all_marks(rows).flat_map(Marks::shortfalls) {
        let own_name = mark.broken_rules.is_empty().then_some(&mark.name);
        for name in mark.broken_rules.iter().chain(own_name) {
            *counts.entry(name).or_default() += 1;
        }
    }
    let shorten = |name: &str| name.chars().take(LONGEST_FAULT_NAME).collect();
    let mut faults: Vec<(String, u64)> = counts
        .into_iter()
        .map(|(name, count)| (shorten(name), count))
        .collect();
    faults.sort_by_key(|(_, count)| Reverse(*count));
    faults.truncate(MOST_FAULTS_PLOTTED);
    faults
}

/// How many submissions fall in each tenth of the marks, best first.
fn spread(rows: &[Row]) -> Vec<(String, u64)> {
    let band_of = |marks: &Marks| {
        let tenths = f64::from(marks.score) * 10.0 / f64::from(marks.max_score);
        (tenths + ROUNDING_ALLOWANCE) as u64
    };
    let bar = |band: u64| {
        let label = match band {
            10 => "full marks".to_owned(),
            _ => format!("{}–{} %", band * 10, band * 10 + 9),
        };
        let count = all_marks(rows).filter(|it| band_of(it) == band).count();
        (label, count as u64)
    };
    (0..=10).rev().map(bar).collect()
}

/// Each with its label.
fn remarks(rows: &[Row]) -> Vec<(&'static str, String)> {
    let mut remarks = Vec::new();
    let faults = faults(rows);
    if !faults.is_empty() {
        let commonest = faults
            .iter()
            .take(MOST_FAULTS_LISTED)
            .map(|(name, count)| format!("{name} ({count})"));
        remarks.push(("commonest faults", joined(commonest, ", ")));
    }
    for error in rows.iter().filter_map(|row| row.outcome.error()) {
        remarks.push(("not judged", error.to_owned()));
    }
    for group in identical(rows) {
        remarks.push(("copies", group.join(", ")));
    }
    remarks
}

/// The summary, for a terminal.
pub fn summary_text(rows: &[Row]) -> String {
    // The verdict leads, so that no line opens with a student's own text.
    fn led_by_verdict<T>([student, verdict, score, review]: [T; 4]) -> [T; 4] {
        [verdict, score, student, review]
    }
    let mut page = Page::default();
    let lines = rows.iter().map(cells).map(led_by_verdict);
    page.plain_table(&led_by_verdict(HEADINGS), HEADINGS.len(), lines);
    page.gap();
    page.labelled(PLAIN, "", &headline(rows));
    for (label, text) in remarks(rows) {
        page.labelled(BOLD, &format!("{label}: "), &text);
    }
    page.finish()
}

/// The summary, as Markdown.
pub fn summary_markdown(rows: &[Row]) -> String {
    let table = markdown::table(&HEADINGS, rows.iter().map(cells));
    let headline = markdown::escape(&headline(rows));
    let item = |(label, text): (&str, String)| format!("\n- {label}: {}", markdown::escape(&text));
    let remarks: String = remarks(rows).into_iter().map(item).collect();
    format!("{table}\n\n{headline}\n{remarks}\n")
}

/// What the page's template is filled from.
#[derive(Serialize)]
struct Values<'a> {
    title: &'a str,
    headline: String,
    spread: &'a str,
    faults: &'a str,
    identical: Vec<Vec<&'a str>>,
    rows: Vec<Line<'a>>,
}

#[derive(Serialize)]
struct Line<'a> {
    cells: [String; 4],
    slug: &'a str,
    reasons: String,
}

/// The summary's page and plots, by the names of their files.
pub fn summary_files<'a>(rubric: &Rubric, rows: &'a [Row]) -> Result<[(&'static str, String); 3]> {
    let spread = plots::bars(
        "Spread of marks",
        "Submissions in each band.",
        &spread(rows),
    )?;
    let faults = plots::bars(
        "Commonest faults",
        "Submissions that lost points to each.",
        &faults(rows),
    )?;
    let line = |row: &'a Row| Line {
        cells: cells(row),
        slug: &row.slug,
        reasons: row.reasons(),
    };
    let values = Values {
        title: &rubric.title,
        headline: headline(rows),
        spread: &spread,
        faults: &faults,
        identical: identical(rows),
        rows: rows.iter().map(line).collect(),
    };
    let page = html::fill(&ENGINE, "summary.html", &values)?;
    Ok([
        (names::SUMMARY, page),
        (names::SPREAD, spread),
        (names::FAULTS, faults),
    ])
}
