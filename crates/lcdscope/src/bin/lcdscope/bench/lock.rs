//! Makes runs that share a bench or an analyser take turns. The system frees a lock when its holder
//! ends, however.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use lcdscope_capture::interrupt;
use lcdscope_core::{Error, Result, Span};

use crate::console;

const RETRY_DELAY: Duration = Duration::from_millis(50);
/// Runs of different releases must agree on a lock's file, so this and the hash never change.
const HASH_MULTIPLIER: u64 = 1_000_003;

/// The turn lasts until the files are dropped. The bench is always taken first, so two runs cannot
/// block each other.
pub fn take_turn(bench: Option<&Path>, device: Option<&str>, patience: Span) -> Result<Vec<File>> {
    let mut names = Vec::new();
    if let Some(bench) = bench {
        let resolved = fs::canonicalize(bench).unwrap_or_else(|_| bench.to_owned());
        names.push(resolved.display().to_string());
    }
    names.extend(device.map(str::to_owned));
    names
        .iter()
        .map(|name| lock(name, patience).map_err(|error| error.in_file(name)))
        .collect()
}

fn lock_path(name: &str) -> PathBuf {
    let mix = |hash: u64, byte: u8| hash.wrapping_mul(HASH_MULTIPLIER).wrapping_add(byte.into());
    let hash = name.bytes().fold(0, mix);
    // Two jobs may each have a TMPDIR of their own, and must still meet.
    let shared = Path::new("/tmp");
    let folder = if cfg!(unix) && shared.is_dir() {
        shared.to_owned()
    } else {
        std::env::temp_dir()
    };
    folder.join(format!("lcdscope-{hash:016x}.lock"))
}

fn lock(name: &str, patience: Span) -> Result<File> {
    let path = lock_path(name);
    // Another user's lock file can be read, and that is enough to lock it.
    let file = File::create_new(&path).or_else(|_| File::open(&path))?;
    let started = Instant::now();
    let mut has_said_so = false;
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::Error(error)) => return Err(error.into()),
            Err(TryLockError::WouldBlock) => {}
        }
        if started.elapsed() >= patience.to_duration() || interrupt::is_requested() {
            let error = Error::equipment(format!("another run still has it after {patience}"));
            return Err(error.help("stop that run, or raise `turn-timeout` in the bench"));
        }
        if !has_said_so {
            console::note(format!("waiting for another run to finish with {name}"));
            has_said_so = true;
        }
        thread::sleep(RETRY_DELAY);
    }
}
