//! Notes what a rubric asks about that the report does not keep.

use lcdscope_capture::{Span, Time};
use lcdscope_hd44780::{Instruction, Listener, Module, Transfer};

use crate::Rubric;
use crate::rubric::Test;

pub struct Observer<'a> {
    rubric: &'a Rubric,
    /// By criterion: the best share of its screen that was ever shown.
    pub(crate) best_screens: Vec<f64>,
    pub(crate) has_written_text: bool,
    /// A bit for each custom character that was put on the screen.
    pub(crate) custom_shown: u8,
    /// Waits since the first character, and how many of them ended on a clear busy flag.
    pub(crate) waits: u64,
    pub(crate) polled_waits: u64,
    first_strobe: Option<Time>,
    last_text: Option<Time>,
    screen_complete: Option<Time>,
}

impl<'a> Observer<'a> {
    pub fn new(rubric: &'a Rubric) -> Self {
        let best_screens = vec![0.0; rubric.criteria.len()];
        Self {
            rubric,
            best_screens,
            has_written_text: false,
            custom_shown: 0,
            waits: 0,
            polled_waits: 0,
            first_strobe: None,
            last_text: None,
            screen_complete: None,
        }
    }

    /// From the first strobe until an expected screen was first shown, or else until the last character.
    pub(crate) fn time_taken(&self) -> Option<Span> {
        Some(self.screen_complete.or(self.last_text)? - self.first_strobe?)
    }

    fn look_at_screen(&mut self, at: Time, module: &Module) {
        let mut screen = None;
        for (criterion, best) in
            self.rubric.criteria.iter().zip(&mut self.best_screens).filter(|(_, best)| **best < 1.0)
        {
            if let Test::Screen(test) = &criterion.test {
                *best = best.max(test.share(screen.get_or_insert_with(|| module.screen())));
                self.screen_complete = self.screen_complete.or((*best == 1.0).then_some(at));
            }
        }
    }
}

impl Listener for Observer<'_> {
    fn transfer(&mut self, transfer: &Transfer, module: &Module) {
        if transfer.is_stray || transfer.instruction == Instruction::ReadStatus {
            return;
        }
        self.first_strobe.get_or_insert(transfer.rise);
        // Start-up cannot be polled throughout, so it does not count against a driver.
        if let Some(executing) = transfer.executing.filter(|_| self.has_written_text) {
            self.waits += 1;
            self.polled_waits += u64::from(executing.seen_ready.is_some());
        }
        if transfer.instruction == Instruction::WriteData && !transfer.cursor.in_cgram {
            (self.has_written_text, self.last_text) = (true, Some(transfer.fall));
            self.custom_shown |= if transfer.byte < 16 { 1 << (transfer.byte % 8) } else { 0 };
        }
        if self.has_written_text && !transfer.rw {
            self.look_at_screen(transfer.fall, module);
        }
    }
}
