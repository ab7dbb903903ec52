//! The tightest repeated interval, averaged to below a sample.
//!
//! An interval of k + f samples is measured as k + 1 in a share f of its repeats and as k in the
//! rest, provided that the two clocks drift past each other. So f is a binomial proportion. The
//! work is in noticing when that does not hold: when two intervals are mixed, and when the clocks
//! are locked or have barely drifted.

mod cycle;
mod fraction;
mod lock;

use lcdscope_core::{Interval, Span, Time};
use lcdscope_hd44780::StrobeSummary;

use self::fraction::{Repeat, fraction_of_a_sample};

/// Fewer may be a one-off.
const FEWEST_REPEATS: usize = 3;
/// The shortest lengths that are kept, and the repeats kept of each.
const MOST_LENGTHS: usize = 8;
const MOST_REPEATS: usize = 2048;
/// One interval covers two lengths. The next is kept to show whether another is mixed in.
const LONGER_LENGTHS_USED: i64 = 2;

/// The tightest repeated interval, with its 95 % confidence interval.
#[derive(Debug, Clone, Copy)]
pub struct Estimate {
    /// The likeliest length.
    pub value: Span,
    /// The lower bound.
    pub low: Span,
    /// The upper bound.
    pub high: Span,
    /// The measurements that it rests on.
    pub repeats: u64,
}

/// The measurements of one number of samples.
#[derive(Debug, Clone)]
struct Length {
    samples: i64,
    /// The start and the kind of each.
    repeats: Vec<(Time, u8)>,
}

impl Length {
    fn is_full(&self) -> bool {
        self.repeats.len() == MOST_REPEATS
    }

