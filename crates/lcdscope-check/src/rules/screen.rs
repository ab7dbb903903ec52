use lcdscope_capture::Time;
use lcdscope_hd44780::Screen;

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "screen",
    level: Level::Error,
    title: "expected screen",
    checks: "The final screen against --expect, row by row, with trailing blanks ignored.",
    why: "Good timing does not make the text right. This catches wrong addresses, missing characters and \
        firmware that stopped early.",
    fix: "Run `lcdscope decode` to see where each character went, and check --size. The capture must last \
        until the screen is complete.",
    unexercised: "no screen was expected (see --expect)",
    unit: "row",
    pins: Pins::NONE,
    interval: None,
};

#[derive(Default)]
pub(super) struct State {
    last_fall: Time,
}

impl Check for State {
    #[inline]
    fn pulse(&mut self, strobe: &Strobe, _: &mut Tally) {
        self.last_fall = strobe.fall;
    }

    fn finish(&mut self, screen: &Screen, context: &Context, tally: &mut Tally) {
        for (row, (expected, shown)) in context.expect.iter().zip(&screen.rows).enumerate() {
            if !screen.row_reads(row, expected) {
                let finding =
                    || format!("row {} reads \"{}\", not \"{}\"", row + 1, shown.trim_end(), expected.trim_end());
                tally.fault(self.last_fall, None, finding);
            } else if screen.has_guessed_places {
                tally.doubt(
                    self.last_fall,
                    "the text matches, but some was written before the capture shows any address",
                );
            } else {
                tally.satisfied();
            }
        }
    }
}
