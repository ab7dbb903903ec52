//! The class as a whole, for the instructor.

use std::io::Write;

use lcdscope_core::text::joined;
use lcdscope_core::{Error, Result};
use lcdscope_report::terminal::{BOLD, PLAIN, Page};
use lcdscope_report::{html, markdown, plots};
use serde::Serialize;

use super::overview::Overview;
use super::row::Row;
use super::rows::Rows;
use super::templates::ENGINE;
use crate::marks::Marks;
use crate::rubric::Rubric;

const HEADINGS: [&str; 4] = ["student", "verdict", "score", "review"];
/// In the page, the rows go before the last of these.
const END_OF_TABLE: &str = "</table>";

/// Under [`HEADINGS`].
fn cells(row: &Row) -> [String; 4] {
    let unjudged = row
        .outcome
        .error()
        .map(|_| "could not be judged".to_owned());
    let score = row.sure_marks().map(Marks::headline);
    [
        row.owner.name.clone(),
        row.outcome.verdict().to_owned(),
        score.unwrap_or_else(|| "no mark".to_owned()),
        joined(unjudged.into_iter().chain(row.doubts()), "; "),
    ]
}

/// The rows that a person should look at, and then the rest, each in order of name.
fn flagged_first(rows: &Rows) -> impl Iterator<Item = Result<Row>> {
    [true, false].into_iter().flat_map(|is_flagged| {
        let belongs = move |row: &Row| row.review().is_empty() != is_flagged;
        (rows.each()).filter(move |row| row.as_ref().map_or(true, belongs))
    })
}

fn all_cells(rows: &Rows) -> Result<Vec<[String; 4]>> {
    flagged_first(rows).map(|row| Ok(cells(&row?))).collect()
}

/// The summary, for a terminal.
pub fn summary_text(rows: &Rows, overview: &Overview) -> Result<String> {
    // The verdict leads, so that no line opens with a student's own text.
    fn led_by_verdict<T>([student, verdict, score, review]: [T; 4]) -> [T; 4] {
        [verdict, score, student, review]
    }
    let mut page = Page::default();
    let lines = all_cells(rows)?.into_iter().map(led_by_verdict);
    page.plain_table(&led_by_verdict(HEADINGS), HEADINGS.len(), lines);
    page.gap();
    page.labelled(PLAIN, "", &overview.headline());
    for (label, text) in overview.remarks() {
        page.labelled(BOLD, &format!("{label}: "), &text);
    }
    Ok(page.finish())
}

/// The summary, as Markdown.
pub fn summary_markdown(rows: &Rows, overview: &Overview) -> Result<String> {
    let table = markdown::table(&HEADINGS, all_cells(rows)?);
    let headline = markdown::escape(&overview.headline());
    let item = |(label, text): (&str, String)| format!("\n- {label}: {}", markdown::escape(&text));
    let remarks: String = overview.remarks().into_iter().map(item).collect();
    Ok(format!("{table}\n\n{headline}\n{remarks}\n"))
}

/// The plots of the class, as SVG.
#[derive(Serialize)]
pub struct ClassPlots {
    /// Of the marks.
    pub spread: String,
    /// Of what cost points.
    pub faults: String,
}

impl ClassPlots {
    /// Draws both.
    pub fn of(overview: &Overview) -> Result<Self> {
        let (spread, faults) = (overview.spread(), overview.faults());
        Ok(Self {
            spread: plots::bars("Spread of marks", "Submissions in each band.", &spread)?,
            faults: plots::bars(
                "Commonest faults",
                "Submissions that lost points to each.",
                &faults,
            )?,
        })
    }
}

/// What the page's template is filled from.
#[derive(Serialize)]
struct Values<'a> {
    title: &'a str,
    headline: String,
    plots: &'a ClassPlots,
    identical: &'a [Vec<String>],
}

#[derive(Serialize)]
struct Line<'a> {
    cells: [String; 4],
    slug: &'a str,
    reasons: String,
}

/// Writes the summary's page, a row at a time.
pub fn summary_page(
    rubric: &Rubric,
    rows: &Rows,
    overview: &Overview,
    plots: &ClassPlots,
    out: &mut dyn Write,
) -> Result<()> {
    let values = Values {
        title: &rubric.title,
        headline: overview.headline(),
        plots,
        identical: &overview.identical,
    };
    let frame = html::fill(&ENGINE, "summary.html", &values)?;
    let end_of_table = frame.rfind(END_OF_TABLE);
    let end_of_table = end_of_table.ok_or_else(|| Error::internal("the summary has no table"))?;
    let (before, after) = frame.split_at(end_of_table);
    out.write_all(before.as_bytes())?;
    for row in flagged_first(rows) {
        let row = row?;
        let line = Line {
            cells: cells(&row),
            slug: &row.slug,
            reasons: row.reasons(),
        };
        out.write_all(html::fill(&ENGINE, "summary_row.html", &line)?.as_bytes())?;
    }
    Ok(out.write_all(after.as_bytes())?)
}
