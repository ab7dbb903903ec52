//! The text of profiles, benches and rubrics.

mod parsed;
mod wrong_type;

use lcdscope_core::{Error, Result};
use serde::de::DeserializeOwned;

pub use self::parsed::{Parsed, Written};

/// `text` as a TOML string.
pub fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

/// Parses a settings file, naming the line of a mistake.
pub fn parse_toml<T: DeserializeOwned>(text: &str) -> Result<T> {
    let text = as_parsed(text);
    toml::from_str(&text).map_err(|mistake| describe(&mistake, &text))
}

/// Text pasted from a web page brings no-break spaces.
pub fn as_parsed(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    text.replace('\u{a0}', " ")
}

/// The line, counted from 1, of an `offset` into `text`.
pub fn line_at(text: &str, offset: usize) -> u64 {
    let before = text.bytes().take(offset);
    before.filter(|&byte| byte == b'\n').count() as u64 + 1
}

fn describe(mistake: &toml::de::Error, text: &str) -> Error {
    let span = mistake.span().filter(|span| span.end > 0);
    let message = mistake.message().replace('\n', ": ");
    let offset = span.as_ref().map(|span| span.start);
    let reworded = offset.and_then(|offset| wrong_type::reword(&message, text, offset));
    let error = Error::invalid(reworded.unwrap_or(message))
        .help("correct the file; lcdscope's manual describes every key");
    let Some(offset) = offset.filter(|&offset| text.is_char_boundary(offset)) else {
        return error;
    };
    let line = line_at(text, offset);
    let error = error.at_line(line);
    if text
        .lines()
        .nth(line as usize - 1)
        .is_none_or(str::is_ascii)
    {
        return error;
    }
    error.help(
        "correct the line, use straight quotes, and save the file as UTF-8; docs/ describes every \
         key",
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pasted_settings_are_read_or_their_fault_is_named() {
        let parse = parse_toml::<std::collections::BTreeMap<String, u32>>;
        assert_eq!(parse("version\u{a0}=\u{a0}1").unwrap()["version"], 1);
        let said = parse("version = 1\ntitle = “Lab”").unwrap_err().to_string();
        assert!(
            said.contains("line 2") && said.contains("straight quotes"),
            "{said}"
        );
    }
}
