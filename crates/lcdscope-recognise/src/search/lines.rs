//! The lines that a search chooses among, and what a wiring of them latches.

use lcdscope_core::{Change, bits};
use lcdscope_hd44780::Pin;

use super::order::Order;
use crate::hypothesis::{Hypothesis, Route, Support};
use crate::latch::{EdgeCounts, Latch, edge_counts, latches};
use crate::model::Known;
use crate::weights::Bits;
use crate::wiring::pins::Wiring;

/// Some lines over the start of a capture.
pub(crate) struct Lines<'a> {
    pub changes: &'a [Change],
    pub edges: EdgeCounts,
    pub known: Known,
    /// A number for each line's port, if the lines are a microcontroller's pins.
    pub ports: &'a [u8],
}

impl<'a> Lines<'a> {
    pub fn new(changes: &'a [Change], known: Known, ports: &'a [u8]) -> Self {
        Self {
            changes,
            edges: edge_counts(changes),
            known,
            ports,
        }
    }

    /// What the pin `enable` of a wiring latches, with the lines in the pins' order.
    pub fn latches_of(&self, wiring: &Wiring, enable: Pin) -> Vec<Latch> {
        wiring_latches(self.changes, wiring, enable)
    }

    /// That the lines are wired so.
    pub fn hypothesis(&self, wiring: Wiring, support: Support) -> Hypothesis {
        Hypothesis {
            route: Route::Direct,
            latches: self.latches_of(&wiring, Pin::E),
            wiring,
            known: self.known,
            support,
        }
    }

    /// What speaks for a complete wiring, as people wire things.
    pub fn tidiness(&self, wiring: &Wiring) -> Bits {
        let enable = wiring.wire(Pin::E).map_or(0, |wire| wire.line);
        Order::of(wiring).tidiness(enable, self.ports)
    }
}

/// What the pin `enable` of a wiring latches in `changes`, with the lines in the pins' order.
pub(crate) fn wiring_latches(changes: &[Change], wiring: &Wiring, enable: Pin) -> Vec<Latch> {
    let Some(enable) = wiring.wire(enable) else {
        return Vec::new();
    };
    let order = Order::of(wiring);
    let steady = bits::mask_of(order.0.iter().flatten().map(|&line| usize::from(line)));
    let mut latches = latches(changes, enable, wiring.inverted_lines(), steady);
    for latch in &mut latches {
        latch.lines = order.read(latch);
    }
    latches
}
