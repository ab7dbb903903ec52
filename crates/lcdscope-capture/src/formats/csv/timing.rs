//! Where a CSV's rows get their times, and how far those can be trusted.

use super::columns::Columns;
use super::preamble::Preamble;
use super::stamp::{Precision, Stamp};
use super::{Held, Place};
use crate::formats::required_rate;
use crate::grid::Timebase;
use crate::text::quote;
use crate::units::Decimal;
use crate::{Error, OpenOptions, Rate, Resolution, Result, SampleClock, Span, Time};

/// Times beyond a day are dates, and are counted from the first row.
const DAY_PS: i128 = 86_400_000_000_000_000;

pub(super) enum Timing {
    /// No time column: each row is a sample.
    RowNumber(SampleClock, Resolution),
    /// A column that counts `step` for each sample, from `first`.
    Counted {
        step: i128,
        first: i128,
        clock: SampleClock,
        resolution: Resolution,
    },
    Stamped(Stamped),
}

pub(super) struct Stamped {
    power: Option<i32>,
    decimal_comma: bool,
    origin: i128,
    precision: Precision,
    /// What the held rows showed.
    assumed_rounding: Span,
    timebase: Timebase,
}

impl Timing {
    pub fn choose(preamble: &Preamble, columns: &Columns, held: &Held, options: &OpenOptions) -> Result<Self> {
        let parse = |(place, line): &'_ (Place, Vec<u8>)| {
            let row = columns.parse(line).map_err(|error| error.at_line(place.line))?;
            Ok((place.line, row.time.to_vec(), (row.high, row.unknown)))
        };
        let rows = held.iter().map(parse).collect::<Result<Vec<_>>>()?;
        let counts = || rows.iter().map(|(_, time, _)| sample_count(time));
        let counted = |step| -> Result<Self> {
            let (rate, resolution) = required_rate(preamble.rate, options)?;
            Ok(Self::Counted {
                step,
                first: counts().next().flatten().unwrap_or(0),
                clock: SampleClock::new(rate),
                resolution,
            })
        };
        let mut power = match preamble.time_column {
            Some((_, power)) => power,
            None if preamble.has_index => return counted(1),
            None => {
                let (rate, resolution) = required_rate(preamble.rate, options).map_err(|_| {
                    Error::new("no column is headed as time, and the file states no sample rate")
                        .help("head the time column `Time [s]`; if each row is one sample, give --samplerate")
                })?;
                return Ok(Self::RowNumber(SampleClock::new(rate), resolution));
            }
        };
        // sigrok adds up a truncated period, in the largest unit that leaves it above zero.
        if let (Some("sigrok CSV"), Some(rate)) = (preamble.program, preamble.rate) {
            let digits = (0..=12).step_by(3).find(|&digits| 10u64.pow(digits) >= rate.hz()).unwrap_or(12);
            let step = i128::from(10u64.pow(digits) / rate.hz());
            if power.is_none_or(|power| power == 12 - digits as i32)
                && counts().all(|count| count.is_some_and(|count| count % step == 0))
            {
                return counted(step);
            }
            power = power.or(Some(12 - digits as i32));
        }

