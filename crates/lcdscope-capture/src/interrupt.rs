//! Ctrl-C, as a flag. Reading a file fails once it is set; an analyser or a simulator stops and
//! reports.

use std::sync::atomic::{AtomicBool, Ordering};

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// Asks all work in the process to stop.
pub fn request() {
    REQUESTED.store(true, Ordering::Relaxed);
}

/// Whether work should stop.
pub fn is_requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}
