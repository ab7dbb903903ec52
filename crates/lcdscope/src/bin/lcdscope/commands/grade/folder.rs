//! The files that `grade` writes to `--out`.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use lcdscope_core::Result;
use lcdscope_grade::Rubric;
use lcdscope_grade::class::Student;
use lcdscope_grade::outputs::{self, ClassPlots, Overview, Row, Rows, names};

use crate::output::tables;
use crate::output::{Folder, Kind, Staged, is_same_file, unrecorded};

const KIND: Kind = Kind {
    main_file: names::SHEET,
    has_name: names::is_of_marks,
    unrecorded: unrecorded_marks,
};
const KIND_WITH_GRADEBOOK: Kind = Kind {
    unrecorded: unrecorded_marks_and_gradebook,
    ..KIND
};

/// A folder with no record still has a sheet, which lists the pages.
fn unrecorded_marks(folder: &Path) -> Vec<String> {
    let Some(slugs) = outputs::pages_listed(&folder.join(names::SHEET)) else {
        return Vec::new();
    };
    let own = slugs.iter().flat_map(|slug| names::of_student(slug));
    let shared = names::OF_CLASS.into_iter().chain([names::RESULTS]);
    // The sheet is what a teacher is likeliest to have edited, so the summary dates the run.
    unrecorded::among(folder, names::SUMMARY, own.chain(shared.map(str::to_owned)))
}

/// A gradebook looks as its platform made it, so only its date can show whose it is. That is enough
/// to replace it with another, and not to remove it.
fn unrecorded_marks_and_gradebook(folder: &Path) -> Vec<String> {
    let mut found = unrecorded_marks(folder);
    let is_newer = |one, other| unrecorded::is_newer(folder, one, other);
    let is_as_old =
        !is_newer(names::GRADEBOOK, names::SUMMARY) && !is_newer(names::SUMMARY, names::GRADEBOOK);
    if is_as_old && !found.is_empty() {
        found.push(names::GRADEBOOK.to_owned());
    }
    found
}

/// Nothing in it changes until [`Self::commit`].
pub struct MarksFolder {
    folder: Folder,
    staged: Mutex<Vec<Staged>>,
}

impl MarksFolder {
    /// `inputs` are the files that the run reads.
    pub fn open(path: &Path, inputs: &[PathBuf], has_gradebook: bool) -> Result<Self> {
        let kind = if has_gradebook {
            &KIND_WITH_GRADEBOOK
        } else {
            &KIND
        };
        Ok(Self {
            folder: Folder::open(path, kind, inputs)?,
            staged: Mutex::default(),
        })
    }

    /// What in `class` is no submission, being this folder or an earlier run's files in it.
    pub fn paths_within(&self, class: &Path) -> Result<Vec<PathBuf>> {
        let path = self.folder.path();
        if !is_same_file(path, class) {
            return Ok(vec![path.to_owned()]);
        }
        let earlier = self.folder.earlier_names()?;
        let mut tops: Vec<&str> = earlier
            .iter()
            .filter_map(|it| it.split('/').next())
            .collect();
        tops.dedup();
        Ok(tops.into_iter().map(|top| path.join(top)).collect())
    }

    /// Refuses now, before anything is graded, if a file that is not ours is in the way.
    pub fn require_free(
        &self,
        students: &[Student],
        has_gradebook: bool,
        is_single: bool,
    ) -> Result<()> {
        let is_made = |name: &&str| tables::IS_BUILT || *name != names::STATISTICS;
        let mut planned: Vec<&str> = names::OF_CLASS.into_iter().filter(is_made).collect();
        planned.extend(is_single.then_some(names::RESULTS));
        planned.extend(has_gradebook.then_some(names::GRADEBOOK));
        let own = students.iter().flat_map(|it| names::of_student(&it.slug));
        (self.folder).require_free(planned.into_iter().map(str::to_owned).chain(own))
    }

    pub fn add(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        self.keep(self.folder.stage_bytes(name, contents)?);
        Ok(())
    }

    fn keep(&self, file: Staged) {
        let mut staged = self.staged.lock().unwrap_or_else(PoisonError::into_inner);
        staged.push(file);
    }

    pub fn add_student(&self, student: &Student, row: &Row, page: &str) -> Result<()> {
        let [feedback, gradescope] = names::of_student(&student.slug);
        self.add(&feedback, page)?;
        self.add(&gradescope, outputs::gradescope(row)?)
    }

    /// Those that are about the whole class.
    pub fn add_summaries(&self, rubric: &Rubric, rows: &Rows, overview: &Overview) -> Result<()> {
        let Self { folder, .. } = self;
        self.keep(folder.stage_with(names::SHEET, |out| outputs::sheet(rubric, rows, out))?);
        let plots = ClassPlots::of(overview)?;
        self.add(names::SPREAD, &plots.spread)?;
        self.add(names::FAULTS, &plots.faults)?;
        self.keep(folder.stage_with(names::SUMMARY, |out| {
            outputs::summary_page(rubric, rows, overview, &plots, out)
        })?);
        if tables::IS_BUILT {
            let file = folder.stage(names::STATISTICS)?;
            tables::statistics(&file, &scores(rubric, rows)?)?;
            self.keep(file);
        }
        Ok(())
    }

    /// Puts this run's files in the place of the last one's. Returns what to tell the user.
    pub fn commit(self) -> Result<Vec<String>> {
        let staged = self.staged.into_inner();
        let mut remarks = (self.folder).commit(staged.unwrap_or_else(PoisonError::into_inner))?;
        let sheet = self.folder.path().join(names::SHEET);
        remarks.push(format!("the marks are in {}", sheet.display()));
        Ok(remarks)
    }
}

/// Everyone's total, and then everyone's score in each criterion. Only those with a mark count.
fn scores(rubric: &Rubric, rows: &Rows) -> Result<Vec<(String, Vec<f64>)>> {
    let names = ["score"].into_iter().chain(rubric.criterion_names());
    let mut lists: Vec<_> = names.map(|name| (name.to_owned(), Vec::new())).collect();
    for row in rows.each() {
        let row = row?;
        let Some(marks) = row.sure_marks() else {
            continue;
        };
        let of_criteria = marks.criteria.iter().map(|mark| mark.score);
        let scores = [marks.score].into_iter().chain(of_criteria);
        for ((_, list), score) in lists.iter_mut().zip(scores) {
            list.push(score.least.into());
        }
    }
    Ok(lists)
}
