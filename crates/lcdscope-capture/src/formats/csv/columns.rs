//! Which columns are channels, and reading a row's levels from them.

use super::cells::{bus_value, level, split};
use super::preamble::Preamble;
use crate::formats::too_many_channels;
use crate::text::quote;
use crate::units::Decimal;
use crate::{Channel, Error, Result, limits};

/// Rows looked at to tell what a column holds.
const SURVEYED_ROWS: usize = 4096;
const MOST_COLUMNS: usize = 1024;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Time,
    Level,
    Bus {
        width: u32,
        bare_hex: bool,
    },
    /// Volts, or a decoder's text.
    Ignored,
}

pub(super) struct Columns {
    separator: u8,
    kinds: Vec<Kind>,
    headings: Vec<String>,
    /// The number of level columns, where the row holds nothing else after its time.
    plain_levels: Option<u32>,
}

pub(super) struct Row<'a> {
    pub time: &'a [u8],
    pub high: u64,
    pub unknown: u64,
}

impl Columns {
    pub fn survey<'a>(preamble: &Preamble, rows: impl Iterator<Item = &'a [u8]>) -> Result<(Self, Vec<Channel>)> {
        if preamble.headings.len() > MOST_COLUMNS {
            return Err(Error::over_limit("the number of columns", MOST_COLUMNS));
        }
        let mut surveys: Vec<Survey> = preamble.headings.iter().map(|heading| Survey::new(heading)).collect();
        for row in rows.take(SURVEYED_ROWS) {
            surveys.iter_mut().zip(split(row, preamble.separator)).for_each(|(survey, cell)| survey.see(cell));
        }
        let time_column = preamble.time_column.map(|(column, _)| column).or(preamble.has_index.then_some(0));
        let (mut kinds, mut channels) = (Vec::new(), Vec::new());
        for (column, (survey, heading)) in surveys.iter().zip(&preamble.headings).enumerate() {
            let kind = if time_column == Some(column) { Kind::Time } else { survey.kind() };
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
            kinds.push(kind);
        }
        let levels = kinds.strip_prefix(&[Kind::Time]).unwrap_or(&kinds);
        let plain_levels = levels.iter().all(|kind| *kind == Kind::Level).then_some(levels.len() as u32);
        Ok((Self { separator: preamble.separator, kinds, headings: preamble.headings.clone(), plain_levels }, channels))
    }

    /// Whether a row cut inside its last cell could still be read.
    pub fn ends_in_long_cell(&self) -> bool {
        self.kinds.last() != Some(&Kind::Level)
    }

    /// Reads the usual row, `time,0,1,…`, from its end. Anything else is left to [`Self::parse`].
    #[inline]
    pub fn parse_plain<'a>(&self, line: &'a [u8]) -> Option<Row<'a>> {
        let (mut rest, mut high) = (line, 0);
        for column in (0..self.plain_levels?).rev() {
            let (&digit @ (b'0' | b'1'), before) = rest.split_last()? else { return None };
            high = high << 1 | u64::from(digit & 1);
            rest = match before {
                [before @ .., separator] | [before @ .., separator, b' '] if *separator == self.separator => before,
                [] if column == 0 => before,
                _ => return None,
            };
        }
        (self.kinds[0] == Kind::Time || rest.is_empty()).then_some(Row { time: rest, high, unknown: 0 })
    }

    pub fn parse<'a>(&self, line: &'a [u8]) -> Result<Row<'a>> {
        let (mut row, mut bit) = (Row { time: &[], high: 0, unknown: 0 }, 0);
        let mut cells = split(line, self.separator);
        for (kind, heading) in self.kinds.iter().zip(&self.headings) {
            let cell = match cells.next() {
                Some(cell) => cell,
                None if *kind == Kind::Ignored => continue,
                None => return Err(Error::corrupt(format_args!("the row ends before the column `{heading}`"))),
            };
            let wrong = |wanted: &str| {
                Error::new(format!("{} in the column `{heading}` is not {wanted}", quote(cell)))
                    .help("correct the cell, or export the file again")
            };
            let (value, width) = match *kind {
                Kind::Time => {
                    row.time = cell;
                    continue;
                }
                Kind::Ignored => continue,
                Kind::Level => (level(cell).ok_or_else(|| wrong("0, 1 or X"))?.map(u64::from), 1),
                Kind::Bus { width, .. } if level(cell) == Some(None) => (None, width),
                Kind::Bus { width, bare_hex } => {
                    let bus = bus_value(cell, bare_hex).filter(|bus| bus.value >> width == 0);
                    (Some(bus.ok_or_else(|| wrong(&format!("a value of {width} bits")))?.value), width)
                }
            };
            match value {
                Some(value) => row.high |= value << bit,
                None => row.unknown |= ((1 << width) - 1) << bit,
            }
            bit += width;
        }
        // Free text may hold separators of its own.
        if !self.kinds.contains(&Kind::Ignored) && cells.any(|cell| !cell.is_empty()) {
            return Err(too_many_cells(self.kinds.len()));
        }
        Ok(row)
    }
}

