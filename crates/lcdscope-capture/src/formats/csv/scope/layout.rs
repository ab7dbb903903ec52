//! Which columns hold volts, and where their times come from.

use lcdscope_core::units::{SECOND_POWER, picosecond_power, volt_power};
use lcdscope_core::{Channel, Error, Result, Span, limits};

use super::headings::{Heading, headings};
use super::settings::Settings;
use super::table::{Table, number};
use super::times::{Clock, Stamps};
use crate::formats::csv::cells::{bus_value, level, split, too_many_cells};
use crate::formats::shared::errors::too_many_channels;
use crate::formats::shared::format::ReadOptions;

/// How much of a file is looked at.
pub(crate) const HEAD_BYTES: usize = 512 << 10;
const MOST_COLUMNS: usize = 1024;

pub(crate) struct Layout {
    pub format: &'static str,
    /// Some other column holds levels.
    pub has_levels: bool,
    pub(super) separator: u8,
    pub(super) lines_above: usize,
    pub(super) columns: Vec<VoltColumn>,
    /// That of the times, or of the samples' numbers.
    pub(super) time_column: Option<usize>,
    /// An error matters only if the volts are needed.
    pub(super) clock: Result<Clock>,
}

pub(super) struct VoltColumn {
    pub index: usize,
    pub channel: Channel,
    /// The power of ten that turns it into volts.
    pub power: i32,
}

/// All that is known of the start of a file.
struct Sheet<'a> {
    table: Table<'a>,
    headings: Vec<Heading>,
    settings: Settings,
    cells: Vec<Vec<&'a [u8]>>,
}

impl Layout {
    /// `None` if no column holds volts. `head` is the file's first [`HEAD_BYTES`].
    pub fn of(head: &[u8], options: &ReadOptions) -> Result<Option<Self>> {
        let Some(table) = Table::of(&whole_lines(head)) else {
            return Ok(None);
        };
        let sheet = Sheet {
            headings: headings(&table),
            settings: Settings::of(&table),
            cells: table.varied_columns(MOST_COLUMNS),
            table,
        };
        let time_column = sheet.time_column();
        let index_column = sheet.candidates().find(|&it| sheet.heading(it).is_index());
        let is_signal = |index: &usize| {
            let repeats_time = time_column.is_some_and(|it| sheet.cells[it] == sheet.cells[*index]);
            !repeats_time && Some(*index) != index_column && !sheet.heading(*index).is_time()
        };
        let signals: Vec<usize> = sheet.candidates().filter(is_signal).collect();
        let in_volts = |index: &&usize| sheet.holds_volts(**index);
        let (volts, others): (Vec<usize>, Vec<usize>) = signals.iter().partition(in_volts);
        // A decoder's table has numbers too, after its words.
        let is_decoders = sheet.table.first_column > 0 && time_column.is_none();
        if volts.is_empty() || is_decoders {
            return Ok(None);
        }
        if volts.len() > limits::CHANNELS {
            return Err(too_many_channels());
        }
        sheet.refuse_split_numbers()?;
        let has_levels = others.iter().any(|&index| sheet.holds_levels(index));
        let column = |(place, &index): (usize, &usize)| {
            let among_signals = signals.iter().position(|&other| other == index);
            sheet.volt_column(index, place, among_signals.unwrap_or(place))
        };
        // sigrok's times add up a truncated period.
        let stamped = time_column.filter(|_| !sheet.settings.mention("sigrok"));
        Ok(Some(Self {
            format: sheet.settings.format(),
            has_levels,
            separator: sheet.table.separator,
            lines_above: sheet.table.lines_above,
            columns: volts.iter().enumerate().map(column).collect(),
            time_column: stamped.or(index_column),
            clock: match stamped {
                Some(column) => sheet.stamps(column).map(Clock::Stamped),
                None => sheet.counted(has_levels, options),
            },
        }))
    }

    pub fn volt_columns(&self) -> Vec<usize> {
        self.columns.iter().map(|column| column.index).collect()
    }
}

/// The last line is left out if the file may go on.
fn whole_lines(head: &[u8]) -> Vec<&[u8]> {
    let end = if head.contains(&b'\n') { b'\n' } else { b'\r' };
    let mut lines: Vec<&[u8]> = head.split(|&byte| byte == end).collect();
    if head.len() >= HEAD_BYTES {
        lines.pop();
    }
    lines.into_iter().map(<[u8]>::trim_ascii_end).collect()
}

