//! `grades.csv`.

use lcdscope_core::text::spreadsheet_text;
use lcdscope_core::{Error, Result};

use super::row::Row;
use crate::rubric::Rubric;

/// This is what tells Excel that the file is UTF-8.
const BYTE_ORDER_MARK: &str = "\u{feff}";

/// A line for each submission, with a column for each criterion.
pub fn sheet(rubric: &Rubric, rows: &[Row]) -> Result<String> {
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .from_writer(BYTE_ORDER_MARK.as_bytes().to_vec());
    let mut headings = vec!["student", "score", "max_score", "verdict"];
    headings.extend(rubric.criterion_names());
    headings.extend(["review", "reasons", "id", "file", "feedback"]);
    writer
        .write_record(headings.into_iter().map(spreadsheet_text))
        .map_err(failed)?;
    for row in rows {
        let cells = cells(row).into_iter().map(|cell| spreadsheet_text(&cell));
        writer.write_record(cells).map_err(failed)?;
    }
    let bytes = writer.into_inner().map_err(failed)?;
    String::from_utf8(bytes).map_err(failed)
}

fn cells(row: &Row) -> Vec<String> {
    let mut cells = vec![
        row.student.clone(),
        row.marks.score.to_string(),
        row.marks.max_score.to_string(),
        row.verdict.to_owned(),
    ];
    cells.extend(row.marks.criteria.iter().map(|mark| mark.score.to_string()));
    cells.extend([
        row.review(),
        row.reasons(),
        row.id.clone().unwrap_or_default(),
        row.file.clone(),
        format!("feedback/{}.html", row.slug),
    ]);
    cells
}

fn failed(error: impl std::fmt::Display) -> Error {
    Error::internal(format!("cannot make the sheet: {error}"))
}
