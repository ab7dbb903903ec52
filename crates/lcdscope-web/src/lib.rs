//! The checker, as a WebAssembly module. The page fills buffers with a request and with files,
//! calls [`check`], and reads the answer from another.

#![expect(unsafe_code, reason = "the page calls these by name, as C would")]

mod job;
mod refusal;

use std::cell::RefCell;

use lcdscope_check::Profile;
use serde_json::{Value, json};

thread_local! {
    static REQUEST: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static FILES: RefCell<Vec<Vec<u8>>> = const { RefCell::new(Vec::new()) };
    static ANSWER: RefCell<String> = const { RefCell::new(String::new()) };
}

// SAFETY: the page's worker provides it, and it takes only a number.
#[cfg(target_family = "wasm")]
#[link(wasm_import_module = "page")]
unsafe extern "C" {
    safe fn progress(fraction: f64);
}

#[cfg(not(target_family = "wasm"))]
extern "C" fn progress(_: f64) {}

fn make_room(buffer: &mut Vec<u8>, length: usize) -> *mut u8 {
    *buffer = vec![0; length];
    buffer.as_mut_ptr()
}

fn keep(answer: &Value) -> usize {
    ANSWER.set(answer.to_string());
    ANSWER.with_borrow(String::len)
}

/// Where to put a request of `length` bytes, in JSON.
// SAFETY: nothing else in the module has any of these names.
#[unsafe(no_mangle)]
pub extern "C" fn request_buffer(length: usize) -> *mut u8 {
    REQUEST.with_borrow_mut(|buffer| make_room(buffer, length))
}

/// Where to put the capture's next file, of `length` bytes.
#[unsafe(no_mangle)]
pub extern "C" fn file_buffer(length: usize) -> *mut u8 {
    FILES.with_borrow_mut(|files| make_room(files.push_mut(Vec::new()), length))
}

/// Where the last answer is, in JSON.
#[unsafe(no_mangle)]
pub extern "C" fn answer_buffer() -> *const u8 {
    ANSWER.with_borrow(|answer| answer.as_ptr())
}

/// Judges the capture. Returns the length of the answer.
#[unsafe(no_mangle)]
pub extern "C" fn check() -> usize {
    let outcome = job::run(&REQUEST.take(), FILES.take(), |fraction| progress(fraction));
    keep(&outcome.unwrap_or_else(|error| refusal::of(&error)))
}

/// Answers with the names of the built-in profiles. Returns the length of the answer.
#[unsafe(no_mangle)]
pub extern "C" fn profiles() -> usize {
    let names: Vec<&str> = Profile::built_in()
        .iter()
        .map(|it| it.name.as_str())
        .collect();
    keep(&json!({ "profiles": names }))
}
