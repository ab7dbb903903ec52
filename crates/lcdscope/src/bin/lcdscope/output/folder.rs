//! The folder that `--out` fills. It may hold an earlier run's files, other commands' files and
//! the user's own.
//!
//! Nothing in it changes until the commit, which is made under a lock and in this order: the
//! earlier run's files go, the record is replaced, and the new files come. So wherever a run is
//! killed, the folder holds files of one run alone, and the record lists them all.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use lcdscope_core::{Error, Result};
use lcdscope_report::json;
use tempfile::TempPath;

use super::identity::is_same_file;
use super::lock::Lock;
use super::pending::{cannot_write, inherit_permissions};
use super::record::{self, Record, digest_of};
use super::staging::Staging;

/// What one command writes. Kinds share no name, so that several can use one folder.
pub struct Kind {
    /// The file that is there only while all the others are.
    pub main_file: &'static str,
    /// Whether a file of this kind can have the name.
    pub has_name: fn(&str) -> bool,
    /// Its files in a folder whose record lists none of them.
    pub unrecorded: fn(&Path) -> Vec<String>,
}

pub struct Folder {
    place: Place,
    staging: Staging,
}

/// A file that is waiting for the commit.
pub struct Staged {
    name: String,
    destination: PathBuf,
    temporary: TempPath,
}

impl Staged {
    /// A handle to write through, from the start of the file.
    pub fn file(&self) -> Result<File> {
        let file = File::options().write(true).open(&self.temporary);
        file.map_err(|error| cannot_write(self.destination(), error))
    }

    pub fn destination(&self) -> &Path {
        &self.destination
    }

    fn put_in_place(self) -> Result<()> {
        let outcome = match self.temporary.persist(&self.destination) {
            // The user has linked a subfolder to another disk.
            Err(failed) if failed.error.kind() == ErrorKind::CrossesDevices => {
                fs::copy(&failed.path, &self.destination).map(drop)
            }
            outcome => outcome.map_err(|failed| failed.error),
        };
        outcome.map_err(|error| cannot_write(&self.destination, error))
    }
}

impl Folder {
    /// `spared` are the files that the run reads, or writes by other means.
    pub fn open(path: &Path, kind: &'static Kind, spared: &[PathBuf]) -> Result<Self> {
        Ok(Self {
            staging: Staging::within(path)?,
            place: Place::new(path, kind, spared),
        })
    }

    pub fn path(&self) -> &Path {
        &self.place.path
    }

    /// Refuses now, before any work, if a file that is not ours has one of the `names`.
    pub fn require_free(&self, names: impl IntoIterator<Item = String>) -> Result<()> {
        let _turn = Lock::wait_for(self.path())?;
        let record = self.place.completed(Record::of(self.path())?);
        let mut names = names.into_iter();
        names.try_for_each(|name| self.place.require_free(&record, &name))
    }

    /// The names of the earlier run's files.
    pub fn earlier_names(&self) -> Result<Vec<String>> {
        let record = self.place.completed(Record::of(self.path())?);
        Ok(self.place.own_names(&record))
    }

    /// An empty file, to be written through [`Staged::file`].
    pub fn stage(&self, name: &str) -> Result<Staged> {
        let destination = self.path().join(name);
        let temporary = self.staging.new_file();
        Ok(Staged {
            name: name.to_owned(),
            temporary: temporary.map_err(|error| cannot_write(&destination, error))?,
            destination,
        })
    }