pub(super) fn too_many_cells(headings: usize) -> Error {
    Error::new(format!("the row has more cells than the {headings} headings"))
        .help("if the times have decimal commas, save the file with semicolons between the cells")
}

/// What a column's cells looked like. The majority decides, so one bad cell is an error and not a lost channel.
#[derive(Default)]
struct Survey {
    declared_width: Option<u32>,
    bare_hex: bool,
    cells: usize,
    levels: usize,
    bus_values: usize,
    /// Volts, which may well rest at exactly 0.
    fractions: usize,
    widest: u32,
}

impl Survey {
    fn new(heading: &str) -> Self {
        let declared_width = bit_range(heading).map(|(_, low, high)| high - low + 1);
        Self { declared_width, bare_hex: heading.to_lowercase().contains("hex"), ..Self::default() }
    }

    fn see(&mut self, cell: &[u8]) {
        self.cells += 1;
        if level(cell).is_some() {
            self.levels += 1;
        } else if let Some(bus) = bus_value(cell, self.bare_hex) {
            self.bus_values += 1;
            self.widest =
                self.widest.max(bus.width.unwrap_or((bus.value.max(1).ilog2() + 1).next_power_of_two().max(4)));
        } else if Decimal::parse(cell, true).is_some_and(|(_, rest)| rest.is_empty()) {
            self.fractions += 1;
        }
    }

    fn kind(&self) -> Kind {
        let is_bus = self.declared_width.is_some() || self.bare_hex || self.bus_values > 1;
        match self.declared_width.unwrap_or(self.widest.max(1)) {
            _ if self.fractions > 1 || 2 * (self.levels + self.bus_values) <= self.cells => Kind::Ignored,
            width @ ..=32 if is_bus => Kind::Bus { width, bare_hex: self.bare_hex },
            _ if self.levels > self.bus_values => Kind::Level,
            _ => Kind::Ignored,
        }
    }
}

/// The stem and the lowest and highest bits of `D7-D0` or `DB[7:4]`.
fn bit_range(heading: &str) -> Option<(&str, u32, u32)> {
    let (left, right) = heading.trim_end_matches(']').split_once(['-', ':'])?;
    let stem = left.trim_end_matches(|c: char| c.is_ascii_digit());
    let (high, low): (u8, u8) =
        (left[stem.len()..].parse().ok()?, right.strip_prefix(stem).unwrap_or(right).parse().ok()?);
    (high > low).then_some((stem.trim_end_matches(['[', ' ']), low.into(), high.into()))
}

fn bit_names(heading: &str, width: u32) -> Vec<String> {
    let name = |bit: u32| match bit_range(heading) {
        Some((stem, low, _)) => format!("{stem}{}", low + bit),
        None => format!("{}[{bit}]", heading.split('[').next().unwrap_or(heading).trim()),
    };
    (0..width).map(name).collect()
}
