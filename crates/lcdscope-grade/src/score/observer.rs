//! Notes what a rubric asks about that the report does not keep.

use lcdscope_check::steps::Outcome;
use lcdscope_check::{CheckOptions, Profile, Report, Shown};
use lcdscope_core::{Result, Span, Time};
use lcdscope_hd44780::{
    Instruction, Listener, Module, PinChange, Pins, Protocol, Screen, Setup, Strobe, Transfer,
};

use super::display::Display;
use super::tail::{Breach, Tail};
use crate::rubric::Rubric;
use crate::rubric::criterion::{ScreenTest, Test};

/// Listens to the same pass as the rules.
pub(crate) struct Observer<'a> {
    rubric: &'a Rubric,
    /// By criterion: the best share of its screen that was ever shown.
    pub(super) best_screens: Vec<f64>,
    /// Of each criterion that is a list of steps, once the pass is over.
    pub outcomes: Vec<Outcome>,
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
    /// There was a time when the display was on, with text on it.
    pub(super) was_lit: bool,
    /// By controller: a bit for each address that a character was written to.
    written_places: [u128; 2],
    /// It has written to one place twice, as a driver that loops does.
    pub(super) has_rewritten: bool,
    tail: Tail,
    display: Display,
    profile: Profile,
    is_simulated: bool,
    protocol: Protocol,
    /// In a simulation: the module that was on the bus.
    modelled: Option<Shown>,
    /// A write that the modelled module has yet to hear, with the module as it was sent.
    unheard: Option<Module>,
}

impl<'a> Observer<'a> {
    /// Before the capture's first strobe.
    pub fn new(rubric: &'a Rubric, options: &CheckOptions) -> Self {
        Self {
            rubric,
            best_screens: vec![0.0; rubric.criteria.len()],
            outcomes: Vec::new(),
            has_written_text: false,
            custom_shown: Default::default(),
            waits: 0,
            polled_waits: 0,
            first_strobe: None,
            last_text: None,
            screen_complete: None,
            was_lit: false,
            written_places: [0; 2],
            has_rewritten: false,
            tail: Tail::default(),
            display: Display::default(),
            profile: options.scaled(&options.profile),
            is_simulated: false,
            protocol: Protocol::default(),
            modelled: None,
            unheard: None,
        }
    }

    /// They count for the marks, and so leave the report.
    pub fn take_outcomes(&mut self, report: &mut Report) {
        (self.outcomes).extend(report.scenarios.extract_if(.., |it| it.is_criterion));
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
        let places = &mut self.written_places[usize::from(transfer.controller > 0)];
        let place = 1_u128.wrapping_shl(transfer.cursor.address.into());
        self.has_rewritten |= *places & place != 0;
        *places |= place;
        if let Some(slot) = Screen::custom_slot(transfer.byte) {
            self.custom_shown[slot] = true;
        }
    }

    /// What is to be seen at the end.
    pub(super) fn last_screen(&self, report: &Report) -> Screen {
        let modelled = self.display.now.clone().filter(|_| self.modelled.is_some());
        modelled.unwrap_or_else(|| report.screen.clone().visible())
    }

    /// The same, unless the run ended while the screen was being redrawn.
    pub(super) fn settled_screen(&self, test: &ScreenTest, report: &Report) -> Screen {
        let last = self.last_screen(report);
        let end = report.capture.end;
        (self.display.settled(&last, test, end, self.is_simulated)).clone()
    }

    /// How the capture lost the driver, if it did. A simulation has no probe, and its length is
    /// the rubric's.
    pub(super) fn breach(&self, report: &Report) -> Option<Breach> {
        self.tail.breach().filter(|_| report.target.is_none())
    }

    /// Whether a longer simulation might have shown more of the screen.
    pub(super) fn was_unfinished(&self, report: &Report) -> bool {
        report.target.is_some() && self.display.was_unfinished(report.capture.end)
    }

    fn look_at_screen(&mut self, at: Time, module: &Module) {
        self.was_lit = self.was_lit || module.may_show_ink();
        let criteria = self.rubric.criteria.iter();
        // Drawing the screen is slow.
        if !criteria
            .clone()
            .any(|it| matches!(it.test, Test::Screen(_)))
        {
            return;
        }
        let Some(screen) = self.display.show(at, module.screen().visible()) else {
            return;
        };
        for (criterion, best) in criteria.zip(&mut self.best_screens) {
            if let Test::Screen(test) = &criterion.test
                && *best < 1.0
            {
                *best = best.max(test.share(screen));
                if *best == 1.0 {
                    self.screen_complete.get_or_insert(at);
                }
            }
        }
    }
}

impl Listener for Observer<'_> {
    fn begin(&mut self, setup: &Setup) -> Result<()> {
        self.is_simulated = setup.is_simulated;
        self.protocol = setup.protocol;
        Ok(())
    }

    fn power_on(&mut self, at: Time) {
        self.modelled = self
            .is_simulated
            .then(|| Shown::new(&self.profile, self.protocol, at));
    }

    fn unfinished_strobe(&mut self, strobe: &Strobe) {
        self.tail.unfinished_strobe(strobe);
    }

    fn change(&mut self, change: &PinChange, moved: Pins) {
        self.tail.change(change, moved);
        let Some(modelled) = &mut self.modelled else {
            return;
        };
        modelled.hear(change);
        if let Some(sent) = self.unheard.take() {
            let module = modelled.module(&sent);
            self.look_at_screen(change.at, &module);
        }
    }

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
        if !self.has_written_text || transfer.rw {
            return;
        }
        if self.modelled.is_some() {
            self.unheard = Some(module.clone());
        } else {
            self.look_at_screen(transfer.fall, module);
        }
    }
}
