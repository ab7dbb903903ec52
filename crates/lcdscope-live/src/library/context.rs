//! libsigrok's context, the lock on it, and its log.
#![allow(unsafe_code)]

use std::ffi::{c_char, c_int, c_void};
use std::ptr::null_mut;
use std::sync::{Mutex, MutexGuard, PoisonError};

use lcdscope_core::{Error, Result};
use libsigrok_sys::sigrok::*;

use super::variant::{g_vsnprintf, text_at};
use crate::diagnose::{MOST_LOG_LINES, bad_option, explain, shows_loss};

/// `SR_OK`.
pub(super) const OK: c_int = 0;
/// `SR_LOG_WARN`. Errors are lower.
const WARNINGS: c_int = 2;
/// `SR_LOG_DBG`, at which alone a lost transfer is told.
const DEBUGGING: c_int = 4;
const LOG_LINE_BYTES: usize = 256;

struct Context(*mut sr_context);

// SAFETY: the context is used only under the lock.
unsafe impl Send for Context {}

static CONTEXT: Mutex<Context> = Mutex::new(Context(null_mut()));
static LOG: Mutex<Vec<String>> = Mutex::new(Vec::new());
static LOSS: Mutex<Option<String>> = Mutex::new(None);

fn loss() -> MutexGuard<'static, Option<String>> {
    LOSS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn log() -> MutexGuard<'static, Vec<String>> {
    LOG.lock().unwrap_or_else(PoisonError::into_inner)
}

unsafe extern "C" fn keep_log_line(
    _: *mut c_void,
    level: c_int,
    format: *const c_char,
    arguments: *mut c_void,
) -> c_int {
    let mut buffer = [0 as c_char; LOG_LINE_BYTES];
    // SAFETY: libsigrok passes a format with its arguments, and the output is terminated within the
    // buffer.
    let line = unsafe {
        g_vsnprintf(buffer.as_mut_ptr(), buffer.len() as _, format, arguments);
        text_at(buffer.as_ptr())
    };
    if shows_loss(&line) {
        loss().get_or_insert(line);
    } else if level <= WARNINGS && log().len() < MOST_LOG_LINES {
        log().push(line);
    }
    OK
}

/// The lock on libsigrok.
pub(super) struct Library(MutexGuard<'static, Context>);

impl Library {
    pub fn lock() -> Result<Self> {
        let mut context = CONTEXT.lock().unwrap_or_else(PoisonError::into_inner);
        log().clear();
        if context.0.is_null() {
            type Logger =
                unsafe extern "C" fn(*mut c_void, c_int, *const c_char, *mut c_void) -> c_int;
            // SAFETY: a `va_list` is passed as one pointer on x86, Arm and AArch64, whatever
            // bindgen calls its type. `sr_init` fills in the pointer that it is given.
            let status = unsafe {
                sr_log_callback_set(
                    std::mem::transmute::<Logger, sr_log_callback>(keep_log_line),
                    null_mut(),
                );
                sr_log_loglevel_set(DEBUGGING);
                sr_init(&raw mut context.0)
            };
            if status != OK {
                return Err(explain("libsigrok cannot start", &log()));
            }
        }
        Ok(Self(context))
    }

    pub fn context(&self) -> *mut sr_context {
        self.0.0
    }

    /// An error that quotes the log.
    pub fn failure(&self, cause: &str) -> Error {
        explain(cause, &log())
    }

    /// The same for an option that a device has refused.
    pub fn refusal(&self, option: &str) -> Error {
        bad_option(option, &log())
    }

    /// The first line of the log to show lost samples, since this was last asked.
    pub fn take_loss(&self) -> Option<String> {
        loss().take()
    }

    pub fn has_complained(&self) -> bool {
        !log().is_empty()
    }

    /// Forgets complaints that did no harm.
    pub fn clear_log(&self) {
        log().clear();
    }
}
