//! Intervals between thresholds, for pins that were recorded in volts.
//!
//! A [`Scope`] moves each end of an interval to the threshold that the datasheet draws it at.

use lcdscope_analogue::{Book, Log, Moment, Phase, Reading, Sketch, Timed};
use lcdscope_core::{Interval, Span, Time, Volts};

use crate::bus::interval::BusInterval;
use crate::bus::strobe::StrobeSummary;
use crate::pin::{Pin, Pins};
use crate::wire::Wire;

/// No edge lasts this long, so the length of such an interval needs no crossing.
const LONG: Span = Span::from_us(100);

/// What the traces show of the pins.
#[derive(Debug, Clone)]
pub struct Scope {
    log: Log,
    /// By [`Pin`].
    lines: [Option<usize>; Pin::ALL.len()],
    /// The pins whose own volts are known. One that is probed before an inverter is not among them.
    pub pins: Pins,
    period: Span,
}

/// What the traces make of an interval.
#[derive(Debug, Clone, Copy)]
pub enum Timing {
    /// They show both its ends.
    Timed(Timed),
    /// One of them lies outside the capture.
    Cut,
    /// This pin does not surely cross the threshold.
    Unsure(Pin),
}

/// One edge of E, between the thresholds.
#[derive(Debug, Clone)]
pub struct Edge {
    /// How long it took.
    pub timing: Timing,
    /// The trace there.
    pub sketch: Option<Sketch>,
}

/// One end of an interval, or why there is none.
type End = Result<Moment, Timing>;

/// The book, opened at the pins.
struct Pages<'a> {
    scope: &'a Scope,
    book: &'a Book,
}

impl Scope {
    /// `None` if none of the lines that are `traced` is a pin's.
    pub fn new(
        log: &Log,
        wires: impl Iterator<Item = (Pin, Wire)>,
        traced: impl Fn(usize) -> bool,
        period: Span,
    ) -> Option<Self> {
        let mut lines = [None; Pin::ALL.len()];
        let mut pins = Pins::empty();
        for (pin, wire) in wires {
            lines[pin as usize] = Some(wire.line);
            pins.set(
                pin.mask(),
                traced(wire.line) && !wire.inverted && pin != Pin::Vdd,
            );
        }
        (!pins.is_empty()).then(|| Self {
            log: log.clone(),
            lines,
            pins,
            period,
        })
    }

