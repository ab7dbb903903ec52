//! The class as a whole, for the instructor.

use std::collections::BTreeMap;

use lcdscope_capture::Result;
use lcdscope_capture::text::counted;
use lcdscope_report::terminal::{BOLD, Page};
use lcdscope_report::{html, markdown, plots};
use serde_json::json;

use super::{ENGINE, Row, identical};
use crate::{Points, Rubric};

const HEADINGS: [&str; 4] = ["student", "verdict", "score", "review"];

fn cells(row: &Row) -> [String; 4] {
    let review = row
        .error
        .as_ref()
        .map(|_| "could not be judged".to_owned())
        .into_iter()
        .chain(Some(row.review()).filter(|review| !review.is_empty()));
    [
        row.student.clone(),
        row.verdict.to_owned(),
        format!("{} of {}", row.marks.score, row.marks.max_score),
        review.collect::<Vec<_>>().join("; "),
    ]
}

fn headline(rows: &[Row]) -> String {
    let mut scores: Vec<Points> = rows.iter().map(|row| row.marks.score).collect();
    scores.sort_unstable();
    let middle = scores.get(scores.len().saturating_sub(1) / 2..=scores.len() / 2).unwrap_or_default();
    let mean = |scores: &[Points]| scores.iter().copied().sum::<Points>().times(1.0 / scores.len().max(1) as f64);
    let (errors, flagged) = (
        rows.iter().filter(|row| row.error.is_some()).count(),
        rows.iter().filter(|row| !row.review().is_empty()).count(),
    );
    format!(
        "{}: mean {}, median {}. {errors} could not be judged; {flagged} flagged for review.",
        counted(rows.len() as u64, "submission"),
        mean(&scores),
        mean(middle)
    )
}

/// What cost points, commonest first: rules, and the criteria that are not made of rules.
fn faults(rows: &[Row]) -> Vec<(String, u64)> {
    let mut counts: BTreeMap<&str, u64> = BTreeMap::new();
    for mark in rows
        .iter()
        .filter(|row| row.error.is_none())
        .flat_map(|row| &row.marks.criteria)
        .filter(|mark| mark.score < mark.max_score)
    {
        let names = if mark.broken_rules.is_empty() { std::slice::from_ref(&mark.name) } else { &mark.broken_rules };
        names.iter().for_each(|name| *counts.entry(name).or_default() += 1);
    }
    let mut faults: Vec<(String, u64)> =
        counts.into_iter().map(|(name, count)| (name.chars().take(26).collect(), count)).collect();
    faults.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    faults.truncate(15);
    faults
}

fn spread(rows: &[Row]) -> Vec<(String, u64)> {
    let tenth = |row: &Row| (f64::from(row.marks.score) * 10.0 / f64::from(row.marks.max_score) + 1e-9) as u64;
    let label =
        |band: u64| if band == 10 { "full marks".to_owned() } else { format!("{}–{} %", band * 10, band * 10 + 9) };
    (0..=10).rev().map(|band| (label(band), rows.iter().filter(|row| tenth(row) == band).count() as u64)).collect()
}

fn remarks(rows: &[Row]) -> Vec<(&'static str, String)> {
    let commonest: Vec<String> = faults(rows).iter().take(5).map(|(name, count)| format!("{name} ({count})")).collect();
    let commonest = (!commonest.is_empty()).then(|| ("commonest faults", commonest.join(", ")));
    let errors = rows.iter().filter_map(|row| Some(("not judged", row.error.clone()?)));
    commonest
        .into_iter()
        .chain(errors)
        .chain(identical(rows).iter().map(|group| ("identical files", group.join(", "))))
        .collect()
}

pub fn summary_text(rows: &[Row]) -> String {
    let mut page = Page::default();
    // The verdict leads, so that no line opens with a student's own text.
    let led_by_verdict = |[student, verdict, score, review]: [String; 4]| [verdict, score, student, review];
    page.plain_table(&["verdict", "score", "student", "review"], 4, rows.iter().map(cells).map(led_by_verdict));
    page.gap();
    page.line(&headline(rows));
    remarks(rows).iter().for_each(|(label, text)| page.labelled(BOLD, &format!("{label}: "), text));
    page.finish()
}

pub fn summary_markdown(rows: &[Row]) -> String {
    let remarks: String =
        remarks(rows).iter().map(|(label, text)| format!("\n- {label}: {}", markdown::escape(text))).collect();
    format!(
        "{}\n\n{}\n{remarks}\n",
        markdown::table(&HEADINGS, rows.iter().map(cells)),
        markdown::escape(&headline(rows))
    )
}

/// The summary's page and plots, by the names of their files.
pub fn summary_files(rubric: &Rubric, rows: &[Row]) -> Result<[(&'static str, String); 3]> {
    let spread = plots::bars("Spread of marks", "Submissions in each band.", &spread(rows))?;
    let faults = plots::bars("Commonest faults", "Submissions that lost points to each.", &faults(rows))?;
    let listed: Vec<_> =
        rows.iter().map(|row| json!({ "cells": cells(row), "slug": row.slug, "reasons": row.reasons() })).collect();
    let values = json!({ "title": rubric.title, "headline": headline(rows), "spread": spread, "faults": faults, "identical": identical(rows), "rows": listed });
    Ok([
        ("summary.html", html::fill(&ENGINE, "summary.html", &values)?),
        ("spread.svg", spread),
        ("faults.svg", faults),
    ])
}
