//! The files of a class, which is a folder or a ZIP.

use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};

use lcdscope_capture::archive::Archive;
use lcdscope_capture::is_session;
use lcdscope_capture::limits::ARCHIVE_MEMBERS;
use lcdscope_core::{Action, Error, Result, prose};

use super::entry::{Entry, Origin};
use crate::naming::is_litter;
use crate::owner::{Label, Namer};

const DEEPEST_FOLDER: usize = 12;

pub(super) fn list(class: &Path, is_one_student: bool, ours: &[&Path]) -> Result<Vec<Entry>> {
    let is_folder = fs::metadata(class)?.is_dir();
    let mut entries = if is_folder {
        list_folder(class, is_one_student, ours)?
    } else {
        list_archive(class)?
    };
    entries.sort_by(|a, b| a.parts.cmp(&b.parts));
    Ok(entries)
}

fn list_folder(class: &Path, is_one_student: bool, ours: &[&Path]) -> Result<Vec<Entry>> {
    let ours = ours.iter().filter_map(|path| fs::canonicalize(path).ok());
    let mut walk = Walk {
        ours: ours.collect(),
        is_one_student,
        entries: Vec::new(),
    };
    walk.folder(&fs::canonicalize(class)?, &[])?;
    Ok(walk.entries)
}

struct Walk {
    /// Paths to leave out.
    ours: Vec<PathBuf>,
    is_one_student: bool,
    entries: Vec<Entry>,
}

impl Walk {
    fn is_full(&self) -> bool {
        self.entries.len() >= ARCHIVE_MEMBERS
    }

    fn folder(&mut self, folder: &Path, parts: &[String]) -> Result<()> {
        for item in fs::read_dir(folder)? {
            let path = item?.path();
            let name = path
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned();
            if is_litter(&name) || self.ours.contains(&path) {
                continue;
            }
            if self.is_full() {
                let error = Error::over_limit("the number of files", ARCHIVE_MEMBERS);
                return Err(error.help("grade part of the class at a time"));
            }
            self.item(path, [parts, &[name]].concat())?;
        }
        Ok(())
    }

    fn item(&mut self, path: PathBuf, parts: Vec<String>) -> Result<()> {
        let is_top = parts.len() == 1;
        let first = self.entries.len();
        let is_link = path.is_symlink();
        self.reach(path, parts, is_top)?;
        for entry in &mut self.entries[first..] {
            entry.is_linked |= is_link;
        }
        Ok(())
    }

    fn reach(&mut self, path: PathBuf, parts: Vec<String>, is_top: bool) -> Result<()> {
        // Instructors link captures into the top of a class. A link further in is a student's, and
        // could point at another's work, or at the solution.
        let metadata = if is_top && !self.is_one_student {
            fs::metadata(&path)
        } else {
            fs::symlink_metadata(&path)
        };
        if let Ok(file) = &metadata
            && file.is_file()
        {
            self.entries
                .push(Entry::new(parts, file.len(), Origin::Disk(path, 0)));
            return Ok(());
        }
        if metadata.as_ref().is_ok_and(Metadata::is_dir) && parts.len() < DEEPEST_FOLDER {
            // A folder that cannot be read costs one student, whose row then says that nothing was
            // found.
            let outcome = self.folder(&path, &parts);
            if self.is_full() {
                outcome?;
            }
        }
        if metadata.is_ok_and(|it| it.is_symlink()) {
            self.entries.push(Entry::new(parts, 0, Origin::Link));
        } else if is_top {
            self.entries.push(Entry::new(parts, 0, Origin::Folder));
        }
        Ok(())
    }
}

fn list_archive(class: &Path) -> Result<Vec<Entry>> {
    let way_out = "give a folder, or a ZIP, that holds a submission for each student";
    let archive = Archive::open(class).map_err(|error| error.help(way_out))?;
    if is_session(&archive) {
        let way_out = prose![
            "mark it with ",
            Action::CheckWithRubric,
            ", or give the folder that it is in"
        ];
        return Err(Error::invalid("this is one capture, not a class").help(way_out));
    }
    let mut entries = Entry::all_in_zip(&archive, &[]);
    if is_wrapped(&entries) {
        for entry in &mut entries {
            entry.parts.remove(0);
        }
    }
    Ok(entries)
}

/// Someone who zips a folder of submissions gets that folder in the archive too.
fn is_wrapped(entries: &[Entry]) -> bool {
    let Some([outer, inner, ..]) = entries.first().map(|entry| &entry.parts[..]) else {
        return false;
    };
    let is_inside = |entry: &Entry| entry.folder().first() == Some(outer);
    let is_a_students = Label::of(outer, true).owner.namer != Namer::Person;
    let is_another_item = |entry: &Entry| entry.parts.get(1) != Some(inner);
    entries.iter().all(is_inside) && !is_a_students && entries.iter().any(is_another_item)
}
