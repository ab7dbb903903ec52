//! Who handed in what.

mod files;
mod pick;
mod submission;

use std::collections::BTreeMap;
use std::path::Path;

use lcdscope_core::{Error, Result};

use self::files::Entry;
pub use self::files::HEAD_BYTES;
pub use self::pick::is_firmware;
pub use self::submission::{Submission, WorkingCopy};
use crate::naming::{Owner, owner_of, slug};

/// One person, or one team, and their files.
pub struct Student {
    /// As their files have it.
    pub name: String,
    /// Canvas's or Moodle's number for them.
    pub id: Option<String>,
    /// Unique in the class, and safe as a file's name.
    pub slug: String,
    entries: Vec<Entry>,
}

impl Student {
    fn new(owner: Owner) -> Self {
        Self {
            slug: slug(&owner.name),
            name: owner.name,
            id: owner.id,
            entries: Vec::new(),
        }
    }

    fn add(&mut self, entry: Entry) {
        if !entry.is_folder() {
            self.entries.push(entry);
        }
    }

    /// What there is to grade: at least one thing. Copies go into `scratch`.
    pub fn submissions(&self, scratch: &Path) -> Vec<Submission> {
        submission::gather(&self.name, &self.entries, scratch)
    }
}

/// The students in a folder or a ZIP, in order of name. With `is_one_student`, all of it is one
/// student's.
///
/// `ours` are paths inside it that are no submission, such as the rubric.
pub fn students(class: &Path, is_one_student: bool, ours: &[&Path]) -> Result<Vec<Student>> {
    let entries = files::list(class, ours).map_err(|error| error.in_file(class.display()))?;
    if is_one_student {
        let mut student = Student::new(Owner {
            name: "submission".to_owned(),
            id: None,
        });
        for entry in entries {
            student.add(entry);
        }
        return Ok(vec![student]);
    }
    if entries.is_empty() {
        return Err(Error::missing("it holds no submission")
            .in_file(class.display())
            .help("put one file or one folder in it for each student"));
    }
    let mut by_owner = BTreeMap::new();
    for entry in entries {
        let is_in_folder = entry.parts.len() > 1 || entry.is_folder();
        let owner = owner_of(&entry.parts[0], is_in_folder);
        let key = (owner.name.to_lowercase(), owner.id.clone());
        by_owner
            .entry(key)
            .or_insert_with(|| Student::new(owner))
            .add(entry);
    }
    let mut students: Vec<Student> = by_owner.into_values().collect();
    number_namesakes(&mut students);
    Ok(students)
}

fn number_namesakes(students: &mut [Student]) {
    let mut uses: BTreeMap<String, usize> = BTreeMap::new();
    for student in students {
        let count = uses.entry(student.slug.to_lowercase()).or_default();
        *count += 1;
        if *count > 1 {
            // A slug holds no dot, so this cannot clash with another student's.
            student.slug = format!("{}.{count}", student.slug);
        }
    }
}
