//! Recovers an analyser's sample grid from times that a file has rounded.

use crate::rate::PS_PER_SECOND;
use crate::{Rate, Resolution, ResolutionSource, Result, SampleClock, Span, Time};

/// No analyser that writes edge lists samples faster than 2 GHz.
const FINEST_PERIOD_PS: f64 = 500.0;
const MOST_CANDIDATES: u32 = 2_000_000;

/// A file's resolution, and the means to put its times back on the samples that they came from.
#[derive(Debug, Clone)]
pub(crate) struct Timebase {
    pub resolution: Resolution,
    snap: Option<Snap>,
}

#[derive(Debug, Clone)]
struct Snap {
    rate: Rate,
    clock: SampleClock,
    tolerance: Span,
    /// An edge taken to lie on the grid, and the latest time given out.
    anchor: Option<(Time, Time)>,
}

impl Timebase {
    pub const EXACT: Self = Self { resolution: Resolution::EXACT, snap: None };

    /// For a known rate, in a file that rounds its times to `rounding`.
    pub fn stated(rate: Rate, source: ResolutionSource, rounding: Span) -> Self {
        let resolution = Resolution::sampled(rate, source);
        let rounding = rounding.max(Span::from_ps(1));
        if PS_PER_SECOND.is_multiple_of(rate.hz()) && resolution.period.ps() % rounding.ps() == 0 {
            Self { resolution, snap: None }
        } else if resolution.period > rounding + rounding {
            let tolerance = rounding + Span::from_ps(2);
            Self { resolution, snap: Some(Snap { rate, clock: SampleClock::new(rate), tolerance, anchor: None }) }
        } else {
            Self::rounded(resolution.period + rounding)
        }
    }

    /// The rate in the file or on the command line. Times that stand alone may be called coarser, never finer.
    pub fn from_either(file: Option<Rate>, flag: Option<Rate>, rounding: Span) -> Option<Self> {
        match (file, flag) {
            (Some(file), flag) if flag.is_none_or(|flag| flag >= file) => {
                Some(Self::stated(file, ResolutionSource::File, rounding))
            }
            (_, flag) => flag.map(|flag| Self::stated(flag, ResolutionSource::Flag, rounding)),
        }
    }

    fn rounded(period: Span) -> Self {
        Self { resolution: Resolution { period, rate: None, source: ResolutionSource::Rounding }, snap: None }
    }

    /// The coarsest grid that fits `edges`, which are sorted and were rounded to `rounding`.
    pub fn inferred(edges: &[Time], rounding: Span) -> Self {
        let rounding = rounding.max(Span::from_ps(1));
        let mut gaps: Vec<i64> = edges.windows(2).map(|pair| (pair[1] - pair[0]).ps()).filter(|&gap| gap > 0).collect();
        gaps.sort_unstable();
        gaps.dedup();
        let divisor = gaps.iter().copied().reduce(greatest_common_divisor).map_or(rounding, Span::from_ps);

        // Some programs print float noise, so a fit that fails at the written precision is tried more loosely.
        let looser = [10, 100, 1_000].map(Span::from_ps).into_iter().filter(|&loose| loose > rounding);
        let tolerances = std::iter::once(rounding).chain(looser.filter(|_| divisor < Span::from_ns(1)));
        let fitted = tolerances.into_iter().find_map(|tolerance| Some((fit(edges, &gaps, tolerance)?, tolerance)));
        match fitted {
            Some((Fit::Exactly(rate), tolerance)) if rate.period() >= divisor => {
                Self::stated(rate, ResolutionSource::Grid, tolerance)
            }
            // The rounding cannot be undone, so it adds to the period.
            Some((Fit::Between(low, high), tolerance)) if low > divisor => Self {
                resolution: Resolution { period: high + tolerance, rate: None, source: ResolutionSource::Grid },
                snap: None,
            },
            _ if divisor <= rounding => Self::rounded(rounding),
            _ => {
                let whole = PS_PER_SECOND.is_multiple_of(divisor.ps() as u64);
                let rate = Rate::try_from(PS_PER_SECOND / divisor.ps() as u64).ok().filter(|_| whole);
                Self { resolution: Resolution { period: divisor, rate, source: ResolutionSource::Grid }, snap: None }
            }
        }
    }

    /// Undoes the rounding of an edge's time. An edge that is off the grid is left where it is.
    #[inline]
    pub fn snap(&mut self, at: Time) -> Result<Time> {
        let Some(snap) = &mut self.snap else { return Ok(at) };
        let (anchor, latest) = snap.anchor.unwrap_or((at, at));
        let on_grid = anchor + snap.clock.time_of(snap.rate.nearest_cycles(at - anchor))?.since_zero();
        let (anchor, at) = if (on_grid - at).abs() <= snap.tolerance { (anchor, on_grid) } else { (at, at) };
        snap.anchor = Some((anchor, at.max(latest)));
        Ok(at.max(latest))
    }
}