    pub fn stage_bytes(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<Staged> {
        self.stage_with(name, |out| Ok(out.write_all(contents.as_ref())?))
    }

    /// With what `write` writes, which may be more than memory should hold.
    pub fn stage_with(
        &self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<Staged> {
        let staged = self.stage(name)?;
        let mut out = BufWriter::new(staged.file()?);
        let outcome = write(&mut out).and_then(|()| Ok(out.flush()?));
        outcome.map_err(|error| cannot_write(&staged.destination, error))?;
        Ok(staged)
    }

    /// Puts `files` in the place of the earlier run's. Returns a note on each of those that stays.
    pub fn commit(&self, mut files: Vec<Staged>) -> Result<Vec<String>> {
        let Self { place, .. } = self;
        files.sort_by_key(|file| file.name == place.kind.main_file);
        let mut written = Record::default();
        for file in &files {
            let digest = digest_of(&file.temporary)?;
            written.files.insert(file.name.clone(), digest);
        }

        let _turn = Lock::wait_for(self.path())?;
        let earlier = place.completed(Record::of(self.path())?);
        let mut subfolders = BTreeSet::new();
        for file in &files {
            place.require_free(&earlier, &file.name)?;
            inherit_permissions(&file.temporary, &file.destination);
            subfolders.extend(file.destination.parent());
        }
        for folder in subfolders {
            fs::create_dir_all(folder).map_err(|error| cannot_write(folder, error))?;
        }
        let of_others = earlier.files.iter();
        let of_others = of_others.filter(|(name, _)| !(place.kind.has_name)(name));
        (written.files).extend(of_others.map(|(name, digest)| (name.clone(), digest.clone())));
        let [before, after] = [&earlier, &written]
            .map(|it| self.stage_with(record::FILE_NAME, |out| json::write(it, out)));
        let (before, after) = (before?, after?);

        // Files that were known by their look alone must stay known once the main one has gone.
        before.put_in_place()?;
        let left = place.remove_own(&earlier)?;
        after.put_in_place()?;
        files.into_iter().try_for_each(Staged::put_in_place)?;
        let left = left
            .iter()
            .filter(|name| !written.files.contains_key(*name));
        let note = |name| {
            let path = self.path().join(name);
            format!(
                "{} is not from this run, and was left as it was",
                path.display()
            )
        };
        Ok(left.map(note).collect())
    }

    /// Removes the earlier run's files, which works on a full disk too. Returns whether there was
    /// such a run.
    pub fn withdraw(path: &Path, kind: &'static Kind, spared: &[PathBuf]) -> Result<bool> {
        if !path.is_dir() {
            return Ok(false);
        }
        let place = Place::new(path, kind, spared);
        let _turn = Lock::wait_for(path)?;
        // A record that cannot be read may be the very error, and must keep no verdict standing.
        let earlier = place.completed(Record::of(path).unwrap_or_default());
        place.remove_own(&earlier)?;
        Ok(!place.own_names(&earlier).is_empty())
    }
}

/// One kind's part of a folder.
struct Place {
    path: PathBuf,
    kind: &'static Kind,
    spared: Vec<PathBuf>,
}

impl Place {
    fn new(path: &Path, kind: &'static Kind, spared: &[PathBuf]) -> Self {
        Self {
            path: path.to_owned(),
            kind,
            spared: spared.to_vec(),
        }
    }

    /// With the files of a run that kept no record.
    fn completed(&self, mut record: Record) -> Record {
        if self.own_names(&record).is_empty() {
            let found = (self.kind.unrecorded)(&self.path).into_iter();
            let with_digest = |name: String| {
                let digest = digest_of(&self.path.join(&name)).ok()?;
                Some((name, digest))
            };
            record.files.extend(found.filter_map(with_digest));
        }
        record
    }

    /// The main file first.
    fn own_names(&self, record: &Record) -> Vec<String> {
        let names = record.files.keys().filter(|it| (self.kind.has_name)(it));
        let mut names: Vec<String> = names.cloned().collect();
        names.sort_by_key(|name| name != self.kind.main_file);
        names
    }

    fn is_spared(&self, name: &str) -> bool {
        let path = self.path.join(name);
        self.spared.iter().any(|other| is_same_file(&path, other))
    }

    fn require_free(&self, record: &Record, name: &str) -> Result<()> {
        let path = self.path.join(name);
        let cause = match fs::symlink_metadata(&path) {
            _ if self.is_spared(name) => "this run also uses it, and --out would replace it",
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
            Err(error) => return Err(cannot_write(&path, error)),
            // A shell makes an empty file when it redirects output there.
            Ok(file) if file.is_file() && file.len() == 0 => return Ok(()),
            Ok(_) if record.vouches_for(&self.path, name) => return Ok(()),
            Ok(_) if record.files.contains_key(name) => {
                "it has been edited since lcdscope wrote it, and --out would replace it"
            }
            Ok(_) => "lcdscope did not write it, and --out would replace it",
        };
        let way_out = "move it, or give another folder to --out";
        Err(Error::invalid(cause).in_file(path.display()).help(way_out))
    }

    /// Returns the names of those that had to stay.
    fn remove_own(&self, record: &Record) -> Result<Vec<String>> {
        let mut left = Vec::new();
        for name in self.own_names(record) {
            let path = self.path.join(&name);
            if record.vouches_for(&self.path, &name) && !self.is_spared(&name) {
                fs::remove_file(&path).map_err(|error| cannot_write(&path, error))?;
            } else if path.exists() {
                left.push(name);
            }
        }
        Ok(left)
    }
}
