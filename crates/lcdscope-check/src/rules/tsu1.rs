use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "tsu1",
    level: Level::Error,
    group: Some(Group::Bus),
    traits: Traits::empty(),
    title: "RS, R/W set-up",
    checks: "The time from the last change of RS or R/W to the rise of E (tAS in Hitachi's \
             datasheet).",
    why: "The controller looks at RS and R/W as E rises. If they are still moving it can take a \
          character for a command, or a write for a read. This is the usual fault of a driver \
          that sets RS and E in one port write, or one byte to an I²C backpack.",
    fix: "Set RS and R/W first, in a write of their own, and raise E afterwards.",
    unexercised: "RS and R/W never changed before a strobe",
    unit: "strobe",
    pins: Pins::CONTROL,
    timing: Some(Timing::of_bus(
        BusInterval::Tsu1,
        "RS or R/W settled {} before E rose",
        Some(Remedy {
            direct: "wait {} between setting RS or R/W and raising E",
            bridged: "send RS and R/W with E still low, in {} before the one that raises E",
        }),
    )),
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        measure_strobe(BusInterval::Tsu1, strobe, context, tally);
    }

    fn unfinished_strobe(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        measure_unfinished(BusInterval::Tsu1, strobe, context, tally);
    }
}
