//! Splits a line into cells, and reads levels and bus values from them.

use crate::units::Decimal;

/// The cells of `line`, without their quotes or the blanks around them.
pub(super) fn split(line: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> {
    let mut quoted = false;
    let cells = line.split(move |&byte| {
        quoted ^= byte == b'"';
        byte == separator && !quoted
    });
    cells.map(|cell| match trim(cell) {
        [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] => trim(inner),
        bare => bare,
    })
}

/// Where the first cell of `line` ends.
#[inline]
pub(super) fn first_end(line: &[u8], separator: u8) -> usize {
    let is_outside_quotes = |end: &usize| line[0] != b'"' || line[1..*end].contains(&b'"');
    memchr::memchr_iter(separator, line).filter(|&end| end > 0).find(is_outside_quotes).unwrap_or(0)
}

/// Spreadsheets also pad with the no-break space.
fn trim(cell: &[u8]) -> &[u8] {
    let cell = cell.trim_ascii();
    let cell = cell.strip_prefix("\u{a0}".as_bytes()).unwrap_or(cell);
    cell.strip_suffix("\u{a0}".as_bytes()).unwrap_or(cell)
}

/// An empty line, or an empty row of a spreadsheet.
pub(super) fn is_blank(line: &[u8]) -> bool {
    line.iter().all(|byte| b" \t,;|\"\x1a".contains(byte))
}

pub(super) fn is_comment(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start(), [b'#' | b';', ..] | [b'"', b'#' | b';', ..])
}

/// `Some(None)` is a cell that says "no data".
pub(super) fn level(cell: &[u8]) -> Option<Option<bool>> {
    let is_any = |words: [&[u8]; 3]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    match cell {
        [digit @ (b'0' | b'1')] => Some(Some(*digit == b'1')),
        // As a spreadsheet may format them: 1.0, or 1.00E+00.
        [b'0' | b'1', b'.' | b',', ..] => {
            match Decimal::parse(cell, true).filter(|(_, rest)| rest.is_empty())?.0.scaled(9)? {
                0 => Some(Some(false)),
                1_000_000_000 => Some(Some(true)),
                _ => None,
            }
        }
        [b'x' | b'X' | b'z' | b'Z'] => Some(None),
        _ if is_any([b"true", b"high", b"h"]) => Some(Some(true)),
        _ if is_any([b"false", b"low", b"l"]) => Some(Some(false)),
        _ => None,
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct BusValue {
    pub value: u64,
    /// The bits that its digits cover. Decimal digits do not say.
    pub width: Option<u32>,
}

/// `h1F`, `0x1F`, `b0101` or decimal. With `bare_hex`, `1F` too.
pub(super) fn bus_value(cell: &[u8], bare_hex: bool) -> Option<BusValue> {
    let (digits, radix) = match cell {
        [b'0', b'x' | b'X', digits @ ..] | [b'h' | b'H', digits @ ..] => (digits, 16u32),
        _ if bare_hex => (cell, 16),
        [b'0', b'b' | b'B', digits @ ..] | [b'b' | b'B', digits @ ..] => (digits, 2),
        _ => (cell.strip_suffix(b".0").unwrap_or(cell), 10),
    };
    let value = u64::from_str_radix(std::str::from_utf8(digits).ok()?, radix).ok()?;
    Some(BusValue { value, width: (radix != 10).then(|| digits.len() as u32 * radix.ilog2()) })
}
