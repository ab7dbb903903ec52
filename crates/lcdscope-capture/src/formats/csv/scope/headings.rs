//! What the rows above the numbers say of each column.

use lcdscope_core::units::{picosecond_power, volt_power};

use super::table::Table;
use crate::formats::csv::cells::{is_comment, split};
use crate::text::decode;

/// What stands for a unit, and is none.
const UNIT_LIKE: [&str; 5] = ["sequence", "value", "ampl", "voltage", "v dc"];
/// Of quantities that are no voltage.
const OTHER_UNITS: [&str; 9] = ["a", "ma", "amp", "ampere", "w", "hz", "db", "dbv", "%"];
const TIME_WORDS: [&str; 7] = [
    "time",
    "timestamp",
    "t",
    "zeit",
    "temps",
    "tiempo",
    "x-axis",
];
const INDEX_WORDS: [&str; 7] = ["sequence", "index", "#", "no", "no.", "sample", "samples"];

/// One column's.
#[derive(Debug, Clone, Default)]
pub(super) struct Heading {
    /// Without its unit. Empty if there is only a unit.
    pub name: String,
    /// In lower case.
    pub unit: String,
}

impl Heading {
    /// `CH1 (V)`, `Time [s]`, `C1 in V`, `CH1V`, `(mV)` or `Volt`.
    fn parse(cell: &str) -> Self {
        let with = |name: &str, unit: &str| Self {
            name: name.trim().to_owned(),
            unit: unit.trim().to_lowercase(),
        };
        let bracketed = cell.strip_suffix([')', ']', '）']);
        let bracketed = bracketed.and_then(|rest| rest.rsplit_once(['(', '[', '（']));
        let spelt_out = cell.rsplit_once("in ");
        let run_on = cell.strip_suffix('V').filter(|name| name.starts_with("CH"));
        let splits = [bracketed, spelt_out, run_on.map(|name| (name, "v"))];
        let is_split = |(_, unit): &(&str, &str)| is_unit(&unit.to_lowercase());
        let heading = match splits.into_iter().flatten().find(is_split) {
            Some((name, unit)) => with(name, unit),
            None => with(cell, ""),
        };
        let lower = heading.name.to_lowercase();
        // A lone letter is more likely a name.
        let is_only_unit = (is_unit(&lower) && lower != "a") || UNIT_LIKE.contains(&lower.as_str());
        match (is_only_unit, heading.unit.as_str()) {
            (false, _) => heading,
            (true, "") => with("", &lower),
            (true, unit) => with("", unit),
        }
    }

    pub fn is_time(&self) -> bool {
        picosecond_power(&self.unit).is_some()
            || TIME_WORDS.contains(&self.name.to_lowercase().as_str())
    }

    pub fn is_index(&self) -> bool {
        let words = [self.name.to_lowercase(), self.unit.clone()];
        words
            .iter()
            .any(|word| INDEX_WORDS.contains(&word.as_str()))
    }

    pub fn is_other_quantity(&self) -> bool {
        OTHER_UNITS.contains(&self.unit.as_str())
    }
}

fn is_unit(text: &str) -> bool {
    picosecond_power(text).is_some() || volt_power(text).is_some() || OTHER_UNITS.contains(&text)
}

/// By column. They come from the last row above the numbers, and if that has only units, from the
/// one above it too.
pub(super) fn headings(table: &Table<'_>) -> Vec<Heading> {
    let parse_row = |line: &&[u8]| -> Vec<Heading> {
        let cells = split(line, table.separator);
        cells.map(|cell| Heading::parse(&decode(cell))).collect()
    };
    let is_row = |line: &&&[u8]| !is_comment(line) || line.starts_with(&[b'#', table.separator]);
    let mut rows = table.above.iter().rev().filter(is_row).map(parse_row);
    let mut lowest = rows.next().unwrap_or_default();
    // A title is no heading, and nor are settings that stand beside the numbers.
    let is_over_times = lowest.get(table.first_column).is_some_and(Heading::is_time);
    if lowest.len() < table.first_column + 2 || (table.first_column > 0 && !is_over_times) {
        return Vec::new();
    }
    let opening = &lowest[table.first_column..][..2];
    let has_only_units = opening[1].name.is_empty() && !opening[0].unit.is_empty();
    if let Some(names) = rows.next().filter(|_| has_only_units) {
        let is_setting = |name: &str| name.ends_with('=') || name.contains(':');
        if !names.first().is_some_and(|first| is_setting(&first.name)) {
            for (heading, above) in lowest.iter_mut().zip(names) {
                if heading.name.is_empty() {
                    heading.name = above.name;
                }
            }
        }
    }
    lowest
}
