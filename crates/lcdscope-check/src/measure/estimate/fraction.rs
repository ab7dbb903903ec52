//! The statistics: from repeats of 0, 1 or 2 samples to the fraction of a sample that the tightest
//! of them lasts.

use std::mem;

use lcdscope_core::{Span, Time, bits};

use super::cycle::{Cycle, FEWEST_CYCLES, LONGEST_CYCLE};
use super::lock::{Sampled, clocks_are_locked};

/// 95 % confidence.
const Z: f64 = 1.96;
/// Two groups are pooled unless they differ by this many standard errors.
const DIFFERENT_Z: f64 = 3.0;
/// Where three lengths are interleaved, jitter may have spread one interval over them all.
const HIGHEST_OF_A_MIXTURE: f64 = 1.5;
/// Each sign that the phase has moved pins it to about this share of a sample.
const PHASE_ERROR_PER_SIGN: f64 = 1.5;
/// Two intervals are apart in time if their runs are at least this long.
const SHORTEST_RUN: usize = 8;
/// The capture is cut into this many stretches, in case the interval changed on the way.
const STRETCHES: usize = 4;
/// As many as there are kinds of repeat.
const MOST_GROUPS: usize = 16;

#[derive(Debug, Clone, Copy)]
pub(super) struct Repeat {
    pub start: Time,
    pub samples: i64,
    /// RS, R/W and the nibble, which mostly go with the code path.
    pub kind: u8,
}

/// In samples, with its bounds.
pub(super) struct Fraction {
    pub value: f64,
    pub low: f64,
    pub high: f64,
    pub repeats: usize,
}

/// Some repeats of 0 or 1 samples, counted.
#[derive(Clone, Copy, Default)]
struct Group {
    count: f64,
    longer: f64,
}

impl Group {
    fn add(&mut self, repeat: &Repeat) {
        self.count += 1.0;
        self.longer += repeat.samples as f64;
    }

    fn mean(self) -> f64 {
        self.longer / self.count
    }

    fn upper_bound(self) -> f64 {
        self.mean() + 1.0 / self.count.sqrt()
    }

    fn is_surely_longer_than(self, other: Self) -> bool {
        let pooled = (other.longer + self.longer) / (other.count + self.count);
        let variance = pooled * (1.0 - pooled) * (1.0 / other.count + 1.0 / self.count);
        self.mean() - other.mean() > DIFFERENT_Z * variance.sqrt()
    }
}

/// `repeats` are in time order. `None` if their lengths vary by jitter alone.
pub(super) fn fraction_of_a_sample(mut repeats: Vec<Repeat>, period: Span) -> Option<Fraction> {
    drop_longer_kinds(&mut repeats);
    let is_mixed = !separate_in_time(&mut repeats);
    repeats.retain(|repeat| repeat.samples < 2);
    keep_tightest_groups(&mut repeats, |_, repeat| usize::from(repeat.kind));
    let count = repeats.len();
    keep_tightest_groups(&mut repeats, |index, _| index * STRETCHES / count);

    let mut all = Group::default();
    repeats.iter().for_each(|repeat| all.add(repeat));
    let value = if repeats.is_empty() { 0.0 } else { all.mean() };
    // Each measurement alone puts the interval within a sample of itself.
    let mut fraction = Fraction {
        value,
        low: if all.longer > 0.0 && !is_mixed {
            0.0
        } else {
            -1.0
        },
        high: 1.0,
        repeats: repeats.len(),
    };
    let starts = sample_numbers(&repeats, period);
    if let Some(phase_error) = phase_error(&repeats, &starts) {
        let sampled = |(repeat, &start): (&Repeat, &u64)| Sampled {
            start,
            is_long: repeat.samples > 0,
        };
        let sampled: Vec<Sampled> = repeats.iter().zip(&starts).map(sampled).collect();
        if clocks_are_locked(&sampled) {
            return None;
        }
        // Wilson's score interval.
        let weight = all.count + Z * Z;
        let centre = (all.longer + Z * Z / 2.0) / weight;
        let half = Z * (all.longer * (1.0 - value) + Z * Z / 4.0).sqrt() / weight;
        let low = (centre - half).min(value - phase_error);
        let high = (centre + half).max(value + phase_error);
        // In a mixture, some of the longer measurements are the other interval's.
        fraction.low = if is_mixed { 0.0 } else { low.max(fraction.low) };
        fraction.high = high.min(fraction.high);
    }
    if is_mixed {
        fraction.high = HIGHEST_OF_A_MIXTURE;
    }
    Some(fraction)
}

/// One interval covers two lengths at most, so a kind that has the third and not the first is
/// another.
fn drop_longer_kinds(repeats: &mut Vec<Repeat>) {
    let kinds_with = |samples: i64| {
        let of_length = repeats.iter().filter(|repeat| repeat.samples == samples);
        bits::mask_of(of_length.map(|repeat| repeat.kind.into()))
    };
    let only_longer = kinds_with(2) & !kinds_with(0);
    repeats.retain(|repeat| !bits::is_set(only_longer, repeat.kind.into()));
}

