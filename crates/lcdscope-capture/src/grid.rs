//! Recovers an analyser's sample grid from times that a file has rounded.

use lcdscope_core::units::PS_PER_SECOND;
use lcdscope_core::{
    Error, Rate, Resolution, ResolutionSource, Result, SampleClock, SampleRate, Setting, Span,
    Time, prose,
};

/// No analyser that writes edge lists samples faster than 2 GHz.
const FINEST_PERIOD_PS: f64 = 500.0;
/// Bounds the search when even the shortest gap is long.
const MOST_CANDIDATES: u32 = 2_000_000;
/// Some programs print float noise, so a fit that fails at the written precision is tried at these.
const LOOSER_TOLERANCES: [Span; 3] = [Span::from_ps(10), Span::from_ps(100), Span::from_ns(1)];
/// A period this many times the rounding does not fit every gap by chance.
const CONVINCING_PERIOD: f64 = 8.0;
/// Any period within this many times the rounding fits every gap.
const MEANINGLESS_PERIOD: f64 = 3.0;
/// As a share of one. A stated rate that is only a little off makes no verdict bolder.
const FAR_LESS_THAN_A_SAMPLE: f64 = 0.3;
/// Our own rounding to picoseconds, of an edge and of its anchor.
const OWN_ROUNDING: Span = Span::from_ps(2);

/// A file's resolution, and the means to put its times back on the samples that they came from.
#[derive(Debug, Clone)]
pub(crate) struct Timebase {
    pub resolution: Resolution,
    grid: Option<Grid>,
    claim: Option<Claim>,
}

/// A rate that the file itself states, which its edges must bear out.
#[derive(Debug, Clone)]
struct Claim {
    rate: Rate,
    /// Edges that are closer than this contradict it, whatever was rounded.
    closest: Span,
    /// The first levels need not lie on a sample, so the first edge is the second time seen.
    times_seen: u8,
    last: Time,
}

impl Claim {
    fn new(rate: Rate, rounding: Span) -> Self {
        let closest = rate.period().times(FAR_LESS_THAN_A_SAMPLE) - rounding;
        Self {
            rate,
            closest,
            times_seen: 0,
            last: Time::ZERO,
        }
    }

    #[inline]
    fn check(&mut self, at: Time) -> Result<()> {
        let gap = at - std::mem::replace(&mut self.last, at);
        if self.times_seen < 2 {
            self.times_seen += 1;
        } else if gap < self.closest && gap > Span::ZERO {
            return Err(self.contradicted(gap, at));
        }
        Ok(())
    }

    #[cold]
    fn contradicted(&self, gap: Span, at: Time) -> Error {
        let Self { rate, .. } = self;
        let cause = format!(
            "the file states a sample rate of {rate}, which is a sample every {}, and has edges \
             {gap} apart at {at}",
            rate.period()
        );
        Error::invalid(cause).help(prose![
            "correct the rate in the file's header, or take it out and give the true one with ",
            Setting::Samplerate,
        ])
    }
}

#[derive(Debug, Clone)]
struct Grid {
    rate: Rate,
    clock: SampleClock,
    tolerance: Span,
    /// An edge taken to lie on the grid.
    anchor: Option<Time>,
    /// The latest time given out.
    latest: Option<Time>,
}

impl Timebase {
    pub const EXACT: Self = Self::unsnapped(Resolution::EXACT);

    const fn unsnapped(resolution: Resolution) -> Self {
        Self {
            resolution,
            grid: None,
            claim: None,
        }
    }

    const fn without_rate(period: Span, source: ResolutionSource) -> Self {
        Self::unsnapped(Resolution {
            period,
            rate: None,
            source,
        })
    }

    /// For a known rate, in a file that rounds its times to `rounding`.
    pub fn stated(rate: Rate, source: ResolutionSource, rounding: Span) -> Self {
        let resolution = Resolution::sampled(rate, source);
        let rounding = rounding.max(Span::PICOSECOND);
        let rounding_loses_nothing =
            PS_PER_SECOND.is_multiple_of(rate.hz()) && resolution.period.ps() % rounding.ps() == 0;
        if rounding_loses_nothing {
            return Self::unsnapped(resolution);
        }
        if resolution.period <= rounding + rounding {
            return Self::without_rate(resolution.period + rounding, ResolutionSource::Rounding);
        }
        let grid = Grid {
            rate,
            clock: SampleClock::new(rate),
            tolerance: rounding + OWN_ROUNDING,
            anchor: None,
            latest: None,
        };
        Self {
            resolution,
            grid: Some(grid),
            claim: None,
        }
    }

