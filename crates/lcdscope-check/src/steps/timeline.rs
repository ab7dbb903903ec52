//! The inputs and the screens of a scenario, in order of time, for someone whose step has failed.

use std::collections::VecDeque;

use lcdscope_core::text::joined;
use lcdscope_core::{Span, Time};

use super::film::Look;
use super::stage::Act;

/// So many screens are kept of each step's start, and of the end of the run.
const FIRST_SCREENS: usize = 2;
const LAST_SCREENS: usize = 4;
const MOST_LINES: usize = 24;

#[derive(Default)]
pub(super) struct Timeline {
    /// Each with how many screens before it were left out.
    kept: Vec<(Time, String, u64)>,
    /// The screens since those that were kept, as far as they still may be.
    latest: VecDeque<(Time, String, u64)>,
    screens_of_step: usize,
    last_rows: Vec<String>,
}

/// A row as a person would quote it.
pub(super) fn quoted(row: &str) -> String {
    match row.trim_end() {
        "" => "nothing".to_owned(),
        text => format!("\"{text}\""),
    }
}

pub(super) fn quoted_rows<'a>(rows: impl Iterator<Item = &'a str> + Clone) -> String {
    if rows.clone().all(|row| row.trim().is_empty()) {
        return quoted("");
    }
    joined(rows.map(|row| format!("\"{}\"", row.trim_end())), " / ")
}

/// To the millisecond.
pub(super) fn rounded(time: Span) -> String {
    format!("{:.0} ms", time.ratio(Span::from_ms(1)))
}

impl Timeline {
    pub fn begin_step(&mut self) {
        self.keep_latest(1);
        self.screens_of_step = 0;
    }

    pub fn act(&mut self, at: Time, act: &Act) {
        self.kept.push((at, act.to_string(), 0));
    }

    /// A blank between two drawings of one screen is no news.
    pub fn look(&mut self, look: &Look) {
        let is_redraw = look.is_blank() && look.until - look.since < Span::from_ms(300);
        if look.rows == self.last_rows || is_redraw {
            return;
        }
        self.last_rows.clone_from(&look.rows);
        let shown = quoted_rows(look.rows.iter().map(String::as_str));
        let entry = (look.since, format!("shows {shown}"), 0);
        self.screens_of_step += 1;
        if self.screens_of_step <= FIRST_SCREENS {
            self.kept.push(entry);
        } else {
            self.latest.push_back(entry);
            self.forget_all_but(LAST_SCREENS);
        }
    }

    fn forget_all_but(&mut self, count: usize) {
        while self.latest.len() > count {
            let left_out = self.latest.pop_front().map_or(0, |entry| entry.2 + 1);
            self.latest[0].2 += left_out;
        }
    }

    fn keep_latest(&mut self, count: usize) {
        self.forget_all_but(count);
        self.kept.extend(self.latest.drain(..));
    }

    /// Up to `end`. Times count from `start`.
    pub fn lines(mut self, start: Time, end: Time) -> Vec<String> {
        self.keep_latest(LAST_SCREENS);
        self.kept.retain(|entry| entry.0 <= end);
        self.kept.sort_by_key(|entry| entry.0);
        let mut lines = Vec::new();
        for (at, text, left_out) in self.kept {
            if left_out > 0 {
                lines.push(format!("{:>9}  ({left_out} more)", "…"));
            }
            lines.push(format!("{:>9}  {text}", rounded(at - start)));
        }
        if lines.len() > MOST_LINES {
            lines.splice(..=lines.len() - MOST_LINES, [format!("{:>9}", "…")]);
        }
        lines
    }
}
