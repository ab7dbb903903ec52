//! The few edges around a finding, kept so that it can be drawn without reading the capture again.

use lcdscope_core::{Interval, Span, Time};
use lcdscope_hd44780::{
    BusInterval, Instruction, Part, Pin, PinChange, Pins, StrobeSummary, Transfer, intervals_of,
};

use super::subject::Subject;
use crate::profile::limits::Profile;

/// Evidence is taken between one and two of these after a finding, when the rings still reach as
/// far before it.
const SWEEP_CHANGES: usize = 64;
const CHANGES: usize = 4 * SWEEP_CHANGES;
const TRANSFERS: usize = CHANGES / 2;
/// Changes kept on each side of a finding, to show the pulses around it.
const SURROUNDING: usize = 16;
/// The intervals that a datasheet draws on one strobe, from the top.
const DRAWN: [BusInterval; 6] = [
    BusInterval::Tsu1,
    BusInterval::Tw,
    BusInterval::Th1,
    BusInterval::Tsu2,
    BusInterval::Th2,
    BusInterval::Tdh,
];

/// The bus around a rule's worst case.
#[derive(Debug, Clone)]
pub struct Evidence {
    /// The first gives the levels at the start. It is later than the finding if that was very
    /// long.
    pub changes: Vec<PinChange>,
    /// How long the last of them is known to hold. `None` is to the end of the capture.
    pub known_until: Option<Time>,
    /// The strobe's E line.
    pub enable: Pin,
    /// The data lines that count in the strobe.
    pub data_lines: Pins,
    /// The strobe's own intervals, for a datasheet-style diagram.
    pub dimensions: Vec<Dimension>,
    /// What the strobe was part of.
    pub context: StrobeContext,
}

/// One of a strobe's intervals.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Dimension {
    /// Which.
    pub kind: BusInterval,
    /// Its two edges.
    pub interval: Interval,
    /// The profile's minimum.
    pub limit: Option<Span>,
}

/// Where a strobe stands among the instructions.
#[derive(Debug, Clone, Copy)]
pub struct StrobeContext {
    /// The instruction whose execution was being timed, and its byte.
    pub after: Option<(Instruction, u8)>,
    /// The transfer that it belongs to, if that was completed.
    pub transfer: Option<Transfer>,
    /// What it carries of that.
    pub part: Part,
}

/// The last `N` values.
#[derive(Clone)]
struct Ring<T, const N: usize> {
    values: Vec<T>,
    pushed: usize,
}

impl<T: Copy, const N: usize> Ring<T, N> {
    fn new() -> Self {
        Self {
            values: Vec::with_capacity(N),
            pushed: 0,
        }
    }

    #[inline(always)]
    fn push(&mut self, value: &T) {
        match self.values.get_mut(self.pushed % N) {
            Some(slot) => *slot = *value,
            None => self.values.push(*value),
        }
        self.pushed += 1;
    }

    #[inline(always)]
    fn extend(&mut self, values: &[T]) {
        let start = self.pushed % N;
        match self.values.get_mut(start..start + values.len()) {
            Some(slots) => {
                slots.copy_from_slice(values);
                self.pushed += values.len();
            }
            None => values.iter().for_each(|value| self.push(value)),
        }
    }

    fn oldest_first(&self) -> impl Iterator<Item = &T> {
        let (newer, older) = self.values.split_at(self.pushed % N);
        older.iter().chain(newer)
    }
}

#[derive(Clone)]
pub(crate) struct Recent {
    changes: Ring<PinChange, CHANGES>,
    /// Status reads aside, so that they crowd out no instruction.
    transfers: Ring<Transfer, TRANSFERS>,
    /// Those that were not folded.
    polls: Ring<Transfer, TRANSFERS>,
    /// The capture has ended.
    pub is_over: bool,
}

impl Recent {
    pub fn new() -> Self {
        Self {
            changes: Ring::new(),
            transfers: Ring::new(),
            polls: Ring::new(),
            is_over: false,
        }
    }

