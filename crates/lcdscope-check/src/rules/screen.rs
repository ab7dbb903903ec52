use lcdscope_hd44780::Screen;

use super::prelude::*;
use crate::expected::ExpectedRow;

pub(super) const RULE: Rule = Rule {
    id: "screen",
    level: Level::Error,
    group: None,
    traits: Traits::NEEDS_BYTES,
    title: "expected screen",
    checks: "The final screen against --expect and --expect-pattern, row by row, with trailing \
             blanks ignored. A display that is off shows nothing. In simulation it is the \
             modelled module's screen. Text whose place is a guess, or whose strobes are in \
             doubt, is inconclusive.",
    why: "Good timing does not make the text right. This catches wrong addresses, missing \
          characters and firmware that stopped early.",
    fix: "Use `lcdscope decode` to see where each character went, and check --size. The capture \
          must last until the screen is complete.",
    unexercised: "no screen was expected (see --expect)",
    unit: "row",
    pins: Pins::empty(),
    timing: None,
};

#[derive(Clone, Default)]
pub(super) struct State {
    last_fall: Time,
}

impl Check for State {
    #[inline(always)]
    fn pulse(&mut self, strobe: &Strobe, _: &Context, _: &mut Tally) {
        self.last_fall = strobe.fall;
    }

    fn finish(&mut self, end: &End<'_>, context: &Context, tally: &mut Tally) {
        let screen = end.module_screen.unwrap_or(end.screen);
        let rows = context.expect.iter().zip(&screen.rows);
        for (row, (expected, _)) in rows.enumerate() {
            self.judge_row(screen, row, expected, context, tally);
        }
    }
}

impl State {
    fn judge_row(
        &self,
        screen: &Screen,
        row: usize,
        expected: &ExpectedRow,
        context: &Context,
        tally: &mut Tally,
    ) {
        let at = self.last_fall;
        let number = row + 1;
        if screen.is_dark[row] {
            if expected.allows_blank() {
                return tally.satisfied();
            }
            return tally.fault(at, None, || {
                format!("the display is off, so row {number} does not show {expected}")
            });
        }
        let shown = screen.rows[row].trim_end();
        let finding = || format!("row {number} reads \"{shown}\", not {expected}");
        let differences = expected.differences(screen, row);
        let is_sure = |&column: &usize| screen.is_sure[row].get(column) != Some(&false);
        if differences.iter().any(is_sure) {
            tally.fault(at, None, finding);
        } else if !differences.is_empty() && screen.has_unplaced_text {
            tally.doubt(at, None, Advice::StartEarlier, || {
                format!(
                    "{}, but some text was written before the capture shows any address",
                    finding()
                )
            });
        } else if !differences.is_empty() {
            tally.doubt(at, None, context.advice_against(Doubt::Sequence), finding);
        } else if screen.has_guessed_places {
            tally.doubt(at, None, Advice::StartEarlier, || {
                "the text matches, but some was written before the capture shows any address"
                    .to_owned()
            });
        } else {
            tally.satisfied();
        }
    }
}
