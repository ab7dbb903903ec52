//! Watches the pins that are not the module's for the E of a second module on the same lines.
//!
//! A pulse on such a pin is its *own* if E stays low throughout. The pin is a second E if several
//! of its own pulses come with no strobe of E between them, and what they latch reads as a
//! driver's start-up or as text. Two modules may be started together.

use std::collections::BTreeMap;

use lcdscope_hd44780::{Pin, Pins, Width};
use lcdscope_mcu::{McuPin, PinSet};
use lcdscope_recognise::reads_as_traffic;

/// A start-up and some text.
const MOST_WRITES: usize = 160;
/// A marker that a driver raises for each byte never has this many in a row.
const FEWEST_IN_A_ROW: u32 = 4;

#[derive(Default)]
struct Candidate {
    /// The module's lines at each fall.
    latched: Vec<Pins>,
    in_a_row: u32,
    /// The module's strobes until its last pulse.
    strobes: u64,
    is_independent: bool,
}

#[derive(Default)]
pub(super) struct SecondEnableWatch {
    /// The spare outputs that are high.
    high: PinSet,
    /// Those whose present pulse is not their own.
    shared: PinSet,
    candidates: BTreeMap<McuPin, Candidate>,
}

impl SecondEnableWatch {
    /// The spare outputs of `high` are so from now on. Until now the module's lines were at
    /// `lines`, and it has had so many `strobes`.
    #[inline]
    pub fn hear(&mut self, high: PinSet, lines: Pins, strobes: u64) {
        if lines.has(Pin::E) {
            self.shared |= self.high;
        }
        let fallen = std::mem::replace(&mut self.high, high) - high;
        for pin in (fallen - self.shared)
            .pins()
            .filter(|_| !lines.has(Pin::Rw))
        {
            let candidate = self.candidates.entry(pin).or_default();
            let is_next = std::mem::replace(&mut candidate.strobes, strobes) == strobes;
            if candidate.latched.len() < MOST_WRITES {
                candidate.in_a_row = candidate.in_a_row * u32::from(is_next) + 1;
                candidate.is_independent |= candidate.in_a_row >= FEWEST_IN_A_ROW;
                candidate.latched.push(lines);
            }
        }
        self.shared = self.shared & high;
    }

    /// `width` is that of the module's wiring.
    pub fn found(&self, width: Width) -> Option<McuPin> {
        let is_enable = |it: &Candidate| it.is_independent && reads_as_traffic(&it.latched, width);
        Some(*self.candidates.iter().find(|(_, it)| is_enable(it))?.0)
    }
}
