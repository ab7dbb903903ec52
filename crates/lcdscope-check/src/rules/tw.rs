use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "tw",
    level: Level::Error,
    group: Some(Group::Bus),
    traits: Traits::empty(),
    title: "E high",
    checks: "The time from the rise of E to its fall (PWEH in Hitachi's datasheet).",
    why: "A short pulse is sometimes missed, and more often on a low supply or a long cable. One \
          missed strobe on a 4-bit bus turns everything after it to garbage. A driver with no \
          delay here works until the clock goes up or the optimiser is turned on.",
    fix: "Put a delay between raising and lowering E, and derive it from the clock frequency.",
    unexercised: "there was no strobe",
    unit: "strobe",
    pins: Pins::CONTROL,
    timing: Some(Timing::of_bus(
        BusInterval::Tw,
        "E was high for {}",
        Some(Remedy {
            direct: "keep E high for {}",
            bridged: "keep E high for {}",
        }),
    )),
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        measure_strobe(BusInterval::Tw, strobe, context, tally);
    }
}
