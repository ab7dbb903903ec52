//! Text as people save it, in any common encoding.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use lcdscope_core::text::printable;
use lcdscope_core::{Error, Result};

use crate::input::{Stream, peek, read_array, read_at_most};
use crate::limits;

const UTF8_MARK: &[u8; 3] = b"\xEF\xBB\xBF";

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
        let decoder = DecodeReaderBytesBuilder::new()
            .encoding(Some(encoding))
            .strip_bom(true)
            .build(stream);
        return Ok(Box::new(decoder));
    }
    if head.starts_with(UTF8_MARK) {
        read_array::<{ UTF8_MARK.len() }>(&mut stream)?;
    }
    Ok(stream)
}

/// UTF-8 if it is valid, otherwise Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// The whole of a small text file.
pub fn read(reader: impl Read) -> Result<String> {
    let Some(bytes) = read_at_most(reader, limits::METADATA_BYTES)? else {
        let error = Error::over_size_limit("its size", limits::METADATA_BYTES);
        return Err(error.help("check that this is the file you meant"));
    };
    let is_utf8 = std::str::from_utf8(&bytes).is_ok();
    let encoding = utf16(&bytes).unwrap_or(if is_utf8 { UTF_8 } else { WINDOWS_1252 });
    let (text, ..) = encoding.decode(&bytes);
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}

/// The same from a path, which errors name.
pub fn read_file(path: &Path) -> Result<String> {
    let file = File::open(path).map_err(Error::from);
    file.and_then(read)
        .map_err(|error| error.in_file(path.display()))
}

/// The start of a bad token, fit for a message.
pub(crate) fn quote(token: &[u8]) -> String {
    const MOST_BYTES: usize = 40;

    let start = decode(&token[..token.len().min(MOST_BYTES)]);
    let more = if token.len() > MOST_BYTES { "…" } else { "" };
    format!("`{}{more}`", printable(&start))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn encodings_give_the_same_text() {
        let utf16: Vec<u8> = "ab Zoë".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let marked = [b"\xFF\xFE", &utf16[..]].concat();
        for bytes in [
            &utf16[..],
            &marked,
            b"ab Zo\xEB",
            "\u{feff}ab Zoë".as_bytes(),
        ] {
            assert_eq!(read(bytes).unwrap(), "ab Zoë");
        }
    }
}
