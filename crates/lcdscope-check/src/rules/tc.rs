use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "tc",
    level: Level::Error,
    group: Some(Group::Bus),
    traits: Traits::empty(),
    title: "E cycle",
    checks: "The time from one rise of E to the next (tcycE in Hitachi's datasheet).",
    why: "The interface needs this long to recover, however wide the pulse was. The two nibbles \
          of a byte, and polls of the busy flag, are where drivers come too soon.",
    fix: "Put a delay after lowering E, so that the pulse and the pause together make up the \
          cycle.",
    unexercised: "there were no two strobes in a row",
    unit: "strobe",
    pins: Pins::empty(),
    timing: Some(Timing::of_bus(
        BusInterval::Tc,
        "E rose again after {}",
        Some(Remedy {
            direct: "wait {} between strobes",
            bridged: "keep E low for {}",
        }),
    )),
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        measure_strobe(BusInterval::Tc, strobe, context, tally);
    }

    fn unfinished_strobe(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        measure_unfinished(BusInterval::Tc, strobe, context, tally);
    }
}
