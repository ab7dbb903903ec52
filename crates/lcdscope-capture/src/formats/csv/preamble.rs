//! Everything above the first row of data: the program's comments, a title, the separator and the
//! headings.

use lcdscope_core::decimal::{Decimal, DecimalMark};
use lcdscope_core::units::picosecond_power;
use lcdscope_core::{Error, Rate, Result};

use super::cells::{self, Level, bus_value, level, split, too_many_cells};
use super::stamp::Stamp;
use crate::text::{decode, quote};
use crate::unreadable::unknown_format;
use crate::window::Window;

/// With [`MOST_BYTES`], how far to look for a row of data before giving up.
const MOST_LINES: u64 = 1_000;
const MOST_BYTES: usize = 2 << 20;

/// The program that wrote the file, as far as the file says.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Program {
    #[default]
    Unknown,
    Sigrok,
    Rigol,
    WaveForms,
    DsView,
}

impl Program {
    pub fn name(self) -> &'static str {
        match self {
            Self::Unknown => "CSV",
            Self::Sigrok => "sigrok CSV",
            Self::Rigol => "Rigol CSV",
            Self::WaveForms => "Digilent WaveForms CSV",
            Self::DsView => "DSView CSV",
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct TimeColumn {
    pub index: usize,
    /// The power of ten that turns it into picoseconds, if its heading says.
    pub power: Option<i32>,
}

#[derive(Debug, Default)]
pub(super) struct Preamble {
    pub separator: u8,
    pub headings: Vec<String>,
    pub program: Program,
    pub rate: Option<Rate>,
    pub declared_rows: Option<u64>,
    pub time_column: Option<TimeColumn>,
    /// The first column counts samples.
    pub has_index: bool,
    pub volt_columns: Vec<usize>,
    pub first_row: Vec<u8>,
    /// Up to and with the first row.
    pub lines: u64,
    /// By default sigrok heads every column `logic`, and names the channels in a comment.
    names_in_comment: Vec<String>,
}

impl Preamble {
    pub fn read(window: &mut Window) -> Result<Self> {
        let mut preamble = Self::default();
        let above = preamble.read_to_first_row(window)?;
        let mut rows = Vec::new();
        for line in &above {
            if cells::is_comment(line) {
                preamble.read_comment(&decode(line))?;
            } else {
                rows.push(preamble.cells_of(line));
            }
        }
        if let [.., headings, units] = rows.as_slice()
            && let Some(column) = headings
                .iter()
                .position(|heading| heading.eq_ignore_ascii_case("increment"))
        {
            preamble.read_rigol_headings(headings, units, column)?;
        } else {
            preamble.headings = preamble.choose_headings(&rows)?;
            preamble.interpret_headings();
        }
        Ok(preamble)
    }

    /// The column that tells when a row is.
    pub fn time_or_index_column(&self) -> Option<usize> {
        let time = self.time_column.map(|column| column.index);
        time.or(self.has_index.then_some(0))
    }

    /// Returns the lines above it that are not blank.
    fn read_to_first_row(&mut self, window: &mut Window) -> Result<Vec<Vec<u8>>> {
        let mut above: Vec<Vec<u8>> = Vec::new();
        let mut bytes = 0;
        while let Some(line) = window.line()?
            && self.lines < MOST_LINES
            && bytes < MOST_BYTES
        {
            self.lines += 1;
            bytes += line.len();
            let is_lone_level = self.program == Program::Sigrok && matches!(line, b"0" | b"1");
            let parts_data = |&separator: &u8| is_lone_level || is_data(line, separator);
            if let Some(separator) = cells::SEPARATORS.into_iter().find(parts_data) {
                self.separator = separator;
                self.first_row = line.to_vec();
                return Ok(above);
            }
            if cells::is_comment(line) && decode(line).to_lowercase().contains("sigrok") {
                self.program = Program::Sigrok;
            }
            if !cells::is_blank(line) {
                above.push(line.to_vec());
            }
        }
        let has_headings = above
            .iter()
            .any(|line| line.to_ascii_lowercase().starts_with(b"time"));
        if has_headings {
            return Err(
                Error::nothing_to_judge("the file has headings and no rows of levels")
                    .help("export the raw logic channels, not a decoder's table"),
            );
        }
        Err(unknown_format())
    }

    fn cells_of(&self, line: &[u8]) -> Vec<String> {
        split(line, self.separator)
            .map(|cell| decode(cell).into_owned())
            .collect()
    }

    /// Rigol ends its headings with `Start` and `Increment`, whose values stand in the row below.
    fn read_rigol_headings(
        &mut self,
        headings: &[String],
        values: &[String],
        increment: usize,
    ) -> Result<()> {
        let step = values
            .get(increment)
            .and_then(|cell| cell.replace(',', ".").parse::<f64>().ok());
        let Some(seconds) = step.filter(|&seconds| seconds > 0.0) else {
            return Err(Error::corrupt("`Increment` gives no time step").at_line(self.lines - 1));
        };
        self.rate = Some(Rate::from_hz_f64(1.0 / seconds)?);
        self.program = Program::Rigol;
        self.has_index = true;
        self.headings = headings[..increment.saturating_sub(1)].to_vec();
        Ok(())
    }

    /// The lowest row that is wide enough and heads a time column, or else the lowest that is wide
    /// enough.
    fn choose_headings(&self, rows: &[Vec<String>]) -> Result<Vec<String>> {
        let last_filled = self
            .cells_of(&self.first_row)
            .iter()
            .rposition(|cell| !cell.is_empty());
        let width = last_filled.map_or(0, |last| last + 1);
        let is_wide_enough = |row: &Vec<String>| row.len() >= width;
        let with_time = rows
            .iter()
            .rposition(|row| is_wide_enough(row) && find_time_column(row).is_some());
        let mut headings = match with_time {
            Some(index) => {
                refuse_unread_data(&rows[index + 1..])?;
                rows[index].clone()
            }
            None => {
                self.refuse_decimal_commas(rows.last(), width)?;
                let lowest = rows.iter().rfind(|row| is_wide_enough(row));
                lowest
                    .cloned()
                    .unwrap_or_else(|| vec![String::new(); width])
            }
        };
        while headings.len() > width && headings.last().is_some_and(String::is_empty) {
            headings.pop();
        }
        Ok(headings)
    }

    /// Between commas, a decimal comma makes each row one cell wider than its headings.
    fn refuse_decimal_commas(&self, headings: Option<&Vec<String>>, width: usize) -> Result<()> {
        if let Some(headings) = headings
            && self.separator == b','
            && headings.len() + 1 == width
            && find_time_column(headings).is_some_and(|column| column.index == 0)
        {
            return Err(too_many_cells(headings.len()).at_line(self.lines));
        }
        Ok(())
    }

    fn interpret_headings(&mut self) {
        self.time_column = find_time_column(&self.headings);
        let first = self.headings.first().map(|heading| heading.to_lowercase());
        let is_index = matches!(first.as_deref(), Some("sample" | "samples" | "index"));
        self.has_index = self.time_column.is_none() && is_index;

        let mut names = self.names_in_comment.drain(..);
        for heading in &mut self.headings {
            if heading.is_empty() || heading.eq_ignore_ascii_case("logic") {
                *heading = names.next().unwrap_or_default();
            }
        }
    }

    fn read_comment(&mut self, line: &str) -> Result<()> {
        let line = line.trim_matches(|letter: char| "#;,|\" \t".contains(letter));
        let lower = line.to_lowercase();
        if lower.contains("dsview") || lower.contains("sigrok4dsl") {
            self.program = Program::DsView;
        } else if lower.contains("waveforms") {
            self.program = Program::WaveForms;
        }
        let Some((key, value)) = line.split_once(':') else {
            return Ok(());
        };
        match key.to_lowercase().replace(' ', "").as_str() {
            "samplerate" => self.rate = Some(Rate::at_start_of(value)?),
            "samples" => self.declared_rows = value.trim().parse().ok(),
            key if key.starts_with("channels") => {
                let list = value
                    .split([',', char::from(self.separator)])
                    .map(|name| name.trim_matches([' ', '"']));
                self.names_in_comment = list
                    .filter(|name| !name.is_empty())
                    .map(str::to_owned)
                    .collect();
            }
            _ => {}
        }
        Ok(())
    }
}

/// A row of units may follow the headings. A row of data that could not be read must not be passed
/// over.
fn refuse_unread_data(below_headings: &[Vec<String>]) -> Result<()> {
    let has_digit = |cell: &String| cell.contains(|letter: char| letter.is_ascii_digit());
    let Some(row) = below_headings.iter().find(|row| row.iter().any(has_digit)) else {
        return Ok(());
    };
    let first_cell = quote(row[0].as_bytes());
    Err(Error::invalid(format!(
        "the row that opens with {first_cell} cannot be read"
    ))
    .help("write its time as a plain number, and its levels as 0 or 1"))
}

/// A row of data opens with a number or a level, and holds a level or a bus value after it.
fn is_data(line: &[u8], separator: u8) -> bool {
    // It is taken for data so that it is refused by name. With an empty first cell, it may be the
    // headings.
    if !line.starts_with(&[separator]) && cells::is_spoilt_row(line, separator) {
        return true;
    }
    let mut cells = split(line, separator);
    cells.next().is_some_and(can_open_data)
        && cells.any(|cell| level(cell).is_some() || bus_value(cell, true).is_some())
}

fn can_open_data(cell: &[u8]) -> bool {
    matches!(level(cell), Some(Level::Low | Level::High))
        || bus_value(cell, false).is_some()
        || Stamp::parse(cell, Some(0)).is_some()
        || is_grouped_number(cell)
}

/// Such as `1 234,5`, which is taken for data so that it is refused by name.
fn is_grouped_number(cell: &[u8]) -> bool {
    Decimal::parse(cell, DecimalMark::PointOrComma)
        .is_some_and(|(_, rest)| rest.iter().all(|byte| b"0123456789., '".contains(byte)))
}

fn find_time_column(headings: &[String]) -> Option<TimeColumn> {
    headings
        .iter()
        .enumerate()
        .find_map(|(index, heading)| time_column(index, heading))
}

fn time_column(index: usize, heading: &str) -> Option<TimeColumn> {
    let heading = heading.to_lowercase();
    let mut words = heading
        .split(|letter: char| !letter.is_alphabetic())
        .filter(|word| !word.is_empty());
    let first = words.next()?;
    let unit = words.find_map(picosecond_power);
    let power = match first {
        "time" | "timestamp" => unit,
        // Without a unit, these may be a channel's name.
        "t" | "zeit" | "temps" | "tiempo" => Some(unit?),
        _ if first.ends_with("seconds") => picosecond_power(first),
        _ => return None,
    };
    Some(TimeColumn { index, power })
}
