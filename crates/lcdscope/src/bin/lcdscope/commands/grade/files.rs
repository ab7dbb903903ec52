//! The files that grading writes under `--out`.

use std::path::Path;

use lcdscope_core::Result;
use lcdscope_grade::Rubric;
use lcdscope_grade::outputs::{self, Row};

use crate::features::tables;
use crate::output::{Bundle, PendingFile};

pub const SHEET: &str = "grades.csv";

/// One submission's `page` of feedback, and its result for Gradescope.
pub fn of_row(folder: &Path, row: &Row, page: &str) -> Result<[PendingFile; 2]> {
    let feedback = folder.join("feedback").join(format!("{}.html", row.slug));
    let gradescope = folder.join("gradescope").join(format!("{}.json", row.slug));
    Ok([
        PendingFile::with_contents(&feedback, page.as_bytes())?,
        PendingFile::with_contents(&gradescope, outputs::gradescope(row)?.as_bytes())?,
    ])
}

/// Those that are about the whole class.
pub fn add_summaries(
    bundle: &mut Bundle,
    folder: &Path,
    rubric: &Rubric,
    rows: &[Row],
) -> Result<()> {
    bundle.add(&folder.join(SHEET), outputs::sheet(rubric, rows)?)?;
    for (name, contents) in outputs::summary_files(rubric, rows)? {
        bundle.add(&folder.join(name), contents)?;
    }
    if tables::IS_BUILT {
        let path = folder.join("statistics.csv");
        bundle.add_pending([tables::statistics(&path, &scores(rubric, rows))?]);
    }
    Ok(())
}

/// Everyone's total, and then everyone's score in each criterion.
fn scores(rubric: &Rubric, rows: &[Row]) -> Vec<(String, Vec<f64>)> {
    let totals = rows.iter().map(|row| row.marks.score.into());
    let mut lists = vec![("score".to_owned(), totals.collect())];
    for (index, name) in rubric.criterion_names().enumerate() {
        let scores = rows
            .iter()
            .map(|row| row.marks.criteria[index].score.into());
        lists.push((name.to_owned(), scores.collect()));
    }
    lists
}
