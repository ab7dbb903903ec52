//! How a rule's measurements are spread, by size and over time, in a fixed number of buckets.

use lcdscope_capture::{Span, Time};

/// Measurements within 1/32 of an octave, about 2 %, of each other. Where all were equal, it is exact.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bucket {
    pub count: u64,
    pub least: Span,
    pub most: Span,
}

/// The measurements of one case of a rule.
#[derive(Debug, Clone, PartialEq)]
pub struct Distribution {
    /// Empty for a rule with one limit.
    pub case: &'static str,
    pub limit: Span,
    /// In rising order, and none empty.
    pub buckets: Vec<Bucket>,
}

impl Distribution {
    pub fn count(&self) -> u64 {
        self.buckets.iter().map(|bucket| bucket.count).sum()
    }

    /// The least measurement in the bucket that holds this share of them, from 0 to 1. Both ends are exact.
    pub fn quantile(&self, share: f64) -> Option<Span> {
        let (rank, mut seen) = ((share * self.count() as f64).ceil() as u64, 0);
        let bucket = self.buckets.iter().find(|bucket| {
            seen += bucket.count;
            seen >= rank
        })?;
        Some(if share >= 1.0 { bucket.most } else { bucket.least })
    }
}

const EMPTY: Bucket = Bucket { count: 0, least: Span::MAX, most: Span::from_ps(i64::MIN) };

#[derive(Default)]
pub(crate) struct Histogram(Vec<Bucket>);

impl Histogram {
    #[inline(always)]
    pub fn add(&mut self, measured: Span) {
        // The exponent and the top five bits of a float are a logarithmic scale.
        let index = ((measured.ps().max(512) as f32).to_bits() - 512f32.to_bits()) as usize >> 18;
        if index >= self.0.len() {
            self.grow(index);
        }
        let bucket = &mut self.0[index];
        *bucket =
            Bucket { count: bucket.count + 1, least: bucket.least.min(measured), most: bucket.most.max(measured) };
    }

    #[cold]
    fn grow(&mut self, index: usize) {
        self.0.resize(index + 1, EMPTY);
    }

    pub fn buckets(&self) -> Vec<Bucket> {
        self.0.iter().filter(|bucket| bucket.count > 0).copied().collect()
    }
}

const SLOTS: usize = 128;

/// The least margin in each slot of time. The slots double in width as the capture outgrows them.
pub(crate) struct Timeline {
    origin: Option<Time>,
    shift: u32,
    slots: [Span; SLOTS],
    /// The slot being filled, and when it ends.
    slot: usize,
    slot_ends: Time,
}

impl Default for Timeline {
    fn default() -> Self {
        Self { origin: None, shift: 16, slots: [Span::MAX; SLOTS], slot: 0, slot_ends: Time::from_ps(i64::MIN) }
    }
}

impl Timeline {
    #[inline(always)]
    pub fn add(&mut self, at: Time, margin: Span) {
        if at >= self.slot_ends {
            self.move_to(at);
        }
        let slot = &mut self.slots[self.slot % SLOTS];
        *slot = margin.min(*slot);
    }

    #[cold]
    fn move_to(&mut self, at: Time) {
        let origin = *self.origin.get_or_insert(at);
        while (at - origin).ps() >> self.shift >= SLOTS as i64 {
            self.widen();
        }
        self.slot = ((at - origin).ps() >> self.shift) as usize;
        self.slot_ends = origin + Span::from_ps((self.slot as i64 + 1) << self.shift);
    }

    fn widen(&mut self) {
        let pairs = self.slots.as_chunks::<2>().0;
        self.slots =
            std::array::from_fn(|slot| pairs.get(slot).map_or(Span::MAX, |&[first, second]| first.min(second)));
        self.shift += 1;
    }

    /// The start of each slot that has a measurement, and its least margin.
    pub fn points(&self) -> Vec<(Time, Span)> {
        let used = self.slots.iter().zip(0i64..).filter(|(margin, _)| **margin != Span::MAX);
        used.map(|(&margin, slot)| (self.origin.unwrap_or_default() + Span::from_ps(slot << self.shift), margin))
            .collect()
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
        let distribution = Distribution { case: "", limit: Span::ZERO, buckets: histogram.buckets() };
        let quantiles = [0.0, 0.09, 0.1, 0.99, 1.0].map(|share| distribution.quantile(share).unwrap().ns());
        assert_eq!(quantiles, [100.0, 100.0, 200.0, 200.0, 5000.0]);
    }

    #[test]
    fn a_dip_survives_the_widening_of_the_timeline() {
        let mut timeline = Timeline::default();
        for step in 0..100_000 {
            timeline.add(Time::ZERO + Span::from_us(step), Span::from_ns(if step == 60_000 { -5 } else { 70 }));
        }
        let dips: Vec<_> = timeline.points().into_iter().filter(|(_, margin)| *margin < Span::ZERO).collect();
        assert!(matches!(dips[..], [(at, _)] if (Span::from_ms(58)..=Span::from_ms(60)).contains(&at.since_zero())));
    }
}
