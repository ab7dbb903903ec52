use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "tw-low",
    level: Level::Error,
    group: Some(Group::Bus),
    traits: Traits::empty(),
    title: "E low",
    checks: "The time from a fall of E to its next rise, in the profiles that limit it.",
    why: "The KS0066U needs E to rest low as long as it was high. Strobes that come back to back, \
          such as the two nibbles of a byte or a parallel port's paired reads, can merge into one.",
    fix: "Put a delay after lowering E, as long as the one before it.",
    unexercised: "there were no two strobes in a row",
    unit: "strobe",
    pins: Pins::empty(),
    timing: Some(Timing::of_bus(
        BusInterval::TwLow,
        "E was low for {}",
        Some(Remedy {
            direct: "keep E low for {}",
            bridged: "keep E low for {}",
        }),
    )),
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        measure_strobe(BusInterval::TwLow, strobe, context, tally);
    }

    fn unfinished_strobe(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        measure_unfinished(BusInterval::TwLow, strobe, context, tally);
    }
}
