//! `grades.csv`.

use std::io::Write;
use std::path::Path;

use lcdscope_core::text::spreadsheet_text;
use lcdscope_core::{Error, Result};

use super::names;
use super::row::Row;
use super::rows::Rows;
use crate::points::Points;
use crate::rubric::Rubric;

/// This is what tells Excel that the file is UTF-8.
const BYTE_ORDER_MARK: &str = "\u{feff}";
const FIRST_HEADINGS: [&str; 4] = ["student", "score", "max_score", "verdict"];
const LAST_HEADINGS: [&str; 5] = ["review", "reasons", "id", "file", "feedback"];

/// A line for each student, with a column for each criterion.
pub fn sheet(rubric: &Rubric, rows: &Rows, out: &mut dyn Write) -> Result<()> {
    out.write_all(BYTE_ORDER_MARK.as_bytes())?;
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .from_writer(out);
    let mut headings = FIRST_HEADINGS.to_vec();
    headings.extend(rubric.criterion_names());
    headings.extend(LAST_HEADINGS);
    writer
        .write_record(headings.into_iter().map(spreadsheet_text))
        .map_err(failed)?;
    for row in rows.each() {
        let cells = cells(rubric, &row?)
            .into_iter()
            .map(|cell| spreadsheet_text(&cell));
        writer.write_record(cells).map_err(failed)?;
    }
    Ok(writer.flush()?)
}

fn cells(rubric: &Rubric, row: &Row) -> Vec<String> {
    let cell = |score: Option<Points>| score.map(|it| it.to_string()).unwrap_or_default();
    let mut cells = vec![
        row.owner.name.clone(),
        cell(row.score()),
        rubric.max_score().to_string(),
        row.outcome.verdict().to_owned(),
    ];
    match row.marks() {
        Some(marks) => cells.extend(marks.criteria.iter().map(|mark| cell(mark.score.sure()))),
        None => cells.extend(rubric.criteria.iter().map(|_| String::new())),
    }
    let [page, _] = names::of_student(&row.slug);
    cells.extend([
        row.review().join("; "),
        row.reasons(),
        row.owner.id.clone().unwrap_or_default(),
        row.file.clone(),
        page,
    ]);
    cells
}

/// The slug of each page in the sheet at `path`. `None` if that is no sheet of ours.
pub fn pages_listed(path: &Path) -> Option<Vec<String>> {
    if !path.is_file() {
        return None;
    }
    let mut reader = csv::Reader::from_path(path).ok()?;
    let headings: Vec<&str> = reader.headers().ok()?.iter().collect();
    if !headings.starts_with(&FIRST_HEADINGS) || !headings.ends_with(&LAST_HEADINGS) {
        return None;
    }
    let slug = |record: csv::StringRecord| {
        let page = record.iter().next_back()?.strip_prefix("feedback/")?;
        page.strip_suffix(".html").map(str::to_owned)
    };
    Some(reader.records().flatten().filter_map(slug).collect())
}

fn failed(error: csv::Error) -> Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error.into(),
        other => Error::internal(format!("cannot make the sheet: {other:?}")),
    }
}