    /// The rate in the file or the user's. Times that stand alone may be called coarser, never
    /// finer.
    pub fn from_either(
        in_file: Option<Rate>,
        given: Option<SampleRate>,
        rounding: Span,
    ) -> Option<Self> {
        let mut timebase = match (in_file, given) {
            (_, Some(SampleRate::Sampled(given))) if in_file.is_none_or(|rate| given < rate) => {
                Self::stated(given, ResolutionSource::User, rounding)
            }
            (Some(rate), _) => Self::stated(rate, ResolutionSource::File, rounding),
            (None, Some(_)) => Self::without_rate(Span::ZERO, ResolutionSource::SaidExact),
            (None, None) => return None,
        };
        timebase.claim = in_file.map(|rate| Claim::new(rate, rounding));
        Some(timebase)
    }

    /// The coarsest grid that fits `edges`, which are sorted and were rounded to `rounding`.
    pub fn inferred(edges: &[Time], rounding: Span) -> Self {
        let rounding = rounding.max(Span::PICOSECOND);
        let gaps = distinct_gaps(edges);
        let divisor = common_divisor(&gaps).unwrap_or(rounding);

        let mut tolerances = vec![rounding];
        let may_be_noisy = divisor < Span::from_ns(1);
        if may_be_noisy {
            tolerances.extend(
                LOOSER_TOLERANCES
                    .iter()
                    .filter(|&&looser| looser > rounding),
            );
        }
        let fitted = tolerances
            .into_iter()
            .find_map(|tolerance| Some((fit(edges, &gaps, tolerance)?, tolerance)));
        match fitted {
            Some((Fit::Exactly(rate), tolerance)) if rate.period() >= divisor => {
                Self::stated(rate, ResolutionSource::Grid, tolerance)
            }
            // The rounding cannot be undone, so it adds to the period.
            Some((Fit::Between { low, high }, tolerance)) if low > divisor => {
                Self::without_rate(high + tolerance, ResolutionSource::Grid)
            }
            _ if divisor <= rounding => match barely_coarser_rate(edges, rounding) {
                Some(rate) => Self::stated(rate, ResolutionSource::Grid, rounding),
                None => Self::without_rate(rounding, ResolutionSource::Rounding),
            },
            _ => Self::unsnapped(Resolution {
                period: divisor,
                rate: whole_rate(divisor),
                source: ResolutionSource::Grid,
            }),
        }
    }

    /// Undoes the rounding of an edge's time. An edge that is off the grid is left where it is,
    /// unless it contradicts the file's own rate.
    #[inline]
    pub fn snap(&mut self, at: Time) -> Result<Time> {
        if let Some(claim) = &mut self.claim {
            claim.check(at)?;
        }
        let Some(grid) = &mut self.grid else {
            return Ok(at);
        };
        let anchor = *grid.anchor.get_or_insert(at);
        let samples = grid.rate.nearest_cycles(at - anchor);
        let mut snapped = anchor + grid.clock.time_of(samples)?.since_zero();
        if (snapped - at).abs() > grid.tolerance {
            grid.anchor = Some(at);
            snapped = at;
        }
        let in_order = snapped.max(grid.latest.unwrap_or(snapped));
        grid.latest = Some(in_order);
        Ok(in_order)
    }
}

/// The rate of `period`, if that is a whole number of hertz.
fn whole_rate(period: Span) -> Option<Rate> {
    let ps = period.ps() as u64;
    Rate::try_from(PS_PER_SECOND / ps)
        .ok()
        .filter(|_| PS_PER_SECOND.is_multiple_of(ps))
}

/// In picoseconds, shortest first.
fn distinct_gaps(edges: &[Time]) -> Vec<i64> {
    let mut gaps: Vec<i64> = edges
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).ps())
        .filter(|&gap| gap > 0)
        .collect();
    gaps.sort_unstable();
    gaps.dedup();
    gaps
}

fn common_divisor(gaps: &[i64]) -> Option<Span> {
    fn of_two(a: i64, b: i64) -> i64 {
        if b == 0 { a } else { of_two(b, a % b) }
    }
    gaps.iter().copied().reduce(of_two).map(Span::from_ps)
}

enum Fit {
    Exactly(Rate),
    /// The gaps fit a period in this range, but no round rate keeps one phase throughout.
    Between {
        low: Span,
        high: Span,
    },
}