    fn with<T>(&self, look: impl FnOnce(Pages<'_>) -> T) -> T {
        look(Pages {
            scope: self,
            book: &self.log.open(),
        })
    }

    /// One of the intervals of `strobe`, which its changes put at `decoded`.
    pub fn interval(&self, kind: BusInterval, strobe: &StrobeSummary, decoded: Interval) -> Timing {
        use BusInterval::*;
        let Interval { from, to } = decoded;
        let enable = Pin::enable(strobe.controller);
        let data = strobe.part.data_lines();
        self.with(|pages| {
            if decoded.length() >= LONG && pages.until(enable, from).is_none() {
                let doubt = self.period;
                return Timing::Timed(Timed {
                    interval: decoded,
                    doubt,
                });
            }
            let ends = match kind {
                Tw | TwLow => [pages.arrival(enable, from), pages.departure(enable, to)],
                Tc => [pages.departure(enable, from), pages.departure(enable, to)],
                Tsu1 => [
                    pages.all_valid(Pins::CONTROL, from, to),
                    pages.arrival(enable, to),
                ],
                Tsu2 => [pages.all_valid(data, from, to), pages.departure(enable, to)],
                Td => [pages.arrival(enable, from), pages.all_valid(data, to, to)],
                Th1 => [
                    pages.arrival(enable, from),
                    pages.any_leaves(Pins::CONTROL, decoded),
                ],
                Th2 | Tdh => [pages.arrival(enable, from), pages.any_leaves(data, decoded)],
            };
            between(ends)
        })
    }

    /// The edge of `pin` that was decoded `at` some time.
    pub fn edge(&self, pin: Pin, at: Time) -> Edge {
        self.with(|pages| Edge {
            timing: between([pages.departure(pin, at), pages.arrival(pin, at)]),
            sketch: pages.from(pin, at).and_then(|phase| phase.sketch.clone()),
        })
    }

    /// The phase of `pin` before any change `at` some time, and that after it.
    pub fn phases_around(&self, pin: Pin, at: Time) -> [Option<Phase>; 2] {
        self.with(|pages| [pages.until(pin, at).cloned(), pages.from(pin, at).cloned()])
    }

    /// Where `pin` stood when some line changed `at` some time.
    pub fn reading(&self, pin: Pin, at: Time) -> Option<Reading> {
        self.log.open().reading(self.lines[pin as usize]?, at)
    }

    /// The highest level that `pin` rested at, once the capture is over.
    pub fn ceiling(&self, pin: Pin) -> Option<Volts> {
        self.log.open().health(self.lines[pin as usize]?)?.ceiling()
    }

    /// The greatest of its samples, likewise.
    pub fn peak(&self, pin: Pin) -> Option<Volts> {
        Some(self.log.open().health(self.lines[pin as usize]?)?.peak())
    }

    /// Nothing earlier than `time` will be asked about.
    pub fn forget_before(&self, time: Time) {
        self.log.open().forget_before(time);
    }
}

fn between(ends: [End; 2]) -> Timing {
    match ends {
        [Ok(from), Ok(to)] => Timing::Timed(from.until(to)),
        [Err(Timing::Unsure(pin)), _] | [_, Err(Timing::Unsure(pin))] => Timing::Unsure(pin),
        _ => Timing::Cut,
    }
}

fn arrival(pin: Pin, phase: Option<&Phase>, pick: impl FnOnce(&Phase) -> Option<Moment>) -> End {
    phase
        .and_then(pick)
        .ok_or(why_not(pin, phase.is_some_and(Phase::is_cut_before)))
}

fn departure(pin: Pin, phase: Option<&Phase>, pick: impl FnOnce(&Phase) -> Option<Moment>) -> End {
    phase
        .and_then(pick)
        .ok_or(why_not(pin, phase.is_some_and(Phase::is_cut_after)))
}

fn why_not(pin: Pin, is_cut: bool) -> Timing {
    if is_cut {
        Timing::Cut
    } else {
        Timing::Unsure(pin)
    }
}

impl Pages<'_> {
    fn from(&self, pin: Pin, time: Time) -> Option<&Phase> {
        self.book.phase_from(self.scope.lines[pin as usize]?, time)
    }

    fn until(&self, pin: Pin, time: Time) -> Option<&Phase> {
        self.book.phase_until(self.scope.lines[pin as usize]?, time)
    }

    fn wired(&self, pins: Pins) -> impl Iterator<Item = Pin> {
        pins.pins()
            .filter(|&pin| self.scope.lines[pin as usize].is_some())
    }

    /// When the edge that was decoded `at` some time reached its level.
    fn arrival(&self, pin: Pin, at: Time) -> End {
        arrival(pin, self.from(pin, at), Phase::arrival)
    }

    /// When it left the level before.
    fn departure(&self, pin: Pin, at: Time) -> End {
        departure(pin, self.until(pin, at), Phase::departure)
    }

    /// When the last of `pins`, which had all changed by `changed`, came to the level that it has
    /// at
    /// `needed`. The line that is decoded last need not be the last to get there.
    fn all_valid(&self, pins: Pins, changed: Time, needed: Time) -> End {
        let mut last: Option<Moment> = None;
        for pin in self.wired(pins) {
            // The log may have forgotten a line's past, but never its latest phase.
            let phase = self.from(pin, changed).or(self.until(pin, needed));
            match arrival(pin, phase, |phase| phase.arrival_for(needed)) {
                Ok(moment) => last = Some(last.map_or(moment, |last| last.later(moment))),
                Err(Timing::Cut) if phase.is_some_and(|phase| phase.start < changed) => {}
                Err(why) => return Err(why),
            }
        }
        last.ok_or(Timing::Cut)
    }

    /// When the first of `pins` left the level that it had at the start of `hold`.
    fn any_leaves(&self, pins: Pins, hold: Interval) -> End {
        let mut first: Option<Moment> = None;
        for pin in self.wired(pins) {
            let phase = self.until(pin, hold.from);
            match departure(pin, phase, |phase| phase.departure_for(hold.from)) {
                Ok(moment) => first = Some(first.map_or(moment, |first| first.sooner(moment))),
                Err(_) if phase.is_some_and(|phase| phase.end != Some(hold.to)) => {}
                Err(why) => return Err(why),
            }
        }
        first.ok_or(Timing::Cut)
    }
}
