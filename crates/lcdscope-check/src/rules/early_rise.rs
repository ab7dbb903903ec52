use super::prelude::*;
use crate::rule::wait::{Wait, wait_before};

pub(super) const RULE: Rule = Rule {
    id: "early-rise",
    level: Level::Warning,
    group: None,
    traits: Traits::NEEDS_EVERY_STROBE
        .union(Traits::NEEDS_BYTES)
        .union(Traits::NEEDS_PINS),
    title: "waits with E low",
    checks: "Whether the driver spends a wait with E high: E rises before the last instruction is \
             over, but the strobe alone lasts the whole execution time. `exec` then holds.",
    why: "Modules take a write at the fall of E, so this works. The datasheet does not promise \
          it, and the wait is lost as soon as someone shortens the strobe.",
    fix: "Keep E high for about a microsecond, and move the delay to after its fall.",
    unexercised: "no transfer followed another",
    unit: "wait",
    pins: Pins::CONTROL,
    timing: None,
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        match wait_before(strobe, context) {
            None => {}
            Some((executing, Wait::WithEnableHigh(pulse))) => {
                let subject = Subject::following(executing, strobe);
                let early = strobe.rise - executing.since;
                tally.fault(strobe.rise, Some(subject), move || {
                    format!(
                        "E rose again after {early}, and the wait was spent in its {} high",
                        pulse.length()
                    )
                });
            }
            Some(_) => tally.satisfied(),
        }
    }
}
