use lcdscope_hd44780::Timing as Traced;

use super::prelude::*;
use crate::measure::advice::Cure;
use crate::rule::traced::measure_edge;

pub(super) const RULE: Rule = Rule {
    id: "tr",
    level: Level::Error,
    group: None,
    traits: Traits::JUDGES_BENCH.union(Traits::NEEDS_VOLTS),
    title: "E rise time",
    checks: "In a trace from a scope, the time that E takes to rise from VIL to VIH (tEr in \
             Hitachi's datasheet), against a maximum.",
    why: "E's input has no hysteresis. While it is between the thresholds, a little noise can make \
          two strobes of one, and a slow rise takes its time out of the pulse.",
    fix: "Drive E from a push-pull output, through a short wire and no more than about 100 Ω. In \
          place of a level shifter with pull-ups, use a 74HCT buffer.",
    unexercised: "no rise of E lies wholly in the trace",
    unit: "rise",
    pins: Pins::empty(),
    timing: Some(Timing {
        bound: Bound::Maximum,
        limits: Limits::RiseTime,
        finding: "E took {} to rise",
        remedy: None,
    }),
};

/// With one driver both ways, a rise between the usual thresholds is quicker than a fall.
const PULLED_UP_FROM: f64 = 1.5;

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
            strobe.rise,
            strobe,
            scope,
            context.period,
            cure(strobe, scope),
            tally,
        );
    }
}

fn cure(strobe: &Strobe, scope: &Scope) -> Cure {
    let timing = |at| scope.edge(Pin::enable(strobe.controller), at).timing;
    match [strobe.rise, strobe.fall].map(timing) {
        [Traced::Timed(rise), Traced::Timed(fall)]
            if rise.interval.length() > fall.interval.length().times(PULLED_UP_FROM) =>
        {
            Cure::PullUpHarder
        }
        _ => Cure::LightenLoad,
    }
}
