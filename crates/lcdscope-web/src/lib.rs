//! The checker, as a WebAssembly module for the page's worker.
//!
//! A *control* is a field of the page's form, and stands for one of the command's flags. A [`Job`]
//! is the files that were dropped, with what is typed in the controls and any rubric. Every answer
//! is JSON, and one that has the key `refusal` says why the work could not be done.

mod answer;
mod controls;
mod form;
mod job;
mod plan;
mod refusal;
mod rubric;

use serde_json::json;
use wasm_bindgen::prelude::wasm_bindgen;

pub use self::job::Job;
use self::rubric::RubricFile;

/// Answers with the controls, in the order of the form.
#[wasm_bindgen(js_name = listControls)]
pub fn list_controls() -> String {
    json!({ "controls": controls::all() }).to_string()
}

/// Answers with a rubric's title, and with what it puts in the controls that it decides.
#[wasm_bindgen(js_name = readRubric)]
pub fn read_rubric(name: &str, bytes: &[u8]) -> String {
    let answer = RubricFile::read(name, bytes).map(|file| file.summary());
    refusal::or_answer(answer).to_string()
}
