use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "tsu2",
    level: Level::Error,
    group: Some(Group::Bus),
    traits: Traits::empty(),
    title: "data set-up",
    checks: "In a write, the time from the last change of the data lines to the fall of E (tDSW \
             in Hitachi's datasheet).",
    why: "The controller takes the data as E falls. A line that has not settled is read as its \
          old level, so single bits go wrong and characters turn into their neighbours.",
    fix: "Put the data on the lines before raising E, or wait after setting them before lowering \
          it.",
    unexercised: "the data lines never changed before a write",
    unit: "write",
    pins: Pins::DATA,
    timing: Some(Timing::of_bus(
        BusInterval::Tsu2,
        "the data settled {} before E fell",
        Some(Remedy {
            direct: "wait {} between setting the data and lowering E",
            bridged: "send the data in {} before the one that lowers E",
        }),
    )),
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        measure_strobe(BusInterval::Tsu2, strobe, context, tally);
    }
}