    /// Returns whether it is time for a sweep.
    #[inline(always)]
    pub fn change(&mut self, change: &PinChange) -> bool {
        self.changes.push(change);
        self.changes.pushed.is_multiple_of(SWEEP_CHANGES)
    }

    /// Takes the changes of some folded polls, which are fewer than make it time for a sweep.
    #[inline(always)]
    pub fn folded_polls(&mut self, changes: &[PinChange]) {
        self.changes.extend(changes);
    }

    /// How many more changes make it time for a sweep.
    #[inline(always)]
    pub fn changes_to_sweep(&self) -> usize {
        SWEEP_CHANGES - self.changes.pushed % SWEEP_CHANGES
    }

    #[inline(always)]
    pub fn transfer(&mut self, transfer: &Transfer) {
        if transfer.instruction == Instruction::ReadStatus {
            self.polls.push(transfer);
        } else {
            self.transfers.push(transfer);
        }
    }

    /// The bus around `subject`, reaching at least over the times `marked`.
    pub fn evidence(&self, subject: &Subject, marked: &[Time], profile: &Profile) -> Evidence {
        let strobe = &subject.strobe;
        let changes: Vec<PinChange> = self.changes.oldest_first().copied().collect();
        let dimensions = dimensions(&changes, strobe, profile);
        let ends = dimensions
            .iter()
            .flat_map(|dimension| [dimension.interval.from, dimension.interval.to]);
        let times = ends.chain(marked.iter().copied());
        let first = times.clone().min().unwrap_or(strobe.rise);
        let last = times.max().unwrap_or(strobe.fall);

        let start = changes
            .partition_point(|change| change.at < first)
            .saturating_sub(SURROUNDING);
        let end =
            (changes.partition_point(|change| change.at <= last) + SURROUNDING).min(changes.len());
        let latest = changes.last().filter(|_| !self.is_over);
        let known_until = changes.get(end).or(latest).map(|change| change.at);
        Evidence {
            changes: changes[start..end].to_vec(),
            known_until,
            enable: Pin::enable(strobe.controller),
            data_lines: strobe.part.data_lines(),
            dimensions,
            context: StrobeContext {
                after: subject.after,
                transfer: self.transfer_of(strobe),
                part: strobe.part,
            },
        }
    }

    fn transfer_of(&self, strobe: &StrobeSummary) -> Option<Transfer> {
        let is_ended_by = |transfer: &&Transfer| {
            transfer.controller == strobe.controller && strobe.fall <= transfer.fall
        };
        let holds_it = |transfer: &&Transfer| is_ended_by(transfer) && transfer.rise <= strobe.rise;
        let mut all = self
            .transfers
            .oldest_first()
            .chain(self.polls.oldest_first());
        // A poll that was folded read the same byte as the next one that was not.
        let is_poll = strobe.rw && !strobe.rs;
        let folded = || {
            self.polls
                .oldest_first()
                .find(is_ended_by)
                .filter(|_| is_poll)
        };
        all.find(holds_it).or_else(folded).copied()
    }
}

/// The intervals of a strobe that fall between its neighbours.
fn dimensions(changes: &[PinChange], strobe: &StrobeSummary, profile: &Profile) -> Vec<Dimension> {
    let enable = Pin::enable(strobe.controller);
    let edges = || {
        changes
            .windows(2)
            .filter(|pair| pair[1].moved_from(&pair[0]).has(enable))
            .map(|pair| pair[1].at)
    };
    let previous_edge = edges().rfind(|&at| at < strobe.rise);
    let next_edge = edges().find(|&at| at > strobe.fall);
    let is_between = |interval: &Interval| {
        previous_edge.is_none_or(|edge| interval.from >= edge)
            && next_edge.is_none_or(|edge| interval.to <= edge)
    };
    let intervals = intervals_of(strobe, changes);
    let dimension = |kind: BusInterval| {
        Some(Dimension {
            kind,
            interval: intervals[kind as usize].filter(is_between)?,
            limit: profile.limit(kind),
        })
    };
    DRAWN.into_iter().filter_map(dimension).collect()
}
