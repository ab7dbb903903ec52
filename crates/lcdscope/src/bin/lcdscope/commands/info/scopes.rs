//! A dump names a scope once, and a list of its channels names it for each. So a small file with
//! deep scopes could make a list of gigabytes, and such scopes are cut down to their ends.

use lcdscope_capture::limits::DECLARATION_BYTES;
use lcdscope_core::Channel;

const BYTES_KEPT: usize = 100;

pub const NOTE: &str = "The scopes are too long to list for every channel, so only their ends are.";

/// A table in text pads every scope to the longest.
pub fn are_too_long(channels: &[Channel]) -> bool {
    let longest = channels.iter().map(|channel| channel.scope.len()).max();
    let longest = longest.unwrap_or_default();
    longest > BYTES_KEPT && longest.saturating_mul(channels.len()) > DECLARATION_BYTES
}

pub fn end_of(scope: &str) -> String {
    match scope.ceil_char_boundary(scope.len().saturating_sub(BYTES_KEPT)) {
        0 => scope.to_owned(),
        start => format!("…{}", &scope[start..]),
    }
}
