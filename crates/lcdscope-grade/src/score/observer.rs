//! Notes what a rubric asks about that the report does not keep.

use lcdscope_core::{Span, Time};
use lcdscope_hd44780::{Instruction, Listener, Module, Screen, Transfer};

use crate::rubric::Rubric;
use crate::rubric::criterion::Test;

/// Listens to the same pass as the rules.
pub struct Observer<'a> {
    rubric: &'a Rubric,
    /// By criterion: the best share of its screen that was ever shown.
    pub(super) best_screens: Vec<f64>,
    pub(super) has_written_text: bool,
    /// By slot: whether that custom character was put on the screen.
    pub(super) custom_shown: [bool; 8],
    /// Waits since the first character.
    pub(super) waits: u64,
    /// Those that ended on a clear busy flag.
    pub(super) polled_waits: u64,
    first_strobe: Option<Time>,
    last_text: Option<Time>,
    screen_complete: Option<Time>,
}

impl<'a> Observer<'a> {
    /// Before the capture's first strobe.
    pub fn new(rubric: &'a Rubric) -> Self {
        Self {
            rubric,
            best_screens: vec![0.0; rubric.criteria.len()],
            has_written_text: false,
            custom_shown: Default::default(),
            waits: 0,
            polled_waits: 0,
            first_strobe: None,
            last_text: None,
            screen_complete: None,
        }
    }

    /// From the first strobe until an expected screen was first shown, or else until the last
    /// character.
    pub(super) fn time_taken(&self) -> Option<Span> {
        let end = self.screen_complete.or(self.last_text)?;
        Some(end - self.first_strobe?)
    }

    fn note_character(&mut self, transfer: &Transfer) {
        self.has_written_text = true;
        self.last_text = Some(transfer.fall);
        if let Some(slot) = Screen::custom_slot(transfer.byte) {
            self.custom_shown[slot] = true;
        }
    }

    fn look_at_screen(&mut self, at: Time, module: &Module) {
        // Drawing the screen is slow, so it waits until a criterion needs it.
        let mut screen = None;
        for (criterion, best) in self.rubric.criteria.iter().zip(&mut self.best_screens) {
            let Test::Screen(test) = &criterion.test else {
                continue;
            };
            if *best == 1.0 {
                continue;
            }
            let screen = screen.get_or_insert_with(|| module.screen());
            *best = best.max(test.share(screen));
            if *best == 1.0 {
                self.screen_complete.get_or_insert(at);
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
        if self.has_written_text
            && let Some(executing) = transfer.executing
        {
            self.waits += 1;
            self.polled_waits += u64::from(executing.seen_ready.is_some());
        }
        if transfer.instruction == Instruction::WriteData && !transfer.cursor.in_cgram {
            self.note_character(transfer);
        }
        if self.has_written_text && !transfer.rw {
            self.look_at_screen(transfer.fall, module);
        }
    }
}
