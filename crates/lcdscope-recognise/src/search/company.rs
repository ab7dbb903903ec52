//! Which lines keep company with an E line, whatever their levels mean.
//!
//! A driver sets its lines just before or after a strobe. A line whose edges lie much further from
//! E's than those of the data lines do is a *bystander*. One that is no bystander, that keeps still
//! while E is high and that differs from strobe to strobe is most likely *of the bus*.

use lcdscope_core::{Change, Span, bits};
use lcdscope_hd44780::Wire;

use crate::latch::Latch;

const MOST_CHANGES: usize = 4_096;
/// A bystander's edges are this many times as far off, and at least this far.
const FURTHER: f64 = 8.0;
const NEAR: Span = Span::from_us(5);

pub(super) struct Company {
    /// For each line: the median time from its edges to the nearest of E's.
    distances: Vec<Option<Span>>,
    moved_inside: u64,
    varying: u64,
}

fn median(mut spans: Vec<Span>) -> Option<Span> {
    spans.sort_unstable();
    spans.get(spans.len() / 2).copied()
}

impl Company {
    pub fn new(changes: &[Change], enable: Wire, latches: &[Latch]) -> Self {
        let steps = changes[..changes.len().min(MOST_CHANGES)].array_windows();
        let moves_enable = |[one, next]: &&[Change; 2]| enable.is_high(one) != enable.is_high(next);
        let edges = Vec::from_iter(steps.clone().filter(moves_enable).map(|[_, it]| it.at));
        let mut distances = vec![Vec::new(); u64::BITS as usize];
        let mut moved_inside = 0;
        for [one, next] in steps {
            let (moved, place) = (
                one.high ^ next.high,
                edges.partition_point(|&at| at < next.at),
            );
            // Before the first strobe, lines are only being set up.
            let Some((&before, after)) = edges[..place].last().map(|it| (it, edges.get(place)))
            else {
                continue;
            };
            let distance = (next.at - before).min(after.map_or(Span::MAX, |&at| at - next.at));
            bits::ones(moved).for_each(|line| distances[line].push(distance));
            if enable.is_high(one) && enable.is_high(next) {
                moved_inside |= moved;
            }
            if enable.is_high(one) {
                moved_inside |= one.unknown;
            }
        }
        let meant = Vec::from_iter(latches.iter().filter(|it| !it.is_stray).map(|it| it.lines));
        let flips = meant.array_windows().map(|[one, next]| one ^ next);
        let (_, varying) = flips.fold((0, 0), |(once, twice), it| (once | it, twice | once & it));
        Self {
            distances: distances.into_iter().map(median).collect(),
            moved_inside,
            varying,
        }
    }

    /// If the lines of `data` are the data lines.
    pub fn bystanders(&self, data: u64) -> u64 {
        let usual = median(
            bits::ones(data)
                .filter_map(|line| self.distances[line])
                .collect(),
        );
        let furthest = usual.map_or(Span::MAX, |usual| NEAR.max(usual.times(FURTHER)));
        let lines = 0..self.distances.len();
        bits::mask_of(lines.filter(|&line| self.distances[line] > Some(furthest)))
    }

    /// A module's answers do move while E is high. They count if the reading has found no polls.
    pub fn of_bus(&self, data: u64, is_polled: bool) -> u64 {
        let has_unexplained_answers = self.seems_answered(data) && !is_polled;
        let excluded = if has_unexplained_answers {
            0
        } else {
            self.moved_inside
        };
        self.varying & !excluded & !self.bystanders(data)
    }

    /// Whether any of the `data` lines moves, or has no level, while E is high.
    pub fn seems_answered(&self, data: u64) -> bool {
        data & self.moved_inside != 0
    }

    pub fn moves_inside_strobes(&self, line: u8) -> bool {
        bits::is_set(self.moved_inside, line.into())
    }
}
