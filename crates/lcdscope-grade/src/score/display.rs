//! What a person would have seen on the glass, and what a screen that is redrawn settles to.

use std::collections::VecDeque;

use lcdscope_core::{Span, Time};
use lcdscope_hd44780::Screen;

use crate::rubric::criterion::ScreenTest;

/// A loop may go round several screens.
const FRAMES_KEPT: usize = 8;
/// A loop has stopped once it is this many times as late as its longest turn was long.
const OVERDUE: f64 = 1.5;
/// A driver that wrote this shortly before the end had not finished.
const STILL_WRITING: Span = Span::from_ms(10);
const LATE_SHARE: f64 = 0.25;

fn cells(screen: &Screen) -> impl Iterator<Item = u8> {
    screen.codes.iter().flatten().copied()
}

fn ink(screen: &Screen) -> usize {
    cells(screen).filter(|&code| code != b' ').count()
}

/// A screen at its fullest, just before the driver began to wipe it.
struct Frame {
    screen: Screen,
    wiped: Time,
}

#[derive(Default)]
pub(super) struct Display {
    pub now: Option<Screen>,
    /// Oldest first.
    frames: VecDeque<Frame>,
    is_filling: bool,
    last_write: Option<Time>,
    last_growth: Option<Time>,
}

impl Display {
    /// Takes the screen after a write, and returns it if it has changed.
    pub fn show(&mut self, at: Time, screen: Screen) -> Option<&Screen> {
        self.last_write = Some(at);
        let before = self.now.take();
        let has_changed = before.as_ref().is_none_or(|it| it.codes != screen.codes);
        let (ink_before, ink_now) = (before.as_ref().map_or(0, ink), ink(&screen));
        if let Some(before) = before.filter(|_| self.is_filling && ink_now < ink_before) {
            if self.frames.len() == FRAMES_KEPT {
                self.frames.pop_front();
            }
            self.frames.push_back(Frame {
                screen: before,
                wiped: at,
            });
        }
        if ink_now != ink_before {
            self.is_filling = ink_now > ink_before;
        }
        if ink_now > ink_before {
            self.last_growth = Some(at);
        }
        self.now = Some(screen);
        self.now.as_ref().filter(|_| has_changed)
    }

    /// The screen to mark by `test`: `last`, unless the run ended in the middle of a loop. Then it
    /// is the best that the loop showed more than once.
    ///
    /// `is_end_known` says that `end` is more than the time of the last change.
    pub fn settled<'a>(
        &'a self,
        last: &'a Screen,
        test: &ScreenTest,
        end: Time,
        is_end_known: bool,
    ) -> &'a Screen {
        let mut frames: Vec<&Screen> = self.frames.iter().map(|it| &it.screen).collect();
        let recurring = if self.is_looping(end) {
            frames.sort_by(|a, b| test.share(b).total_cmp(&test.share(a)));
            frames.get(1).copied()
        } else {
            None
        };
        let redrawn = self.being_redrawn(last, end, is_end_known);
        let better = |best: &'a Screen, other: &'a Screen| {
            if test.share(other) > test.share(best) {
                other
            } else {
                best
            }
        };
        recurring.into_iter().chain(redrawn).fold(last, better)
    }

    /// Whether the first screen was still growing in the last quarter of a run that began at 0.
    pub fn was_unfinished(&self, end: Time) -> bool {
        let is_late = |at: Time| end - at < end.since_zero().times(LATE_SHARE);
        self.frames.is_empty() && self.last_growth.is_some_and(is_late)
    }

    fn is_looping(&self, end: Time) -> bool {
        let later = self.frames.iter().skip(1);
        let turns = later
            .zip(&self.frames)
            .map(|(next, it)| next.wiped - it.wiped);
        let (Some(longest), Some(latest)) = (turns.max(), self.frames.back()) else {
            return false;
        };
        (end - latest.wiped).ps() as f64 <= longest.ps() as f64 * OVERDUE
    }

    /// The last frame, if the driver was in the middle of drawing it again.
    fn being_redrawn(&self, last: &Screen, end: Time, is_end_known: bool) -> Option<&Screen> {
        let frame = &self.frames.back()?.screen;
        let is_writing = end - self.last_write? <= STILL_WRITING;
        let mut pairs = cells(last).zip(cells(frame));
        let is_part = pairs.all(|(now, before)| now == b' ' || now == before);
        let has_begun = self.is_filling || is_end_known;
        (is_writing && is_part && has_begun).then_some(frame)
    }
}