/// Tries each whole fraction of the shortest gap, coarsest first.
fn fit(edges: &[Time], gaps: &[i64], rounding: Span) -> Option<Fit> {
    let shortest = *gaps.first()? as f64;
    // One picosecond more, for our own rounding.
    let slack = rounding.ps() as f64 + 1.0;
    let finest = FINEST_PERIOD_PS.max(2.0 * slack);
    let offsets = || edges.iter().map(|&edge| (edge - edges[0]).ps());
    let counts = (1..MOST_CANDIDATES)
        .map(f64::from)
        .take_while(|count| (shortest + slack) / count > finest);
    let mut doubtful = None;
    for count in counts {
        let first_guess = Periods {
            low: (shortest - slack) / count,
            high: (shortest + slack) / count,
        };
        let mut multiples = gaps.iter().copied().chain(offsets());
        let Some(periods) =
            multiples.try_fold(first_guess, |periods, gap| periods.dividing(gap, slack))
        else {
            continue;
        };
        let fits = |rate: &Rate| {
            rate.period().ps() as f64 > finest && keeps_phase(offsets(), *rate, slack)
        };
        if let Some(rate) = periods.round_rates().find(fits) {
            return Some(Fit::Exactly(rate));
        }
        let between = Fit::Between {
            low: Span::from_ps(periods.low as i64),
            high: Span::from_ps(periods.high.ceil() as i64),
        };
        if periods.low >= CONVINCING_PERIOD * slack {
            return Some(between);
        }
        // This may fit by chance. It is still safer than taking nanosecond times for nanosecond
        // samples.
        if periods.high > MEANINGLESS_PERIOD * slack && rounding <= Span::from_ns(1) {
            doubtful.get_or_insert(between);
        }
    }
    doubtful.filter(|_| common_divisor(gaps) <= Some(rounding))
}

/// A range of sample periods, in picoseconds.
#[derive(Clone, Copy)]
struct Periods {
    low: f64,
    high: f64,
}

impl Periods {
    /// Those of which `gap` is a multiple.
    fn dividing(self, gap: i64, slack: f64) -> Option<Self> {
        let shortest = gap as f64 - slack;
        let longest = gap as f64 + slack;
        let fewest = (shortest / self.high).ceil();
        let most = (longest / self.low).floor();
        if fewest > most {
            return None;
        }
        let count_is_open = fewest < most || most < 1.0;
        if count_is_open {
            return Some(self);
        }
        Some(Self {
            low: self.low.max(shortest / most),
            high: self.high.min(longest / most),
        })
    }

    /// Rates whose period is in the range: the one with the fewest digits, and then each one that
    /// has two. Gaps alone leave a wide range where the rounding is a good part of a sample.
    fn round_rates(self) -> impl Iterator<Item = Rate> {
        let slowest = PS_PER_SECOND as f64 / self.high;
        let fastest = PS_PER_SECOND as f64 / self.low;
        let middle = slowest.midpoint(fastest);
        let steps = (0..12).rev().map(|power| 10f64.powi(power));
        let roundest = steps
            .map(|step| (middle / step).round() * step)
            .find(|hz| (slowest..=fastest).contains(hz));
        let step = 10f64.powf(slowest.log10().floor() - 1.0);
        let of_two_digits = (10..100).map(move |digits| f64::from(digits) * step);
        let in_range = of_two_digits.filter(move |hz| (slowest..=fastest).contains(hz));
        let rates = std::iter::once(roundest.unwrap_or(middle)).chain(in_range);
        rates.filter_map(|hz| Rate::from_hz_f64(hz).ok())
    }
}

/// Any gap fits a period of less than twice the rounding. Such a grid shows only in that some of
/// the file's ticks are never used, so the phases of the edges leave a wider gap than the rounding
/// alone would. That is tried for the usual rates, each as a share of the rate of the ticks.
fn barely_coarser_rate(edges: &[Time], rounding: Span) -> Option<Rate> {
    const SHARES: [f64; 3] = [0.6, 0.75, 0.8];
    /// So many avoid one tick in five by chance about once in a thousand files.
    const FEWEST_EDGES: usize = 40;
    /// An unused tick doubles the gap, and this leaves room for our own arithmetic.
    const WIDER: f64 = 1.25;

    let tick = rounding.ps() as f64;
    let fits = |share: &f64| {
        let period = tick / share;
        let ticks = edges
            .iter()
            .map(|&edge| ((edge - edges[0]).ps() as f64 / tick).round());
        let mut phases: Vec<f64> = ticks.map(|ticks| (ticks * share + 0.01).fract()).collect();
        phases.sort_unstable_by(f64::total_cmp);
        phases.push(phases[0] + 1.0);
        let widest = phases
            .array_windows()
            .map(|[one, next]| next - one)
            .fold(0.0, f64::max);
        period > FINEST_PERIOD_PS && widest > (1.0 - share) * WIDER
    };
    let share = SHARES
        .into_iter()
        .filter(|_| edges.len() >= FEWEST_EDGES)
        .find(fits)?;
    Rate::from_hz_f64(share * PS_PER_SECOND as f64 / tick).ok()
}

