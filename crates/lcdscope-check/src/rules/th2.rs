use lcdscope_hd44780::PinChange;

use super::hold::Hold;

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "th2",
    level: Level::Error,
    title: "data hold",
    checks: "In a write, the time from the fall of E to the first change of the data lines (tH in Hitachi's \
        datasheet).",
    why: "If the data move as E falls, which byte the controller takes is a race between the wires. It happens \
        when one port write both clears E and changes the data.",
    fix: "Lower E in a write of its own, and change or release the data lines only afterwards.",
    unexercised: "the data lines never changed after a write",
    unit: "hold",
    pins: Pins::DATA,
    interval: Interval::bus(
        |profile| only(profile.th2),
        "the data changed {} after E fell",
        "wait {} between lowering E and changing the data",
    ),
};

#[derive(Default)]
pub(super) struct State(Hold);

impl Check for State {
    #[inline]
    fn strobe(&mut self, strobe: &Strobe, _: &Context, _: &mut Tally) {
        if !strobe.rw {
            self.0.start(strobe, strobe.data_lines());
        }
    }

    #[inline]
    fn change(&mut self, change: &PinChange, moved: Pins, tally: &mut Tally) {
        self.0.change(change, moved, tally);
    }
}
