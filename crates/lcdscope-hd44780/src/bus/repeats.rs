//! Runs of identical polls, which are most of a busy 8-bit bus, and so are told as one event.

use std::slice;

use lcdscope_core::{Interval, Time};

use super::pulse::{ByWidth, Pulse, WhileHigh};
use super::strobe::{Executing, Strobe};
use super::transfer::Transfer;
use crate::doubt::Doubt;
use crate::instruction::{Width, masks};
use crate::interpreter::{PairedByte, Part};
use crate::lcd::module::Module;
use crate::pin::{Pin, PinChange, Pins};

/// Repeats of a status read that showed the flag set, on an 8-bit bus. Since the fall of that one,
/// only E has moved. Every line has a level, and no pulse has a mark.
#[derive(Clone, Copy)]
pub struct Repeats<'a> {
    /// The rise and the fall of each.
    pub(super) edges: &'a [[PinChange; 2]],
    pub(super) lead_in: LeadIn,
    pub(super) executing: &'a Executing,
    /// No poll changes it.
    pub module: &'a Module,
}

/// What the first of some repeats has behind it.
#[derive(Clone, Copy)]
pub(super) struct LeadIn {
    pub strobes: u64,
    pub control_set: Option<Time>,
    pub data_set: Option<Time>,
    /// The poll before it.
    pub previous: Interval,
}

/// Whether a pulse of E alone, from these `levels`, would read the busy flag as set.
#[inline(always)]
pub(super) fn shows_busy(levels: &PinChange) -> bool {
    let telling = Pins::CONTROL | Pins::ENABLES | Pin::Db7.mask();
    levels.high & telling == Pin::Rw.mask() | Pin::Db7.mask() && levels.unknown.is_empty()
}

#[inline(always)]
pub(super) fn pulse_of([rise, fall]: &[PinChange; 2]) -> Interval {
    rise.at.until(fall.at)
}

impl<'a> Repeats<'a> {
    /// What moves in each of their changes.
    pub const MOVED: Pins = Pin::E.mask();

    /// How many there are.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.edges.len()
    }

    /// That of the instruction which they wait for. They have none of their own.
    #[inline(always)]
    pub fn doubt(&self) -> Option<Doubt> {
        self.executing.doubt
    }

    /// Two for each.
    #[inline(always)]
    pub fn changes(&self) -> &'a [PinChange] {
        self.edges.as_flattened()
    }

    /// Removes the first `count`, or all if there are fewer, and returns them.
    #[inline(always)]
    pub fn take_first(&mut self, count: usize) -> Self {
        let (edges, rest) = self.edges.split_at(count.min(self.count()));
        let first = Self { edges, ..*self };
        self.edges = rest;
        self.lead_in.strobes += edges.len() as u64;
        self.lead_in.previous = edges.last().map_or(self.lead_in.previous, pulse_of);
        first
    }

    /// In order. They are made as any others are, but from constants, so that the compiler leaves
    /// out all that the caller does not look at.
    #[inline(always)]
    pub fn strobes(&self) -> impl Iterator<Item = Strobe> + use<'a> {
        Strobes {
            edges: self.edges.iter(),
            lead_in: self.lead_in,
            executing: self.executing,
        }
    }

    /// The last of the [`strobes`](Self::strobes).
    #[inline(always)]
    pub fn last_strobe(&self) -> Option<Strobe> {
        let mut last = *self;
        last.take_first(self.count().saturating_sub(1));
        last.strobes().next()
    }

    /// The byte of one of the [`strobes`](Self::strobes).
    #[inline(always)]
    pub fn transfer(&self, strobe: &Strobe) -> Transfer {
        let paired = PairedByte::status(strobe.data);
        Transfer::ending_with(strobe, &paired, Width::Eight, &self.module.controllers[0])
    }
}

/// A type and not a closure, so that it is sure to be inlined.
struct Strobes<'a> {
    edges: slice::Iter<'a, [PinChange; 2]>,
    lead_in: LeadIn,
    executing: &'a Executing,
}

impl Iterator for Strobes<'_> {
    type Item = Strobe;

    #[inline(always)]
    fn next(&mut self) -> Option<Strobe> {
        let edges @ [rise, fall] = self.edges.next()?;
        let lead_in = self.lead_in;
        self.lead_in.strobes += 1;
        self.lead_in.previous = pulse_of(edges);
        let resting = Pins::of_data(rise.high.data() | masks::BUSY) | Pin::Rw.mask();
        let with_levels = |at, high| PinChange {
            at,
            high,
            unknown: Pins::empty(),
        };
        let pulse = Pulse {
            number: lead_in.strobes + 1,
            controller: 0,
            while_high: &WhileHigh::new(rise.at, lead_in.control_set),
            before: &with_levels(rise.at, resting | Repeats::MOVED),
            after: &with_levels(fall.at, resting),
            marks: None,
            data_set: &ByWidth {
                eight: lead_in.data_set,
                four: None,
            },
            previous: Some(lead_in.previous),
        };
        let executing = Executing {
            last_seen_busy: Some(lead_in.previous.from),
            ..*self.executing
        };
        Some(pulse.read_as(Part::Whole, Some(executing)))
    }
}
