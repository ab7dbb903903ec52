use lcdscope_core::Interval;
use lcdscope_hd44780::{Executing, Part};

use super::prelude::*;
use crate::profile::limits::ExecutionClass;

pub(super) const RULE: Rule = Rule {
    id: "exec",
    level: Level::Error,
    group: Some(Group::Waits),
    traits: Traits::NEEDS_EVERY_STROBE.union(Traits::NEEDS_BYTES),
    title: "execution wait",
    checks: "The time from the end of a write or a data read to the start of the next transfer \
             other than a status read, against the instruction's execution time. A status read in \
             between that shows the busy flag clear satisfies it, if the module gave it: one that \
             comes in under a quarter of that time, with an address that is not the controller's, \
             is the host reading its own lines.",
    why: "A busy controller drops what it is sent. The classic sign is a missing first character \
          after Clear, which takes forty times as long as anything else. Execution times follow \
          the module's own oscillator, so a wait that suits one module can fail on the next.",
    fix: "Poll the busy flag until it clears, or wait as long as the slowest module needs: {}.",
    unexercised: "no transfer followed another",
    unit: "wait",
    pins: Pins::CONTROL,
    timing: Some(Timing {
        bound: Bound::Minimum,
        limits: Limits::Execution,
        finding: "the next transfer began after {}",
        remedy: Some(REMEDY),
    }),
};

pub(super) const REMEDY: Remedy = Remedy {
    direct: "wait {}, or poll the busy flag until it clears",
    bridged: "let {} go by before the next transfer",
};

/// How a driver waited for an instruction.
pub(super) enum Wait {
    Polled,
    Timed(Interval),
    /// The pause was too short, and this pulse after it is longer.
    WithEnableHigh(Interval),
}

/// `None` unless `strobe` opens a transfer that had something to wait for.
#[inline(always)]
pub(super) fn wait_before<'a>(
    strobe: &'a Strobe,
    context: &Context,
) -> Option<(&'a Executing, Wait)> {
    let starts_transfer = strobe.part != Part::Low && !strobe.is_status_read();
    let executing = strobe.executing.as_ref().filter(|_| starts_transfer)?;
    if executing.seen_ready.is_some() {
        return Some((executing, Wait::Polled));
    }
    let pause = executing.since.until(strobe.rise);
    let pulse = strobe.rise.until(strobe.fall);
    let verdict_on = |interval: Interval| {
        let limit = context.profile.execution_time(executing.instruction);
        Bound::Minimum.judge(interval.length(), context.period, limit)
    };
    if pulse.length() > pause.length() && verdict_on(pulse) < verdict_on(pause) {
        return Some((executing, Wait::WithEnableHigh(pulse)));
    }
    Some((executing, Wait::Timed(pause)))
}

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        match wait_before(strobe, context) {
            None => {}
            Some((executing, Wait::Polled)) => {
                tally.satisfied_case(ExecutionClass::of(executing.instruction) as usize);
            }
            Some((executing, Wait::Timed(wait) | Wait::WithEnableHigh(wait))) => {
                let class = ExecutionClass::of(executing.instruction);
                tally.measure_case(class as usize, wait, || {
                    Subject::following(executing, strobe)
                });
            }
        }
    }
}
