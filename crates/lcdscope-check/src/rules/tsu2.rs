use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "tsu2",
    level: Level::Error,
    title: "data set-up",
    checks: "In a write, the time from the last change of the data lines to the fall of E (tDSW in Hitachi's \
        datasheet).",
    why: "The controller takes the data as E falls. A line that has not settled is read as its old level, so \
        single bits go wrong and characters turn into their neighbours.",
    fix: "Put the data on the lines before raising E, or wait after setting them before lowering it.",
    unexercised: "the data lines never changed before a write",
    unit: "write",
    pins: Pins::DATA,
    interval: Interval::bus(
        |profile| only(profile.tsu2),
        "the data settled {} before E fell",
        "wait {} between setting the data and lowering E",
    ),
};

#[derive(Default)]
pub(super) struct State;

impl Check for State {
    #[inline]
    fn strobe(&mut self, strobe: &Strobe, _: &Context, tally: &mut Tally) {
        if let Some(set) = strobe.data_set.filter(|_| !strobe.rw) {
            tally.measure(0, set, strobe.fall, || strobe.into());
        }
    }
}
