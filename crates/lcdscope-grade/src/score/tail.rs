//! The tail of a capture is what follows the last edge of E. It can show that the driver went on
//! writing where the capture no longer follows it: the recording ends inside a strobe, or E falls
//! silent while the other lines keep the driver's pace.
//!
//! A *pause* is the time between two changes of any line, and a *beat* that between two strobes.

use lcdscope_core::{Span, Time};
use lcdscope_hd44780::{Listener, Pin, PinChange, Pins, Strobe};

/// A driver that leaves E high, or only polls, for longer than this is at rest.
const REST: Span = Span::from_ms(10);
/// So many pauses at the driver's pace, or moves of R/W, are no other device's.
const TELLING_COUNT: u32 = 4;
/// Between two of its own strobes a driver moves each line no more than twice.
const MOST_OWN_CHANGES: u32 = 22;
/// The share by which one of a driver's waits may differ from the last.
const JITTER: f64 = 0.1;
/// The lines keep still while a byte is repeated, for up to this many beats.
const MOST_STILL_BEATS: f64 = 4.0;

/// How a capture loses a driver that is still writing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Breach {
    /// It ends with E high.
    InsideStrobe,
    /// E stops, and the other lines go on.
    EnableLost,
}

impl Breach {
    /// What was seen, and what would mend it.
    pub fn sentence(self) -> &'static str {
        match self {
            Self::InsideStrobe => {
                "the capture ends with E high, while the driver was still writing: capture it \
                 again, for longer"
            }
            Self::EnableLost => {
                "E stops while the other lines go on at the driver's pace: check the probe on E, \
                 and capture it again"
            }
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Beat {
    length: Span,
    longest_pause: Span,
}

/// What the other lines have done since E last moved.
#[derive(Default)]
struct Silence {
    changes: u32,
    direction_changes: u32,
    pauses_in_pace: u32,
    has_left_pace: bool,
}

/// Listens to the same pass as the rules.
#[derive(Default)]
pub struct Tail {
    last_change: Option<Time>,
    last_rise: Option<Time>,
    last_write: Option<Time>,
    /// Since the last rise.
    longest_pause: Span,
    /// The last two, since a byte may take two strobes.
    beats: [Beat; 2],
    silence: Silence,
    /// Between strobes the lines have moved more than the driver would move them.
    is_shared: bool,
    /// Of a capture that ends with E high.
    end_in_strobe: Option<Time>,
}

impl Tail {
    /// `None` if nothing shows that the driver went on.
    pub fn breach(&self) -> Option<Breach> {
        let signs = (self.silence.pauses_in_pace).max(self.silence.direction_changes);
        if signs >= TELLING_COUNT && !self.is_shared {
            return Some(Breach::EnableLost);
        }
        (self.end_in_strobe? - self.last_write? <= REST).then_some(Breach::InsideStrobe)
    }

    fn note_enable(&mut self, change: &PinChange) {
        let silence = std::mem::take(&mut self.silence);
        let is_foreign =
            silence.changes > MOST_OWN_CHANGES || silence.direction_changes >= TELLING_COUNT;
        self.is_shared |= is_foreign && self.last_rise.is_some();
        if !change.high.intersects(Pins::ENABLES) {
            return;
        }
        if !change.high.has(Pin::Rw) {
            self.last_write = Some(change.at);
        }
        let longest_pause = std::mem::take(&mut self.longest_pause);
        if let Some(before) = self.last_rise.replace(change.at) {
            let length = change.at - before;
            self.beats = [
                self.beats[1],
                Beat {
                    length,
                    longest_pause,
                },
            ];
        }
    }

    /// Whether the driver would pause for so long between bytes. `None` for a pause inside one.
    fn is_in_pace(&self, pause: Span) -> Option<bool> {
        let [one, other] = self.beats;
        let longer = if one.length > other.length {
            one
        } else {
            other
        };
        let [pause, wait, beat] =
            [pause, longer.longest_pause, longer.length].map(|it| it.ps() as f64);
        // The time in which it moves its lines. Any of that may be added to a wait at either end.
        let work = beat - wait;
        let excess = pause - wait * (1.0 - JITTER);
        if excess < 0.0 {
            return (pause > work + wait * JITTER).then_some(false);
        }
        Some(pause < beat * MOST_STILL_BEATS && excess % beat <= 2.0 * (work + wait * JITTER))
    }
}

impl Listener for Tail {
    fn change(&mut self, change: &PinChange, moved: Pins) {
        if !moved.intersects(Pins::ENABLES | Pins::CONTROL | Pins::DATA) {
            return;
        }
        let before = self.last_change.replace(change.at);
        let pause = before.map(|it| change.at - it).unwrap_or_default();
        self.longest_pause = self.longest_pause.max(pause);
        if moved.intersects(Pins::ENABLES) {
            return self.note_enable(change);
        }
        let is_in_pace = self.is_in_pace(pause);
        let silence = &mut self.silence;
        silence.changes = silence.changes.saturating_add(1);
        silence.direction_changes =
            (silence.direction_changes).saturating_add(moved.has(Pin::Rw).into());
        silence.has_left_pace |= is_in_pace == Some(false);
        if is_in_pace == Some(true) && !silence.has_left_pace {
            silence.pauses_in_pace = silence.pauses_in_pace.saturating_add(1);
        }
    }

    fn unfinished_strobe(&mut self, strobe: &Strobe) {
        self.end_in_strobe = Some(strobe.fall);
    }
}
