//! Where the numbers are in the start of a file.

use lcdscope_core::decimal::{Decimal, DecimalMark};

use crate::formats::csv::cells::{SEPARATORS, first_end, is_blank, is_comment, split};
use crate::formats::csv::stamp::Stamp;

/// The rows at the end of the start, which are past any headings, show what a row is like.
const TYPICAL_ROWS: usize = 9;
const MOST_LINES_ABOVE: usize = 1_000;
/// Rows that are looked at to tell what a column holds.
const MOST_VARIED_ROWS: usize = 2_000;

pub(super) struct Table<'a> {
    pub separator: u8,
    /// The first column of numbers. Some scopes put their settings to the left of it.
    pub first_column: usize,
    /// The lines above the first row, but for blank ones.
    pub above: Vec<&'a [u8]>,
    /// How many lines there are above the first row.
    pub lines_above: usize,
    pub rows: Vec<&'a [u8]>,
}

impl<'a> Table<'a> {
    pub fn of(lines: &[&'a [u8]]) -> Option<Self> {
        let is_row = |line: &&[u8]| !is_blank(line) && !is_comment(line);
        let last = lines.iter().copied().rev().filter(is_row);
        let typical: Vec<&[u8]> = last.take(TYPICAL_ROWS).collect();
        let is_in_most = |separator: &u8| {
            let with_it = typical.iter().filter(|row| row.contains(separator));
            2 * with_it.count() > typical.len()
        };
        let separator = SEPARATORS.into_iter().find(is_in_most)?;
        let opens_at = |row: &&[u8]| split(row, separator).position(is_number_or_time);
        let first_column = typical.iter().filter_map(opens_at).max()?;
        let numbers_in = |row: &[u8]| {
            let cells = split(row, separator).skip(first_column);
            cells.filter(|cell| is_number_or_time(cell)).count()
        };
        // A title may be a year.
        let fewest_numbers = typical.iter().map(|row| numbers_in(row)).max()?.min(2);
        let is_first = |line: &&[u8]| {
            let opening = split(line, separator).nth(first_column);
            opening.is_some_and(is_number_or_time) && numbers_in(line) >= fewest_numbers
        };
        let lines_above = lines.iter().take(MOST_LINES_ABOVE).position(is_first)?;
        let (above, rows) = lines.split_at(lines_above);
        // Some scopes open with rows that have a time and no reading yet.
        let is_heading = |line: &&[u8]| {
            let opening = split(line, separator).nth(first_column);
            !is_blank(line) && !opening.is_some_and(is_number_or_time)
        };
        Some(Self {
            separator,
            first_column,
            above: above.iter().copied().filter(is_heading).collect(),
            lines_above,
            rows: rows.iter().copied().filter(is_row).collect(),
        })
    }

    /// The cells of each column, in those rows that differ from the one above in more than time.
    pub fn varied_columns(&self, most_columns: usize) -> Vec<Vec<&'a [u8]>> {
        let mut rows = self.rows.clone();
        let after_first = |row: &'a [u8]| &row[first_end(row, self.separator)..];
        let (opening, rest) = rows.split_at(rows.len().min(TYPICAL_ROWS));
        let mut rest = rest.to_vec();
        rest.dedup_by_key(|row| after_first(row));
        rest.truncate(MOST_VARIED_ROWS);
        rows = [opening, &rest].concat();
        let mut columns: Vec<Vec<&[u8]>> = Vec::new();
        for row in rows {
            for (index, cell) in split(row, self.separator).take(most_columns).enumerate() {
                if cell.is_empty() {
                    continue;
                }
                if columns.len() <= index {
                    columns.resize(index + 1, Vec::new());
                }
                columns[index].push(cell);
            }
        }
        columns
    }
}

pub(super) fn number(cell: &[u8]) -> Option<Decimal> {
    Decimal::parse_all(cell, DecimalMark::PointOrComma)
}

fn is_number_or_time(cell: &[u8]) -> bool {
    number(cell).is_some() || Stamp::parse(cell, None).is_some()
}
