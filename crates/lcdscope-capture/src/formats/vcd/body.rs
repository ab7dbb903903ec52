//! The times and values that follow a VCD's declarations.

use lcdscope_core::decimal::whole_number;
use lcdscope_core::{Ending, Error, Result};

use super::codes::Codes;
use super::header::section_text;
use crate::formats::shared::values::Values;
use crate::saved_keys;
use crate::text::quote;
use crate::window::{NO_LINE_END, Window};

/// Reads to the end of the file. The [`Ending`] lacks its time.
pub(super) fn read(window: &mut Window, codes: &Codes, values: &mut impl Values) -> Result<Ending> {
    let mut ending =
        read_words(window, codes, values).map_err(|error| error.at_line(window.line_of_word()))?;
    if window.ended_abruptly {
        ending.notes.push(NO_LINE_END.into());
    }
    Ok(ending)
}

fn read_words(window: &mut Window, codes: &Codes, values: &mut impl Values) -> Result<Ending> {
    let mut ending = Ending::default();
    // A copy of a value, since the window moves on to its code.
    let mut vector = Vec::new();
    let mut in_dump = false;
    while let Some(word) = window.word()? {
        match word {
            [b'#', digits @ ..] => {
                values.advance(parse_ticks(digits).ok_or_else(|| unexpected(word))?)?;
            }
            [symbol, code @ ..] if is_level(*symbol) => values.set(codes.find(code)?, &[*symbol]),
            // PyMTL leaves Python's own prefix in.
            [b'b' | b'B', b'0', b'b', value @ ..] | [b'b' | b'B', value @ ..] => {
                if value.is_empty() || !value.iter().all(|&symbol| is_level(symbol)) {
                    return Err(unexpected(word));
                }
                vector.clear();
                vector.extend_from_slice(value);
                values.set(read_code(window, codes)?, &vector);
            }
            // Reals and strings.
            [b'r' | b'R' | b's' | b'S', ..] => {
                read_code(window, codes)?;
            }
            b"$dumpvars" | b"$dumpall" => in_dump = true,
            b"$dumpon" => {
                values.switch(true)?;
                in_dump = true;
            }
            b"$dumpoff" => {
                values.switch(false)?;
                skip_section(window)?;
            }
            b"$end" => in_dump = false,
            b"$comment" => {
                ending.cut_short |= section_text(window)?.contains(saved_keys::CUT_SHORT);
            }
            _ => return Err(unexpected(word)),
        }
    }
    if in_dump && window.ended_abruptly {
        return Err(Error::cut_short("$dumpvars"));
    }
    Ok(ending)
}

/// The `x` that `$dumpoff` gives every signal is no level of the design's.
fn skip_section(window: &mut Window) -> Result<()> {
    while let Some(word) = window.word()? {
        if word == b"$end" {
            return Ok(());
        }
    }
    Err(Error::cut_short("$dumpoff"))
}

/// The variable that the next word names.
#[inline]
fn read_code(window: &mut Window, codes: &Codes) -> Result<usize> {
    let code = window.word()?.ok_or_else(|| Error::cut_short("a value"))?;
    codes.find(code)
}

#[inline]
fn is_level(symbol: u8) -> bool {
    matches!(symbol, b'0' | b'1' | b'-')
        || matches!(
            symbol.to_ascii_lowercase(),
            b'x' | b'z' | b'u' | b'w' | b'h' | b'l'
        )
}

#[inline]
fn parse_ticks(digits: &[u8]) -> Option<u64> {
    // Some writers print whole times as reals.
    whole_number(digits).or_else(|| whole_number(digits.strip_suffix(b".0")?))
}

#[cold]
fn unexpected(word: &[u8]) -> Error {
    Error::corrupt(format_args!(
        "{} is neither a time nor a value",
        quote(word)
    ))
}
