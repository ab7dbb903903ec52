//! The one model of what a driver sends to an LCD.
//!
//! The *surprise* of some latches is how many bits it takes to describe them: as a driver's
//! [`traffic`], or by [`chance`], which knows only how each line tends to go on. Their *gain* is
//! how much less the first is than the second. So a bus gains, and anything else loses.
//!
//! A [`Reader`] runs the real interpreter and controller, so it knows widths, dialects and
//! addresses without a second copy of them.

pub(crate) mod chance;
mod reader;
pub(crate) mod start;
mod tables;
#[cfg(test)]
mod tests;
mod traffic;

use lcdscope_core::Span;
use lcdscope_hd44780::{Pin, Pins, Protocol, Start, Width};

use self::chance::{Chance, OPENING};
pub(crate) use self::reader::{Conditions, Reader};
pub(crate) use self::start::Known;
pub(crate) use self::traffic::{Summary, TextPrior};
use crate::latch::{Latch, Latches};
use crate::weights::{Bits, surprise, threshold};

/// How well the model explains some latches, from one start.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Fit {
    pub start: Start,
    pub gain: Bits,
    pub summary: Summary,
}

/// Some latches, with their lines in the pins' order.
#[derive(Clone, Copy)]
pub(crate) struct Sample<'a> {
    pub latches: &'a [Latch],
    pub by_chance: Chance,
    pub has_low_lines: bool,
    pub known: Known,
    /// If not, they are only the opening of those that `by_chance` is for.
    pub is_whole: bool,
}

impl<'a> Sample<'a> {
    pub fn new(latches: &'a [Latch], has_low_lines: bool, known: Known) -> Self {
        let lines = (Pins::DATA | Pins::CONTROL).pins();
        Self {
            latches,
            by_chance: lines.map(|pin| Chance::of(latches, pin as usize)).sum(),
            has_low_lines,
            known,
            is_whole: true,
        }
    }

    fn lines(&self) -> Width {
        if self.has_low_lines {
            Width::Eight
        } else {
            Width::Four
        }
    }

    /// A driver may go wrong after its opening, so that alone can gain too.
    fn read(&self, start: Start, protocol: Protocol) -> Fit {
        let conditions = Conditions {
            protocol,
            is_unattached: self.known.is_unattached,
            ..Conditions::new(self.has_low_lines, TextPrior::Plain)
        };
        let (opening, rest) = self.latches.split_at(OPENING.min(self.latches.len()));
        let mut reader = Reader::new(self.latches, start, conditions);
        let of_opening = reader.take_all(opening);
        let mut gain = self.by_chance.opening - of_opening - surprise::MISTAKE;
        if self.is_whole {
            let of_all = of_opening + reader.take_all(rest) + reader.finish();
            gain = gain.max(self.by_chance.all - of_all);
        }
        Fit {
            start,
            gain,
            summary: reader.summary(),
        }
    }

    /// As the controller would take them, from each start that is open.
    pub fn fits(&self) -> impl Iterator<Item = Fit> {
        let protocol = self.known.protocol(self.lines());
        let (starts, _) = self.known.starts(self.latches, protocol);
        starts.iter().map(move |&start| self.read(start, protocol))
    }

    /// The best of the [`fits`](Self::fits). A start-up that goes wrong leaves the controller at
    /// another width or half a byte out, so its gain may be that of the traffic as it was meant.
    pub fn best_fit(&self) -> Fit {
        let better = |one: Fit, other: Fit| if other.gain > one.gain { other } else { one };
        let as_taken = self.fits().reduce(better);
        let as_taken = as_taken.unwrap_or_else(|| self.read(Start::EightBit, Protocol::default()));
        if !start::opens_with_function_set(self.latches) {
            return as_taken;
        }
        let protocol = Protocol {
            fixed_width: Some(self.lines()),
            ..self.known.protocol(self.lines())
        };
        let as_meant = start::in_width(self.lines()).iter().map(|&start| {
            let fit = self.read(start, protocol);
            Fit {
                start: as_taken.start,
                gain: fit.gain - surprise::MISTAKE,
                ..fit
            }
        });
        as_meant.fold(as_taken, better)
    }
}

/// Whether writes that `latched` these pins are a start-up or text, on a bus of this `width`.
pub fn reads_as_traffic(latched: &[Pins], width: Width) -> bool {
    let lines = width.data_lines() | Pin::Rs.mask();
    let unhurried = |&pins: &Pins| Latch::new((pins & lines).bits().into(), Span::MAX, false);
    let latches = Latches::first_of(latched.iter().map(unhurried), u64::MAX);
    let fit = Sample::new(&latches, width == Width::Eight, Known::default()).best_fit();
    fit.gain >= threshold::CONVINCING || fit.summary.is_all_text() || fit.summary.has_start_up()
}

/// Whether the `codes` of one screen read far better than those of an`other`.
pub fn reads_far_better(codes: &[Vec<u8>], other: &[Vec<u8>]) -> bool {
    let gain = |rows: &[Vec<u8>]| -> Bits {
        let words = rows.iter().flat_map(|row| row.split(|&code| code == b' '));
        let gain_of_word = |word: &[u8]| 8.0 * word.len() as Bits - traffic::surprise_of_word(word);
        words.map(gain_of_word).sum()
    };
    gain(codes) - gain(other) >= threshold::FAR_BETTER
}
