//! How a rule's measurements are spread, by size and over time, in a fixed number of buckets.

use lcdscope_core::{Span, Time};

/// Measurements within 1/32 of an octave, about 2 %, of each other. Where all were equal, it is
/// exact.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bucket {
    /// How many.
    pub count: u64,
    /// The shortest of them.
    pub least: Span,
    /// The longest of them.
    pub most: Span,
}

impl Bucket {
    pub(crate) const EMPTY: Self = Self {
        count: 0,
        least: Span::MAX,
        most: Span::from_ps(i64::MIN),
    };

    #[inline(always)]
    pub(crate) fn of(measured: Span) -> Self {
        Self {
            count: 1,
            least: measured,
            most: measured,
        }
    }

    #[inline(always)]
    pub(crate) fn merge(&mut self, other: Self) {
        self.count += other.count;
        self.least = self.least.min(other.least);
        self.most = self.most.max(other.most);
    }

    /// Whether all of it belongs in one place of a histogram.
    #[inline(always)]
    pub(crate) fn is_narrow(&self) -> bool {
        bucket_index(self.least) == bucket_index(self.most)
    }
}

/// The measurements of a rule that share one limit.
#[derive(Debug, Clone, PartialEq)]
pub struct Distribution {
    /// Empty for a rule with one limit.
    pub case: &'static str,
    /// What they were held to.
    pub limit: Span,
    /// In rising order, and none empty.
    pub buckets: Vec<Bucket>,
}

impl Distribution {
    /// How many measurements it holds.
    pub fn count(&self) -> u64 {
        self.buckets.iter().map(|bucket| bucket.count).sum()
    }

    /// The least measurement in the bucket that holds this share of them, from 0 to 1. Both ends
    /// are exact.
    pub fn quantile(&self, share: f64) -> Option<Span> {
        let rank = (share * self.count() as f64).ceil() as u64;
        let mut seen = 0;
        let bucket = self.buckets.iter().find(|bucket| {
            seen += bucket.count;
            seen >= rank
        })?;
        Some(if share >= 1.0 {
            bucket.most
        } else {
            bucket.least
        })
    }
}

#[derive(Clone, Default)]
pub(crate) struct Histogram(Vec<Bucket>);

impl Histogram {
    #[inline(always)]
    pub fn add(&mut self, measured: Span) {
        self.merge(Bucket::of(measured));
    }

    /// Takes a bucket that [is narrow](Bucket::is_narrow).
    #[inline(always)]
    pub fn merge(&mut self, bucket: Bucket) {
        let index = bucket_index(bucket.least);
        if index >= self.0.len() {
            self.grow(index);
        }
        self.0[index].merge(bucket);
    }

    #[cold]
    fn grow(&mut self, index: usize) {
        self.0.resize(index + 1, Bucket::EMPTY);
    }

    pub fn buckets(&self) -> Vec<Bucket> {
        self.0
            .iter()
            .filter(|bucket| bucket.count > 0)
            .copied()
            .collect()
    }
}

/// The exponent and the top five bits of a float are a logarithmic scale.
#[inline(always)]
fn bucket_index(measured: Span) -> usize {
    /// Shorter times share the first bucket.
    const FLOOR_PS: i64 = 512;
    const DROPPED_BITS: u32 = f32::MANTISSA_DIGITS - 1 - 5;

    let bits_of = |ps: i64| (ps as f32).to_bits();
    let above_floor = bits_of(measured.ps().max(FLOOR_PS)) - bits_of(FLOOR_PS);
    (above_floor >> DROPPED_BITS) as usize
}

/// The least margin in one stretch of the capture.
#[derive(Debug, Clone, Copy)]
pub struct TimelinePoint {
    /// Where the stretch starts.
    pub at: Time,
    /// Positive on the safe side.
    pub margin: Span,
}

/// About as many as a plot can tell apart.
const SLOTS: usize = 128;

/// The least margin in each slot of time. The slots double in width as the capture outgrows them.
#[derive(Clone)]
pub(crate) struct Timeline {
    origin: Option<Time>,
    /// A slot lasts two to this power of picoseconds.
    shift: u32,
    slots: [Span; SLOTS],
    /// The slot being filled, and when it ends.
    slot: usize,
    slot_ends: Time,
}

impl Default for Timeline {
    fn default() -> Self {
        Self {
            origin: None,
            shift: 16,
            slots: [Span::MAX; SLOTS],
            slot: 0,
            slot_ends: Time::from_ps(i64::MIN),
        }
    }
}

impl Timeline {
    #[inline(always)]
    pub fn add(&mut self, at: Time, margin: Span) {
        if !self.is_in_latest_slot(at) {
            self.move_to(at);
        }
        let slot = &mut self.slots[self.slot % SLOTS];
        *slot = margin.min(*slot);
    }

    #[inline(always)]
    pub fn is_in_latest_slot(&self, at: Time) -> bool {
        at < self.slot_ends
    }

    #[cold]
    fn move_to(&mut self, at: Time) {
        let origin = *self.origin.get_or_insert(at);
        let elapsed = (at - origin).ps();
        while elapsed >> self.shift >= SLOTS as i64 {
            self.widen();
        }
        self.slot = (elapsed >> self.shift) as usize;
        self.slot_ends = self.start_of(self.slot + 1);
    }

    fn start_of(&self, slot: usize) -> Time {
        self.origin.unwrap_or_default() + Span::from_ps((slot as i64) << self.shift)
    }

    fn widen(&mut self) {
        let (pairs, _) = self.slots.as_chunks::<2>();
        self.slots = std::array::from_fn(|slot| {
            pairs
                .get(slot)
                .map_or(Span::MAX, |&[first, second]| first.min(second))
        });
        self.shift += 1;
    }

    /// One for each slot that has a measurement.
    pub fn points(&self) -> Vec<TimelinePoint> {
        let points = self
            .slots
            .iter()
            .enumerate()
            .map(|(slot, &margin)| TimelinePoint {
                at: self.start_of(slot),
                margin,
            });
        points.filter(|point| point.margin != Span::MAX).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_come_from_the_counts() {
        let mut histogram = Histogram::default();
        [[100; 9].as_slice(), &[200; 90], &[5_000]]
            .concat()
            .into_iter()
            .for_each(|ns| histogram.add(Span::from_ns(ns)));
        let distribution = Distribution {
            case: "",
            limit: Span::ZERO,
            buckets: histogram.buckets(),
        };
        let quantiles =
            [0.0, 0.09, 0.1, 0.99, 1.0].map(|share| distribution.quantile(share).unwrap().ns());
        assert_eq!(quantiles, [100.0, 100.0, 200.0, 200.0, 5000.0]);
    }

    #[test]
    fn a_dip_survives_the_widening_of_the_timeline() {
        let mut timeline = Timeline::default();
        for step in 0..100_000 {
            timeline.add(
                Time::ZERO + Span::from_us(step),
                Span::from_ns(if step == 60_000 { -5 } else { 70 }),
            );
        }
        let mut dips = timeline.points();
        dips.retain(|point| point.margin < Span::ZERO);
        assert_eq!(dips.len(), 1);
        assert!((Span::from_ms(58)..=Span::from_ms(60)).contains(&dips[0].at.since_zero()));
    }
}