fn keeps_phase(mut offsets: impl Iterator<Item = i64>, rate: Rate, slack: f64) -> bool {
    let period = PS_PER_SECOND as f64 / rate.hz() as f64;
    let mut earliest = 0.0f64;
    let mut latest = 0.0f64;
    offsets.all(|offset| {
        let error = offset as f64 - (offset as f64 / period).round() * period;
        earliest = earliest.min(error);
        latest = latest.max(error);
        latest - earliest <= slack
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edges(hz: u64, rounding: i64, seed: u64) -> Vec<Time> {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut sample = 0;
        let mut next = || {
            sample += if random.bool() {
                random.u64(3..40)
            } else {
                random.u64(500..90_000)
            };
            let ps = sample as f64 * 1e12 / hz as f64;
            Time::from_ps((ps / rounding as f64).round() as i64 * rounding)
        };
        (0..120).map(|_| next()).collect()
    }

    #[test]
    fn common_rates_are_recovered_from_nanosecond_times() {
        for mhz in [1, 2, 6, 12, 16, 24, 25, 32, 50, 100, 125, 200, 400, 500] {
            for seed in 0..5 {
                let timebase =
                    Timebase::inferred(&edges(mhz * 1_000_000, 1_000, seed), Span::from_ns(1));
                assert_eq!(
                    timebase.resolution.rate.map(Rate::hz),
                    Some(mhz * 1_000_000),
                    "seed {seed}"
                );
            }
        }
    }

    #[test]
    fn a_rate_is_recovered_from_times_that_are_rounded_to_a_third_of_a_sample() {
        for (hz, rounding) in [(32_000_000, 10), (48_000_000, 10), (3_200_000, 100)] {
            for seed in 0..40 {
                // Gaps that are nearly alike say little, and a driver has few kinds of them.
                let mut random = fastrand::Rng::with_seed(seed);
                let gaps = [228.0, 300.0, 600.0, 1_000.0, 71_000.0].map(|ns| ns * rounding as f64);
                let mut at = random.f64() * 1e6;
                let edges: Vec<Time> = (0..150)
                    .map(|_| {
                        at += gaps[random.usize(..gaps.len())] / 10.0;
                        let sampled = (at * hz as f64 / 1e9).ceil() * 1e9 / hz as f64;
                        Time::from_ps((sampled / rounding as f64).round() as i64 * rounding * 1000)
                    })
                    .collect();
                let found = Timebase::inferred(&edges, Span::from_ns(rounding)).resolution;
                assert_eq!(found.rate.map(Rate::hz), Some(hz), "seed {seed}");
            }
        }
    }

    #[test]
    fn a_rate_that_is_no_round_number_is_never_taken_for_a_finer_one() {
        let mut random = fastrand::Rng::with_seed(6);
        for seed in 0..300 {
            let hz = random.u64(5_000_000..300_000_000);
            let period = Timebase::inferred(&edges(hz, 1_000, seed), Span::from_ns(1))
                .resolution
                .period;
            assert!(
                (-2.0..3_000.0).contains(&(period.ps() as f64 - 1e12 / hz as f64)),
                "{hz} Hz gave {period}"
            );
        }
    }

    #[test]
    fn float_noise_does_not_make_a_capture_look_exact() {
        let noisy: Vec<Time> = edges(24_000_000, 1, 1)
            .iter()
            .zip(0..)
            .map(|(&edge, n)| edge + Span::from_ps(n * 7 % 31))
            .collect();
        assert_eq!(
            Timebase::inferred(&noisy, Span::ZERO)
                .resolution
                .rate
                .map(Rate::hz),
            Some(24_000_000)
        );
    }

    #[test]
    fn coarse_rounding_widens_the_resolution() {
        let microsecond = Span::from_us(1);
        assert_eq!(
            Timebase::inferred(&edges(24_000_000, 1_000_000, 1), microsecond)
                .resolution
                .period,
            microsecond
        );
        let stated = Timebase::stated(Rate::from_khz(24_000), ResolutionSource::File, microsecond);
        assert_eq!(stated.resolution.period, Span::from_ps(1_041_666));
    }

    #[test]
    fn snapping_restores_whole_samples() {
        let mut timebase = Timebase::stated(
            Rate::from_khz(24_000),
            ResolutionSource::File,
            Span::from_ns(1),
        );
        let snapped =
            [42, 83, 542, 560].map(|ns| timebase.snap(Time::from_ps(ns * 1000)).unwrap().ps());
        assert_eq!(snapped, [42_000, 83_666, 542_000, 560_000]);
    }
}
