//! Makes runs that share a bench or an analyser take turns. The system frees a lock when its holder ends, however.

use std::fs::{self, File, TryLockError};
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use lcdscope_capture::{Error, Result, Span, interrupt};

use crate::console;

/// The turn lasts until the files are dropped. The bench is always taken first, so two runs cannot block each other.
pub fn take_turn(bench: Option<&Path>, device: Option<&str>, patience: Span) -> Result<Vec<File>> {
    let bench = bench.map(|path| fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()).display().to_string());
    bench
        .as_deref()
        .into_iter()
        .chain(device)
        .map(|name| lock(name, patience).map_err(|error| error.in_file(name)))
        .collect()
}

fn lock(name: &str, patience: Span) -> Result<File> {
    // Not the standard hasher, whose values may change between builds.
    let hash = name.bytes().fold(0u64, |hash, byte| hash.wrapping_mul(1_000_003).wrapping_add(byte.into()));
    // Two jobs may each have a TMPDIR of their own, and must still meet.
    let shared = Some(Path::new("/tmp").to_owned())
        .filter(|shared| cfg!(unix) && shared.is_dir())
        .unwrap_or_else(std::env::temp_dir);
    let path = shared.join(format!("lcdscope-{hash:016x}.lock"));
    // Another user's lock file can be read, and that is enough to lock it.
    let file = File::create_new(&path).or_else(|_| File::open(&path))?;
    let (started, mut has_said) = (Instant::now(), false);
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::Error(error)) => return Err(error.into()),
            Err(TryLockError::WouldBlock)
                if started.elapsed() >= patience.to_duration() || interrupt::is_requested() =>
            {
                return Err(Error::new(format!("another run still has it after {patience}"))
                    .help("stop that run, or raise `turn-timeout` in the bench"));
            }
            Err(TryLockError::WouldBlock) => {
                if !std::mem::replace(&mut has_said, true) {
                    console::note(&format!("waiting for another run to finish with {name}"));
                }
                thread::sleep(Duration::from_millis(50));
            }
        }
    }
}
