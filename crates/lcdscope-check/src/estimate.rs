//! The tightest repeated interval, averaged to below a sample.
//!
//! An interval of k + f samples is measured as k + 1 in a share f of its repeats and as k in the rest, provided that
//! the two clocks drift past each other. So f is a binomial proportion. The work is in noticing when that does not
//! hold: when two intervals are mixed, and when the clocks are locked or have barely drifted.

use lcdscope_capture::{Span, Time};

use crate::Estimate;
use crate::rule::Subject;

const FEWEST_REPEATS: usize = 3;
/// The shortest lengths that are kept, and the repeats kept of each.
const MOST_LENGTHS: usize = 8;
const MOST_REPEATS: usize = 2048;
/// 95 % confidence.
const Z: f64 = 1.96;
/// Two groups are pooled unless they differ by this many standard errors.
const DIFFERENT_Z: f64 = 3.0;
/// The longest pattern looked for in the sampling phase.
const LONGEST_PATTERN: u64 = 64;

#[derive(Debug, Clone, Copy)]
struct Repeat {
    start: Time,
    samples: i64,
    /// RS, R/W and the nibble, which mostly go with the code path.
    kind: u8,
}

pub(crate) struct Estimator {
    period: Span,
    /// By length, shortest first.
    lengths: Vec<Vec<Repeat>>,
    /// The rest is of no use: beyond the lengths kept, well above one that repeats, or held often enough already.
    wants_below: Span,
}

impl Estimator {
    pub fn new(period: Span) -> Self {
        Self { period, lengths: Vec::new(), wants_below: Span::MAX }
    }

    pub fn wants_below(&self) -> Span {
        self.wants_below
    }

    fn unit(&self) -> Span {
        self.period.max(Span::from_ps(1))
    }

    #[inline]
    pub fn add(&mut self, start: Time, measured: Span, subject: &Subject) {
        if measured < self.wants_below {
            self.keep(start, measured, u8::from(subject.rs) | u8::from(subject.rw) << 1 | (subject.part as u8) << 2);
        }
    }

    fn keep(&mut self, start: Time, measured: Span, kind: u8) {
        let unit = self.unit();
        let samples = measured.ratio(unit).round() as i64;
        let index = self.lengths.partition_point(|repeats| repeats[0].samples < samples);
        match self.lengths.get_mut(index).filter(|repeats| repeats[0].samples == samples) {
            Some(repeats) if repeats.len() == MOST_REPEATS => return,
            Some(repeats) => repeats.push(Repeat { start, samples, kind }),
            None => self.lengths.insert(index, vec![Repeat { start, samples, kind }]),
        }
        self.lengths.truncate(MOST_LENGTHS);
        let edge = |samples: i64, half: f64| unit.times(samples as f64 + half);
        let repeated =
            self.lengths.iter().find(|repeats| repeats.len() >= FEWEST_REPEATS).map(|repeats| repeats[0].samples);
        let crowded = self.lengths.get(MOST_LENGTHS - 1).map(|repeats| repeats[0].samples);
        let ceiling = repeated
            .map(|samples| samples.saturating_add(2))
            .into_iter()
            .chain(crowded)
            .min()
            .map_or(Span::MAX, |samples| edge(samples, 0.5) + Span::from_ps(1));
        let full = self.lengths.iter().find(|repeats| repeats.len() == MOST_REPEATS);
        self.wants_below = ceiling.min(full.map_or(Span::MAX, |repeats| edge(repeats[0].samples, -0.5)));
    }

    pub fn estimate(&self) -> Option<Estimate> {
        let near = |from: i64, reach: i64| {
            self.lengths.iter().filter(move |repeats| (from..=from.saturating_add(reach)).contains(&repeats[0].samples))
        };
        let spread = i64::from(self.period > Span::ZERO);
        let mut lengths = self.lengths.iter().map(|repeats| repeats[0].samples);
        let shortest = lengths.find(|&samples| near(samples, spread).map(Vec::len).sum::<usize>() >= FEWEST_REPEATS)?;
        if self.period == Span::ZERO {
            let (exact, repeats) = (Span::from_ps(shortest), near(shortest, 0).map(Vec::len).sum::<usize>() as u64);
            return Some(Estimate { value: exact, low: exact, high: exact, repeats });
        }
        // The counts are comparable only up to when the first of them stopped being kept.
        let until = near(shortest, 2)
            .filter(|repeats| repeats.len() == MOST_REPEATS)
            .filter_map(|repeats| Some(repeats.last()?.start))
            .min();
        let mut repeats: Vec<Repeat> = near(shortest, 2)
            .flatten()
            .filter(|repeat| until.is_none_or(|until| repeat.start <= until))
            .copied()
            .collect();
        repeats.iter_mut().for_each(|repeat| repeat.samples -= shortest);
        repeats.sort_by_key(|repeat| repeat.start);
        let (fraction, low, high, count) = fraction_of_a_sample(repeats, self.period);
        let span = |fraction: f64| self.period.times(shortest as f64 + fraction).max(Span::ZERO);
        (shortest >= 0).then(|| Estimate {
            value: span(fraction),
            low: span(low),
            high: span(high),
            repeats: count as u64,
        })
    }
}

