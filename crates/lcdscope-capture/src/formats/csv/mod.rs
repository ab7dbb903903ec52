//! Every program's CSV, as one reader: a row a change or a row a sample, with or without a time
//! column.
//!
//! A bounded stretch at the start is held back to tell what each column holds and how finely time
//! is told. Columns of volts have a reader of their own, in [`scope`].

mod cells;
mod columns;
mod preamble;
mod rows;
mod scope;
mod stamp;
mod survey;
mod timing;

use std::ops::ControlFlow;

use lcdscope_core::{Change, Emitter, Ending, Error, Gather, Header, Result, Source};

use self::columns::Columns;
use self::preamble::Preamble;
use self::rows::{HeldRow, Place, Rows};
use self::scope::Layout;
use self::timing::Timing;
use super::shared::errors::runs_backwards;
use super::shared::format::{Confidence, Format, Opened, ReadOptions, Reader};
use crate::input::{Stream, peek};
use crate::window::{NO_LINE_END, Window};

pub(super) const FORMAT: Format = Format {
    name: Some("csv"),
    extensions: &["csv"],
    reader: Reader::Text {
        confidence: |_| Some(Confidence::Possible),
        open,
    },
};

fn open(stream: Stream, options: &ReadOptions) -> Result<Opened> {
    let (head, stream) = peek(stream, scope::HEAD_BYTES)?;
    let mut window = Window::new(stream);
    let Some(layout) = Layout::of(&head, options)? else {
        return open_levels(window, Vec::new(), options);
    };
    let format = layout.format;
    if !layout.has_levels {
        let mut opened = Opened::of_traces(format, scope::traces(layout, window)?);
        if format.starts_with("Tektronix") && opened.traces.iter().all(|it| it.channels.len() == 1)
        {
            let note =
                "If the scope saved a file for each channel, name their folder to read them all.";
            opened.header.notes.push(note.into());
        }
        return Ok(opened);
    }
    let second_window = match &options.original {
        Some(original) => Window::new(original.text()?),
        None => window.split(options.spool)?,
    };
    let opened = open_levels(window, layout.volt_columns(), options)?;
    // Beside levels, numbers that come at uneven times, or at none, are a decoder's.
    let traces = scope::traces(layout, second_window).ok();
    Ok(opened.with_traces(traces.filter(|traces| !traces.resolution.is_exact())))
}

fn open_levels(
    mut window: Window,
    volt_columns: Vec<usize>,
    options: &ReadOptions,
) -> Result<Opened> {
    let mut preamble = Preamble::read(&mut window)?;
    preamble.volt_columns = volt_columns;
    // An idle bus may be read far before enough is held, so a file past the limits is refused on
    // its first row.
    Columns::survey(&preamble, std::iter::once(preamble.first_row.as_slice()))?;
    let mut rows = Rows::after(&preamble, window);
    let held = rows.hold_start(&preamble)?;
    let (columns, channels) =
        Columns::survey(&preamble, held.iter().map(|row| row.text.as_slice()))?;
    let timing = Timing::choose(&preamble, &columns, &held, options)?;
    let header = Header::new(preamble.program.name(), channels, timing.resolution());
    let body = Body {
        rows,
        held,
        columns,
        timing,
        declared_rows: preamble.declared_rows,
    };
    Ok(Opened::heavy(header, body))
}

struct Body {
    rows: Rows,
    held: Vec<HeldRow>,
    columns: Columns,
    timing: Timing,
    declared_rows: Option<u64>,
}

impl Source for Body {
    fn read(self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        let Self {
            mut rows,
            held,
            columns,
            timing,
            declared_rows,
        } = *self;
        let mut reader = RowReader {
            columns,
            timing,
            gather: Gather::in_order(wanted.iter().map(|&channel| channel as u32)),
            last: None,
        };
        for row in held {
            reader.read(row.place, &row.text, out)?;
        }
        rows.each(|place, line| reader.read(place, line, out).map(ControlFlow::Continue))?;

        reader.timing.confirm_rounding()?;
        if let Some(declared) = declared_rows
            && rows.count < declared
        {
            return Err(Error::corrupt(format_args!(
                "it declares {declared} samples and holds {}",
                rows.count
            ))
            .help(
                "export it again; if you removed rows on purpose, remove the `#Samples` line too",
            ));
        }
        let mut ending = Ending::at(reader.last.unwrap_or_default().at);
        if rows.window.ended_abruptly && reader.columns.ends_in_long_cell() {
            ending.notes.push(NO_LINE_END.into());
        }
        Ok(ending)
    }
}

/// Turns rows into changes.
struct RowReader {
    columns: Columns,
    timing: Timing,
    gather: Gather,
    /// The row above, as [`Self::parse`] gave it.
    last: Option<Change>,
}

impl RowReader {
    #[inline]
    fn read(&mut self, place: Place, line: &[u8], out: &mut Emitter<'_>) -> Result<()> {
        let row = self
            .parse(place, line)
            .map_err(|error| error.at_line(place.line))?;
        let at = match self.last.replace(row) {
            Some(last) if row.at < last.at => {
                return Err(runs_backwards(last.at, row.at).at_line(place.line));
            }
            Some(last) if last.has_levels_of(&row) => return Ok(()),
            Some(_) => self.timing.snap(row.at)?,
            // The first row need not lie on a sample.
            None => row.at,
        };
        let unknown = if row.unknown == 0 {
            0
        } else {
            self.gather.apply(row.unknown)
        };
        out.push(Change {
            at,
            high: self.gather.apply(row.high),
            unknown,
        })
    }

    /// The row's time as written, and its wanted levels in the file's own order.
    #[inline]
    fn parse(&mut self, place: Place, line: &[u8]) -> Result<Change> {
        let wanted = self.gather.mask();
        if let Some(row) = self.columns.parse_plain(line)
            && let Some(at) = self.timing.plain_time(row.time, place)
        {
            return Ok(Change::known(at, row.high & wanted));
        }
        let row = self.columns.parse(line)?;
        Ok(Change {
            at: self.timing.time(row.time, place)?,
            high: row.high & wanted,
            unknown: row.unknown & wanted,
        })
    }
}
