//! The folder that `--out` fills with marks. It may hold an earlier run's, and the teacher's own.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use lcdscope_core::{Error, Result};
use lcdscope_grade::Rubric;
use lcdscope_grade::class::Student;
use lcdscope_grade::outputs::{self, ClassPlots, Ledger, Overview, Row, Rows, names};
use lcdscope_report::json;

use crate::features::tables;
use crate::output::{Bundle, PendingFile};

/// Nothing in it changes until [`Self::commit`].
pub struct Folder {
    path: PathBuf,
    earlier: Ledger,
    written: Mutex<(Bundle, Ledger)>,
}

impl Folder {
    /// Refuses now, before anything is graded, if a file that is not ours is in the way.
    pub fn open(
        path: &Path,
        students: &[Student],
        gradebook: Option<&Path>,
        is_single: bool,
    ) -> Result<Self> {
        PendingFile::require_writable(&path.join(names::SHEET))?;
        let folder = Self {
            path: path.to_owned(),
            earlier: Ledger::of(path)?,
            written: Mutex::default(),
        };
        let is_made = |name: &&str| tables::IS_BUILT || *name != names::STATISTICS;
        let mut planned: Vec<&str> = names::OF_CLASS.into_iter().filter(is_made).collect();
        planned.extend(is_single.then_some(names::RESULTS));
        if gradebook.is_some_and(|given| !folder.has_unlisted_gradebook(given)) {
            planned.push(names::GRADEBOOK);
        }
        let own = students.iter().flat_map(|it| names::of_student(&it.slug));
        for name in planned.into_iter().map(str::to_owned).chain(own) {
            folder.require_free(&name)?;
        }
        Ok(folder)
    }

    /// A run that kept no ledger has left a sheet, and so may have left a gradebook too. The one
    /// that is `given` to this run is surely the teacher's.
    fn has_unlisted_gradebook(&self, given: &Path) -> bool {
        let here = fs::canonicalize(self.path.join(names::GRADEBOOK)).ok();
        let kept_no_ledger = !self.path.join(names::LEDGER).exists();
        kept_no_ledger && self.earlier.lists(names::SHEET) && here != fs::canonicalize(given).ok()
    }

    fn require_free(&self, name: &str) -> Result<()> {
        let path = self.path.join(name);
        let holds_something = fs::metadata(&path).is_ok_and(|file| file.len() > 0);
        if !holds_something || self.earlier.owns(&self.path, name) {
            return Ok(());
        }
        let cause = if self.earlier.lists(name) {
            "it has been edited since lcdscope wrote it, and grading would replace it"
        } else {
            "lcdscope did not write it, and grading would replace it"
        };
        let way_out = "move or delete it, or give another folder to --out";
        Err(Error::invalid(cause).in_file(path.display()).help(way_out))
    }

    pub fn add(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        let file = PendingFile::with_contents(&self.path.join(name), contents.as_ref())?;
        self.add_pending(name, file)
    }

    fn add_with(&self, name: &str, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        self.add_pending(name, PendingFile::written_by(&self.path.join(name), write)?)
    }

    fn add_pending(&self, name: &str, file: PendingFile) -> Result<()> {
        let mut written = self.written.lock().unwrap_or_else(PoisonError::into_inner);
        let (bundle, ledger) = &mut *written;
        ledger.enter(name, file.contents()?)?;
        bundle.add_pending([file]);
        Ok(())
    }

    pub fn add_student(&self, student: &Student, row: &Row, page: &str) -> Result<()> {
        let [feedback, gradescope] = names::of_student(&student.slug);
        self.add(&feedback, page)?;
        self.add(&gradescope, outputs::gradescope(row)?)
    }

    /// Those that are about the whole class.
    pub fn add_summaries(&self, rubric: &Rubric, rows: &Rows, overview: &Overview) -> Result<()> {
        self.add_with(names::SHEET, |out| outputs::sheet(rubric, rows, out))?;
        let plots = ClassPlots::of(overview)?;
        self.add(names::SPREAD, &plots.spread)?;
        self.add(names::FAULTS, &plots.faults)?;
        self.add_with(names::SUMMARY, |out| {
            outputs::summary_page(rubric, rows, overview, &plots, out)
        })?;
        if tables::IS_BUILT {
            let path = self.path.join(names::STATISTICS);
            let file = tables::statistics(&path, &scores(rubric, rows)?)?;
            self.add_pending(names::STATISTICS, file)?;
        }
        Ok(())
    }

    /// Puts this run's files in the place of the last one's. Returns what to tell the user.
    pub fn commit(self) -> Result<Vec<String>> {
        let written = self.written.into_inner();
        let (mut bundle, ledger) = written.unwrap_or_else(PoisonError::into_inner);
        let mut remarks = Vec::new();
        let mut earlier: Vec<&str> = self.earlier.names().collect();
        if self.earlier.lists(names::SHEET) && !self.earlier.lists(names::GRADEBOOK) {
            earlier.push(names::GRADEBOOK);
        }
        for name in earlier.into_iter().filter(|name| !ledger.lists(name)) {
            let path = self.path.join(name);
            if self.earlier.owns(&self.path, name) {
                bundle.remove(path);
            } else if path.exists() {
                let path = path.display();
                remarks.push(format!(
                    "{path} is not from this run, and was left as it was"
                ));
            }
        }
        let write = |out: &mut dyn Write| json::write(&ledger, out);
        bundle.add_pending([PendingFile::written_by(
            &self.path.join(names::LEDGER),
            write,
        )?]);
        bundle.commit()?;
        let sheet = self.path.join(names::SHEET);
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