/// From repeats of 0, 1 or 2 samples: the tightest population's length, its bounds and its size.
fn fraction_of_a_sample(mut repeats: Vec<Repeat>, period: Span) -> (f64, f64, f64, usize) {
    // One interval covers two lengths at most, so a third belongs to another.
    let kinds_with = |samples: i64| {
        repeats.iter().filter(|repeat| repeat.samples == samples).fold(0u32, |kinds, repeat| kinds | 1 << repeat.kind)
    };
    let only_longer = kinds_with(2) & !kinds_with(0);
    repeats.retain(|repeat| only_longer >> repeat.kind & 1 == 0);
    let is_mixed = !separate_in_time(&mut repeats);
    repeats.retain(|repeat| repeat.samples < 2);
    keep_tightest_groups(&mut repeats, |_, repeat| usize::from(repeat.kind));
    let count = repeats.len();
    keep_tightest_groups(&mut repeats, |index, _| index * 4 / count);

    let (count, longer) = (repeats.len() as f64, repeats.iter().filter(|repeat| repeat.samples == 1).count() as f64);
    let fraction = if count > 0.0 { longer / count } else { 0.0 };
    // Each measurement alone puts the interval within a sample of itself.
    let certain = (if longer > 0.0 && !is_mixed { 0.0 } else { -1.0 }, 1.0);
    let Some(phase_error) = phase_error(&repeats, period) else {
        return (fraction, certain.0, certain.1, repeats.len());
    };
    // Wilson's score interval.
    let centre = (longer + Z * Z / 2.0) / (count + Z * Z);
    let half = Z * (longer * (1.0 - fraction) + Z * Z / 4.0).sqrt() / (count + Z * Z);
    let (low, high) = ((centre - half).min(fraction - phase_error), (centre + half).max(fraction + phase_error));
    // In a mixture, some of the longer measurements are the other interval's.
    (fraction, if is_mixed { 0.0 } else { low.max(certain.0) }, high.min(certain.1), repeats.len())
}

/// Drops the stretches of time that belong to a longer interval. `false` if the two are interleaved.
fn separate_in_time(repeats: &mut Vec<Repeat>) -> bool {
    let telling: Vec<&Repeat> = repeats.iter().filter(|repeat| repeat.samples != 1).collect();
    let longest = telling.iter().filter(|repeat| repeat.samples == 2).count();
    let switches = telling.windows(2).filter(|pair| pair[0].samples != pair[1].samples).count();
    if longest == 0 || 8 * switches > longest.min(telling.len() - longest) {
        return longest == 0;
    }
    let telling: Vec<(Time, i64)> = telling.iter().map(|repeat| (repeat.start, repeat.samples)).collect();
    repeats.retain(|repeat| {
        let next = telling.partition_point(|(start, _)| *start < repeat.start);
        repeat.samples == 0
            || telling[next.saturating_sub(1)..telling.len().min(next + 1)].iter().all(|(_, samples)| *samples == 0)
    });
    true
}

/// Keeps the group with the shortest mean, and those that cannot be told from it.
fn keep_tightest_groups(repeats: &mut Vec<Repeat>, group: impl Fn(usize, &Repeat) -> usize) {
    let mut groups = [(0.0f64, 0.0f64); 16];
    for (index, repeat) in repeats.iter().enumerate() {
        let (count, longer) = &mut groups[group(index, repeat)];
        (*count, *longer) = (*count + 1.0, *longer + repeat.samples as f64);
    }
    // By its upper bound, so that a small group does not lead by luck.
    let bound = |(count, longer): &(f64, f64)| longer / count + 1.0 / count.sqrt();
    let Some((count, longer)) =
        groups.into_iter().filter(|group| group.0 > 0.0).min_by(|a, b| bound(a).total_cmp(&bound(b)))
    else {
        return;
    };
    let is_longer = groups.map(|(other_count, other_longer)| {
        let pooled = (longer + other_longer) / (count + other_count);
        other_longer / other_count - longer / count
            > DIFFERENT_Z * (pooled * (1.0 - pooled) * (1.0 / count + 1.0 / other_count)).sqrt()
    });
    let mut index = 0..;
    repeats.retain(|repeat| index.next().is_some_and(|index| !is_longer[group(index, repeat)]));
}

