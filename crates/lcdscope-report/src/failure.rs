//! "Could not judge", in each form that a report has.

use lcdscope_core::{Error, Result};
use serde_json::json;

use crate::flags::{spell, spell_error};
use crate::{github, html, json, junit, markdown};

const TITLE: &str = "could not judge";

/// With the verdict `error`.
pub fn json(error: &Error) -> Result<String> {
    json::render(&json!({
        "schema": json::SCHEMA,
        "verdict": "error",
        "error": { "message": error.message(), "help": error.way_out().map(spell) },
    }))
}

/// One test case, which has an error.
pub fn junit(error: &Error) -> Result<String> {
    junit::of_error(TITLE, &spell_error(error))
}

/// One annotation.
pub fn github(error: &Error) -> String {
    github::of_error(TITLE, spell_error(error))
}

/// A heading and a paragraph.
pub fn markdown(error: &Error) -> String {
    format!(
        "## lcdscope {TITLE}\n\n{}\n",
        markdown::escape(&spell_error(error))
    )
}

/// One line.
pub fn text(error: &Error) -> String {
    let words = spell_error(error);
    format!("ERROR: {}\n", lcdscope_core::text::printable(&words))
}

/// A whole page.
pub fn html(error: &Error) -> Result<String> {
    let engine = html::engine(&[("failure.html", include_str!("../templates/failure.html"))]);
    html::fill(&engine, "failure.html", &json!({ "text": text(error) }))
}
