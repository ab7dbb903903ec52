//! Text as people save it: any common encoding on the way in, nothing but text on the way out.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use serde::de::{self, DeserializeOwned};
use serde::{Deserialize, Deserializer};

use crate::input::{Stream, peek};
use crate::{Error, Result, limits};

/// UTF-16 by its byte-order mark or, without one, by the zeros between ASCII letters.
fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Turns UTF-16 into UTF-8 and drops a byte-order mark. Other bytes pass untouched.
pub(crate) fn normalise(stream: Stream) -> Result<Stream> {
    let (head, mut stream) = peek(stream, 4)?;
    if let Some(encoding) = utf16(&head) {
        return Ok(Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(stream)));
    }
    if head.starts_with(b"\xEF\xBB\xBF") {
        stream.read_exact(&mut [0; 3])?;
    }
    Ok(stream)
}

/// UTF-8 if it is valid, otherwise Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}

/// The whole of a small text file.
pub fn read(reader: impl Read) -> Result<String> {
    let mut bytes = Vec::new();
    reader.take(limits::METADATA_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limits::METADATA_BYTES {
        let error = Error::over_limit("its size", format_args!("{} MiB", limits::METADATA_BYTES >> 20));
        return Err(error.help("check that this is the file you meant"));
    }
    let fallback = if std::str::from_utf8(&bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
    Ok(utf16(&bytes).unwrap_or(fallback).decode(&bytes).0.trim_start_matches('\u{feff}').to_owned())
}

pub fn read_file(path: &Path) -> Result<String> {
    File::open(path).map_err(Error::from).and_then(read).map_err(|error| error.in_file(path.display()))
}

/// Parses a settings file, naming the line of a mistake.
pub fn parse_toml<T: DeserializeOwned>(text: &str) -> Result<T> {
    // Text pasted from a web page brings no-break spaces.
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ");
    toml::from_str(&text).map_err(|error| {
        let found = Error::new(error.message().replace('\n', ": ")).help("correct the file; docs/ describes every key");
        let Some(before) = error.span().filter(|span| span.end > 0).and_then(|span| text.get(..span.start)) else {
            return found;
        };
        let line = before.matches('\n').count();
        let found = found.at_line(line as u64 + 1);
        if text.lines().nth(line).is_none_or(str::is_ascii) {
            found
        } else {
            found.help("correct the line, use straight quotes, and save the file as UTF-8; docs/ describes every key")
        }
    })
}

/// A setting written as text, such as `"24MHz"`, that is parsed as its flag would be.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Parsed<T>(pub T);

impl<'de, T: FromStr<Err = Error>> Deserialize<'de> for Parsed<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map(Parsed).map_err(de::Error::custom)
    }
}

/// Refuses a file of ours that a later release wrote.
pub fn require_version(key: &str, found: u32, known: u32) -> Result<()> {
    if (1..=known).contains(&found) {
        return Ok(());
    }
    Err(Error::new(format!("`{key}` is {found}, and this lcdscope reads up to {known}")).help("upgrade lcdscope"))
}

/// Spells out control and direction characters, so that a name cannot move the cursor or start a new line.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_hidden = |c: char| {
        c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
    };
    if !text.contains(is_hidden) {
        return Cow::Borrowed(text);
    }
    text.chars().map(|c| if is_hidden(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// The start of a bad token, fit for a message.
pub(crate) fn quote(token: &[u8]) -> String {
    let more = if token.len() > 40 { "…" } else { "" };
    format!("`{}{more}`", printable(&decode(&token[..token.len().min(40)])))
}

/// Quotes a word for a POSIX shell, where it needs it.
pub fn shell_word(word: &str) -> Cow<'_, str> {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-+=,./:@%".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        return Cow::Borrowed(word);
    }
    Cow::Owned(format!("'{}'", word.replace('\'', r"'\''")))
}

/// Keeps a spreadsheet from taking a cell for a formula.
pub fn spreadsheet_text(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("{guard}{}", printable(text))
}

/// "1 strobe", "2 strobes".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pasted_settings_are_read_or_their_fault_is_named() {
        let parse = parse_toml::<std::collections::BTreeMap<String, u32>>;
        assert_eq!(parse("version\u{a0}=\u{a0}1").unwrap()["version"], 1);
        let said = parse("version = 1\ntitle = “Lab”").unwrap_err().to_string();
        assert!(said.contains("line 2") && said.contains("straight quotes"), "{said}");
    }

    #[test]
    fn encodings_give_the_same_text() {
        let utf16: Vec<u8> = "ab Zoë".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let marked = [b"\xFF\xFE", &utf16[..]].concat();
        for bytes in [&utf16[..], &marked, b"ab Zo\xEB", "\u{feff}ab Zoë".as_bytes()] {
            assert_eq!(read(bytes).unwrap(), "ab Zoë");
        }
    }

    #[test]
    fn names_cannot_act_on_a_terminal_or_a_shell() {
        assert_eq!(printable("a\x1b[2J\n"), r"a\u{1b}[2J\n");
        assert_eq!(shell_word("e=it's $HOME"), r"'e=it'\''s $HOME'");
    }
}
