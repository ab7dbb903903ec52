//! The settings that a scope writes above its numbers, or beside the first of them.

use lcdscope_core::units::{SECOND_POWER, picosecond_power, split_quantity};
use lcdscope_core::{Rate, Span};

use super::table::Table;
use crate::formats::csv::cells::{is_comment, split};
use crate::text::decode;

/// Tektronix's end within so many rows.
const ROWS_WITH_SETTINGS: usize = 32;
const MOST_CELLS: usize = 128;
const STEP_KEYS: [&str; 4] = ["sampleinterval", "timeinterval", "tinc", "samplingperiod"];
const RATE_KEYS: [&str; 3] = ["samplerate", "samplingrate", "samplingfrequencyhz"];
/// A word that only one maker's files have, in lower case, and what to call such a file.
const MAKERS: [(&str, &str); 8] = [
    ("waveforms", "Digilent WaveForms CSV"),
    ("sigrok", "sigrok CSV"),
    ("increment", "Rigol CSV"),
    ("tinc", "Rigol CSV"),
    ("x-axis", "Keysight CSV"),
    ("firmware version", "Tektronix CSV"),
    ("software version", "Siglent CSV"),
    ("channel a", "PicoScope CSV"),
];

/// The cells of each line that may hold any.
pub(super) struct Settings(Vec<Vec<String>>);

/// Its letters and digits, in lower case.
fn key_of(cell: &str) -> String {
    let letters = cell.chars().filter(char::is_ascii_alphanumeric);
    letters.collect::<String>().to_lowercase()
}

impl Settings {
    pub fn of(table: &Table<'_>) -> Self {
        let beside = table.rows.iter().take(ROWS_WITH_SETTINGS);
        let beside = beside.filter(|_| table.first_column > 0);
        let cells_of = |line: &&[u8]| {
            let cells = split(line, table.separator).take(MOST_CELLS).map(decode);
            let mark = if is_comment(line) { ':' } else { '=' };
            let mut parts = Vec::new();
            for cell in cells {
                match cell
                    .split_once(mark)
                    .filter(|(_, value)| !value.trim().is_empty())
                {
                    Some((key, value)) => parts.extend([key, value.trim()].map(str::to_owned)),
                    None => parts.push(cell.into_owned()),
                }
            }
            parts
        };
        Self(table.above.iter().chain(beside).map(cells_of).collect())
    }

    /// The cells that follow a key.
    fn values(&self, key: &str) -> Option<&[String]> {
        self.0.iter().find_map(|cells| {
            let place = cells.iter().position(|cell| key_of(cell) == key)?;
            Some(&cells[place + 1..])
        })
    }

    /// The value of the nearest such key to the left of `column`. A file may hold several scopes'
    /// blocks side by side.
    pub fn left_of(&self, key: &str, column: usize) -> Option<&str> {
        let in_line = |cells: &'_ Vec<String>| {
            let left = &cells[..cells.len().min(column)];
            left.iter().rposition(|cell| key_of(cell) == key)
        };
        let (place, cells) = (self.0.iter().rev())
            .filter_map(|cells| Some((in_line(cells)?, cells)))
            .max_by_key(|(place, _)| *place)?;
        cells.get(place + 1).map(String::as_str)
    }

    /// What stands in `column`, in the line that opens with `key`.
    pub fn in_column(&self, key: &str, column: usize) -> Option<&str> {
        let is_keyed = |cells: &&Vec<String>| cells.first().is_some_and(|it| key_of(it) == key);
        let cell = self.0.iter().find(is_keyed)?.get(column)?;
        Some(cell.as_str()).filter(|cell| !cell.is_empty())
    }

    /// Rigol puts the values of `Start` and `Increment` under them.
    fn below(&self, key: &str) -> Option<&str> {
        self.0.windows(2).find_map(|pair| {
            let place = pair[0].iter().position(|cell| key_of(cell) == key)?;
            pair[1].get(place).map(String::as_str)
        })
    }

    /// The column of Rigol's `Start`, where its channels end.
    pub fn end_of_channels(&self) -> Option<usize> {
        let is_start = |cell: &String| ["start", "t0"].contains(&key_of(cell).as_str());
        let mut lines = self.0.iter().rev().take(2);
        lines.find_map(|cells| cells.iter().position(is_start))
    }

    /// The time of the first sample.
    pub fn start(&self) -> Option<Span> {
        let stated = self
            .below("start")
            .or_else(|| Some(self.values("t0")?.first()?));
        Some(Span::from_ps(picoseconds(stated?)?.round() as i64))
    }

    /// The time between samples, in picoseconds.
    pub fn step(&self) -> Option<f64> {
        let first_value = |key: &&str| Some(self.values(key)?.first()?.as_str());
        let step = self
            .below("increment")
            .or(STEP_KEYS.iter().find_map(first_value));
        let by_rate = || {
            let rate = Rate::at_start_of(RATE_KEYS.iter().find_map(first_value)?).ok()?;
            Some(10f64.powi(SECOND_POWER) / rate.hz() as f64)
        };
        step.and_then(picoseconds)
            .or_else(by_rate)
            .filter(|&step| step > 0.0)
    }

    /// The names in sigrok's `Channels (2/8): D0, A0`.
    pub fn listed_channels(&self) -> &[String] {
        let is_list = |cells: &&Vec<String>| cells.iter().any(|cell| cell.contains("Channels ("));
        let cells = self.0.iter().find(is_list);
        cells.and_then(|cells| cells.get(1..)).unwrap_or_default()
    }

    pub fn mention(&self, word: &str) -> bool {
        let mut cells = self.0.iter().flatten();
        cells.any(|cell| cell.to_lowercase().contains(word))
    }

    pub fn format(&self) -> &'static str {
        let maker = MAKERS.iter().find(|(word, _)| self.mention(word));
        maker.map_or("CSV", |(_, format)| format)
    }
}

/// Of seconds, or of a number with its unit. Siglent puts `CH1:` before it.
fn picoseconds(text: &str) -> Option<f64> {
    let (number, unit) = split_quantity(text.rsplit(':').next()?)?;
    let power = picosecond_power(if unit.is_empty() { "s" } else { &unit })?;
    Some(number.to_f64(power)).filter(|time| time.is_finite())
}
