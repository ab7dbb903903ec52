//! A light view of the first strobes, for trying out readings of them.

use std::collections::HashSet;

use lcdscope_core::{Change, Span, bits, limits};
use lcdscope_hd44780::Pins;

/// A start-up and a few screens of text. Each reading that is tried costs this many steps.
const MOST_LATCHES: usize = 240;
/// A latch is a repeat if it and those just before it, this many in all, have come before.
const REPEAT_LENGTH: usize = 6;
/// A pulse this long, and this many times the usual one, may be a floating pin's.
const FLOAT: Span = Span::from_ms(1);
const FLOAT_TO_USUAL: f64 = 8.0;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Latch {
    /// The levels of all lines just before one of them fell.
    pub lines: u64,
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
}

/// Collects latches. Long runs of polls are shortened, as judged on the `steady` lines.
#[derive(Debug, Clone, Default)]
pub(crate) struct Latches(Vec<Latch>);

impl Latches {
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

/// The first latches of the line `enable`. Only the `steady` lines tell one from another.
pub(crate) fn latches(changes: &[Change], enable: usize, steady: u64) -> Vec<Latch> {
    let mut found = Latches::default();
    let shortest_float = FLOAT.max(usual_pulse(changes, enable).times(FLOAT_TO_USUAL));
    let mut rise = None;
    let mut last_fall = None;
    for [before, after] in edges(changes, enable) {
        if after.is_high(enable) {
            rise = Some(after.at);
            continue;
        }
        let gap = rise
            .zip(last_fall)
            .map_or(Span::MAX, |(rise, fall)| rise - fall);
        let is_stray = rise.is_none_or(|rise| after.at - rise >= shortest_float);
        found.push(Latch::new(before.high, gap, is_stray), steady);
        last_fall = Some(after.at);
        if found.is_full() {
            break;
        }
    }
    found.finish(steady)
}

/// The changes on each side of each edge of a line.
fn edges(changes: &[Change], line: usize) -> impl Iterator<Item = &[Change; 2]> {
    changes
        .array_windows()
        .filter(move |[before, after]| before.is_high(line) != after.is_high(line))
}

/// The median length of a line's first few pulses.
pub(crate) fn usual_pulse(changes: &[Change], line: usize) -> Span {
    const EDGES: usize = 32;

    let edges: Vec<&Change> = edges(changes, line)
        .map(|[_, after]| after)
        .take(EDGES)
        .collect();
    let pulses = edges.array_windows().filter(|[rise, _]| rise.is_high(line));
    let mut widths: Vec<Span> = pulses.map(|[rise, fall]| fall.at - rise.at).collect();
    widths.sort_unstable();
    widths.get(widths.len() / 2).copied().unwrap_or_default()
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
