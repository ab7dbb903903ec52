//! A light view of the first strobes, for trying out readings of them.
//!
//! A *latch* is what all the lines stood at, just before one of them fell. That line is being tried
//! as E. The lines that are *steady* are those that tell one latch from another: a clock beside the
//! bus does not.

use std::collections::HashSet;
use std::fmt;

use lcdscope_core::{Change, Span, bits, limits};
use lcdscope_hd44780::{Pin, Pins, Wire};

/// A start-up and a few screens of text. Each reading that is tried costs this many steps.
const MOST_LATCHES: usize = 240;
/// A latch is a repeat if it and those just before it, this many in all, have come before.
const REPEAT_LENGTH: usize = 6;
/// A pulse this long, and this many times the usual one, may be a floating pin's.
const FLOAT: Span = Span::from_ms(1);
const FLOAT_TO_USUAL: f64 = 8.0;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Latch {
    pub lines: u64,
    /// The lines that had no level. They are not moved into the pins' order.
    pub released: u64,
    /// Since the previous fall.
    pub gap: Span,
    /// It may be no strobe of the driver's, so its levels say nothing.
    pub is_stray: bool,
    /// A screen that is sent again is no new evidence.
    pub is_repeat: bool,
}

impl Latch {
    pub fn new(lines: u64, gap: Span, is_stray: bool) -> Self {
        Self {
            lines,
            released: 0,
            gap,
            is_stray,
            is_repeat: false,
        }
    }

    /// For a latch whose lines are in the pins' order.
    #[inline]
    pub fn pins(&self) -> Pins {
        Pins::of_lines(self.lines)
    }

    /// How much it counts for. A repeat counts a little, so that a reading does not wander off
    /// through it for free.
    #[inline]
    pub fn weight(&self) -> f32 {
        if self.is_repeat { 1.0 / 64.0 } else { 1.0 }
    }
}

/// For one whose lines are in the pins' order: `c` for a command, `d` for data, `s` for a status
/// and `r` for a read of data, then DB0–7, and `?` if it is stray.
impl fmt::Display for Latch {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pins = self.pins();
        let kind = [["c", "s"], ["d", "r"]][usize::from(pins.has(Pin::Rs))]
            [usize::from(pins.has(Pin::Rw))];
        write!(
            formatter,
            "{kind}{:02X}{}",
            pins.data(),
            if self.is_stray { "?" } else { "" }
        )
    }
}

/// Collects latches. Long runs of polls are shortened, as judged on the `steady` lines.
#[derive(Debug, Clone, Default)]
pub(crate) struct Latches(Vec<Latch>);

impl Latches {
    /// The first of `all`.
    pub fn first_of(all: impl IntoIterator<Item = Latch>, steady: u64) -> Vec<Latch> {
        let mut found = Self::default();
        for latch in all {
            found.push(latch, steady);
            if found.is_full() {
                break;
            }
        }
        found.finish(steady)
    }

    pub fn is_full(&self) -> bool {
        self.0.len() >= MOST_LATCHES
    }

    pub fn iter(&self) -> impl Iterator<Item = &Latch> {
        self.0.iter()
    }

    pub fn push(&mut self, latch: Latch, steady: u64) {
        self.0.push(latch);
        // Two at a time, which keeps a 4-bit bus in phase. Four stay, which keeps a wake-up whole.
        if self.ends_in_three_equal_pairs(steady) {
            self.0.truncate(self.0.len() - 2);
        }
    }

    fn ends_in_three_equal_pairs(&self, steady: u64) -> bool {
        let Some(last) = self.0.last_chunk::<6>() else {
            return false;
        };
        let mut pairs = last.iter().zip(&last[2..]);
        pairs.all(|(one, next_but_one)| (one.lines ^ next_but_one.lines) & steady == 0)
    }

    pub fn finish(self, steady: u64) -> Vec<Latch> {
        let mut latches = self.0;
        let mut seen = HashSet::new();
        for end in REPEAT_LENGTH..=latches.len() {
            let start = end - REPEAT_LENGTH;
            let run: [u64; REPEAT_LENGTH] =
                std::array::from_fn(|index| latches[start + index].lines & steady);
            latches[end - 1].is_repeat = !seen.insert(run);
        }
        latches
    }
}

