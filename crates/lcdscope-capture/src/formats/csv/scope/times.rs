//! The times of a scope's samples.
//!
//! A scope samples evenly, and may print too few digits to show it. So each time is the last one
//! and a step, as far as the digits allow.

use lcdscope_core::units::PS_PER_SECOND;
use lcdscope_core::{Error, Rate, Resolution, ResolutionSource, Result, Span, Time};

use crate::formats::csv::stamp::{DAY_PS, Precision, Stamp};
use crate::formats::shared::errors::runs_backwards;
use crate::formats::shared::format::ReadOptions;

/// Some scopes keep their times in 24 bits, and print more digits than those hold.
const FLOAT_ERROR: f64 = 1.2e-7;
/// A step is even if it is within this share of the usual one.
const EVEN_SHARE: f64 = 0.25;

pub(super) enum Clock {
    /// By the number of the sample.
    Counted {
        start: Span,
        step: f64,
        resolution: Resolution,
        first: Option<i128>,
        last: Option<i128>,
    },
    Stamped(Stamps),
}

pub(super) struct Stamps {
    /// The power of ten that turns a cell into picoseconds.
    pub power: i32,
    origin: i128,
    precision: Precision,
    /// In picoseconds. `None` if the steps are uneven.
    step: Option<f64>,
    is_step_stated: bool,
    last: Option<f64>,
    /// The most that any time so far may be out, in picoseconds.
    rounding: f64,
}

fn rate_of(step: f64) -> Result<Rate> {
    Rate::from_hz_f64(PS_PER_SECOND as f64 / step)
}

fn jump(from: Time, to: Time) -> Error {
    if to < from {
        return runs_backwards(from, to);
    }
    Error::invalid(format!(
        "time jumps from {from} to {to}, so samples are missing"
    ))
    .help("export one whole acquisition, and not segments or a choice of rows")
}

impl Clock {
    pub fn counted(start: Span, step: Option<f64>, options: &ReadOptions) -> Result<Self> {
        let sampling = options.sampling(step.map(rate_of).transpose()?)?;
        Ok(Self::Counted {
            start,
            step: step.unwrap_or(PS_PER_SECOND as f64 / sampling.rate.hz() as f64),
            resolution: sampling.resolution,
            first: None,
            last: None,
        })
    }

    pub fn resolution(&self) -> Result<Resolution> {
        let stamps = match self {
            Self::Counted { resolution, .. } => return Ok(*resolution),
            Self::Stamped(stamps) => stamps,
        };
        let source = if stamps.is_step_stated {
            ResolutionSource::File
        } else {
            ResolutionSource::Grid
        };
        Ok(match stamps.step {
            // Slower than 1 Hz is no rate.
            Some(step) => Resolution {
                period: Span::from_ps(step.round().max(1.0) as i64),
                rate: rate_of(step).ok(),
                source,
            },
            None => Resolution::EXACT,
        })
    }

    pub fn rounding(&self) -> Span {
        match self {
            Self::Counted { .. } => Span::ZERO,
            Self::Stamped(stamps) => Span::from_ps(stamps.rounding as i64),
        }
    }

    /// The power of ten by which to scale the time column's cells.
    pub fn power(&self) -> i32 {
        match self {
            Self::Counted { .. } => 0,
            Self::Stamped(stamps) => stamps.power,
        }
    }

    /// The time of the next row, which has `stamp` in its time column, if there is one.
    #[inline]
    pub fn next(&mut self, stamp: Option<Stamp>) -> Result<Time> {
        match (self, stamp) {
            (Self::Stamped(stamps), Some(stamp)) => stamps.next(stamp),
            (Self::Stamped(_), None) => Err(Error::corrupt("the row has no time")),
            (
                Self::Counted {
                    start,
                    step,
                    first,
                    last,
                    ..
                },
                stamp,
            ) => {
                let following = last.map(|last| last.saturating_add(1));
                let count = stamp.map(|it| it.ps).or(following).unwrap_or(0);
                let first = *first.get_or_insert(count);
                let time_of = |count: i128| {
                    let since_first = count.saturating_sub(first) as i64 as f64 * *step;
                    Time::checked(i128::from(start.ps()) + i128::from(since_first.round() as i64))
                };
                match last.replace(count) {
                    Some(last) if following != Some(count) => {
                        Err(jump(time_of(last)?, time_of(count)?))
                    }
                    _ => time_of(count),
                }
            }
        }
    }
}

