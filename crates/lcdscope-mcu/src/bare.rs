//! A board with no devices, on which a program can be tried or tested.

use std::collections::VecDeque;

use lcdscope_core::Time;

use crate::outside::{BusAccess, Outside, PinLevels, Sampled};
use crate::pads::{Drive, Pads};
use crate::pins::PinSet;

/// It has only what is put in its fields. A run pauses for good once it has recorded
/// [`MOST_RECORDS`](Self::MOST_RECORDS) things.
#[derive(Debug, Default)]
pub struct BareBoard {
    /// What is done to the pins from each time on, in order.
    pub inputs: VecDeque<(Time, Drive)>,
    /// What any UART has still to be sent.
    pub text: VecDeque<u8>,
    /// On every analogue input.
    pub millivolts: u32,
    /// The pins that are high from each time on.
    pub changes: Vec<(Time, PinSet)>,
    /// Each use of the external memory bus.
    pub accesses: Vec<BusAccess>,
    /// The input that was taken last.
    pub input: Drive,
}

impl BareBoard {
    /// Of changes and accesses together.
    pub const MOST_RECORDS: usize = 1 << 15;

    fn high(&self) -> PinSet {
        self.changes.last().map_or(PinSet::NONE, |&(_, high)| high)
    }
}

impl Outside for BareBoard {
    fn hear(&mut self, at: Time, pads: &Pads) -> PinLevels {
        while let Some((_, input)) = self.inputs.pop_front_if(|(from, _)| *from <= at) {
            self.input = input;
        }
        let own = pads.actual();
        let net = own.overlaid(self.input.held() - own.strong, self.input);
        if net.high != self.high() {
            self.changes.push((at, net.high));
        }
        PinLevels {
            high: net.high,
            floating: !net.held(),
        }
    }

    fn next_event(&self) -> Option<Time> {
        self.inputs.front().map(|&(at, _)| at)
    }

    fn heeded(&self) -> PinSet {
        PinSet::NONE
    }

    fn sample(&mut self, _: Time, _: PinSet) -> Sampled {
        Sampled {
            high: self.high(),
            is_recorded: false,
        }
    }

    fn access(&mut self, access: &BusAccess) -> Option<u8> {
        self.accesses.push(*access);
        None
    }

    fn millivolts(&mut self, _: u8) -> u32 {
        self.millivolts
    }

    fn receive(&mut self, _: usize) -> Option<u8> {
        self.text.pop_front()
    }

    fn commanded(&mut self, _: Time, _: PinSet) {}

    fn wants_pause(&self) -> bool {
        self.changes.len() + self.accesses.len() >= Self::MOST_RECORDS
    }
}
