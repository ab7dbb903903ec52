//! Splits a line into cells, and reads levels and bus values from them.

use lcdscope_core::Error;
use lcdscope_core::decimal::{Decimal, DecimalMark};

/// The comma is last: it may be a decimal mark in a file that uses one of the others.
pub(super) const SEPARATORS: [u8; 4] = *b"\t;|,";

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
    memchr::memchr_iter(separator, line)
        .filter(|&end| end > 0)
        .find(is_outside_quotes)
        .unwrap_or(0)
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

/// A row whose time is a spreadsheet's error value, or is empty before a semicolon, opens as a
/// comment does, and is none.
pub(super) fn is_comment(line: &[u8]) -> bool {
    let opens_as_one = matches!(
        line.trim_ascii_start(),
        [b'#' | b';', ..] | [b'"', b'#' | b';', ..]
    );
    opens_as_one
        && !SEPARATORS
            .into_iter()
            .any(|separator| is_spoilt_row(line, separator))
}

/// Whether `line` has levels, after a first cell that a spreadsheet may have left in place of a
/// time: `#VALUE!`, `#NV`, `Err:502`, `####`, or nothing.
pub(super) fn is_spoilt_row(line: &[u8], separator: u8) -> bool {
    let mut cells = split(line, separator);
    let first = cells.next().unwrap_or_default();
    let is_one_word = !first.iter().any(u8::is_ascii_whitespace);
    let is_error_value = first.starts_with(b"Err:")
        || (first.starts_with(b"#") && is_one_word && !first.contains(&b':'));
    let is_level = |cell: &[u8]| level(cell).is_some() || bus_value(cell, false).is_some();
    let mut levels = cells.filter(|cell| !cell.is_empty()).take(2).peekable();
    (is_error_value || first.is_empty()) && levels.peek().is_some() && levels.all(is_level)
}

pub(super) fn too_many_cells(headings: usize) -> Error {
    Error::invalid(format!(
        "the row has more cells than the {headings} headings"
    ))
    .help("if the times have decimal commas, save the file with semicolons between the cells")
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Level {
    Low,
    High,
    /// The cell says "no data".
    Unknown,
}

pub(super) fn level(cell: &[u8]) -> Option<Level> {
    let is_any = |words: [&[u8]; 3]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    match cell {
        b"0" => Some(Level::Low),
        b"1" => Some(Level::High),
        [b'0' | b'1', b'.' | b',', ..] => formatted_level(cell),
        [b'x' | b'X' | b'z' | b'Z'] => Some(Level::Unknown),
        _ if is_any([b"true", b"high", b"h"]) => Some(Level::High),
        _ if is_any([b"false", b"low", b"l"]) => Some(Level::Low),
        _ => None,
    }
}

/// As a spreadsheet may format them: 1.0, or 1.00E+00.
fn formatted_level(cell: &[u8]) -> Option<Level> {
    let billionths = Decimal::parse_all(cell, DecimalMark::PointOrComma)?.scaled(9)?;
    match billionths {
        0 => Some(Level::Low),
        1_000_000_000 => Some(Level::High),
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
    let width = (radix != 10).then(|| digits.len() as u32 * radix.ilog2());
    Some(BusValue { value, width })
}
