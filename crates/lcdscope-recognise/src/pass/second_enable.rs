//! Watches the lines that are not the module's for the E of a second one, which may start at any
//! time.
//!
//! A *spare* line is in the capture and is wired to no pin. A pulse on it is its *own* if E stays
//! low throughout. Only those count, so a second probe on E, or a marker that brackets each write,
//! is not taken for another module. Its pulse is *foreign* if it latches a state of the bus that
//! neither the strobe of E before it nor the one after it does.

use std::mem;

use lcdscope_core::{Change, Span, bits, limits};
use lcdscope_hd44780::{Pin, Pins, Wire};

use crate::latch::{pauses, usual_pulse};
use crate::model::{Known, Sample};
use crate::search::wiring_latches;
use crate::weights::threshold;
use crate::wiring::names::may_be_enable;
use crate::wiring::pins::Wiring;

/// Enough for a start-up and some text.
const MOST_PULSES: usize = 300;
/// The changes that are kept of a pulse: those on each side of its two edges.
const CHANGES_OF_A_PULSE: usize = 4;
/// Between two strobes, a driver's own lines pass through fewer states than this.
const FEWEST_STATES: u16 = 5;
/// A second module's strobes are no more than this many times as long as the first one's.
const LONGEST_STROBE: f64 = 4.0;

pub(crate) struct SecondEnableWatch {
    enable: Wire,
    spare: u64,
    /// The lines that are wired.
    bus: u64,
    /// The state of the bus when E was last high.
    strobed: u64,
    /// By line: how many other states its pulses have latched since then.
    states: [u16; limits::CHANNELS],
    /// The lines for which that is not zero.
    latching: u64,
    /// By line: how many of its earlier pulses were foreign.
    foreign: [u16; limits::CHANNELS],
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
            bus: wiring.lines(),
            strobed: 0,
            states: [0; limits::CHANNELS],
            latching: 0,
            foreign: [0; limits::CHANNELS],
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
        let enable = self.enable;
        let mut strobes = changes.clone().filter(|change| enable.is_high(change));
        for change in [strobes.next(), strobes.next_back()].into_iter().flatten() {
            self.take_strobe(change);
        }
        self.last = changes.next_back().or(self.last);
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
                let latest = pulses.last().filter(|_| bits::is_set(self.latching, line));
                let latched = latest.map_or(self.strobed, |last| last.high & self.bus);
                if latched != after.high & self.bus {
                    self.states[line] += 1;
                    self.latching |= 1 << line;
                }
                self.independent |= u64::from(self.states[line] >= FEWEST_STATES) << line;
                pulses.extend(self.rises[line].into_iter().chain([before, after]));
                if pulses.len() == MOST_PULSES * CHANGES_OF_A_PULSE {
                    self.watched &= !(1 << line);
                }
            }
        }
        if self.enable.is_high(&after) {
            self.take_strobe(after);
        }
    }

    /// E is high in `change`.
    fn take_strobe(&mut self, change: Change) {
        self.shared |= change.high;
        self.strobed = change.high & self.bus;
        for line in bits::ones(mem::take(&mut self.latching)) {
            let latest = self.pulses[line].last().map(|last| last.high & self.bus);
            let is_strobed_too = latest == Some(self.strobed);
            self.foreign[line] += mem::take(&mut self.states[line]) - u16::from(is_strobed_too);
        }
    }

    /// A line that strobes as E does. It latches a start-up from the bus, or its pulses are mostly
    /// foreign and latch text, or it is named as an enable and has pulses about as short as
    /// `strobe`, which is how long E's own usually last.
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
            let is_short =
                usual_pulse(pulses, Wire::straight(line)) <= strobe.times(LONGEST_STROBE);
            let is_like_enable = is_short && pauses(Wire::straight(line), pulses);
            let foreign = usize::from(self.foreign[line] + self.states[line]);
            let is_mostly_foreign = 2 * foreign * CHANGES_OF_A_PULSE > pulses.len();
            let latches = wiring_latches(pulses, &other, Pin::E);
            let has_low_lines = wiring.wired().intersects(Pins::LOW_DATA);
            let fit = Sample::new(&latches, has_low_lines, Known::default()).best_fit();
            (is_short && may_be_enable(&wiring.labels[line]))
                || (is_mostly_foreign && fit.summary.is_all_text())
                || ((is_like_enable || is_mostly_foreign) && fit.gain >= threshold::CONVINCING)
        };
        let lines = if is_design {
            self.independent
        } else {
            self.spare
        };
        bits::ones(lines).find(is_enable).map(Wire::straight)
    }
}
