//! Telling a backend to give up.

use std::process::Child;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A child process is killed at once; the library notices at its next packet.
#[derive(Default)]
pub(crate) struct Stop {
    is_requested: AtomicBool,
    child: Mutex<Option<Child>>,
}

impl Stop {
    pub fn request(&self) {
        self.is_requested.store(true, Ordering::Relaxed);
        if let Some(child) = self.child().as_mut() {
            // It may have ended by itself already.
            child.kill().and_then(|()| child.wait()).ok();
        }
    }

    pub fn is_requested(&self) -> bool {
        self.is_requested.load(Ordering::Relaxed)
    }

    /// The process that the backend is running, if any.
    pub fn child(&self) -> MutexGuard<'_, Option<Child>> {
        self.child.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