/// The error, in samples, from the sampling phase not having varied freely. `None` if it may not have varied at all.
///
/// With locked clocks, whether a repeat measures long is fixed by its place in a short cycle: of repeats, or of
/// samples. Each time that it changes at one place in the cycle, the phase has swept on.
fn phase_error(repeats: &[Repeat], period: Span) -> Option<f64> {
    let first = repeats.first()?.start;
    let mut sample = 0;
    let mut previous = first;
    let sample_numbers: Vec<u64> = (repeats.iter())
        .map(|repeat| {
            sample += (repeat.start - std::mem::replace(&mut previous, repeat.start)).ratio(period).round() as u64;
            sample
        })
        .collect();
    let mut least_information = u64::MAX;
    for cycle in 1..=LONGEST_PATTERN.min(repeats.len() as u64 / 8).max(1) {
        for by_sample in [false, true] {
            let (mut seen, mut changes) = ([None; LONGEST_PATTERN as usize], 0);
            for (repeat, (index, sample)) in repeats.iter().zip((0..).zip(&sample_numbers)) {
                let place = if by_sample { *sample } else { index } % cycle;
                changes +=
                    u64::from(seen[place as usize].replace(repeat.samples).is_some_and(|last| last != repeat.samples));
            }
            if changes == 0 {
                return None;
            }
            least_information = least_information.min(changes + seen.iter().flatten().count() as u64);
        }
    }
    Some(1.5 / least_information as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    const PERIOD: f64 = 1e3 / 24.0;

    /// Samples intervals, given as (start, length, kind) in nanoseconds, at 24 MHz.
    fn estimate(intervals: impl Iterator<Item = (f64, f64, u8)>) -> (f64, f64, f64) {
        let mut estimator = Estimator::new(Span::from_ps(41_666));
        let sampled = |ns: f64| Time::from_ps(((ns / PERIOD).ceil() * PERIOD * 1e3) as i64);
        for (start, length, kind) in intervals {
            let measured = sampled(start + length) - sampled(start);
            if measured < estimator.wants_below {
                estimator.keep(sampled(start), measured, kind);
            }
        }
        let estimate = estimator.estimate().unwrap();
        (estimate.low.ns(), estimate.value.ns(), estimate.high.ns())
    }

    /// The share of 300 trials whose interval holds the truth, and their median half-width.
    fn coverage(trial: impl Fn(&mut fastrand::Rng, f64) -> Vec<(f64, f64, u8)>) -> (f64, f64) {
        let mut random = fastrand::Rng::with_seed(5);
        let (mut covered, mut widths) = (0.0, Vec::new());
        for _ in 0..300 {
            let truth = 150.0 + 300.0 * random.f64();
            let (low, _, high) = estimate(trial(&mut random, truth).into_iter());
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
        let (covered, half_width) = coverage(|random, truth| free_running(random, 500, |_, _| (truth, 0)));
        assert!(covered >= 0.92 && half_width <= 2.0, "{covered} {half_width}");
    }

    #[test]
    fn few_repeats_stay_wide() {
        let (covered, half_width) = coverage(|random, truth| free_running(random, 6, |_, _| (truth, 0)));
        assert!(covered >= 0.92 && half_width >= 12.0, "{covered} {half_width}");
    }

    #[test]
    fn an_interrupt_is_left_out() {
        let (covered, half_width) = coverage(|random, truth| {
            free_running(random, 600, |_, luck| (truth + if luck < 0.2 { 4e3 } else { 0.0 }, 0))
        });
        assert!(covered >= 0.92 && half_width <= 2.0, "{covered} {half_width}");
    }

    #[test]
    fn two_code_paths_are_not_averaged() {
        type Mix = fn(usize, f64) -> (f64, u8);
        let by_nibble: Mix = |index, _| if index % 2 == 0 { (0.0, 4) } else { (20.0, 8) };
        let by_time: Mix = |index, _| (if index < 400 { 62.5 } else { 0.0 }, 0);
        let at_random: Mix = |_, luck| (if luck < 0.5 { 62.5 } else { 0.0 }, 0);
        for (mix, widest) in [(by_nibble, 4.0), (by_time, 4.0), (at_random, PERIOD)] {
            let (covered, half_width) = coverage(|random, truth| {
                free_running(random, 800, |index, luck| (truth + mix(index, luck).0, mix(index, luck).1))
            });
            assert!(covered >= 0.9 && half_width <= widest, "{covered} {half_width}");
        }
    }

    #[test]
    fn locked_and_barely_drifting_clocks_stay_honest() {
        for drift in [0.0, 2e-7, 1e-6, 5e-6, 3e-5] {
            let (covered, _) = coverage(|random, truth| {
                let (phase, mut cycles) = (PERIOD * random.f64(), 0);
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
    fn a_long_capture_keeps_its_proportions() {
        let (low, value, high) =
            estimate(free_running(&mut fastrand::Rng::with_seed(1), 50_000, |_, _| (218.75, 0)).into_iter());
        assert!((low..=high).contains(&218.75) && (value - 218.75).abs() < 1.0, "{low} {value} {high}");
    }
}