impl Stamps {
    /// From the first cells of a time column, and any step that the file states.
    pub fn survey(cells: &[Vec<u8>], power: i32, stated: Option<f64>) -> Result<Self> {
        let parse = |cell: &Vec<u8>| Stamp::parse(cell, Some(power));
        let stamps: Vec<Stamp> = cells.iter().filter_map(parse).collect();
        let (Some(first), Some(last)) = (stamps.first(), stamps.last()) else {
            return Err(Error::corrupt("its time column holds no time"));
        };
        let mut precision = Precision::NONE_SEEN;
        for &stamp in &stamps {
            precision.see(stamp);
        }
        let unread = |step: Option<f64>, is_step_stated| Self {
            power,
            origin: if first.ps.abs() > DAY_PS { first.ps } else { 0 },
            precision,
            step,
            is_step_stated,
            last: None,
            rounding: 0.0,
        };
        let shown = last.ps.saturating_sub(first.ps) as f64 / (stamps.len() - 1) as f64;
        let shown = Some(shown).filter(|step| step.is_finite() && *step > 0.0);
        let fits = |trial: &Self| {
            let Some(step) = trial.step else {
                return false;
            };
            let is_on_grid = |(index, stamp): (usize, &Stamp)| {
                let off = stamp.ps.saturating_sub(first.ps) as f64 - index as f64 * step;
                let allowed = trial.tolerance(*stamp) + trial.tolerance(*first);
                // Rows may be missing later, which is for `next` to refuse.
                off.abs() <= allowed + EVEN_SHARE * step
            };
            stamps.iter().enumerate().all(is_on_grid)
        };
        let trials = [
            unread(stated, true),
            unread(shown.map(tidied), false),
            unread(shown, false),
        ];
        if let Some(even) = trials.into_iter().find(fits) {
            return Ok(even);
        }
        // An instrument whose rows do not fit its own step has lost some.
        Ok(unread(stated, stated.is_some()))
    }

    /// How far from its true time a stamp may be, in picoseconds.
    #[inline]
    fn tolerance(&self, stamp: Stamp) -> f64 {
        let since_origin = stamp.ps.saturating_sub(self.origin) as i64 as f64;
        let by_float = since_origin.abs() * FLOAT_ERROR;
        let by_digits = self.precision.rounding_of(stamp).ps() as f64 / 2.0;
        if self.precision.may_be_of_floats() {
            by_digits + by_float
        } else {
            by_digits
        }
    }

    #[inline]
    fn next(&mut self, stamp: Stamp) -> Result<Time> {
        let written = Time::checked(stamp.ps.saturating_sub(self.origin))?;
        let tolerance = self.tolerance(stamp);
        let ps = written.ps() as f64;
        let time_of = |ps: f64| Time::from_ps(ps.round() as i64);
        let at = match (self.last, self.step) {
            (Some(last), Some(step)) => {
                let expected = last + step;
                let at = expected.clamp(ps - tolerance, ps + tolerance);
                if (at - expected).abs() > step / 2.0 + self.rounding {
                    return Err(jump(time_of(last), written));
                }
                // A time that had to be corrected shows how far the others may be out.
                self.rounding = self.rounding.max((at - expected).abs());
                if !self.is_step_stated {
                    self.rounding = self.rounding.max(tolerance.min(step * EVEN_SHARE));
                }
                at.max(last)
            }
            (Some(last), None) if ps < last => return Err(jump(time_of(last), written)),
            (_, step) => {
                self.rounding = self
                    .rounding
                    .max(if step.is_none() { tolerance } else { 0.0 });
                ps
            }
        };
        self.last = Some(at);
        Ok(time_of(at))
    }
}

/// Scopes step by round numbers.
fn tidied(step: f64) -> f64 {
    const DIGITS: i32 = 3;

    let place = 10f64.powi(step.log10().floor() as i32 + 1 - DIGITS);
    (step / place).round() * place
}
