//! `grades.csv`.

use lcdscope_capture::text::spreadsheet_text;
use lcdscope_capture::{Error, Result};

use super::Row;
use crate::Rubric;

pub fn sheet(rubric: &Rubric, rows: &[Row]) -> Result<String> {
    let failed = |error: &dyn std::fmt::Display| Error::new(format!("cannot make the sheet: {error}"));
    // The byte-order mark is what tells Excel that this is UTF-8.
    let mut writer =
        csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer("\u{feff}".as_bytes().to_vec());
    let headings = ["student", "score", "max_score", "verdict"]
        .into_iter()
        .chain(rubric.criterion_names())
        .chain(["review", "reasons", "id", "file", "feedback"]);
    writer.write_record(headings.map(spreadsheet_text)).map_err(|error| failed(&error))?;
    for row in rows {
        let first =
            [row.student.clone(), row.marks.score.to_string(), row.marks.max_score.to_string(), row.verdict.to_owned()];
        let last = [
            row.review(),
            row.reasons(),
            row.id.clone().unwrap_or_default(),
            row.file.clone(),
            format!("feedback/{}.html", row.slug),
        ];
        let cells = first.into_iter().chain(row.marks.criteria.iter().map(|mark| mark.score.to_string())).chain(last);
        writer.write_record(cells.map(|cell| spreadsheet_text(&cell))).map_err(|error| failed(&error))?;
    }
    String::from_utf8(writer.into_inner().map_err(|error| failed(&error))?).map_err(|error| failed(&error))
}
