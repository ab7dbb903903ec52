//! Everything above the first row of data: the program's comments, a title, the separator and the headings.

use super::cells::{self, bus_value, level, split};
use super::stamp::Stamp;
use crate::open::unknown_format;
use crate::text::{decode, quote};
use crate::units::{Decimal, picosecond_power};
use crate::window::Window;
use crate::{Error, Rate, Result};

const MOST_LINES: u64 = 1_000;
const MOST_BYTES: usize = 2 << 20;
/// The comma is last: it may be a decimal mark in a file that uses one of the others.
const SEPARATORS: [u8; 4] = *b"\t;|,";

#[derive(Debug, Default)]
pub(super) struct Preamble {
    pub separator: u8,
    pub headings: Vec<String>,
    pub program: Option<&'static str>,
    pub rate: Option<Rate>,
    pub declared_rows: Option<u64>,
    /// The time column, and the power of ten that turns it into picoseconds if its heading says.
    pub time_column: Option<(usize, Option<i32>)>,
    /// The first column counts samples.
    pub has_index: bool,
    pub first_row: Vec<u8>,
    pub lines: u64,
}

impl Preamble {
    pub fn read(window: &mut Window) -> Result<Self> {
        let mut preamble = Self::default();
        let (mut above, mut bytes) = (Vec::<Vec<u8>>::new(), 0);
        loop {
            let Some(line) = window.line()?.filter(|_| preamble.lines < MOST_LINES && bytes < MOST_BYTES) else {
                let has_headings = above.iter().any(|line| line.to_ascii_lowercase().starts_with(b"time"));
                let no_rows = Error::new("the file has headings and no rows of levels")
                    .help("export the raw logic channels, not a decoder's table");
                return Err(if has_headings { no_rows } else { unknown_format() });
            };
            (preamble.lines, bytes) = (preamble.lines + 1, bytes + line.len());
            let is_alone = preamble.program == Some("sigrok CSV") && matches!(line, b"0" | b"1");
            if let Some(separator) = SEPARATORS.into_iter().find(|&separator| is_alone || is_data(line, separator)) {
                (preamble.separator, preamble.first_row) = (separator, line.to_vec());
                break;
            }
            if cells::is_comment(line) && decode(line).to_lowercase().contains("sigrok") {
                preamble.program = Some("sigrok CSV");
            }
            if !cells::is_blank(line) {
                above.push(line.to_vec());
            }
        }
        preamble.interpret(&above)?;
        Ok(preamble)
    }

