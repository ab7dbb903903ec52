//! The captures that grading on a real board keeps under `--out`, so that a later run can mark them
//! again and need not flash the board.
//!
//! Each piece of work has a *stem*, which begins the names of its captures and of their *slip*. The
//! slip says what they are captures of. It is written last, so work without one is not finished.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use lcdscope_capture::record::is_saved_capture;
use lcdscope_check::steps::Cues;
use lcdscope_core::{Error, Result, require_version};
use lcdscope_report::json;
use serde::{Deserialize, Serialize};

use crate::bench::session::Take;
use crate::output::{PendingFile, digest_of, require_unprotected};

pub const FOLDER: &str = "captures";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Slip {
    lcdscope_captures: u32,
    /// A digest of the work, and of all that decided how it was captured.
    of: String,
    captures: Vec<Listed>,
}

#[derive(Serialize, Deserialize)]
struct Listed {
    sha256: String,
    #[serde(flatten)]
    cues: Cues,
}

pub struct Kept(PathBuf);

impl Kept {
    pub fn in_folder(out: &Path) -> Self {
        Self(out.join(FOLDER))
    }

    pub fn folder(&self) -> &Path {
        &self.0
    }

    fn slip_path(&self, stem: &str) -> PathBuf {
        self.0.join(format!("{stem}.json"))
    }

    pub fn capture_path(&self, stem: &str, index: usize) -> PathBuf {
        self.0.join(match index {
            0 => format!("{stem}.sr"),
            _ => format!("{stem}.steps-{index}.sr"),
        })
    }

    fn slip(&self, stem: &str) -> Option<Slip> {
        let path = Some(self.slip_path(stem)).filter(|path| path.is_file())?;
        serde_json::from_slice(&fs::read(path).ok()?).ok()
    }

    /// Refuses if a file that is not ours is in the way of `count` captures and their slip.
    pub fn require_free(&self, stem: &str, count: usize) -> Result<()> {
        let slip = self.slip(stem);
        let slip_path = self.slip_path(stem);
        if let Some(slip) = &slip {
            let known = require_version("lcdscope_captures", slip.lcdscope_captures, VERSION);
            known.map_err(|error| error.in_file(slip_path.display()))?;
        }
        let captures = (0..count).map(|index| self.capture_path(stem, index));
        let captures = captures.map(|path| (is_saved_capture(&path), path));
        for (is_ours, path) in captures.chain([(slip.is_some(), slip_path)]) {
            if !is_ours && path.symlink_metadata().is_ok() {
                let error = Error::invalid("lcdscope did not write it, and --out would replace it");
                let way_out = "move it, or give another folder to --out";
                return Err(error.in_file(path.display()).help(way_out));
            }
            require_unprotected(&path)?;
        }
        Ok(())
    }

    /// `None` unless they are all there as they were written, and are `of` the same.
    pub fn takes(&self, stem: &str, of: &str) -> Option<Vec<Take>> {
        let slip = self
            .slip(stem)
            .filter(|it| it.of == of && !it.captures.is_empty())?;
        let take = |(index, listed): (usize, Listed)| {
            let path = self.capture_path(stem, index);
            (digest_of(&path).ok()? == listed.sha256).then_some(Take {
                path,
                cues: listed.cues,
            })
        };
        slip.captures.into_iter().enumerate().map(take).collect()
    }

    pub fn keep(&self, stem: &str, of: &str, takes: &[Take]) -> Result<()> {
        self.require_free(stem, takes.len())?;
        let mut captures = Vec::new();
        for (index, take) in takes.iter().enumerate() {
            let path = self.capture_path(stem, index);
            let copy = PendingFile::create(&path)?;
            let copied = io::copy(&mut File::open(&take.path)?, &mut copy.file()?);
            copied.map_err(|error| Error::from(error).while_writing(path.display()))?;
            copy.commit()?;
            captures.push(Listed {
                sha256: digest_of(&take.path)?,
                cues: take.cues.clone(),
            });
        }
        let slip = json::render(&Slip {
            lcdscope_captures: VERSION,
            of: of.to_owned(),
            captures,
        })?;
        PendingFile::with_contents(&self.slip_path(stem), slip.as_bytes())?.commit()
    }
}
