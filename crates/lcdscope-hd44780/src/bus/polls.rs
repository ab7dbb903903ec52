//! Folds runs of identical polls, which are most of a polled bus, into one event.
//!
//! A *poll* is a status read: one strobe on an 8-bit bus, and two on a 4-bit one. A *run* follows a
//! poll that showed the busy flag set. Its polls all read the same byte as that one, and
//! only E and the data lines move in it. All of them but the last are *folded*: a listener gets
//! their intervals, and no strobes. So it hears singly the poll before a run, and the last one in
//! it.

use lcdscope_core::{Interval, Time};

use super::interval::BusInterval;
use super::strobe::StrobeSummary;
use crate::instruction::Width;
use crate::interpreter::Part;
use crate::pin::{Pin, PinChange, Pins};

/// The polls of one run that are told as one event.
#[derive(Clone, Copy)]
pub struct FoldedPolls<'a> {
    /// All that they hold, up to the last fall of E.
    pub changes: &'a [PinChange],
    /// That of the bus.
    pub width: Width,
    pub(super) strobes: &'a [PollStrobe],
    pub(super) lead_in: LeadIn,
}

/// What comes before a run.
#[derive(Clone, Copy)]
pub(super) struct LeadIn {
    /// How many strobes there have been.
    pub strobes: u64,
    pub control_set: Option<Time>,
    /// The last of those strobes.
    pub previous: Interval,
}

/// One strobe of a run.
#[derive(Clone, Copy)]
pub(super) struct PollStrobe {
    pub pulse: Interval,
    /// The first change of the data lines while E is high.
    answer: Option<Time>,
    /// Their first change from its fall on, if that comes before the next fall.
    release: Option<Time>,
    /// How many of the run's changes there are, up to and with its fall.
    pub changes: usize,
}

/// Whether a poll that has just ended with these `levels` may open a run.
#[inline(always)]
pub(super) fn may_open_run(levels: &PinChange) -> bool {
    levels.high & (Pins::CONTROL | Pins::ENABLES) == Pin::Rw.mask() && levels.unknown.is_empty()
}

/// Puts into `strobes` those of the run that `changes` open with, after the levels `before`. It
/// ends with a whole poll, which falls before any `end`. `polled` is what the last two strobes
/// read.
#[inline(always)]
pub(super) fn find_run(
    before: &PinChange,
    changes: &[PinChange],
    width: Width,
    polled: [Pins; 2],
    end: Option<Time>,
    strobes: &mut Vec<PollStrobe>,
) {
    let lines = width.data_lines();
    let per_poll = width.strobes_in_byte();
    let latched = &polled[polled.len() - per_poll..];
    let (mut last, mut rise, mut answer) = (before, before.at, None);
    strobes.clear();
    for (index, change) in changes.iter().enumerate() {
        let moved = change.moved_from(last);
        let levels = std::mem::replace(&mut last, change).high;
        if !(lines | Pin::E.mask()).contains(moved) || !change.unknown.is_empty() {
            break;
        }
        let half = strobes.len() & (per_poll - 1);
        if moved.has(Pin::E) && levels.has(Pin::E) {
            let is_busy = latched[0].has(Pin::Db7);
            if levels != latched[half] || !is_busy || end.is_some_and(|end| end <= change.at) {
                break;
            }
            strobes.push(PollStrobe {
                pulse: rise.until(change.at),
                answer: answer.take(),
                release: None,
                changes: index + 1,
            });
        } else if moved.has(Pin::E) {
            rise = change.at;
        }
        if !moved.intersects(lines) {
            continue;
        }
        if let Some(strobe) = strobes.last_mut() {
            strobe.release.get_or_insert(change.at);
        }
        if change.high.has(Pin::E) {
            // A flag that drops while E is high is no answer, and is left to the detector.
            if half == 0 && (moved & levels).has(Pin::Db7) {
                break;
            }
            answer.get_or_insert(change.at);
        }
    }
    strobes.truncate(strobes.len() & !(per_poll - 1));
}

impl<'a> FoldedPolls<'a> {
    /// How many there are.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.strobes.len() / self.width.strobes_in_byte()
    }

    /// Each of their intervals of one `kind`, with the strobe that it belongs to. A hold of RS and
    /// R/W belongs to the last poll, which is not among them.
    #[inline(always)]
    pub fn intervals(
        &self,
        kind: BusInterval,
    ) -> impl Iterator<Item = (Interval, StrobeSummary)> + use<'a> {
        let Self {
            width,
            mut lead_in,
            strobes,
            ..
        } = *self;
        (0..).zip(strobes).filter_map(move |(index, strobe)| {
            let Interval {
                from: rise,
                to: fall,
            } = strobe.pulse;
            let previous = std::mem::replace(&mut lead_in.previous, strobe.pulse);
            let interval = match kind {
                BusInterval::Tc => previous.from.until(rise),
                BusInterval::Tw => strobe.pulse,
                BusInterval::TwLow => previous.to.until(rise),
                BusInterval::Tsu1 => lead_in.control_set?.until(rise),
                BusInterval::Td => rise.until(strobe.answer?),
                BusInterval::Tdh => fall.until(strobe.release?),
                BusInterval::Th1 | BusInterval::Tsu2 | BusInterval::Th2 => return None,
            };
            let summary = StrobeSummary {
                number: lead_in.strobes + index + 1,
                controller: 0,
                rise,
                fall,
                rs: false,
                rw: true,
                part: match width {
                    Width::Eight => Part::Whole,
                    Width::Four if index % 2 == 0 => Part::High,
                    Width::Four => Part::Low,
                },
            };
            Some((interval, summary))
        })
    }
}
