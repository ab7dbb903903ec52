use lcdscope_hd44780::{Correction, Width};

use super::prelude::*;
use crate::measure::start_up::StartUp;

pub(super) const RULE: Rule = Rule {
    id: "width-change",
    level: Level::Warning,
    group: None,
    traits: Traits::NEEDS_BYTES.union(Traits::NEEDS_PINS),
    title: "bus width kept",
    checks: "That no function set changes the width of the bus outside a start-up.",
    why: "The driver seldom means it, and goes on in the old width, so all that follows is \
          garbage. Spaces, digits and punctuation are all function sets if RS is low.",
    fix: "If the byte is a character, send it with RS high, and look for an interrupt or a loose \
          wire that pulls RS low. If it is a command, keep DL (0x10) as the start-up left it.",
    unexercised: "no text was written",
    unit: "function set",
    pins: Pins::empty(),
    timing: None,
};

/// A function set that changed the width.
#[derive(Clone, Copy)]
struct Change {
    transfer: Transfer,
    last: Subject,
    is_amid_text: bool,
    /// Text has followed it, so any start-up that it opens has been told.
    is_followed: bool,
}

#[derive(Clone, Default)]
pub(super) struct State {
    /// For each controller: since its last wake-up.
    has_text: [bool; 2],
    has_had_text: bool,
    /// Of the last strobe.
    correction: Option<Correction>,
    /// Until it is known whether a start-up opens with it.
    pending: Option<Change>,
}

impl Check for State {
    fn power_on(&mut self, _: Time) {
        self.has_text = [false; 2];
    }

    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, _: &Context, tally: &mut Tally) {
        self.correction = strobe.correction;
        if let Some(change) = self.pending.take_if(|change| change.is_followed) {
            fault(&change, tally);
        }
        if strobe.opens_wake_up {
            self.has_text[usize::from(strobe.controller)] = false;
        }
    }

    #[inline(always)]
    fn transfer(&mut self, transfer: &Transfer, last: &Subject, _: &Context, tally: &mut Tally) {
        let has_text = &mut self.has_text[usize::from(transfer.controller)];
        match transfer.instruction {
            Instruction::WriteData => {
                *has_text = true;
                self.has_had_text = true;
                if let Some(change) = &mut self.pending {
                    change.is_followed = true;
                }
            }
            Instruction::FunctionSet if *has_text => {
                self.set_function(&transfer.to_owned(), last, tally)
            }
            _ => {}
        }
    }

    fn start_up(&mut self, start_up: &StartUp, _: &Context, _: &mut Tally) {
        let is_in_it = |change: &mut Change| {
            let mut steps = start_up.steps.iter();
            steps.any(|step| step.rise == change.transfer.rise)
        };
        self.pending.take_if(is_in_it);
    }

    fn finish(&mut self, _: &End<'_>, _: &Context, tally: &mut Tally) {
        // One that the capture ends after may open a start-up.
        if let Some(change) = self.pending.take_if(|change| change.is_followed) {
            fault(&change, tally);
        }
        if self.has_had_text && tally.checked == 0 {
            tally.satisfied();
        }
    }
}

impl State {
    #[cold]
    fn set_function(&mut self, transfer: &Transfer, last: &Subject, tally: &mut Tally) {
        if Width::set_by(transfer.acts_as) == transfer.width || transfer.doubt.is_some() {
            return tally.satisfied();
        }
        let change = Change {
            transfer: *transfer,
            last: *last,
            is_amid_text: self.correction == Some(Correction::Character),
            is_followed: false,
        };
        // Where the driver goes on in the old width, no start-up can follow.
        if matches!(
            self.correction,
            Some(Correction::KeepWidth | Correction::Character)
        ) {
            fault(&change, tally);
        } else {
            self.pending.get_or_insert(change);
        }
    }
}

#[cold]
fn fault(change: &Change, tally: &mut Tally) {
    let Transfer { rise, byte, .. } = change.transfer;
    let mode = Width::set_by(byte);
    tally.fault(rise, Some(change.last), || {
        if change.is_amid_text {
            format!(
                "the character '{}' came with RS low, so the module takes it for a function set \
                 and goes to {mode} mode",
                char::from(byte)
            )
        } else {
            format!("the function set 0x{byte:02X} goes to {mode} mode outside a start-up")
        }
    });
}
