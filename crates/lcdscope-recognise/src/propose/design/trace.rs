//! The first changes of one signal, and how they stand to another's.

use lcdscope_core::{Interval, Step, Survey, Time};

/// A share of changes above which they are no chance.
const MOST: f64 = 0.5;
/// Enough to show a design's rhythm.
pub(super) const TIMED_CHANGES: usize = 32;

/// Bit 0 is the signal's lowest.
#[derive(Debug, Default)]
pub(super) struct Trace {
    steps: Vec<Step>,
    width: usize,
}

impl Trace {
    /// `channels` are its bits, lowest first. Those in the mask `inverted` are turned over.
    pub fn of(survey: &Survey, channels: &[usize], inverted: u16) -> Self {
        let of_bit = |(bit, &channel)| survey.steps_of(channel).map(move |step| (bit, step));
        let mut events: Vec<(usize, Step)> = channels.iter().enumerate().flat_map(of_bit).collect();
        events.sort_by_key(|(_, step)| step.at);
        let mut now = Step {
            at: Time::ZERO,
            high: 0,
            unknown: (1 << channels.len()) - 1,
        };
        let mut steps = Vec::new();
        for together in events.chunk_by(|(_, one), (_, next)| one.at == next.at) {
            let before = value(&now);
            for &(bit, step) in together {
                now.at = step.at;
                now.unknown = now.unknown & !(1 << bit) | step.unknown << bit;
                now.high = now.high & !(1 << bit) | (step.high << bit ^ inverted & 1 << bit);
            }
            now.high &= !now.unknown;
            if value(&now) != before {
                steps.push(now);
            }
        }
        Self {
            steps,
            width: channels.len(),
        }
    }

    pub fn changes(&self) -> usize {
        self.steps.len()
    }

    pub fn is_ever_known(&self) -> bool {
        self.steps.iter().any(|step| step.unknown == 0)
    }

    /// Whether it is let go of after `time`, as a bus is for a read.
    pub fn floats_after(&self, time: Time) -> bool {
        self.after(time).iter().any(|step| step.unknown != 0)
    }

    pub fn rises(&self) -> impl Iterator<Item = Time> {
        let rises = self.steps.iter().filter(|step| step.high == 1);
        rises.map(|step| step.at)
    }

    /// Each from its rise to its fall.
    pub fn pulses(&self) -> impl Iterator<Item = Interval> {
        let pulses = self
            .steps
            .array_windows()
            .filter(|[rise, _]| rise.high == 1);
        pulses.map(|[rise, fall]| rise.at.until(fall.at))
    }

    /// Its value just before each of `times`, which are in order.
    pub fn before_each(&self, times: impl Iterator<Item = Time>) -> Vec<u8> {
        let mut steps = self.steps.iter().peekable();
        let mut high = 0;
        let value_before = |time| {
            while let Some(step) = steps.next_if(|step| step.at < time) {
                high = step.high as u8;
            }
            high
        };
        times.map(value_before).collect()
    }

    /// Whether its first changes come the same few times ahead of the `pulses` that latch them, as
    /// they do where one clocked design drives both.
    pub fn keeps_time_with(&self, pulses: &[Interval]) -> bool {
        let mut set_ups = Vec::with_capacity(TIMED_CHANGES);
        let mut steps = self.steps.iter().peekable();
        for fall in pulses.iter().map(|pulse| pulse.to) {
            let since_last = std::iter::from_fn(|| steps.next_if(|step| step.at < fall));
            set_ups.extend(since_last.last().map(|step| fall - step.at));
            if set_ups.len() == TIMED_CHANGES || steps.peek().is_none() {
                break;
            }
        }
        let count = set_ups.len();
        set_ups.sort_unstable();
        set_ups.dedup();
        count > 0 && set_ups.len() as f64 <= count as f64 * MOST
    }

    fn after(&self, time: Time) -> &[Step] {
        &self.steps[self.steps.partition_point(|step| step.at <= time)..]
    }

    fn at(&self, time: Time) -> Option<&Step> {
        let count = self.steps.len() - self.after(time).len();
        self.steps[..count].last()
    }

    /// Whether it makes every change that `other` makes after `time`, at the same moment.
    pub fn contains(&self, other: &Self, time: Time) -> bool {
        let end = self.steps.last().map_or(time, |step| step.at);
        let is_cut_short = self.changes() > other.changes();
        let steps = other.after(time).iter();
        let mut steps = steps.filter(|step| step.at <= end || !is_cut_short);
        self.width == other.width
            && self.at(time).map(value) == other.at(time).map(value)
            && steps.all(|step| self.at(step.at).map(value) == Some(value(step)))
    }

    /// Whether it takes the values of `leader`, or their high halves, each a little later.
    pub fn follows(&self, leader: &Self) -> bool {
        let forward = self.share_taken_from(leader);
        forward >= MOST && leader.share_taken_from(self) < forward * MOST
    }

    fn share_taken_from(&self, leader: &Self) -> f64 {
        let Some(narrower_by) = leader.width.checked_sub(self.width) else {
            return 0.0;
        };
        let is_taken = |(index, step): (usize, &Step)| {
            let wanted = step.high >> narrower_by;
            let has_it = |own: &Step| own.unknown == 0 && own.high == wanted;
            let until = leader.steps.get(index + 1).map(|next| next.at);
            let later = self.after(step.at).iter();
            let mut later = later.take_while(|own| until.is_none_or(|until| own.at <= until));
            !self.at(step.at).is_some_and(has_it) && later.any(has_it)
        };
        // The first step is only the reset.
        let steps = leader.steps.iter().enumerate().skip(1);
        share(steps.filter(|(_, step)| step.unknown == 0).map(is_taken))
    }

    /// Whether it changes soon after each change of `leader`, to whatever value.
    pub fn answers(&self, leader: &Self) -> bool {
        let times = |trace: &Self| -> Vec<Time> {
            trace.steps.iter().skip(1).map(|step| step.at).collect()
        };
        comes_soon_after(&times(self), &times(leader))
    }

    /// Whether it rises soon after each rise of `leader`.
    pub fn rises_after(&self, leader: &Self) -> bool {
        let [own, leading]: [Vec<Time>; 2] = [self, leader].map(|trace| trace.rises().collect());
        comes_soon_after(&own, &leading)
    }
}

fn value(step: &Step) -> (u16, u16) {
    (step.high, step.unknown)
}

fn share(outcomes: impl Iterator<Item = bool>) -> f64 {
    let count = |(hits, all), is_hit| (hits + u32::from(is_hit), all + 1u32);
    let (hits, all) = outcomes.fold((0, 0), count);
    f64::from(hits) / f64::from(all.max(1))
}

/// Whether most of `leading` have the nearest of `own` after them, and not with or before them.
fn comes_soon_after(own: &[Time], leading: &[Time]) -> bool {
    let is_answered = |&time: &Time| {
        let (earlier, later) = own.split_at(own.partition_point(|&other| other <= time));
        let since = earlier.last().map(|&last| time - last);
        let until = later.first().map(|&next| next - time);
        until.is_some_and(|until| since.is_none_or(|since| until < since))
    };
    share(leading.iter().map(is_answered)) > MOST
}
