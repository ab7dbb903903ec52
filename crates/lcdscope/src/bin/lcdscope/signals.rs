//! Ctrl-C and panics, which both end as "could not judge".

use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;
use std::{process, thread};

use lcdscope_capture::interrupt;
use lcdscope_core::{Error, Result};

use crate::failure;
use crate::output::report::Destination;

/// Long enough to stop an analyser, and to judge and save what it sent.
const TIME_TO_FINISH: Duration = Duration::from_secs(20);
const TIME_TO_NOTICE: Duration = Duration::from_secs(1);

static LAST_PANIC: Mutex<String> = Mutex::new(String::new());

/// Ctrl-C sets a flag that the work looks at. Work that is stuck in a read is ended after a moment.
pub fn handle_interrupts(has_work_to_finish: bool, destination: Option<Destination>) {
    let grace = if has_work_to_finish {
        TIME_TO_FINISH
    } else {
        TIME_TO_NOTICE
    };
    let handler = move || {
        interrupt::request();
        thread::sleep(grace);
        let exit = failure::fail(Error::interrupted(), destination.as_ref());
        process::exit(exit as i32);
    };
    // Without a handler the signal ends the process, which damages no file either.
    ctrlc::set_handler(handler).ok();
}

pub fn without_panics<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::set_hook(Box::new(remember));
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        let cause = LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner);
        let error = Error::internal(format!("internal error: {cause}"));
        Err(error.help("this is a bug in lcdscope: please report it, with the file"))
    })
}

fn remember(panic: &PanicHookInfo<'_>) {
    let cause = panic.payload_as_str().unwrap_or_default();
    let place = panic
        .location()
        .map(ToString::to_string)
        .unwrap_or_default();
    *LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner) = format!("{cause} at {place}");
}
