use lcdscope_hd44780::Correction;

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "cgram-text",
    level: Level::Warning,
    group: None,
    traits: Traits::NEEDS_BYTES,
    title: "text not in CGRAM",
    checks: "That no text is written while the address points into CGRAM, where the dots of the \
             custom characters are.",
    why: "The address stays in CGRAM after a character has been defined. Text that follows never \
          reaches the display, and turns the custom characters to noise.",
    fix: "Set a DDRAM address before the text: 0x80 for row 1, and 0xC0 for row 2.",
    unexercised: "no CGRAM address was set",
    unit: "CGRAM write",
    pins: Pins::empty(),
    timing: None,
};

#[derive(Clone, Default)]
pub(super) struct State {
    /// Of the last strobe.
    correction: Option<Correction>,
}

impl Check for State {
    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, _: &Context, _: &mut Tally) {
        self.correction = strobe.correction;
    }

    #[inline(always)]
    fn transfer(&mut self, transfer: &Transfer, last: &Subject, _: &Context, tally: &mut Tally) {
        if transfer.instruction != Instruction::WriteData || !transfer.cursor.in_cgram {
            return;
        }
        let Some(Correction::Text { lacks_db7 }) = self.correction else {
            return tally.satisfied();
        };
        tally.fault(transfer.rise, Some(*last), || {
            let why = if lacks_db7 {
                "the address before it lacks its top bit, 0x80"
            } else {
                "no DDRAM address was set after the custom character"
            };
            format!("text goes into CGRAM, and not to the display: {why}")
        });
    }
}