        let mut stamped = Stamped {
            power,
            decimal_comma: preamble.separator != b',',
            origin: 0,
            precision: Precision::NONE_SEEN,
            assumed_rounding: Span::ZERO,
            timebase: Timebase::EXACT,
        };
        let first = rows.first().and_then(|(_, time, _)| Stamp::parse(time, power));
        stamped.origin = first.map(|first| first.ps).filter(|ps| ps.abs() > DAY_PS).unwrap_or(0);
        let (mut on_grid, mut repeats) = (Vec::new(), 0);
        for (index, (line, time, levels)) in rows.iter().enumerate() {
            let at = stamped.time(time).map_err(|error| error.at_line(*line))?;
            let is_repeat = index > 0 && rows[index - 1].2 == *levels;
            repeats += usize::from(is_repeat);
            // The opening and closing rows need not lie on a sample.
            if index > 0 && !(is_repeat && index + 1 == rows.len()) {
                on_grid.push(at);
            }
        }
        on_grid.sort_unstable();
        stamped.assumed_rounding = stamped.precision.rounding();
        let is_row_a_sample = 2 * repeats > rows.len();
        stamped.timebase = timebase(&on_grid, stamped.assumed_rounding, preamble.rate, options, is_row_a_sample);
        Ok(Self::Stamped(stamped))
    }

    pub fn resolution(&self) -> Resolution {
        match self {
            Self::RowNumber(_, resolution) | Self::Counted { resolution, .. } => *resolution,
            Self::Stamped(stamped) => stamped.timebase.resolution,
        }
    }

    /// The time of a row whose cell is a bare number. `None` leaves it to [`Self::time`].
    #[inline]
    pub fn plain_time(&mut self, cell: &[u8], place: Place) -> Option<Time> {
        let Self::Stamped(stamped) = self else { return self.time(cell, place).ok() };
        let (number, []) = Decimal::parse(cell, stamped.decimal_comma)? else { return None };
        stamped.accept(Stamp::from_decimal(number, stamped.power?)?).ok()
    }

    pub fn time(&mut self, cell: &[u8], place: Place) -> Result<Time> {
        match self {
            Self::RowNumber(clock, _) => clock.time_of(place.row),
            Self::Counted { step, first, clock, .. } => {
                let sample = sample_count(cell).and_then(|count| u64::try_from((count - *first) / *step).ok());
                clock.time_of(
                    sample.ok_or_else(|| Error::corrupt(format_args!("{} is not a later sample", quote(cell))))?,
                )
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
        let Self::Stamped(stamped) = self else { return Ok(()) };
        let (rounding, period) = (stamped.precision.rounding(), stamped.timebase.resolution.period);
        if rounding <= stamped.assumed_rounding || rounding + rounding < period {
            return Ok(());
        }
        let rate = Rate::from_hz_f64(0.25e12 / rounding.ps() as f64)
            .map_or_else(|_| "1 Hz".to_owned(), |rate| rate.to_string());
        Err(Error::new(format!(
            "its later times are rounded to {rounding}, coarser than the {period} that its start shows"
        ))
        .help(format!(
            "export it again with every digit, or judge it more coarsely with --samplerate {}",
            rate.replace(' ', "")
        )))
    }
}

impl Stamped {
    fn time(&mut self, cell: &[u8]) -> Result<Time> {
        match Stamp::parse(cell, self.power) {
            Some(stamp) => self.accept(stamp),
            None if Stamp::parse(cell, Some(0)).is_some() && self.power.is_none() => {
                Err(Error::new("the heading of the time column gives no unit")
                    .help("head it `Time [s]`, `Time [ms]`, `Time [us]` or `Time [ns]`"))
            }
            None => Err(Error::new(format!("{} is not a time", quote(cell)))
                .help("write plain numbers, with no grouping of digits, and no other text below the headings")),
        }
    }

    #[inline]
    fn accept(&mut self, stamp: Stamp) -> Result<Time> {
        self.precision.see(stamp);
        Time::checked(stamp.ps.saturating_sub(self.origin))
    }
}

fn sample_count(cell: &[u8]) -> Option<i128> {
    match Decimal::parse(cell, false)? {
        (number, []) => number.scaled(0).filter(|count| count.abs() < 1 << 64),
        _ => None,
    }
}

fn timebase(
    times: &[Time],
    rounding: Span,
    in_file: Option<Rate>,
    options: &OpenOptions,
    is_row_a_sample: bool,
) -> Timebase {
    let inferred = || Timebase::inferred(times, rounding);
    let Some(stated) = Timebase::from_either(in_file, options.samplerate, rounding) else { return inferred() };
    // With a row a sample the rows show the rate, which a header may have rounded or an export thinned out.
    let shown = is_row_a_sample.then(inferred);
    shown.filter(|shown| shown.resolution.period > stated.resolution.period).unwrap_or(stated)
}
