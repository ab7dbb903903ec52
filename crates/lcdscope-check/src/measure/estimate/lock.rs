//! Signs that the target's clock is locked to the analyser's, which jitter cannot hide.
//!
//! An edge that always falls on a sampling instant is seen now early, now late. That looks like a
//! phase that varies freely, and says nothing of the interval's length.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use super::cycle::{Cycle, FEWEST_CYCLES, LONGEST_CYCLE};

/// Edges that keep to a beat this well, from 0 to 1, have drifted by less than two samples.
const STEADY_BEAT: f64 = 0.7;
/// How many standard deviations are beyond chance, given the many cycles that are tried.
const BEYOND_CHANCE: f64 = 5.0;
/// Jitter unsettles the one phase that puts an edge on a sampling instant, which is two places.
const JITTERING_PLACES: usize = 2;
/// Gaps recur if each length comes this often on average.
const RECURRING: usize = 4;

/// One repeat, by the numbers of its samples.
#[derive(Clone, Copy)]
pub(super) struct Sampled {
    pub start: u64,
    pub is_long: bool,
}

/// The repeats that start at one place in a cycle of samples.
#[derive(Clone, Copy)]
struct Place {
    count: f64,
    long: f64,
}

/// `repeats` are in time order.
pub(super) fn clocks_are_locked(repeats: &[Sampled]) -> bool {
    let starts: Vec<u64> = repeats.iter().map(|repeat| repeat.start).collect();
    let ends: Vec<u64> = repeats
        .iter()
        .map(|repeat| repeat.start + u64::from(repeat.is_long))
        .collect();
    let longest = (repeats.len() / FEWEST_CYCLES).min(LONGEST_CYCLE);
    let shows_in_cycle = |length: usize| {
        let places = places_in_cycle(repeats, length);
        length_follows_place(&places) || keep_a_beat(&places)
    };
    never_slip(&starts) || never_slip(&ends) || (2..=longest).any(shows_in_cycle)
}

fn places_in_cycle(repeats: &[Sampled], length: usize) -> Vec<Place> {
    let cycle = Cycle::new(length);
    let mut counts = [[0u32; 2]; LONGEST_CYCLE];
    for repeat in repeats {
        counts[cycle.place_of(repeat.start)][usize::from(repeat.is_long)] += 1;
    }
    let place = |&[short, long]: &[u32; 2]| Place {
        count: f64::from(short + long),
        long: f64::from(long),
    };
    counts[..length].iter().map(place).collect()
}

/// Whether a repeat is long is fixed by its place, at all but a few places, and by Pearson's test
/// that is no chance.
fn length_follows_place(places: &[Place]) -> bool {
    let seen = || places.iter().filter(|place| place.count > 0.0);
    let total = |part: fn(&Place) -> f64| seen().map(part).sum::<f64>();
    let share = total(|place| place.long) / total(|place| place.count);
    let misfit = |&Place { count, long }: &Place| {
        (long - count * share).powi(2) / (count * share * (1.0 - share))
    };
    let chi_squared: f64 = seen().map(misfit).sum();
    let freedom = seen().count() as f64 - 1.0;
    let mixed = seen().filter(|place| place.long > 0.0 && place.long < place.count);
    mixed.count() <= JITTERING_PLACES
        && chi_squared > freedom + BEYOND_CHANCE * (1.0 + (2.0 * freedom).sqrt())
}

/// The starts or the ends keep to a beat of two to three samples that fits into the cycle.
fn keep_a_beat(places: &[Place]) -> bool {
    let cycle = places.len();
    let starts_at = |index: usize| places[index].count;
    // A long repeat ends a place later.
    let ends_at = |index: usize| {
        let before = places[(index + cycle - 1) % cycle];
        places[index].count - places[index].long + before.long
    };
    let total: f64 = (0..cycle).map(starts_at).sum();
    let phase_at = |index: usize| (TAU * (index * (cycle / 2)) as f64 / cycle as f64).sin_cos();
    let phases: Vec<(f64, f64)> = (0..cycle).map(phase_at).collect();
    let is_steady = |edges_at: &dyn Fn(usize) -> f64| {
        let (mut sines, mut cosines) = (0.0, 0.0);
        for (index, (sine, cosine)) in phases.iter().enumerate() {
            sines += sine * edges_at(index);
            cosines += cosine * edges_at(index);
        }
        f64::hypot(sines, cosines) > STEADY_BEAT * total
    };
    is_steady(&starts_at) || is_steady(&ends_at)
}

/// The same gaps recur, and none is ever a sample longer or shorter, as drift would make it.
fn never_slip(edges: &[u64]) -> bool {
    let gaps: BTreeSet<u64> = edges
        .array_windows()
        .map(|[edge, next]| next.saturating_sub(*edge))
        .collect();
    let recur = gaps.len() * RECURRING <= edges.len();
    recur && gaps.iter().all(|gap| !gaps.contains(&(gap + 1)))
}
