use super::prelude::*;
use crate::profile::limits::ExecutionClass;
use crate::rule::wait::{Wait, wait_before};
use crate::verdict::Verdict;

pub(super) const RULE: Rule = Rule {
    id: "slow-module",
    level: Level::Warning,
    group: None,
    traits: Traits::NEEDS_EVERY_STROBE.union(Traits::NEEDS_BYTES),
    title: "slow module's wait",
    checks: "The fixed waits that pass `exec`, against the execution times on the slowest \
             oscillator that the datasheet allows.",
    why: "The datasheet's times hold for a typical oscillator, and a module may be 40 % slower \
          and still be sound. A driver that waits by the table works on one module, and drops \
          characters on the next, in the heat or on a lower supply.",
    fix: "Poll the busy flag until it clears, or wait as long as the slowest module needs: {}.",
    unexercised: "no fixed wait was long enough for the table",
    unit: "wait",
    pins: Pins::CONTROL,
    timing: Some(Timing {
        bound: Bound::Minimum,
        limits: Limits::SlowestExecution,
        finding: "the next transfer began after {}",
        remedy: Some(super::exec::REMEDY),
    }),
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        let Some((executing, Wait::Timed(mut wait) | Wait::WithEnableHigh(mut wait))) =
            wait_before(strobe, context)
        else {
            return;
        };
        let class = ExecutionClass::of(executing.instruction);
        let table = context.profile.class_time(class);
        if Bound::Minimum.judge(wait.length(), context.period, table) == Verdict::Pass {
            // A read that finds a typical module overdue may find a slow one still in time.
            let slowest = tally.cases[class as usize].limit.unwrap_or_default();
            if Some(wait.from) == executing.last_seen_busy && wait.from - executing.since < slowest
            {
                wait.from = executing.since;
            }
            tally.measure_case(class as usize, wait, || {
                Subject::following(executing, strobe)
            });
        }
    }
}