fn greatest_common_divisor(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

enum Fit {
    Exactly(Rate),
    /// The gaps fit a period in this range, but no round rate keeps one phase throughout.
    Between(Span, Span),
}

/// Tries each whole fraction of the shortest gap, coarsest first.
fn fit(edges: &[Time], gaps: &[i64], rounding: Span) -> Option<Fit> {
    let shortest = *gaps.first()? as f64;
    // One picosecond more, for our own rounding.
    let slack = rounding.ps() as f64 + 1.0;
    let finest = FINEST_PERIOD_PS.max(2.0 * slack);
    let from_first = || edges.iter().map(|&edge| (edge - edges[0]).ps());
    let mut doubtful = None;
    for count in (1..MOST_CANDIDATES).map(f64::from).take_while(|count| shortest / count > finest) {
        let first_guess = ((shortest - slack) / count, (shortest + slack) / count);
        let range =
            gaps.iter().copied().chain(from_first()).try_fold(first_guess, |range, gap| narrow(range, gap, slack));
        let Some((low, high)) = range else { continue };
        let between = Fit::Between(Span::from_ps(low as i64), Span::from_ps(high.ceil() as i64));
        match roundest_rate(low, high)
            .filter(|&rate| rate.period().ps() as f64 > finest && keeps_phase(from_first(), rate, slack))
        {
            Some(rate) => return Some(Fit::Exactly(rate)),
            None if low >= 8.0 * slack => return Some(between),
            // Near the rounding, a period may fit gap by gap by chance, and within three times it any does. It is
            // still safer than taking nanosecond times for nanosecond samples.
            None if high > 3.0 * slack && rounding <= Span::from_ns(1) => doubtful = doubtful.or(Some(between)),
            None => {}
        }
    }
    doubtful.filter(|_| gaps.iter().copied().reduce(greatest_common_divisor) <= Some(rounding.ps()))
}

/// Narrows a range of periods to those of which `gap` is a multiple.
fn narrow((low, high): (f64, f64), gap: i64, slack: f64) -> Option<(f64, f64)> {
    let gap = gap as f64;
    let (fewest, most) = (((gap - slack) / high).ceil(), ((gap + slack) / low).floor());
    if fewest > most {
        None
    } else if fewest < most || most < 1.0 {
        Some((low, high))
    } else {
        Some((low.max((gap - slack) / most), high.min((gap + slack) / most)))
    }
}

fn keeps_phase(offsets: impl Iterator<Item = i64>, rate: Rate, slack: f64) -> bool {
    let period = PS_PER_SECOND as f64 / rate.hz() as f64;
    let errors = offsets.map(|offset| offset as f64 - (offset as f64 / period).round() * period);
    let (early, late) = errors.fold((0.0f64, 0.0f64), |(early, late), error| (early.min(error), late.max(error)));
    late - early <= slack
}

/// The rate with the fewest digits whose period is in the range.
fn roundest_rate(low: f64, high: f64) -> Option<Rate> {
    let (slowest, fastest) = (PS_PER_SECOND as f64 / high, PS_PER_SECOND as f64 / low);
    let middle = slowest.midpoint(fastest);
    let mut rounded = (0..12).rev().map(|power| 10f64.powi(power)).map(|step| (middle / step).round() * step);
    Rate::from_hz_f64(rounded.find(|hz| (slowest..=fastest).contains(hz)).unwrap_or(middle)).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edges(hz: u64, rounding: i64, seed: u64) -> Vec<Time> {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut sample = 0;
        let mut next = || {
            sample += if random.bool() { random.u64(3..40) } else { random.u64(500..90_000) };
            let ps = sample as f64 * 1e12 / hz as f64;
            Time::from_ps((ps / rounding as f64).round() as i64 * rounding)
        };
        (0..120).map(|_| next()).collect()
    }

    #[test]
    fn common_rates_are_recovered_from_nanosecond_times() {
        for mhz in [1, 2, 6, 12, 16, 24, 25, 32, 50, 100, 125, 200, 400, 500] {
            for seed in 0..5 {
                let timebase = Timebase::inferred(&edges(mhz * 1_000_000, 1_000, seed), Span::from_ns(1));
                assert_eq!(timebase.resolution.rate.map(Rate::hz), Some(mhz * 1_000_000), "seed {seed}");
            }
        }
    }

    #[test]
    fn a_rate_that_is_no_round_number_is_never_taken_for_a_finer_one() {
        let mut random = fastrand::Rng::with_seed(6);
        for seed in 0..300 {
            let hz = random.u64(5_000_000..300_000_000);
            let period = Timebase::inferred(&edges(hz, 1_000, seed), Span::from_ns(1)).resolution.period;
            assert!((-2.0..3_000.0).contains(&(period.ps() as f64 - 1e12 / hz as f64)), "{hz} Hz gave {period}");
        }
    }

    #[test]
    fn float_noise_does_not_make_a_capture_look_exact() {
        let noisy: Vec<Time> =
            edges(24_000_000, 1, 1).iter().zip(0..).map(|(&edge, n)| edge + Span::from_ps(n * 7 % 31)).collect();
        assert_eq!(Timebase::inferred(&noisy, Span::ZERO).resolution.rate.map(Rate::hz), Some(24_000_000));
    }

    #[test]
    fn coarse_rounding_widens_the_resolution() {
        let microsecond = Span::from_us(1);
        assert_eq!(Timebase::inferred(&edges(24_000_000, 1_000_000, 1), microsecond).resolution.period, microsecond);
        let stated = Timebase::stated(Rate::from_khz(24_000), ResolutionSource::File, microsecond);
        assert_eq!(stated.resolution.period, Span::from_ps(1_041_666));
    }

    #[test]
    fn snapping_restores_whole_samples() {
        let mut timebase = Timebase::stated(Rate::from_khz(24_000), ResolutionSource::File, Span::from_ns(1));
        let snapped = [42, 83, 542, 560].map(|ns| timebase.snap(Time::from_ps(ns * 1000)).unwrap().ps());
        assert_eq!(snapped, [42_000, 83_666, 542_000, 560_000]);
    }
}
