use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "th2",
    level: Level::Error,
    group: Some(Group::Bus),
    traits: Traits::empty(),
    title: "data hold",
    checks: "In a write, the time from the fall of E to the first change of the data lines (tH in \
             Hitachi's datasheet).",
    why: "If the data move as E falls, which byte the controller takes is a race between the \
          wires. It happens when one port write both clears E and changes the data.",
    fix: "Lower E in a write of its own, and change or release the data lines only afterwards.",
    unexercised: "the data lines never changed after a write",
    unit: "hold",
    pins: Pins::DATA,
    timing: Some(Timing::of_bus(
        BusInterval::Th2,
        "the data changed {} after E fell",
        Some(Remedy {
            direct: "wait {} between lowering E and changing the data",
            bridged: "lower E, and leave the data as they are, for {}",
        }),
    )),
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    #[inline(always)]
    fn hold(&mut self, hold: &Hold<'_>, context: &Context, tally: &mut Tally) {
        measure_hold(BusInterval::Th2, hold, context, tally);
    }
}