/// Drops the stretches of time that belong to a longer interval. `false` if the two are
/// interleaved.
fn separate_in_time(repeats: &mut Vec<Repeat>) -> bool {
    // One sample may be either interval.
    let telling: Vec<Repeat> = repeats
        .iter()
        .filter(|repeat| repeat.samples != 1)
        .copied()
        .collect();
    let long = telling.iter().filter(|repeat| repeat.samples == 2).count();
    if long == 0 {
        return true;
    }
    let short = telling.len() - long;
    let switches = telling
        .windows(2)
        .filter(|pair| pair[0].samples != pair[1].samples)
        .count();
    if SHORTEST_RUN * switches > long.min(short) {
        return false;
    }
    repeats.retain(|repeat| {
        let next = telling.partition_point(|other| other.start < repeat.start);
        let neighbours = &telling[next.saturating_sub(1)..telling.len().min(next + 1)];
        repeat.samples == 0 || neighbours.iter().all(|other| other.samples == 0)
    });
    true
}

/// Keeps the group with the shortest mean, and those that cannot be told from it.
fn keep_tightest_groups(repeats: &mut Vec<Repeat>, group_of: impl Fn(usize, &Repeat) -> usize) {
    let mut groups = [Group::default(); MOST_GROUPS];
    for (index, repeat) in repeats.iter().enumerate() {
        groups[group_of(index, repeat)].add(repeat);
    }
    // By its upper bound, so that a small group does not lead by luck.
    let tightest = groups
        .iter()
        .filter(|group| group.count > 0.0)
        .min_by(|a, b| a.upper_bound().total_cmp(&b.upper_bound()));
    let Some(&tightest) = tightest else { return };
    let is_longer = groups.map(|group| group.is_surely_longer_than(tightest));
    *repeats = repeats
        .iter()
        .enumerate()
        .filter(|&(index, repeat)| !is_longer[group_of(index, repeat)])
        .map(|(_, repeat)| *repeat)
        .collect();
}

/// The error, in samples, from the sampling phase not having varied freely. `None` if it may not
/// have varied at all.
///
/// With locked clocks, whether a repeat measures long is fixed by its place in a short cycle: of
/// repeats, or of samples. Each time that it changes at one place in the cycle, the phase has swept
/// on.
fn phase_error(repeats: &[Repeat], sample_numbers: &[u64]) -> Option<f64> {
    if repeats.is_empty() {
        return None;
    }
    let count = repeats.len();
    let are_long: Vec<bool> = repeats.iter().map(|repeat| repeat.samples > 0).collect();
    let mut fewest_signs = usize::MAX;
    for cycle in 1..=(count / FEWEST_CYCLES).clamp(1, LONGEST_CYCLE) {
        let by_repeats = signs_in_cycle_of_repeats(&are_long, cycle)?;
        let by_samples = signs_in_cycle_of_samples(&are_long, sample_numbers, cycle)?;
        fewest_signs = fewest_signs.min(by_repeats).min(by_samples);
    }
    Some(PHASE_ERROR_PER_SIGN / fewest_signs as f64)
}

/// The sample that each repeat starts on, from the first. Added up gap by gap, since `period` is
/// rounded.
fn sample_numbers(repeats: &[Repeat], period: Span) -> Vec<u64> {
    let mut sample = 0;
    let mut numbers = vec![sample];
    for [previous, next] in repeats.array_windows() {
        sample += (next.start - previous.start).ratio(period).round() as u64;
        numbers.push(sample);
    }
    numbers
}

/// The places of a cycle, and the changes at them. `None` if the cycle explains every repeat.
fn signs_in_cycle_of_repeats(are_long: &[bool], cycle: usize) -> Option<usize> {
    let pairs = are_long.iter().zip(are_long.get(cycle..)?);
    let changes = pairs.filter(|(one, next)| one != next).count();
    (changes > 0).then_some(changes + cycle)
}

/// The same, of which only the places that were seen count.
fn signs_in_cycle_of_samples(are_long: &[bool], starts: &[u64], cycle: usize) -> Option<usize> {
    const UNSEEN: u8 = 2;

    let cycle = Cycle::new(cycle);
    let mut last_at = [UNSEEN; LONGEST_CYCLE];
    let mut changes = 0;
    for (&is_long, &start) in are_long.iter().zip(starts) {
        let last = mem::replace(&mut last_at[cycle.place_of(start)], is_long.into());
        changes += usize::from(last == u8::from(!is_long));
    }
    let places_seen = last_at.iter().filter(|&&last| last != UNSEEN).count();
    (changes > 0).then_some(changes + places_seen)
}
