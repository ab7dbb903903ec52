//! Who handed in what.

mod entry;
mod files;
mod fingerprint;
mod pick;
mod project;
mod scratch;
mod submission;
mod unpack;

use std::collections::BTreeMap;
use std::path::Path;

use lcdscope_core::{Error, Result};

use self::entry::Entry;
pub use self::pick::{extension_for_flashing, holds_firmware};
pub use self::scratch::is_machines_fault;
pub use self::submission::{HandedIn, Kind, Submission, Wanted, WorkingCopy};
use crate::naming::slug;
use crate::owner::{Label, Owner};

/// One person, or one team, and their files.
pub struct Student {
    /// Who they are.
    pub owner: Owner,
    /// Unique in the class, and safe as a file's name.
    pub slug: String,
    entries: Vec<Entry>,
}

impl Student {
    fn new(owner: Owner) -> Self {
        Self {
            slug: slug(&owner.name),
            owner,
            entries: Vec::new(),
        }
    }

    fn add(&mut self, entry: &Entry) {
        if !entry.is_folder() {
            // Most hand in one file, and a class may be large.
            if self.entries.is_empty() {
                self.entries.reserve_exact(1);
            }
            self.entries.push(entry.clone());
        }
    }

    /// What there is to grade, as copies in `scratch`. An error is this machine's, and never
    /// the student's.
    pub fn handed_in(&self, scratch: &Path, wanted: Wanted) -> Result<HandedIn> {
        submission::gather(&self.owner.name, &self.entries, scratch, wanted)
    }
}

/// The students in a folder or a ZIP, in order of name. With `is_one_student`, all of it is one
/// student's.
///
/// `ours` are paths inside it that are no submission, such as the rubric.
pub fn students(class: &Path, is_one_student: bool, ours: &[&Path]) -> Result<Vec<Student>> {
    let entries =
        files::list(class, is_one_student, ours).map_err(|error| error.in_file(class.display()))?;
    if is_one_student {
        let mut student = Student::new(Owner::named("submission"));
        for entry in &entries {
            student.add(entry);
        }
        return Ok(vec![student]);
    }
    if entries.is_empty() {
        return Err(Error::missing("it holds no submission")
            .in_file(class.display())
            .help("put one file or one folder in it for each student"));
    }
    let items = entries.iter().map(|entry| {
        let is_folder = entry.parts.len() > 1 || entry.is_folder();
        (entry.parts[0].as_str(), is_folder)
    });
    let labels = Label::of_class(&items.collect());
    let mut by_owner = BTreeMap::new();
    for entry in &entries {
        let owner = &labels[entry.parts[0].as_str()].owner;
        by_owner
            .entry((owner.name.to_lowercase(), owner.id.clone()))
            .or_insert_with(|| Student::new(owner.clone()))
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