    fn interpret(&mut self, above: &[Vec<u8>]) -> Result<()> {
        let separator = self.separator;
        let cells_of =
            |line: &[u8]| -> Vec<String> { split(line, separator).map(|cell| decode(cell).into_owned()).collect() };
        let mut named_in_comment = Vec::new();
        for line in above.iter().filter(|line| cells::is_comment(line)) {
            self.read_comment(&decode(line), &mut named_in_comment)?;
        }
        let rows: Vec<Vec<String>> =
            above.iter().filter(|line| !cells::is_comment(line)).map(|line| cells_of(line)).collect();
        if let [.., headings, units] = rows.as_slice()
            && let Some(column) = headings.iter().position(|heading| heading.eq_ignore_ascii_case("increment"))
        {
            let step = units
                .get(column)
                .and_then(|cell| cell.replace(',', ".").parse::<f64>().ok())
                .filter(|&seconds| seconds > 0.0);
            let step = step.ok_or_else(|| Error::corrupt("`Increment` gives no time step").at_line(self.lines - 1))?;
            self.rate = Some(Rate::from_hz_f64(1.0 / step)?);
            (self.program, self.has_index) = (Some("Rigol CSV"), true);
            self.headings = headings[..column.saturating_sub(1)].to_vec();
            return Ok(());
        }

        let width = cells_of(&self.first_row).iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let mut candidates = rows.iter().rev().filter(|row| row.len() >= width);
        let with_time = candidates.clone().find(|row| row.iter().any(|heading| time_unit(heading).is_some()));
        if with_time.is_none()
            && separator == b','
            && rows.last().is_some_and(|row| row.len() + 1 == width && time_unit(&row[0]).is_some())
        {
            return Err(super::columns::too_many_cells(width - 1).at_line(self.lines));
        }
        // A row of units may follow the headings. A row of data that could not be read must not be passed over.
        let below = rows.iter().rev().take_while(|row| with_time.is_some_and(|headings| !std::ptr::eq(*row, headings)));
        if let Some(row) = below.filter(|row| row.iter().any(|cell| cell.contains(|c: char| c.is_ascii_digit()))).last()
        {
            return Err(Error::new(format!("the row that opens with {} cannot be read", quote(row[0].as_bytes())))
                .help("write its time as a plain number, and its levels as 0 or 1"));
        }
        self.headings = with_time.or_else(|| candidates.next()).cloned().unwrap_or_else(|| vec![String::new(); width]);
        while self.headings.len() > width && self.headings.last().is_some_and(String::is_empty) {
            self.headings.pop();
        }
        self.time_column =
            self.headings.iter().enumerate().find_map(|(column, heading)| Some((column, time_unit(heading)?)));
        let first = self.headings.first().map(|heading| heading.to_lowercase()).unwrap_or_default();
        self.has_index = self.time_column.is_none() && ["sample", "samples", "index"].contains(&first.as_str());

        // By default sigrok heads every column `logic`, and names the channels in a comment.
        let unnamed =
            self.headings.iter_mut().filter(|heading| heading.is_empty() || heading.eq_ignore_ascii_case("logic"));
        let mut names = named_in_comment.into_iter();
        unnamed.for_each(|heading| *heading = names.next().unwrap_or_default());
        Ok(())
    }

    fn read_comment(&mut self, line: &str, names: &mut Vec<String>) -> Result<()> {
        let line = line.trim_matches(|c: char| "#;,|\" \t".contains(c));
        let lower = line.to_lowercase();
        for (mark, program) in
            [("waveforms", "Digilent WaveForms CSV"), ("dsview", "DSView CSV"), ("sigrok4dsl", "DSView CSV")]
        {
            if lower.contains(mark) {
                self.program = Some(program);
            }
        }
        let Some((key, value)) = line.split_once(':') else { return Ok(()) };
        match key.to_lowercase().replace(' ', "").as_str() {
            "samplerate" => self.rate = Some(Rate::at_start_of(value)?),
            "samples" => self.declared_rows = value.trim().parse().ok(),
            key if key.starts_with("channels") => {
                let list = value.split([',', char::from(self.separator)]).map(|name| name.trim_matches([' ', '"']));
                *names = list.filter(|name| !name.is_empty()).map(str::to_owned).collect();
            }
            _ => {}
        }
        Ok(())
    }
}

/// A row of data opens with a number or a level, and holds a level or a bus value after it.
fn is_data(line: &[u8], separator: u8) -> bool {
    let mut cells = split(line, separator);
    let opens = cells.next().is_some_and(|first| {
        level(first).flatten().is_some()
            || bus_value(first, false).is_some()
            || Stamp::parse(first, Some(0)).is_some()
            || Decimal::parse(first, true)
                .is_some_and(|(_, rest)| rest.iter().all(|byte| b"0123456789., '".contains(byte)))
    });
    opens && cells.any(|cell| level(cell).is_some() || bus_value(cell, true).is_some())
}

/// `Some` for the heading of a time column, holding its unit if it names one.
fn time_unit(heading: &str) -> Option<Option<i32>> {
    let heading = heading.to_lowercase();
    let mut words = heading.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    let first = words.next()?;
    let unit = words.find_map(picosecond_power);
    match first {
        "time" | "timestamp" => Some(unit),
        "t" | "zeit" | "temps" | "tiempo" => unit.map(Some),
        _ if first.ends_with("seconds") => Some(picosecond_power(first)),
        _ => None,
    }
}
