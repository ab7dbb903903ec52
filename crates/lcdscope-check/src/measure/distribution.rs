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

    /// Takes a bucket that [is narrow](Bucket::is_narrow). Nearly all lie among those before them.
    #[inline(always)]
    pub fn merge(&mut self, bucket: Bucket) {
        let holds_it = |own: &&mut Bucket| own.least <= bucket.least && bucket.most <= own.most;
        let index = index_above_floor(bucket.least);
        match self.0.get_mut(index).filter(holds_it) {
            Some(own) => own.count += bucket.count,
            None => self.widen(bucket.count, bucket.least, bucket.most),
        }
    }

    /// It takes a bucket in parts, which so stay in the caller's registers.
    #[cold]
    fn widen(&mut self, count: u64, least: Span, most: Span) {
        let index = bucket_index(least);
        if index >= self.0.len() {
            self.0.resize(index + 1, Bucket::EMPTY);
        }
        self.0[index].merge(Bucket { count, least, most });
    }

    pub fn buckets(&self) -> Vec<Bucket> {
        self.0
            .iter()
            .filter(|bucket| bucket.count > 0)
            .copied()
            .collect()
    }
}

/// Shorter times share the first bucket.
const FLOOR: Span = Span::from_ps(512);

#[inline(always)]
fn bucket_index(measured: Span) -> usize {
    index_above_floor(measured.max(FLOOR))
}

/// The exponent and the top five bits of a float are a logarithmic scale. Below the floor, the
/// result is that of no bucket that holds `measured`.
#[inline(always)]
fn index_above_floor(measured: Span) -> usize {
    const DROPPED_BITS: u32 = f32::MANTISSA_DIGITS - 1 - 5;

    let bits_of = |span: Span| (span.ps() as f32).to_bits();
    let above_floor = bits_of(measured).wrapping_sub(bits_of(FLOOR));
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
    /// As far as the latest.
    slots: Vec<Span>,
    /// When the latest slot ends, and what it holds.
    slot_ends: Time,
    latest: Span,
}

impl Default for Timeline {
    fn default() -> Self {
        Self {
            origin: None,
            shift: 16,
            slots: Vec::new(),
            slot_ends: Time::from_ps(i64::MIN),
            latest: Span::MAX,
        }
    }
}

impl Timeline {
    #[inline(always)]
    pub fn add(&mut self, at: Time, margin: Span) {
        if !self.is_in_latest_slot(at) || margin < self.latest {
            self.add_news(at, margin);
        }
    }

    #[cold]
    fn add_news(&mut self, at: Time, margin: Span) {
        if !self.is_in_latest_slot(at) {
            self.move_to(at);
        }
        if let Some(slot) = self.slots.last_mut() {
            *slot = margin.min(*slot);
            self.latest = *slot;
        }
    }

    #[inline(always)]
    pub fn is_in_latest_slot(&self, at: Time) -> bool {
        at < self.slot_ends
    }

    fn move_to(&mut self, at: Time) {
        let origin = *self.origin.get_or_insert(at);
        let elapsed = (at - origin).ps();
        while elapsed >> self.shift >= SLOTS as i64 {
            self.widen();
        }
        let count = (elapsed >> self.shift) as usize + 1;
        self.slots.resize(count, Span::MAX);
        self.slot_ends = self.start_of(count);
    }

    fn start_of(&self, slot: usize) -> Time {
        self.origin.unwrap_or_default() + Span::from_ps((slot as i64) << self.shift)
    }

    fn widen(&mut self) {
        let least_of = |pair: &[Span]| pair.iter().copied().min();
        self.slots = self.slots.chunks(2).filter_map(least_of).collect();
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
    fn each_bucket_has_the_count_and_both_ends_of_its_own_measurements() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut histogram = Histogram::default();
        let mut expected = std::collections::BTreeMap::new();
        for _ in 0..20_000 {
            let most = [600, 5_000, 1 << 40][random.usize(..3)];
            let measured = Span::from_ps(random.i64(-100..most));
            histogram.add(measured);
            let bucket = expected.entry(bucket_index(measured));
            bucket.or_insert(Bucket::EMPTY).merge(Bucket::of(measured));
        }
        assert!(histogram.buckets().iter().eq(expected.values()));
    }

    #[test]
    fn each_point_of_the_timeline_is_the_least_margin_up_to_the_next() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut timeline = Timeline::default();
        let mut all = Vec::new();
        let mut at = Time::ZERO;
        for _ in 0..5_000 {
            let longest_step = if random.u8(..) == 0 { 900_000 } else { 2_000 };
            at = at + Span::from_ns(random.i64(0..longest_step));
            let margin = Span::from_ns(random.i64(-1_000..1_000));
            timeline.add(at, margin);
            all.push((at, margin));
        }
        let points = timeline.points();
        assert!((30..=SLOTS).contains(&points.len()), "{}", points.len());
        for point in points.iter().rev() {
            let own = all.split_off(all.partition_point(|(at, _)| *at < point.at));
            assert_eq!(own.iter().map(|it| it.1).min(), Some(point.margin));
        }
        assert!(all.is_empty());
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
