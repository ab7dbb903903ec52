//! Which columns are channels, and reading a row's levels from them.

use lcdscope_core::{Channel, Error, Result, limits};

use super::cells::{Level, bus_value, level, split, too_many_cells};
use super::preamble::Preamble;
use super::survey::{Kind, Survey, bit_names};
use crate::formats::shared::errors::too_many_channels;
use crate::text::quote;

/// Rows looked at to tell what a column holds.
const SURVEYED_ROWS: usize = 4096;
/// Leaves room for a decoder's columns beside the channels.
const MOST_COLUMNS: usize = 1024;

pub(super) struct Columns {
    separator: u8,
    kinds: Vec<Kind>,
    headings: Vec<String>,
    /// The number of level columns, where the row holds nothing else after its time.
    plain_levels: Option<u32>,
}

#[derive(Default)]
pub(super) struct Row<'a> {
    pub time: &'a [u8],
    pub high: u64,
    pub unknown: u64,
}

impl Columns {
    pub fn survey<'a>(
        preamble: &Preamble,
        rows: impl Iterator<Item = &'a [u8]>,
    ) -> Result<(Self, Vec<Channel>)> {
        if preamble.headings.len() > MOST_COLUMNS {
            return Err(Error::over_limit("the number of columns", MOST_COLUMNS));
        }
        let mut surveys: Vec<Survey> = preamble
            .headings
            .iter()
            .map(|heading| Survey::new(heading))
            .collect();
        for row in rows.take(SURVEYED_ROWS) {
            for (survey, cell) in surveys.iter_mut().zip(split(row, preamble.separator)) {
                survey.see(cell);
            }
        }
        let mut kinds: Vec<Kind> = surveys.iter().map(Survey::kind).collect();
        for (column, kind) in kinds.iter_mut().enumerate() {
            if preamble.volt_columns.contains(&column) {
                *kind = Kind::Ignored;
            }
        }
        if let Some(kind) = preamble
            .time_or_index_column()
            .and_then(|column| kinds.get_mut(column))
        {
            *kind = Kind::Time;
        }
        let channels = channels_of(&kinds, &preamble.headings)?;
        let after_time = kinds.strip_prefix(&[Kind::Time]).unwrap_or(&kinds);
        let is_plain = after_time.iter().all(|kind| *kind == Kind::Level);
        let columns = Self {
            separator: preamble.separator,
            plain_levels: is_plain.then_some(after_time.len() as u32),
            kinds,
            headings: preamble.headings.clone(),
        };
        Ok((columns, channels))
    }

    /// Whether a row cut inside its last cell could still be read.
    pub fn ends_in_long_cell(&self) -> bool {
        self.kinds.last() != Some(&Kind::Level)
    }

    /// Reads the usual row, `time,0,1,…`, from its end. Anything else is left to [`Self::parse`].
    #[inline]
    pub fn parse_plain<'a>(&self, line: &'a [u8]) -> Option<Row<'a>> {
        let mut rest = line;
        let mut high = 0;
        for column in (0..self.plain_levels?).rev() {
            let (&digit @ (b'0' | b'1'), before) = rest.split_last()? else {
                return None;
            };
            high = high << 1 | u64::from(digit & 1);
            rest = match before {
                [before @ .., separator] | [before @ .., separator, b' ']
                    if *separator == self.separator =>
                {
                    before
                }
                [] if column == 0 => before,
                _ => return None,
            };
        }
        let is_all_read = self.kinds[0] == Kind::Time || rest.is_empty();
        is_all_read.then_some(Row {
            time: rest,
            high,
            unknown: 0,
        })
    }

    pub fn parse<'a>(&self, line: &'a [u8]) -> Result<Row<'a>> {
        let mut row = Row::default();
        let mut bit = 0;
        let mut cells = split(line, self.separator);
        for (kind, heading) in self.kinds.iter().zip(&self.headings) {
            let cell = match cells.next() {
                Some(cell) => cell,
                None if *kind == Kind::Ignored => continue,
                None => {
                    return Err(Error::corrupt(format_args!(
                        "the row ends before the column `{heading}`"
                    )));
                }
            };
            let wrong = |wanted: &str| {
                Error::invalid(format!(
                    "{} in the column `{heading}` is not {wanted}",
                    quote(cell)
                ))
                .help("correct the cell, or export the file again")
            };
            match *kind {
                Kind::Time => row.time = cell,
                Kind::Ignored => {}
                Kind::Level => {
                    match level(cell).ok_or_else(|| wrong("0, 1 or X"))? {
                        Level::Low => {}
                        Level::High => row.high |= 1 << bit,
                        Level::Unknown => row.unknown |= 1 << bit,
                    }
                    bit += 1;
                }
                Kind::Bus { width, .. } if level(cell) == Some(Level::Unknown) => {
                    row.unknown |= ((1 << width) - 1) << bit;
                    bit += width;
                }
                Kind::Bus { width, bare_hex } => {
                    let bus = bus_value(cell, bare_hex)
                        .filter(|bus| bus.value >> width == 0)
                        .ok_or_else(|| wrong(&format!("a value of {width} bits")))?;
                    row.high |= bus.value << bit;
                    bit += width;
                }
            }
        }
        // Free text may hold separators of its own.
        if !self.kinds.contains(&Kind::Ignored) && cells.any(|cell| !cell.is_empty()) {
            return Err(too_many_cells(self.kinds.len()));
        }
        Ok(row)
    }
}

fn channels_of(kinds: &[Kind], headings: &[String]) -> Result<Vec<Channel>> {
    let mut channels = Vec::new();
    for (&kind, heading) in kinds.iter().zip(headings) {
        let names = match kind {
            Kind::Level if heading.is_empty() => vec![format!("D{}", channels.len())],
            Kind::Level => vec![heading.clone()],
            Kind::Bus { width, .. } => bit_names(heading, width),
            Kind::Time | Kind::Ignored => Vec::new(),
        };
        for name in names {
            channels.push(Channel::new(name, channels.len() as u32));
        }
        if channels.len() > limits::CHANNELS {
            return Err(too_many_channels());
        }
    }
    Ok(channels)
}
