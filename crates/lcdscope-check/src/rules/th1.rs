use lcdscope_hd44780::PinChange;

use super::hold::Hold;

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "th1",
    level: Level::Error,
    title: "RS, R/W hold",
    checks: "The time from the fall of E to the first change of RS or R/W (tAH in Hitachi's datasheet).",
    why: "The controller is still acting on RS and R/W as E falls. If they move with it, the byte can go to \
        the wrong register.",
    fix: "Lower E in a write of its own, and change RS and R/W only afterwards.",
    unexercised: "RS and R/W never changed after a strobe",
    unit: "hold",
    pins: Pins::CONTROL,
    interval: Interval::bus(
        |profile| only(profile.th1),
        "RS or R/W changed {} after E fell",
        "wait {} between lowering E and changing RS or R/W",
    ),
};

#[derive(Default)]
pub(super) struct State(Hold);

impl Check for State {
    #[inline]
    fn strobe(&mut self, strobe: &Strobe, _: &Context, _: &mut Tally) {
        self.0.start(strobe, Pins::CONTROL);
    }

    #[inline]
    fn change(&mut self, change: &PinChange, moved: Pins, tally: &mut Tally) {
        self.0.change(change, moved, tally);
    }
}
