//! Gives the rules' tallies what they would have had from polls that were folded.
//!
//! No rule hears a folded poll, so none has to know of them. A rule that times an interval of the
//! bus gets those intervals. Any other is taken to count each folded poll as it did the first one
//! that it heard straight after a fold, which reads the same byte.

use lcdscope_hd44780::{BusInterval, FoldedPolls};

use crate::measure::tally::Tally;
use crate::rules::RuleId;

type Counts = [u64; RuleId::COUNT];

#[derive(Clone)]
pub(crate) struct FoldedCounts {
    /// By [`BusInterval`]: the rule that times it.
    timers: [Option<RuleId>; BusInterval::COUNT],
    /// By the bus's width.
    widths: [OfWidth; 2],
    /// While the first poll after a fold is being heard: its width, and each rule's count before.
    before_poll: Option<Box<(usize, Counts)>>,
}

#[derive(Clone, Default)]
struct OfWidth {
    polls: u64,
    /// What each rule counts for one.
    per_poll: Option<Counts>,
}

fn counts(tallies: &[Tally; RuleId::COUNT]) -> Counts {
    tallies.each_ref().map(|tally| tally.checked)
}

impl FoldedCounts {
    pub fn new() -> Self {
        let mut timers = [None; BusInterval::COUNT];
        for id in RuleId::ALL {
            if let Some(kind) = id.rule().bus_interval() {
                timers[kind as usize] = Some(id);
            }
        }
        Self {
            timers,
            widths: Default::default(),
            before_poll: None,
        }
    }

    #[inline(always)]
    pub fn take(&mut self, polls: &FoldedPolls<'_>, tallies: &mut [Tally; RuleId::COUNT]) {
        // One by one, so that each loop is compiled for its own kind.
        self.measure(BusInterval::Tc, polls, tallies);
        self.measure(BusInterval::Tw, polls, tallies);
        self.measure(BusInterval::TwLow, polls, tallies);
        self.measure(BusInterval::Tsu1, polls, tallies);
        self.measure(BusInterval::Td, polls, tallies);
        self.measure(BusInterval::Tdh, polls, tallies);
        let width = polls.width.strobes_in_byte() - 1;
        self.widths[width].polls += polls.count() as u64;
        if self.widths[width].per_poll.is_none() {
            self.before_poll = Some(Box::new((width, counts(tallies))));
        }
    }

    #[inline(always)]
    fn measure(&self, kind: BusInterval, polls: &FoldedPolls<'_>, tallies: &mut [Tally]) {
        let Some(rule) = self.timers[kind as usize] else {
            return;
        };
        let tally = &mut tallies[rule as usize];
        if !tally.takes_at_once(|| polls.intervals(kind).map(|(interval, _)| interval)) {
            for (interval, strobe) in polls.intervals(kind) {
                tally.measure(interval, || (&strobe).into());
            }
        }
    }

    /// The rules have heard a transfer.
    #[inline(always)]
    pub fn end_transfer(&mut self, tallies: &[Tally; RuleId::COUNT]) {
        if let Some(before_poll) = self.before_poll.take() {
            let ((width, before), after) = (*before_poll, counts(tallies));
            self.widths[width].per_poll = Some(std::array::from_fn(|it| after[it] - before[it]));
        }
    }

    /// The capture is over.
    pub fn finish(&self, tallies: &mut [Tally; RuleId::COUNT]) {
        let untimed = RuleId::ALL
            .into_iter()
            .filter(|it| it.rule().bus_interval().is_none());
        for rule in untimed.map(|rule| rule as usize) {
            for OfWidth { polls, per_poll } in &self.widths {
                tallies[rule].checked += polls * per_poll.map_or(0, |counts| counts[rule]);
            }
        }
    }
}