impl Sheet<'_> {
    fn candidates(&self) -> impl Iterator<Item = usize> {
        let end = self.settings.end_of_channels().unwrap_or(usize::MAX);
        let columns = self.table.first_column..self.cells.len().min(end);
        columns.filter(|&index| !self.cells[index].is_empty())
    }

    fn heading(&self, index: usize) -> Heading {
        self.headings.get(index).cloned().unwrap_or_default()
    }

    /// The one that is headed so, or else a first column of fractions that only rises.
    fn time_column(&self) -> Option<usize> {
        let headed = self.candidates().find(|&it| self.heading(it).is_time());
        let first = self.candidates().next()?;
        let values = self.cells[first].iter().filter_map(|cell| number(cell));
        let values: Vec<f64> = values.map(|value| value.to_f64(0)).collect();
        let rises = values.is_sorted() && values.first() < values.last();
        let is_unheaded = ["", "X"].contains(&self.heading(first).name.as_str())
            && self.heading(first).unit.is_empty();
        let has_fractions = values.iter().any(|value| value.fract() != 0.0);
        headed.or((is_unheaded && rises && has_fractions).then_some(first))
    }

    fn unit(&self, index: usize) -> String {
        let own = self.heading(index).unit;
        if volt_power(&own).is_some() {
            return own;
        }
        let set = self.settings.in_column("verticalunits", index);
        let set = set.filter(|_| self.table.first_column == 0);
        let set = set.or(self.settings.left_of("verticalunits", index));
        let set = set.and_then(|unit| unit.rsplit(':').next());
        set.unwrap_or_default().to_lowercase()
    }

    /// Volts may rest at exactly 0, and a spreadsheet may give levels decimals.
    fn holds_volts(&self, index: usize) -> bool {
        let cells = &self.cells[index];
        let numbers = || cells.iter().filter(|cell| number(cell).is_some());
        let is_numeric = 2 * numbers().count() > cells.len();
        if !is_numeric || self.holds_settings(index) || self.heading(index).is_other_quantity() {
            return false;
        }
        let mut odd = numbers().filter(|cell| level(cell).is_none());
        if volt_power(&self.unit(index)).is_some() {
            return odd.next().is_some() || !cells.contains(&&b"1"[..]);
        }
        odd.filter(|cell| bus_value(cell, false).is_none()).count() > 1
    }

    /// Settings stand beside the first few rows only.
    fn holds_settings(&self, index: usize) -> bool {
        let mut last_rows = self.table.rows.iter().rev().take(self.cells[index].len());
        let is_empty_in = |row: &&[u8]| {
            split(row, self.table.separator)
                .nth(index)
                .is_none_or(<[u8]>::is_empty)
        };
        self.table.first_column > 0 && last_rows.all(is_empty_in)
    }

    fn holds_levels(&self, index: usize) -> bool {
        let cells = &self.cells[index];
        let is_digital = |cell: &&&[u8]| level(cell).is_some() || bus_value(cell, false).is_some();
        self.table.first_column == 0 && 2 * cells.iter().filter(is_digital).count() > cells.len()
    }

    /// Between commas, decimal commas make a row wider than its headings.
    fn refuse_split_numbers(&self) -> Result<()> {
        let width = self
            .settings
            .end_of_channels()
            .unwrap_or(self.headings.len());
        let beyond = self.cells.iter().skip(width).flatten();
        let numbers_beyond = beyond.filter(|cell| number(cell).is_some()).count();
        if self.table.separator == b','
            && width > 0
            && 2 * numbers_beyond > self.cells[0].len()
            && self.table.first_column == 0
        {
            return Err(too_many_cells(width).at_line(self.table.lines_above as u64 + 1));
        }
        Ok(())
    }

    fn volt_column(&self, index: usize, place: usize, among_signals: usize) -> VoltColumn {
        let source = self.settings.left_of("source", index);
        let names = [
            Some(self.heading(index).name),
            source
                .filter(|_| self.table.first_column > 0)
                .map(str::to_owned),
            self.settings.listed_channels().get(among_signals).cloned(),
        ];
        let name = names.into_iter().flatten().find(|name| !name.is_empty());
        let name = name.unwrap_or_else(|| format!("CH{}", place + 1));
        VoltColumn {
            index,
            channel: Channel {
                role: self.settings.in_column("label", index).map(str::to_owned),
                ..Channel::new(name, place as u32)
            },
            power: volt_power(&self.unit(index)).unwrap_or(0),
        }
    }

    fn stamps(&self, column: usize) -> Result<Stamps> {
        let cell_of = |row: &&'_ [u8]| -> Vec<u8> {
            split(row, self.table.separator)
                .nth(column)
                .unwrap_or_default()
                .to_vec()
        };
        let cells: Vec<Vec<u8>> = self.table.rows.iter().map(cell_of).collect();
        let is_whole = |cell: &Vec<u8>| bus_value(cell, false).is_some();
        let power = match picosecond_power(&self.heading(column).unit) {
            Some(power) => power,
            None if !cells.iter().all(is_whole) => SECOND_POWER,
            None => {
                return Err(
                    Error::missing("the heading of the time column gives no unit")
                        .help("head it `Time [s]`, `Time [ms]`, `Time [us]` or `Time [ns]`"),
                );
            }
        };
        Stamps::survey(&cells, power, self.settings.step())
    }

    /// Beside levels, time starts at 0 as theirs does.
    fn counted(&self, has_levels: bool, options: &ReadOptions) -> Result<Clock> {
        let start = self.settings.start().filter(|_| !has_levels);
        Clock::counted(start.unwrap_or(Span::ZERO), self.settings.step(), options)
    }
}
