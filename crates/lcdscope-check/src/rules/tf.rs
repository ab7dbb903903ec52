use super::prelude::*;
use crate::measure::advice::Cure;
use crate::rule::traced::measure_edge;

pub(super) const RULE: Rule = Rule {
    id: "tf",
    level: Level::Error,
    group: None,
    traits: Traits::JUDGES_BENCH.union(Traits::NEEDS_VOLTS),
    title: "E fall time",
    checks: "In a trace from a scope, the time that E takes to fall from VIH to VIL (tEf in \
             Hitachi's datasheet), against a maximum.",
    why: "The module latches as E falls. A slow fall leaves that moment to chance and to noise. \
          VIL lies on the tail of the curve, so a load that the rise can bear often breaks the \
          fall.",
    fix: "Shorten the cable, take any capacitor off E, and keep a series resistor to about 100 Ω. \
          If that is not enough, put a 74HCT buffer beside the module.",
    unexercised: "no fall of E lies wholly in the trace",
    unit: "fall",
    pins: Pins::empty(),
    timing: Some(Timing {
        bound: Bound::Maximum,
        limits: Limits::FallTime,
        finding: "E took {} to fall",
        remedy: None,
    }),
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    fn traced_strobe(
        &mut self,
        strobe: &Strobe,
        scope: &Scope,
        context: &Context,
        tally: &mut Tally,
    ) {
        measure_edge(
            strobe.fall,
            strobe,
            scope,
            context.period,
            Cure::LightenLoad,
            tally,
        );
    }
}
