//! Watches the lines that are not the module's for the E of a second one, which may start at any
//! time.
//!
//! A *spare* line is in the capture and is wired to no pin. A pulse on it is its *own* if E stays
//! low throughout. Only those count, so a second probe on E, or a marker that brackets each write,
//! is not taken for another module.

use lcdscope_core::{Change, Span, bits, limits};

use super::infer::is_convincing;
use super::latch::usual_pulse;
use super::start::KnownStart;
use crate::pin::Pin;
use crate::wire::Wire;
use crate::wiring::names::may_be_enable;
use crate::wiring::pins::Wiring;

/// Enough for a start-up and some text.
const MOST_PULSES: usize = 300;
/// The changes that are kept of a pulse: those on each side of its two edges.
const CHANGES_OF_A_PULSE: usize = 4;
/// Between two strobes, a driver's own lines pass through fewer states than this.
const FEWEST_STATES: u8 = 5;
/// A second module's strobes are no more than this many times as long as the first one's.
const LONGEST_STROBE: f64 = 4.0;

pub(crate) struct SecondEnableWatch {
    enable: Wire,
    spare: u64,
    /// The lines that are wired.
    bus: u64,
    /// By line: how many states of the bus its pulses have latched since E was last high.
    states: [u8; limits::CHANNELS],
    /// The lines that have latched a run of bytes which E did not.
    independent: u64,
    /// The spare lines of which too little has been seen.
    watched: u64,
    /// The lines whose present pulse is not their own.
    shared: u64,
    last: Option<Change>,
    /// By line: the changes on each side of its latest rise.
    rises: [[Change; 2]; limits::CHANNELS],
    /// By line: its own pulses.
    pulses: [Vec<Change>; limits::CHANNELS],
}

impl SecondEnableWatch {
    /// `None` if there is nothing to watch, or if it is settled whether there is a second E.
    pub fn new(wiring: &Wiring) -> Option<Self> {
        let spare = bits::mask_of(wiring.spare_lines()) | wiring.bystanders;
        let is_open = spare != 0 && !wiring.decided().has(Pin::E2);
        Some(Self {
            enable: wiring.wire(Pin::E).filter(|_| is_open)?,
            spare,
            bus: bits::mask_of(wiring.wires().map(|(_, wire)| wire.line)),
            states: [0; limits::CHANNELS],
            independent: 0,
            watched: spare,
            shared: u64::MAX,
            last: None,
            rises: [[Change::default(); 2]; limits::CHANNELS],
            pulses: std::array::from_fn(|_| Vec::new()),
        })
    }

    /// Takes all of `changes` if no spare line moves in them, which is the usual case and quick to
    /// tell. Returns whether it did.
    #[inline]
    pub fn passes_over(
        &mut self,
        mut changes: impl DoubleEndedIterator<Item = Change> + Clone,
    ) -> bool {
        let Some(last) = self.last else { return false };
        let moved = (changes.clone()).fold(0, |moved, change| moved | change.high ^ last.high);
        if moved & self.spare != 0 {
            return false;
        }
        if let Some(latest) = changes.next_back() {
            self.shared |= latest.high;
            self.states.fill(0);
            self.last = Some(latest);
        }
        true
    }

    /// Takes `changes`, and returns those in which a line other than the `unwanted` ones moves.
    pub fn sift(&mut self, changes: &[Change], unwanted: u64) -> Vec<Change> {
        let mut kept = Vec::with_capacity(changes.len());
        for &change in changes {
            let before = self.last.replace(change);
            let moved = before.map_or(u64::MAX, |before| {
                self.follow(before, change);
                (before.high ^ change.high) | (before.unknown ^ change.unknown)
            });
            if moved & !unwanted != 0 {
                kept.push(change);
            }
        }
        kept
    }

    fn follow(&mut self, before: Change, after: Change) {
        for line in bits::ones((before.high ^ after.high) & self.watched) {
            if after.is_high(line) {
                self.rises[line] = [before, after];
                self.shared &= !(1 << line);
            } else if !bits::is_set(self.shared, line) {
                let pulses = &mut self.pulses[line];
                let latched = pulses.last().map(|last| last.high & self.bus);
                self.states[line] = (self.states[line])
                    .saturating_add(u8::from(latched != Some(after.high & self.bus)));
                self.independent |= u64::from(self.states[line] >= FEWEST_STATES) << line;
                pulses.extend(self.rises[line].into_iter().chain([before, after]));
                if pulses.len() == MOST_PULSES * CHANGES_OF_A_PULSE {
                    self.watched &= !(1 << line);
                }
            }
        }
        if self.enable.is_high(&after) {
            self.shared |= after.high;
            self.states.fill(0);
        }
    }

    /// A line that strobes as E does: it latches sense from the bus, or is named as an enable and
    /// has pulses about as short as `strobe`, which is how long E's own usually last.
    ///
    /// A design has signals of its own that go with each strobe, so there it must also latch bytes
    /// that E does not.
    pub fn second_enable(&self, wiring: &Wiring, strobe: Span, is_design: bool) -> Option<Wire> {
        let is_enable = |&line: &usize| {
            let pulses = &self.pulses[line];
            if pulses.is_empty() || wiring.wires().any(|(_, wire)| wire.line == line) {
                return false;
            }
            let other = wiring.with_enables(Wire::straight(line), None);
            let is_short = usual_pulse(pulses, line) <= strobe.times(LONGEST_STROBE);
            (is_short && may_be_enable(&wiring.labels[line]))
                || is_convincing(&other, pulses, KnownStart::default())
        };
        let lines = if is_design {
            self.independent
        } else {
            self.spare
        };
        bits::ones(lines).find(is_enable).map(Wire::straight)
    }
}
