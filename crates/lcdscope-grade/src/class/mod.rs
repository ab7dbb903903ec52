//! Who handed in what.

mod files;
mod pick;

use std::collections::BTreeMap;
use std::path::Path;

use lcdscope_capture::{Error, Result};

use self::files::Entry;
pub use self::pick::{Submission, is_firmware};
use crate::naming::{slug, student_of};

#[derive(Debug)]
pub struct Student {
    pub name: String,
    /// Canvas's or Moodle's number for them.
    pub id: Option<String>,
    /// Unique in the class, and safe as a file's name.
    pub slug: String,
    entries: Vec<Entry>,
}

/// The students in a folder or a ZIP, in order of name. With `is_one_student`, all of it is one student's.
/// `ours` are paths inside it that are no submission, such as the rubric.
pub fn students(class: &Path, is_one_student: bool, ours: &[&Path]) -> Result<Vec<Student>> {
    let entries = files::list(class, ours).map_err(|error| error.in_file(class.display()))?;
    let mut by_key: BTreeMap<(String, Option<String>), Student> = BTreeMap::new();
    let mut join = |name: String, id: Option<String>, entry: Option<Entry>| {
        let student = by_key.entry((name.to_lowercase(), id.clone())).or_insert(Student {
            name,
            id,
            slug: String::new(),
            entries: Vec::new(),
        });
        student.entries.extend(entry);
    };
    if is_one_student {
        join("submission".to_owned(), None, None);
    }
    for entry in entries {
        let (name, id) = if is_one_student {
            ("submission".to_owned(), None)
        } else {
            student_of(&entry.parts[0], entry.parts.len() > 1 || entry.is_folder())
        };
        join(name, id, Some(entry).filter(|entry| !entry.is_folder()));
    }
    if by_key.is_empty() {
        return Err(Error::new("it holds no submission")
            .in_file(class.display())
            .help("put one file or one folder in it for each student"));
    }
    let mut taken: BTreeMap<String, usize> = BTreeMap::new();
    let with_slug = |mut student: Student| {
        let base = slug(&student.name);
        let count = taken.entry(base.to_lowercase()).and_modify(|count| *count += 1).or_insert(1);
        // A slug holds no dot, so these cannot clash with another student's.
        student.slug = if *count == 1 { base } else { format!("{base}.{count}") };
        student
    };
    Ok(by_key.into_values().map(with_slug).collect())
}