    /// With their samples counted from `shortest`.
    fn repeats_above(&self, shortest: i64) -> impl Iterator<Item = Repeat> {
        self.repeats.iter().map(move |&(start, kind)| Repeat {
            start,
            samples: self.samples - shortest,
            kind,
        })
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Estimator {
    period: Span,
    /// Shortest first.
    lengths: Vec<Length>,
    /// The rest is of no use: beyond the lengths kept, well above one that repeats, or held often
    /// enough already.
    wants_below: Span,
}

impl Estimator {
    pub fn new(period: Span) -> Self {
        Self {
            period,
            lengths: Vec::new(),
            wants_below: Span::MAX,
        }
    }

    pub fn wants_below(&self) -> Span {
        self.wants_below
    }

    fn unit(&self) -> Span {
        self.period.max(Span::PICOSECOND)
    }

    #[inline]
    pub fn add(&mut self, interval: Interval, strobe: &StrobeSummary) {
        if interval.length() < self.wants_below {
            let kind = u8::from(strobe.rs) | u8::from(strobe.rw) << 1 | (strobe.part as u8) << 2;
            self.keep(interval, kind);
        }
    }

    fn keep(&mut self, interval: Interval, kind: u8) {
        let samples = interval.length().ratio(self.unit()).round() as i64;
        let repeat = (interval.from, kind);
        match self
            .lengths
            .binary_search_by_key(&samples, |length| length.samples)
        {
            Ok(index) if self.lengths[index].is_full() => return,
            Ok(index) => {
                let length = &mut self.lengths[index];
                length.repeats.push(repeat);
                if length.repeats.len() > FEWEST_REPEATS && !length.is_full() {
                    return;
                }
            }
            Err(index) => self.lengths.insert(
                index,
                Length {
                    samples,
                    repeats: vec![repeat],
                },
            ),
        }
        self.lengths.truncate(MOST_LENGTHS);
        self.wants_below = self.first_useless_time();
    }

    fn first_useless_time(&self) -> Span {
        let just_below = |samples: i64| self.unit().times(samples as f64 - 0.5);
        let just_above = |samples: i64| self.unit().times(samples as f64 + 0.5) + Span::PICOSECOND;
        let repeated = self
            .lengths
            .iter()
            .find(|length| length.repeats.len() >= FEWEST_REPEATS);
        let last_with_room = self.lengths.get(MOST_LENGTHS - 1);
        let full = self.lengths.iter().find(|length| length.is_full());
        let ceilings = [
            repeated.map(|length| just_above(length.samples.saturating_add(LONGER_LENGTHS_USED))),
            last_with_room.map(|length| just_above(length.samples)),
            full.map(|length| just_below(length.samples)),
        ];
        ceilings.into_iter().flatten().min().unwrap_or(Span::MAX)
    }

    /// The lengths from `shortest` to `more` samples longer.
    fn lengths_from(&self, shortest: i64, more: i64) -> impl Iterator<Item = &Length> {
        let range = shortest..=shortest.saturating_add(more);
        self.lengths
            .iter()
            .filter(move |length| range.contains(&length.samples))
    }

    pub fn estimate(&self) -> Option<Estimate> {
        let is_sampled = self.period > Span::ZERO;
        let repeats_from = |shortest: i64| -> usize {
            self.lengths_from(shortest, is_sampled.into())
                .map(|length| length.repeats.len())
                .sum()
        };
        let shortest = self
            .lengths
            .iter()
            .map(|length| length.samples)
            .find(|&samples| repeats_from(samples) >= FEWEST_REPEATS)?;
        if !is_sampled {
            let exact = Span::from_ps(shortest);
            return Some(Estimate {
                value: exact,
                low: exact,
                high: exact,
                repeats: repeats_from(shortest) as u64,
            });
        }
        if shortest < 0 {
            return None;
        }
        let fraction = fraction_of_a_sample(self.comparable_repeats(shortest), self.period)?;
        let span = |fraction: f64| {
            self.period
                .times(shortest as f64 + fraction)
                .max(Span::ZERO)
        };
        Some(Estimate {
            value: span(fraction.value),
            low: span(fraction.low),
            high: span(fraction.high),
            repeats: fraction.repeats as u64,
        })
    }

    /// In time order, with their samples counted from `shortest`.
    fn comparable_repeats(&self, shortest: i64) -> Vec<Repeat> {
        let lengths = || self.lengths_from(shortest, LONGER_LENGTHS_USED);
        // The counts are comparable only up to when the first of them stopped being kept.
        let until = lengths()
            .filter(|length| length.is_full())
            .filter_map(|length| Some(length.repeats.last()?.0))
            .min();
        let mut repeats: Vec<Repeat> = lengths()
            .flat_map(|length| length.repeats_above(shortest))
            .filter(|repeat| until.is_none_or(|until| repeat.start <= until))
            .collect();
        repeats.sort_by_key(|repeat| repeat.start);
        repeats
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PERIOD: f64 = 1e3 / 24.0;

    /// Samples intervals, given as (start, length, kind) in nanoseconds, at 24 MHz.
    fn estimate(intervals: impl Iterator<Item = (f64, f64, u8)>) -> Option<(f64, f64, f64)> {
        let mut estimator = Estimator::new(Span::from_ps(41_666));
        let sampled = |ns: f64| Time::from_ps(((ns / PERIOD).ceil() * PERIOD * 1e3) as i64);
        for (start, length, kind) in intervals {
            let interval = sampled(start).until(sampled(start + length));
            if interval.length() < estimator.wants_below {
                estimator.keep(interval, kind);
            }
        }
        let estimate = estimator.estimate()?;
        Some((estimate.low.ns(), estimate.value.ns(), estimate.high.ns()))
    }

    /// The share of 300 trials whose interval holds the truth, and their median half-width. One
    /// that is withheld is endlessly wide.
    fn coverage(trial: impl Fn(&mut fastrand::Rng, f64) -> Vec<(f64, f64, u8)>) -> (f64, f64) {
        let mut random = fastrand::Rng::with_seed(5);
        let mut covered = 0.0;
        let mut widths = Vec::new();
        for _ in 0..300 {
            let truth = 150.0 + 300.0 * random.f64();
            let (low, _, high) =
                estimate(trial(&mut random, truth).into_iter()).unwrap_or((0.0, 0.0, f64::MAX));
            covered += f64::from((low..=high).contains(&truth));
            widths.push((high - low) / 2.0);
        }
        widths.sort_by(f64::total_cmp);
        (covered / 300.0, widths[150])
    }

    fn free_running(
        random: &mut fastrand::Rng,
        count: usize,
        length: impl Fn(usize, f64) -> (f64, u8),
    ) -> Vec<(f64, f64, u8)> {
        let interval = |index| {
            let (length, kind) = length(index, random.f64());
            (index as f64 * 60e3 + 5e3 * random.f64(), length, kind)
        };
        (0..count).map(interval).collect()
    }

    #[test]
    fn a_few_hundred_repeats_give_two_nanoseconds() {
        let (covered, half_width) =
            coverage(|random, truth| free_running(random, 500, |_, _| (truth, 0)));
        assert!(
            covered >= 0.92 && half_width <= 2.0,
            "{covered} {half_width}"
        );
    }

    #[test]
    fn few_repeats_stay_wide() {
        let (covered, half_width) =
            coverage(|random, truth| free_running(random, 6, |_, _| (truth, 0)));
        assert!(
            covered >= 0.92 && half_width >= 12.0,
            "{covered} {half_width}"
        );
    }

    #[test]
    fn an_interrupt_is_left_out() {
        let (covered, half_width) = coverage(|random, truth| {
            free_running(random, 600, |_, luck| {
                (truth + if luck < 0.2 { 4e3 } else { 0.0 }, 0)
            })
        });
        assert!(
            covered >= 0.92 && half_width <= 2.0,
            "{covered} {half_width}"
        );
    }

    #[test]
    fn two_code_paths_are_not_averaged() {
        type Mix = fn(usize, f64) -> (f64, u8);
        let by_nibble: Mix = |index, _| if index % 2 == 0 { (0.0, 4) } else { (20.0, 8) };
        let by_time: Mix = |index, _| (if index < 400 { 62.5 } else { 0.0 }, 0);
        let at_random: Mix = |_, luck| (if luck < 0.5 { 62.5 } else { 0.0 }, 0);
        for (mix, widest) in [(by_nibble, 4.0), (by_time, 4.0), (at_random, PERIOD)] {
            let (covered, half_width) = coverage(|random, truth| {
                free_running(random, 800, |index, luck| {
                    (truth + mix(index, luck).0, mix(index, luck).1)
                })
            });
            assert!(
                covered >= 0.9 && half_width <= widest,
                "{covered} {half_width}"
            );
        }
    }

    #[test]
    fn locked_and_barely_drifting_clocks_stay_honest() {
        for drift in [0.0, 2e-7, 1e-6, 5e-6, 3e-5] {
            let (covered, _) = coverage(|random, truth| {
                let phase = PERIOD * random.f64();
                let mut cycles = 0;
                let interval = |_| {
                    cycles += random.u32(900..1000);
                    (phase + f64::from(cycles) * 62.5 * (1.0 + drift), truth, 0)
                };
                (0..400).map(interval).collect()
            });
            assert!(covered >= 0.92, "{drift}: {covered}");
        }
    }

    #[test]
    fn locked_clocks_with_jitter_stay_honest() {
        let steady_loop = 960..961;
        let cases = [1.0, 8.0, 10.0, 12.0, 16.0, 18.0, 20.0]
            .into_iter()
            .flat_map(|mhz| [(mhz, 900..1000), (mhz, steady_loop.clone())])
            .chain([(24.0, steady_loop.clone())]);
        for (mhz, loop_cycles) in cases {
            for jitter in [0.5, 2.0, 5.0] {
                let (covered, _) = coverage(|random, truth| {
                    // The worst phase: one edge or the other is on a sampling instant.
                    let phase = 10.0 * PERIOD - if random.bool() { truth } else { 0.0 };
                    let mut cycles = 0;
                    let interval = |_| {
                        cycles += random.u32(loop_cycles.clone());
                        let [early, late] = [(); 2].map(|()| jitter * (random.f64() - 0.5));
                        let start = phase + f64::from(cycles) * 1e3 / mhz;
                        (start + early, truth + late - early, 0)
                    };
                    (0..200).map(interval).collect()
                });
                assert!(
                    covered >= 0.92,
                    "{mhz} MHz, {loop_cycles:?}, {jitter} ns: {covered}"
                );
            }
        }
    }

    #[test]
    fn crystals_that_drift_are_not_taken_for_locked() {
        let (covered, half_width) = coverage(|random, truth| {
            let phase = PERIOD * random.f64();
            let drift = 2e-5 + 8e-5 * random.f64();
            let start = |index: u32| phase + f64::from(index) * 60e3 * (1.0 + drift);
            (0..500).map(|index| (start(index), truth, 0)).collect()
        });
        assert!(
            covered >= 0.92 && half_width <= 3.0,
            "{covered} {half_width}"
        );
    }

    #[test]
    fn a_long_capture_keeps_its_proportions() {
        let (low, value, high) = estimate(
            free_running(&mut fastrand::Rng::with_seed(1), 50_000, |_, _| (218.75, 0)).into_iter(),
        )
        .unwrap();
        assert!(
            (low..=high).contains(&218.75) && (value - 218.75).abs() < 1.0,
            "{low} {value} {high}"
        );
    }
}
