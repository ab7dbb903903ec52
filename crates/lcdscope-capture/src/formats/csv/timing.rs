//! Where a CSV's rows get their times, and how far those can be trusted.

use lcdscope_core::decimal::{Decimal, DecimalMark};
use lcdscope_core::units::{PS_PER_SECOND, SECOND_POWER};
use lcdscope_core::{Error, Rate, Resolution, Result, SampleClock, Setting, Span, Time, prose};

use super::columns::{Columns, Row};
use super::preamble::{Preamble, Program};
use super::rows::{HeldRow, Place};
use super::stamp::{DAY_PS, Precision, Stamp};
use crate::formats::shared::format::ReadOptions;
use crate::grid::Timebase;
use crate::text::quote;

pub(super) enum Timing {
    /// No time column: each row is a sample.
    RowNumber {
        clock: SampleClock,
        resolution: Resolution,
    },
    /// A column that counts `step` for each sample, from `first`.
    Counted {
        step: i128,
        first: i128,
        clock: SampleClock,
        resolution: Resolution,
    },
    Stamped(Stamped),
}

/// A column of times.
pub(super) struct Stamped {
    power: Option<i32>,
    mark: DecimalMark,
    origin: i128,
    precision: Precision,
    /// What the held rows showed.
    assumed_rounding: Span,
    timebase: Timebase,
}

struct ParsedRow<'a> {
    line: u64,
    cells: Row<'a>,
}

impl Timing {
    pub fn choose(
        preamble: &Preamble,
        columns: &Columns,
        held: &[HeldRow],
        options: &ReadOptions,
    ) -> Result<Self> {
        let mut rows = Vec::new();
        for row in held {
            let line = row.place.line;
            let cells = columns
                .parse(&row.text)
                .map_err(|error| error.at_line(line))?;
            rows.push(ParsedRow { line, cells });
        }
        let mut power = match preamble.time_column {
            Some(column) => column.power,
            None if preamble.has_index => return Self::counted(1, &rows, preamble, options),
            None => return Self::by_row_number(preamble, options),
        };
        if preamble.program == Program::Sigrok
            && let Some(rate) = preamble.rate
        {
            let period = SigrokPeriod::at(rate);
            let power = *power.get_or_insert(period.power);
            let is_whole_steps = |row: &ParsedRow<'_>| {
                sample_count(row.cells.time).is_some_and(|count| count % period.step == 0)
            };
            if power == period.power && rows.iter().all(is_whole_steps) {
                return Self::counted(period.step, &rows, preamble, options);
            }
        }
        Stamped::survey(power, &rows, preamble, options).map(Self::Stamped)
    }

    fn counted(
        step: i128,
        rows: &[ParsedRow<'_>],
        preamble: &Preamble,
        options: &ReadOptions,
    ) -> Result<Self> {
        let sampling = options.sampling(preamble.rate)?;
        let first = rows.first().and_then(|row| sample_count(row.cells.time));
        Ok(Self::Counted {
            step,
            first: first.unwrap_or(0),
            clock: SampleClock::new(sampling.rate),
            resolution: sampling.resolution,
        })
    }

    fn by_row_number(preamble: &Preamble, options: &ReadOptions) -> Result<Self> {
        let sampling = options.sampling(preamble.rate).map_err(|_| {
            Error::missing("no column is headed as time, and the file states no sample rate").help(
                prose![
                    "head the time column `Time [s]`; if each row is one sample, give ",
                    Setting::Samplerate,
                ],
            )
        })?;
        Ok(Self::RowNumber {
            clock: SampleClock::new(sampling.rate),
            resolution: sampling.resolution,
        })
    }

    pub fn resolution(&self) -> Resolution {
        match self {
            Self::RowNumber { resolution, .. } | Self::Counted { resolution, .. } => *resolution,
            Self::Stamped(stamped) => stamped.timebase.resolution,
        }
    }

    /// The time of a row whose cell is a bare number. `None` leaves it to [`Self::time`].
    #[inline]
    pub fn plain_time(&mut self, cell: &[u8], place: Place) -> Option<Time> {
        let Self::Stamped(stamped) = self else {
            return self.time(cell, place).ok();
        };
        let number = Decimal::parse_all(cell, stamped.mark)?;
        stamped
            .accept(Stamp::from_decimal(number, stamped.power?)?)
            .ok()
    }

    pub fn time(&mut self, cell: &[u8], place: Place) -> Result<Time> {
        match self {
            Self::RowNumber { clock, .. } => clock.time_of(place.row),
            Self::Counted {
                step, first, clock, ..
            } => {
                let sample = sample_count(cell)
                    .and_then(|count| u64::try_from((count - *first) / *step).ok())
                    .ok_or_else(|| {
                        Error::corrupt(format_args!("{} is not a later sample", quote(cell)))
                    })?;
                clock.time_of(sample)
            }
            Self::Stamped(stamped) => stamped.time(cell),
        }
    }

    #[inline]
    pub fn snap(&mut self, at: Time) -> Result<Time> {
        match self {
            Self::Stamped(stamped) => stamped.timebase.snap(at),
            _ => Ok(at),
        }
    }

    /// Rows beyond those held back may have lost digits that the verdicts relied on.
    pub fn confirm_rounding(&self) -> Result<()> {
        let Self::Stamped(stamped) = self else {
            return Ok(());
        };
        let rounding = stamped.precision.rounding();
        let period = stamped.timebase.resolution.period;
        if rounding <= stamped.assumed_rounding || rounding + rounding < period {
            return Ok(());
        }
        // A period of four times the rounding passes the test above with room to spare.
        let safe_rate = match Rate::from_hz_f64(PS_PER_SECOND as f64 / 4.0 / rounding.ps() as f64) {
            Ok(rate) => rate.to_string().replace(' ', ""),
            Err(_) => "1Hz".to_owned(),
        };
        let way_out = prose![
            "export it again with every digit, or judge it more coarsely with ",
            Setting::Samplerate.example(safe_rate),
        ];
        Err(Error::invalid(format!(
            "its later times are rounded to {rounding}, coarser than the {period} that its start \
             shows"
        ))
        .help(way_out))
    }
}

