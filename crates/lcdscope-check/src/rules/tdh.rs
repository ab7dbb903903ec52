use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "tdh",
    level: Level::Warning,
    group: None,
    traits: Traits::NEEDS_READS.union(Traits::VARIES_BETWEEN_RUNS),
    title: "read data hold",
    checks: "In a read, the time from the fall of E to the first change of the data lines (tDHR \
             in Hitachi's datasheet).",
    why: "The module holds its data only briefly. A change sooner than that is the host turning \
          its outputs on too early, or a chip that lets go sooner than its profile says.",
    fix: "Sample the data before lowering E, and drive the lines again only afterwards.",
    unexercised: "the data lines never changed after a read",
    unit: "hold",
    pins: Pins::DATA,
    timing: Some(Timing::of_bus(
        BusInterval::Tdh,
        "the data changed {} after E fell in a read",
        None,
    )),
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    #[inline(always)]
    fn hold(&mut self, hold: &Hold<'_>, context: &Context, tally: &mut Tally) {
        // A bridge shows the data only when the host asks for them.
        if !context.behind_bridge {
            measure_hold(BusInterval::Tdh, hold, context, tally);
        }
    }
}
