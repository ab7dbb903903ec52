//! An *order* gives a line to each of the pins that a strobe latches.

use lcdscope_core::bits;
use lcdscope_hd44780::{Pin, Pins, Wire};

use crate::latch::Latch;
use crate::weights::{Bits, prior};
use crate::wiring::pins::Wiring;

/// The pins that a strobe latches. They are the first by number.
const LATCHED: Pins = Pins::DATA.union(Pins::CONTROL);
pub(super) const RS: usize = Pin::Rs as usize;
pub(super) const RW: usize = Pin::Rw as usize;
pub(super) const DB7: usize = Pin::Db7 as usize;

/// The line on each of DB0–7, RS and R/W, by the pin's number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Order(pub [Option<u8>; RW + 1]);

impl Order {
    pub fn of(wiring: &Wiring) -> Self {
        let mut lines = [None; RW + 1];
        for pin in LATCHED.pins() {
            lines[pin as usize] = wiring.wire(pin).map(|wire| wire.line as u8);
        }
        Self(lines)
    }

    /// `wiring`, with its latched pins in this order. An inverter stays with its line.
    pub fn applied_to(self, mut wiring: Wiring) -> Wiring {
        let inverted = wiring.inverted_lines();
        for pin in LATCHED.pins() {
            let wire = self.0[pin as usize].map(usize::from).map(|line| Wire {
                line,
                inverted: bits::is_set(inverted, line),
            });
            wiring.set(pin, wire);
        }
        wiring
    }

    /// The lines of `latch`, in the pins' order.
    pub fn read(&self, latch: &Latch) -> u64 {
        let mut word = 0;
        for (pin, line) in self.0.iter().enumerate() {
            word |= line.map_or(0, |line| (latch.lines >> line) & 1) << pin;
        }
        word
    }

    /// Gives `pin` another line, by a swap if that line is taken.
    pub fn with(mut self, pin: usize, line: Option<u8>) -> Self {
        if line.is_some()
            && let Some(holder) = self.0.iter().position(|held| *held == line)
        {
            self.0[holder] = self.0[pin];
        }
        self.0[pin] = line;
        self
    }

    pub fn has_low_lines(&self) -> bool {
        self.0[..Pin::Db4 as usize].iter().any(Option::is_some)
    }

    /// The most neighbouring data pins that are on neighbouring lines of one port, all one way
    /// round, and whether that is all of them.
    fn neighbours(&self, ports: &[u8]) -> (usize, bool) {
        let pairs_apart = |step: i16| {
            let is_apart = |pair: &&[Option<u8>; 2]| match **pair {
                [Some(low), Some(high)] => {
                    i16::from(high) - i16::from(low) == step
                        && ports.get(usize::from(low)) == ports.get(usize::from(high))
                }
                _ => false,
            };
            self.0[..=DB7].array_windows().filter(is_apart).count()
        };
        let pairs = pairs_apart(1).max(pairs_apart(-1));
        (pairs, pairs + 1 == if self.has_low_lines() { 8 } else { 4 })
    }

    /// Whether a data pin is on one of the `still` lines, apart from its neighbours. Any idle line
    /// would do as well.
    pub fn borrows_idle_line(&self, still: u64, ports: &[u8]) -> bool {
        let line_of = |pin: usize| self.0[..=DB7].get(pin).copied().flatten().map(usize::from);
        (0..=DB7).any(|pin| {
            line_of(pin).is_some_and(|line| {
                let is_beside =
                    |other: usize| other.abs_diff(line) == 1 && ports.get(other) == ports.get(line);
                let mut neighbours = [pin.wrapping_sub(1), pin + 1]
                    .into_iter()
                    .filter_map(line_of);
                bits::is_set(still, line) && !neighbours.any(is_beside)
            })
        })
    }

    pub fn is_row(&self, ports: &[u8]) -> bool {
        self.neighbours(ports).1
    }

    /// What speaks for it, as people wire things. `ports` has each line's, if they have any.
    pub fn tidiness(&self, enable: usize, ports: &[u8]) -> Bits {
        let (pairs, is_row) = self.neighbours(ports);
        let select = self.0[RS].map_or(enable, usize::from);
        let is_on_same_port = !ports.is_empty() && ports.get(select) == ports.get(enable);
        // Of lines that never move, none is taken for R/W, and the nearest to E is for RS.
        let guesses = usize::from(self.0[RW].is_some()) + select.abs_diff(enable);
        prior::NEIGHBOURS * pairs as f32
            + prior::WHOLE_ROW * f32::from(is_row)
            + prior::SAME_PORT * f32::from(is_on_same_port)
            - prior::SLIGHT * guesses as f32
    }
}
