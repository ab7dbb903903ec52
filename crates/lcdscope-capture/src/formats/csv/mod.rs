//! Every program's CSV, as one reader: a row a change or a row a sample, with or without a time column.
//!
//! A bounded stretch at the start is held back to tell what each column holds and how finely time is told.

mod cells;
mod columns;
mod preamble;
mod stamp;
mod timing;

use columns::Columns;
use preamble::Preamble;
use timing::Timing;

use super::{Opened, runs_backwards};
use crate::input::Stream;
use crate::window::Window;
use crate::{Emitter, Ending, Error, Gather, Header, OpenOptions, Result, Source, Time};

const HELD_ROWS: usize = 50_000;
const HELD_BYTES: usize = 4 << 20;
/// After this many, rows that repeat the levels above them are no longer held.
const HELD_REPEATS: usize = 1_000;

#[derive(Debug, Clone, Copy)]
struct Place {
    line: u64,
    /// Among the rows of data, from 0.
    row: u64,
}

/// The rows of data in a file, with blank lines and comments left out.
struct Rows {
    window: Window,
    line: u64,
    count: u64,
}

impl Rows {
    /// Calls `visit` on each row until it returns `false` or the file ends.
    #[inline]
    fn each(&mut self, mut visit: impl FnMut(Place, &[u8]) -> Result<bool>) -> Result<()> {
        while let Some(line) = self.window.line()? {
            self.line += 1;
            if line.first().is_some_and(u8::is_ascii_digit) || !(cells::is_blank(line) || cells::is_comment(line)) {
                self.count += 1;
                if !visit(Place { line: self.line, row: self.count - 1 }, line)? {
                    break;
                }
            }
        }
        Ok(())
    }
}

type Held = Vec<(Place, Vec<u8>)>;

pub(crate) fn open(stream: Stream, options: &OpenOptions) -> Result<Opened> {
    let mut window = Window::new(stream);
    let preamble = Preamble::read(&mut window)?;
    // An idle bus may be read far before enough is held, so a file past the limits is refused on its first row.
    Columns::survey(&preamble, std::iter::once(preamble.first_row.as_slice()))?;
    let mut rows = Rows { window, line: preamble.lines, count: 1 };
    let held = hold_start(&mut rows, &preamble)?;
    let (columns, channels) = Columns::survey(&preamble, held.iter().map(|(_, line)| line.as_slice()))?;
    let timing = Timing::choose(&preamble, &columns, &held, options)?;
    let header = Header::new(preamble.program.unwrap_or("CSV"), channels, timing.resolution());
    Ok((header, Box::new(Body { rows, held, columns, timing, declared_rows: preamble.declared_rows })))
}

fn hold_start(rows: &mut Rows, preamble: &Preamble) -> Result<Held> {
    let opens_with_time = preamble.has_index || matches!(preamble.time_column, Some((0, _)));
    let levels_of = |line: &[u8]| if opens_with_time { cells::first_end(line, preamble.separator) } else { 0 };
    let mut held: Held = vec![(Place { line: preamble.lines, row: 0 }, preamble.first_row.clone())];
    let (mut bytes, mut last_is_repeat) = (0, false);
    let mut levels = Vec::new();
    rows.each(|place, line| {
        let is_repeat = held.len() > HELD_REPEATS && line[levels_of(line)..] == levels;
        match held.last_mut() {
            // The latest repeat stays, since it may be the row that closes the file.
            Some(last) if is_repeat && last_is_repeat => {
                last.0 = place;
                line.clone_into(&mut last.1);
            }
            _ => {
                bytes += line.len();
                held.push((place, line.to_vec()));
                line[levels_of(line)..].clone_into(&mut levels);
            }
        }
        last_is_repeat = is_repeat;
        Ok(held.len() < HELD_ROWS && bytes < HELD_BYTES)
    })?;
    Ok(held)
}

struct Body {
    rows: Rows,
    held: Held,
    columns: Columns,
    timing: Timing,
    declared_rows: Option<u64>,
}

impl Source for Body {
    fn read(mut self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        let gather = Gather::in_order(wanted.iter().map(|&channel| channel as u32));
        let (columns, timing) = (&self.columns, &mut self.timing);
        let mut last: Option<(Time, u64, u64)> = None;
        let mut read_row = |place: Place, line: &[u8]| -> Result<bool> {
            let plain = columns.parse_plain(line).and_then(|row| Some((timing.plain_time(row.time, place)?, row)));
            let mut parse = || columns.parse(line).and_then(|row| Ok((timing.time(row.time, place)?, row)));
            let (at, row) = plain.map_or_else(&mut parse, Ok).map_err(|error| error.at_line(place.line))?;
            let (high, unknown) = (row.high & gather.mask(), row.unknown & gather.mask());
            let snapped = match last.replace((at, high, unknown)) {
                Some((before, ..)) if at < before => return Err(runs_backwards(before, at).at_line(place.line)),
                Some((_, was_high, was_unknown)) if (was_high, was_unknown) == (high, unknown) => return Ok(true),
                Some(_) => timing.snap(at)?,
                // The first row need not lie on a sample.
                None => at,
            };
            out.push(snapped, gather.apply(high), if unknown == 0 { 0 } else { gather.apply(unknown) })?;
            Ok(true)
        };
        for (place, line) in std::mem::take(&mut self.held) {
            read_row(place, &line)?;
        }
        self.rows.each(read_row)?;

        self.timing.confirm_rounding()?;
        let mut ending = Ending::at(last.map_or(Time::ZERO, |(at, ..)| at));
        if let Some(declared) = self.declared_rows.filter(|&declared| self.rows.count < declared) {
            return Err(Error::corrupt(format_args!("it declares {declared} samples and holds {}", self.rows.count))
                .help("export it again; if you removed rows on purpose, remove the `#Samples` line too"));
        }
        if self.rows.window.ended_abruptly && self.columns.ends_in_long_cell() {
            ending.notes.push("The file's last line has no line end, so it may have been cut short.".to_owned());
        }
        Ok(ending)
    }

    fn is_heavy(&self) -> bool {
        true
    }
}