/// sigrok adds up a truncated period, in the largest unit that leaves it above zero.
struct SigrokPeriod {
    step: i128,
    /// The power of ten that turns that unit into picoseconds.
    power: i32,
}

impl SigrokPeriod {
    fn at(rate: Rate) -> Self {
        let digits = [0, 3, 6, 9]
            .into_iter()
            .find(|&digits| 10u64.pow(digits) >= rate.hz())
            .unwrap_or(SECOND_POWER as u32);
        Self {
            step: i128::from(10u64.pow(digits) / rate.hz()),
            power: SECOND_POWER - digits as i32,
        }
    }
}

impl Stamped {
    fn survey(
        power: Option<i32>,
        rows: &[ParsedRow<'_>],
        preamble: &Preamble,
        options: &ReadOptions,
    ) -> Result<Self> {
        let first = rows
            .first()
            .and_then(|row| Stamp::parse(row.cells.time, power));
        let first_date = first.filter(|first| first.ps.abs() > DAY_PS);
        let mut stamped = Self {
            power,
            mark: match preamble.separator {
                b',' => DecimalMark::Point,
                _ => DecimalMark::PointOrComma,
            },
            origin: first_date.map_or(0, |first| first.ps),
            precision: Precision::NONE_SEEN,
            assumed_rounding: Span::ZERO,
            timebase: Timebase::EXACT,
        };
        let mut on_grid = Vec::new();
        let mut repeats = 0;
        for (index, row) in rows.iter().enumerate() {
            let at = stamped
                .time(row.cells.time)
                .map_err(|error| error.at_line(row.line))?;
            // The opening and closing rows need not lie on a sample.
            let Some(above) = rows[..index].last() else {
                continue;
            };
            let is_repeat =
                above.cells.high == row.cells.high && above.cells.unknown == row.cells.unknown;
            repeats += usize::from(is_repeat);
            let is_closing = is_repeat && index + 1 == rows.len();
            if !is_closing {
                on_grid.push(at);
            }
        }
        on_grid.sort_unstable();

        let rounding = stamped.precision.rounding();
        let inferred = || Timebase::inferred(&on_grid, rounding);
        let is_row_a_sample = 2 * repeats > rows.len();
        stamped.assumed_rounding = rounding;
        stamped.timebase = match Timebase::from_either(preamble.rate, options.samplerate, rounding)
        {
            None => inferred(),
            // The rows show the rate, which a header may have rounded or an export thinned out.
            Some(stated) if is_row_a_sample => coarser(stated, inferred()),
            Some(stated) => stated,
        };
        Ok(stamped)
    }

    fn time(&mut self, cell: &[u8]) -> Result<Time> {
        match Stamp::parse(cell, self.power) {
            Some(stamp) => self.accept(stamp),
            None if self.power.is_none() && Stamp::parse(cell, Some(0)).is_some() => Err(
                Error::missing("the heading of the time column gives no unit")
                    .help("head it `Time [s]`, `Time [ms]`, `Time [us]` or `Time [ns]`"),
            ),
            None => Err(
                Error::invalid(format!("{} is not a time", quote(cell))).help(
                    "write plain numbers, with no grouping of digits, and no other text below the \
                     headings",
                ),
            ),
        }
    }

    #[inline]
    fn accept(&mut self, stamp: Stamp) -> Result<Time> {
        self.precision.see(stamp);
        Time::checked(stamp.ps.saturating_sub(self.origin))
    }
}

fn coarser(stated: Timebase, shown: Timebase) -> Timebase {
    if shown.resolution.period > stated.resolution.period {
        shown
    } else {
        stated
    }
}

fn sample_count(cell: &[u8]) -> Option<i128> {
    let count = Decimal::parse_all(cell, DecimalMark::Point)?.scaled(0)?;
    (count.unsigned_abs() <= u128::from(u64::MAX)).then_some(count)
}
