//! The class as a whole, for the instructor.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use lcdscope_core::Result;
use lcdscope_core::text::{counted, joined};
use lcdscope_report::terminal::{BOLD, Page};
use lcdscope_report::{html, markdown, plots};
use serde_json::json;

use super::row::{Row, identical};
use super::templates::ENGINE;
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
    let unjudged = if row.is_judged() {
        ""
    } else {
        "could not be judged"
    };
    let review = row.review();
    let flags = [unjudged, &review]
        .into_iter()
        .filter(|flag| !flag.is_empty());
    [
        row.student.clone(),
        row.verdict.to_owned(),
        format!("{} of {}", row.marks.score, row.marks.max_score),
        joined(flags, "; "),
    ]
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
    let mut scores: Vec<Points> = rows.iter().map(|row| row.marks.score).collect();
    scores.sort_unstable();
    let errors = rows.iter().filter(|row| !row.is_judged()).count();
    let flagged = rows.iter().filter(|row| !row.review().is_empty()).count();
    format!(
        "{}: mean {}, median {}. {errors} could not be judged; {flagged} flagged for review.",
        counted(rows.len() as u64, "submission"),
        mean(&scores),
        median(&scores)
    )
}

/// What cost points, commonest first: rules, and the criteria that are not made of rules.
fn faults(rows: &[Row]) -> Vec<(String, u64)> {
    let mut counts: BTreeMap<&str, u64> = BTreeMap::new();
    let judged = rows.iter().filter(|row| row.is_judged());
    for mark in judged.flat_map(|row| row.marks.shortfalls()) {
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
    let band_of = |row: &Row| {
        let tenths = f64::from(row.marks.score) * 10.0 / f64::from(row.marks.max_score);
        (tenths + ROUNDING_ALLOWANCE) as u64
    };
    let bar = |band: u64| {
        let label = match band {
            10 => "full marks".to_owned(),
            _ => format!("{}–{} %", band * 10, band * 10 + 9),
        };
        let count = rows.iter().filter(|row| band_of(row) == band).count();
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
    for error in rows.iter().filter_map(|row| row.error.clone()) {
        remarks.push(("not judged", error));
    }
    for group in identical(rows) {
        remarks.push(("identical files", group.join(", ")));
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
    page.line(&headline(rows));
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

/// The summary's page and plots, by the names of their files.
pub fn summary_files(rubric: &Rubric, rows: &[Row]) -> Result<[(&'static str, String); 3]> {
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
    let line = |row| json!({ "cells": cells(row), "slug": row.slug, "reasons": row.reasons() });
    let values = json!({
        "title": rubric.title,
        "headline": headline(rows),
        "spread": spread,
        "faults": faults,
        "identical": identical(rows),
        "rows": rows.iter().map(line).collect::<Vec<_>>(),
    });
    let page = html::fill(&ENGINE, "summary.html", &values)?;
    Ok([
        ("summary.html", page),
        ("spread.svg", spread),
        ("faults.svg", faults),
    ])
}
