//! Rows in, volts out.

use lcdscope_core::decimal::{Decimal, DecimalMark};
use lcdscope_core::{Error, Result, Samples, TraceSource, Traces};

use super::layout::Layout;
use super::table::number;
use super::times::Clock;
use crate::formats::csv::cells::{is_blank, is_comment, split};
use crate::formats::csv::stamp::Stamp;
use crate::formats::shared::volts::reading;
use crate::text::{decode, quote};
use crate::window::Window;

/// `window` is at the start of the file.
pub(crate) fn traces(layout: Layout, mut window: Window) -> Result<Traces> {
    let clock = layout.clock?;
    for _ in 0..layout.lines_above {
        window.line()?;
    }
    let channels = layout.columns.iter().map(|it| it.channel.clone()).collect();
    let column = |it: &super::layout::VoltColumn| (it.index, it.power);
    Ok(Traces {
        channels,
        resolution: clock.resolution()?,
        source: Box::new(Reader {
            window,
            line: layout.lines_above as u64,
            columns: layout.columns.iter().map(column).collect(),
            time_column: layout.time_column,
            row: RowParser {
                separator: layout.separator,
                time_power: clock.power(),
                slots: Vec::new(),
                volts: Vec::new(),
            },
            clock,
        }),
    })
}

struct Reader {
    window: Window,
    line: u64,
    /// Each trace's column, and the power of ten that turns it into volts.
    columns: Vec<(usize, i32)>,
    time_column: Option<usize>,
    clock: Clock,
    row: RowParser,
}

/// What to do with one cell of a row.
#[derive(Clone, Copy)]
enum Slot {
    Skip,
    Time,
    Volts { place: usize, power: i32 },
}

struct RowParser {
    separator: u8,
    time_power: i32,
    /// Up to the last cell that is wanted.
    slots: Vec<Slot>,
    /// Of the row last parsed.
    volts: Vec<f32>,
}

impl Reader {
    fn choose(&mut self, wanted: &[usize]) {
        let volts = wanted.iter().enumerate().map(|(place, &trace)| {
            let (index, power) = self.columns[trace];
            (index, Slot::Volts { place, power })
        });
        let time = self.time_column.map(|index| (index, Slot::Time));
        let slots = &mut self.row.slots;
        for (index, slot) in volts.chain(time) {
            slots.resize(slots.len().max(index + 1), Slot::Skip);
            slots[index] = slot;
        }
        self.row.volts = vec![f32::NAN; wanted.len()];
    }
}

impl TraceSource for Reader {
    fn read(&mut self, wanted: &[usize], samples: &mut Samples) -> Result<()> {
        if self.row.slots.is_empty() {
            self.choose(wanted);
        }
        let enough = samples.times.len() + Samples::BATCH;
        while samples.times.len() < enough
            && let Some(line) = self.window.line()?
        {
            self.line += 1;
            let stamp = match self.row.parse_plain(line) {
                Some(stamp) => Ok(stamp),
                None if is_blank(line) || is_comment(line) => continue,
                None => self.row.parse(line),
            };
            let at = stamp.and_then(|stamp| self.clock.next(stamp));
            samples
                .times
                .push(at.map_err(|error| error.at_line(self.line))?);
            for (trace, &volts) in samples.volts.iter_mut().zip(&self.row.volts) {
                trace.push(volts);
            }
        }
        samples.rounding = self.clock.rounding();
        Ok(())
    }
}

impl RowParser {
    /// Reads a row of bare numbers, and returns its time if it has a column for one. Anything else
    /// is left to [`Self::parse`].
    #[inline]
    fn parse_plain(&mut self, line: &[u8]) -> Option<Option<Stamp>> {
        let mark = match self.separator {
            b',' => DecimalMark::Point,
            _ => DecimalMark::PointOrComma,
        };
        let mut stamp = None;
        let mut rest = line;
        for &slot in &self.slots {
            while let [b' ', after @ ..] = rest {
                rest = after;
            }
            rest = match slot {
                Slot::Skip if rest.first() == Some(&b'"') => return None,
                Slot::Skip => &rest[memchr::memchr(self.separator, rest)?..],
                Slot::Time => {
                    let (number, after) = Decimal::parse(rest, mark)?;
                    stamp = Some(Stamp::from_decimal(number, self.time_power)?);
                    after
                }
                Slot::Volts { place, power } => {
                    let (number, after) = Decimal::parse(rest, mark)?;
                    self.volts[place] = reading(number.to_f64(power));
                    after
                }
            };
            rest = match rest {
                [] => rest,
                [next, after @ ..] if *next == self.separator => after,
                _ => return None,
            };
        }
        Some(stamp)
    }

    #[cold]
    fn parse(&mut self, line: &[u8]) -> Result<Option<Stamp>> {
        let mut stamp = None;
        let mut cells = split(line, self.separator);
        for &slot in &self.slots {
            let cell = cells.next().unwrap_or_default();
            let wrong = |what: &str| {
                Error::invalid(format!("{} is not {what}", quote(cell)))
                    .help("correct the cell, or export the file again")
            };
            match slot {
                Slot::Skip => {}
                Slot::Time => {
                    let time = Stamp::parse(cell, Some(self.time_power));
                    stamp = Some(time.ok_or_else(|| wrong("a time"))?);
                }
                Slot::Volts { place, power } => {
                    self.volts[place] = volts(cell, power).ok_or_else(|| wrong("a voltage"))?;
                }
            }
        }
        Ok(stamp)
    }
}

fn volts(cell: &[u8], power: i32) -> Option<f32> {
    if let Some(number) = number(cell) {
        return Some(reading(number.to_f64(power)));
    }
    match decode(cell).to_lowercase().trim_start_matches('+') {
        "" | "nan" => Some(f32::NAN),
        "∞" | "inf" | "infinity" => Some(f32::INFINITY),
        "-∞" | "-inf" | "-infinity" => Some(f32::NEG_INFINITY),
        _ => None,
    }
}
