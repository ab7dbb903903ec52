use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "td",
    level: Level::Warning,
    group: None,
    traits: Traits::NEEDS_READS.union(Traits::VARIES_BETWEEN_RUNS),
    title: "read data delay",
    checks: "In a read, the time from the rise of E until the module's data appear (tDDR in \
             Hitachi's datasheet), against a maximum. A busy flag that drops while E is held high \
             does not count.",
    why: "It is the module's own figure. One that is slower than its profile is on a lower \
          supply, is loaded by a long cable, or is another chip, and the driver may sample it too \
          early.",
    fix: "Check the supply and the load on the data lines, try the 3 V profile, and sample later \
          in the pulse.",
    unexercised: "no read showed the module's output appearing",
    unit: "read",
    pins: Pins::DATA,
    timing: Some(Timing::of_bus(
        BusInterval::Td,
        "the module's data appeared {} after E rose",
        None,
    )),
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        // A bridge shows the data only when the host asks for them.
        if !context.behind_bridge {
            measure_strobe(BusInterval::Td, strobe, context, tally);
        }
    }
}
