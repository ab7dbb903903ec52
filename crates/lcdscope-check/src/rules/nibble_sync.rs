use lcdscope_hd44780::{Transfer, Width};

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "nibble-sync",
    level: Level::Error,
    title: "nibbles paired",
    checks: "On a 4-bit bus, that the two halves of a byte agree in RS and R/W.",
    why: "When they differ, driver and controller disagree on where bytes begin, and every byte after is made \
        of the wrong halves.",
    fix: "Send the wake-up steps as single nibbles and everything after them as pairs. A status read takes two \
        strobes too. Look for an extra or a missing strobe before the first finding.",
    unexercised: "the bus was never in 4-bit mode",
    unit: "byte",
    pins: Pins(Pins::CONTROL.0 | Pins::DATA.0),
    interval: None,
};

#[derive(Default)]
pub(super) struct State;

impl Check for State {
    #[inline]
    fn transfer(&mut self, transfer: &Transfer, last: &Subject, _: &Context, tally: &mut Tally) {
        match (transfer.width, transfer.halves_differ) {
            (Width::Eight, _) => {}
            (Width::Four, Pins::NONE) => tally.satisfied(),
            (Width::Four, pins) => tally
                .fault(transfer.rise, Some(*last), || format!("the two halves of a byte differ in {}", pins.labels())),
        }
    }
}
