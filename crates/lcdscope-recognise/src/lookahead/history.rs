//! What each line did over the whole capture, in constant space.

use lcdscope_core::Time;
use lcdscope_hd44780::{Correction, Pin, Pins, Stray, WAKE_UP_NIBBLE};

use crate::latch::{Latch, Latches};
use crate::lookahead::seen::SeenPulse;

/// Of the first controller's last pulses, this many are kept.
pub(crate) const CLOSING_PULSES: usize = 400;
/// A byte on a 4-bit bus.
const LEAD_IN: usize = 2;
/// About a word.
const LONG_STILL_PULSES: usize = 8;

#[derive(Default)]
pub(crate) struct LineHistory {
    pub pulses: usize,
    /// The pulses other than polls, in which a line has cause to move.
    working_pulses: usize,
    opening: Latches,
    /// Where in those the start-up's function set is, if the driver ignores the width that it sets.
    wrong_width: Option<usize>,
    closing: Vec<SeenPulse>,
    /// By pin: its last move.
    last_moves: [Option<LastMove>; Pin::ALL.len()],
    /// The lines that have ever failed to rise and fall with E.
    apart_from_enable: Pins,
}

#[derive(Clone, Copy)]
struct LastMove {
    /// The rise of the last pulse before it.
    at: Time,
    working_pulses_before: usize,
}

impl LineHistory {
    pub fn add(&mut self, pulses: &[SeenPulse]) {
        let mut moved = Pins::empty();
        let mut with_enable = Pins::all();
        let mut polls = 0;
        for pulse in pulses {
            moved |= pulse.moved;
            with_enable &= pulse.moved_with_rise & pulse.moved_with_fall;
            polls += usize::from(pulse.is_poll());
        }
        self.apart_from_enable |= !with_enable;
        self.working_pulses += pulses.len() - polls;
        self.note_last_moves(pulses, moved);
        self.pulses += pulses.len();
        self.note_opening(pulses);
    }

    /// Takes the capture's last pulses, which have been added already.
    pub fn close(&mut self, pulses: &[SeenPulse]) {
        self.closing = pulses[pulses.len().saturating_sub(CLOSING_PULSES)..].to_vec();
    }

    /// `unseen` are the lines that move in `pulses`.
    fn note_last_moves(&mut self, pulses: &[SeenPulse], mut unseen: Pins) {
        let mut working_pulses_before = self.working_pulses;
        for (index, pulse) in pulses.iter().enumerate().rev() {
            if unseen.is_empty() {
                return;
            }
            working_pulses_before -= usize::from(!pulse.is_poll());
            // The lines take their first levels before the first pulse, loose or not.
            let has_pulse_before = self.pulses + index > 0;
            let moved = pulse.moved & unseen;
            if moved.is_empty() || !has_pulse_before {
                continue;
            }
            unseen -= moved;
            let at = if pulse.is_first() {
                pulse.rise
            } else {
                pulse.rise - pulse.gap
            };
            for pin in moved.pins() {
                self.last_moves[pin as usize] = Some(LastMove {
                    at,
                    working_pulses_before,
                });
            }
        }
    }

    fn note_opening(&mut self, pulses: &[SeenPulse]) {
        for pulse in pulses.iter().filter(is_own_strobe) {
            if self.opening.is_full() {
                break;
            }
            if pulse.marks.correction == Some(Correction::KeepWidth)
                && self.opening.iter().all(is_waking)
            {
                self.wrong_width = Some(self.opening.iter().count());
            }
            self.opening.push(pulse.latch(), u64::MAX);
        }
    }

    pub fn opening(&self) -> Vec<Latch> {
        self.opening.clone().finish(u64::MAX)
    }

    /// The same for an 8-bit driver, if it asks for 4 bits by mistake: with its function set right.
    pub fn opening_in_eight_bits(&self) -> Option<Vec<Latch>> {
        let mut latches = self.opening();
        let function_set = latches.get_mut(self.wrong_width?)?;
        function_set.lines |= u64::from(Pin::Db4.mask().bits());
        Some(latches)
    }

    /// The latches from just before `since`, and how many of them came before it.
    pub fn closing(&self, since: Time) -> (Vec<Latch>, usize) {
        let own: Vec<&SeenPulse> = self.closing.iter().filter(is_own_strobe).collect();
        let earlier = own.partition_point(|pulse| pulse.fall <= since);
        // A slip long before would make the rest nonsense, which any freed line seems to mend.
        let lead_in = earlier.min(LEAD_IN);
        let mut latches = Latches::default();
        for pulse in &own[earlier - lead_in..] {
            latches.push(pulse.latch(), u64::MAX);
        }
        (latches.finish(u64::MAX), lead_in)
    }

    pub fn last_levels(&self) -> Pins {
        self.closing
            .last()
            .map(|pulse| pulse.levels)
            .unwrap_or_default()
    }

    /// `None` if it never moved.
    pub fn last_move(&self, pin: Pin) -> Option<Time> {
        Some(self.last_moves[pin as usize]?.at)
    }

    pub fn has_long_been_still(&self, pin: Pin) -> bool {
        let pulses_since = |last: LastMove| self.working_pulses - last.working_pulses_before;
        self.last_moves[pin as usize].is_some_and(|last| pulses_since(last) >= LONG_STILL_PULSES)
    }

    pub fn moving_with_enable(&self) -> Pins {
        !self.apart_from_enable
    }

    /// Whether two lines agree all through every pulse that is kept.
    pub fn are_alike(&self, one: Pin, other: Pin) -> bool {
        let opening = self.opening.iter().map(Latch::pins);
        let closing = self
            .closing
            .iter()
            .flat_map(|pulse| [pulse.levels, pulse.moved_inside]);
        opening
            .chain(closing)
            .all(|levels| levels.has(one) == levels.has(other))
    }
}

/// Whether it is of the first controller, and no glitch.
fn is_own_strobe(pulse: &&SeenPulse) -> bool {
    !pulse.is_extended
        && pulse.controller == 0
        && !matches!(pulse.marks.stray, Some(Stray::Glitch(_)))
}

/// Whether it comes before the first command that is no step of a wake-up.
fn is_waking(latch: &Latch) -> bool {
    let pins = latch.pins();
    latch.is_stray || (!pins.intersects(Pins::CONTROL) && pins.data() >> 4 == WAKE_UP_NIBBLE)
}
