use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "th1",
    level: Level::Error,
    group: Some(Group::Bus),
    traits: Traits::empty(),
    title: "RS, R/W hold",
    checks: "The time from the fall of E to the first change of RS or R/W (tAH in Hitachi's \
             datasheet).",
    why: "The controller is still acting on RS and R/W as E falls. If they move with it, the byte \
          can go to the wrong register.",
    fix: "Lower E in a write of its own, and change RS and R/W only afterwards.",
    unexercised: "RS and R/W never changed after a strobe",
    unit: "hold",
    pins: Pins::CONTROL,
    timing: Some(Timing::of_bus(
        BusInterval::Th1,
        "RS or R/W changed {} after E fell",
        Some(Remedy {
            direct: "wait {} between lowering E and changing RS or R/W",
            bridged: "lower E, and leave RS and R/W as they are, for {}",
        }),
    )),
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    #[inline(always)]
    fn hold(&mut self, hold: &Hold<'_>, context: &Context, tally: &mut Tally) {
        measure_hold(BusInterval::Th1, hold, context, tally);
    }
}