/// One pulse of a line.
pub(crate) struct Pulse<'a> {
    /// The change that raised it. `None` if it was high from the start.
    pub rise: Option<&'a Change>,
    /// The changes on each side of its fall.
    pub before: &'a Change,
    pub after: &'a Change,
}

impl Pulse<'_> {
    pub fn width(&self) -> Option<Span> {
        Some(self.after.at - self.rise?.at)
    }
}

/// The pulses that `wire` has in some changes that were held back.
pub(crate) fn pulses(changes: &[Change], wire: Wire) -> impl Iterator<Item = Pulse<'_>> {
    let mut rise = None;
    changes.array_windows().filter_map(move |[before, after]| {
        match (wire.is_high(before), wire.is_high(after)) {
            (false, true) => rise = Some(after),
            (true, false) => {
                return Some(Pulse {
                    rise,
                    before,
                    after,
                });
            }
            _ => {}
        }
        None
    })
}

/// The first latches of `enable`, with the `inverted` lines turned back.
pub(crate) fn latches(changes: &[Change], enable: Wire, inverted: u64, steady: u64) -> Vec<Latch> {
    let shortest_float = FLOAT.max(usual_pulse(changes, enable).times(FLOAT_TO_USUAL));
    let mut last_fall = None;
    let latch = |pulse: Pulse<'_>| {
        let fall = pulse.after.at;
        let gap = last_fall
            .replace(fall)
            .map_or(Span::MAX, |last| fall - last);
        let is_stray = pulse.width().is_none_or(|width| width >= shortest_float);
        let lines = (pulse.before.high ^ inverted) & !pulse.before.unknown;
        Latch {
            released: pulse.before.unknown,
            ..Latch::new(lines, gap, is_stray)
        }
    };
    Latches::first_of(pulses(changes, enable).map(latch), steady)
}

/// The lines that tell one strobe of `enable` from another. A run of polls leaves each line of the
/// bus as it was two strobes before. One that does otherwise far more often than most lines is no
/// part of it.
pub(crate) fn steady_lines(changes: &[Change], enable: Wire) -> u64 {
    let latched = pulses(changes, enable).map(|pulse| pulse.before.high);
    let latched = Vec::from_iter(latched.take(8 * MOST_LATCHES));
    let mut breaks = [0; limits::CHANNELS];
    for line in latched
        .array_windows()
        .flat_map(|[one, _, other]| bits::ones(one ^ other))
    {
        breaks[line] += 1;
    }
    let mut counts = Vec::from_iter(breaks.into_iter().filter(|&count| count > 0));
    counts.sort_unstable();
    let usual = counts.get(counts.len() / 2).copied().unwrap_or(0);
    bits::mask_of((0..breaks.len()).filter(|&line| breaks[line] <= 3 * usual))
}

/// The median length of the first few pulses of `wire`.
pub(crate) fn usual_pulse(changes: &[Change], wire: Wire) -> Span {
    let widths = pulses(changes, wire).filter_map(|pulse| pulse.width());
    let mut widths: Vec<Span> = widths.take(16).collect();
    widths.sort_unstable();
    widths.get(widths.len() / 2).copied().unwrap_or_default()
}

/// Whether the first pulses of `wire` come in bursts, as a driver's do and a clock's do not.
pub(crate) fn pauses(wire: Wire, changes: &[Change]) -> bool {
    let falls = pulses(changes, wire).map(|pulse| pulse.after.at);
    let falls = Vec::from_iter(falls.take(MOST_LATCHES));
    let cycles = falls.array_windows().map(|&[fall, next]| next - fall);
    let extremes = cycles.clone().min().zip(cycles.max());
    extremes.is_some_and(|(shortest, longest)| longest >= shortest.times(3.0))
}

/// The number of edges on each line.
pub(crate) type EdgeCounts = [usize; limits::CHANNELS];

pub(crate) fn edge_counts(changes: &[Change]) -> EdgeCounts {
    let mut counts = [0; limits::CHANNELS];
    for [before, after] in changes.array_windows() {
        for line in bits::ones(before.high ^ after.high) {
            counts[line] += 1;
        }
    }
    counts
}
