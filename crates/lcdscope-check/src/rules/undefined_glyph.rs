use lcdscope_hd44780::Screen;

use super::prelude::*;
use crate::measure::size::scrolls;
use crate::measure::start_up::StartUp;

pub(super) const RULE: Rule = Rule {
    id: "undefined-glyph",
    level: Level::Warning,
    group: None,
    traits: Traits::NEEDS_BYTES.union(Traits::JUDGES_TEXT),
    title: "custom characters defined",
    checks: "Where a start-up is in the capture, that each code from 0 to 15 on the display is a \
             custom character that the driver defines, before or after. Under a profile with a \
             dialect, only CR and LF count.",
    why: "Those codes show whatever CGRAM holds, which is noise after power-on. The module knows \
          no line endings: CR and LF are custom characters 5 and 2.",
    fix: "Leave out line endings and terminators, and define each custom character that is used.",
    unexercised: "no whole start-up is in the capture",
    unit: "character",
    pins: Pins::empty(),
    timing: None,
};

#[derive(Clone, Default)]
pub(super) struct State {
    has_started: bool,
    has_scrolled: bool,
    /// For each controller: a bit for each custom character that has been written to.
    defined: [u8; 2],
    /// For each controller and custom character: a bit for each address that `uses` has.
    places: [[u128; 8]; 2],
    /// Writes of a custom character that had not been defined yet.
    uses: Vec<(Transfer, Subject)>,
}

fn is_line_ending(code: u8) -> bool {
    matches!(code, b'\r' | b'\n')
}

impl Check for State {
    fn start_up(&mut self, _: &StartUp, _: &Context, tally: &mut Tally) {
        self.has_started = true;
        tally.satisfied();
    }

    #[inline(always)]
    fn transfer(&mut self, transfer: &Transfer, last: &Subject, _: &Context, tally: &mut Tally) {
        let controller = usize::from(transfer.controller);
        let cursor = transfer.cursor;
        if transfer.instruction != Instruction::WriteData {
            self.has_scrolled |= scrolls(transfer);
        } else if cursor.in_cgram {
            self.defined[controller] |= 1 << (cursor.address / 8 % 8);
        } else if let Some(slot) = Screen::custom_slot(transfer.byte) {
            let (places, place) = (
                &mut self.places[controller][slot],
                1 << (cursor.address & 0x7F),
            );
            let is_news = self.defined[controller] >> slot & 1 == 0 && *places & place == 0;
            if is_news && transfer.doubt.is_none() {
                *places |= place;
                self.uses.push((*transfer, *last));
            }
        } else if self.has_started {
            tally.satisfied();
        }
    }

    fn landmarks(&self) -> impl IntoIterator<Item = Time> {
        self.uses.first().map(|(it, _)| it.rise)
    }

    fn finish(&mut self, end: &End<'_>, context: &Context, tally: &mut Tally) {
        if !self.has_started {
            return;
        }
        for (transfer, last) in &self.uses {
            let Transfer {
                byte,
                controller,
                cursor,
                ..
            } = *transfer;
            let is_defined = self.defined[usize::from(controller)] >> (byte % 8) & 1 == 1;
            let is_shown =
                self.has_scrolled || end.module.glass.place_of(controller, cursor).is_some();
            // Some look-alikes have characters of their own among these codes.
            let may_be_in_rom = context.profile.dialect.is_some() && !is_line_ending(byte);
            if is_defined || !is_shown || may_be_in_rom {
                tally.satisfied();
            } else {
                tally.fault_with_help(transfer.rise, Some(*last), || words(byte));
            }
        }
    }
}

fn words(code: u8) -> Words {
    let slot = code % 8;
    let define = format!(
        "send 0x{:02X} and its eight rows, as createChar({slot}, …) does, and then set the cursor",
        0x40 + 8 * slot
    );
    match code {
        b'\r' | b'\n' => Words::new(
            format!(
                "a line ending ({}) was sent as text, and shows as a stray symbol",
                if code == b'\r' { "CR" } else { "LF" }
            ),
            "Use print in place of println, and leave \\r and \\n out of the text. To go to the \
             next row, set the cursor.",
        ),
        0 => Words::new(
            "the code 0 was sent as text, and custom character 0 was never defined",
            format!(
                "If it is a string's terminator, stop the loop one byte earlier. If it is a \
                 custom character, define it: {define}."
            ),
        ),
        _ => Words::new(
            format!(
                "the code {code} was sent as text, and custom character {slot} was never defined"
            ),
            format!(
                "If it is a number, send its digits as text ('0' + n). If it is a custom \
                 character, define it: {define}."
            ),
        ),
    }
}
