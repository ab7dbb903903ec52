use lcdscope_core::Interval;

use super::prelude::*;
use crate::profile::limits::ExecutionClass;

pub(super) const RULE: Rule = Rule {
    id: "busy-time",
    level: Level::Warning,
    group: None,
    traits: Traits::NEEDS_READS
        .union(Traits::NEEDS_BYTES)
        .union(Traits::VARIES_BETWEEN_RUNS),
    title: "module busy",
    checks: "Whether the busy flag proves that the module took longer over an instruction than \
             the profile says.",
    why: "This module's oscillator is slower than the profile's. A polling driver does not mind, \
          but one that waits by the table would lose bytes on it.",
    fix: "Keep polling, or judge and time fixed waits for this module with --fosc. The report \
          estimates its oscillator.",
    unexercised: "the busy flag was never read after an instruction",
    unit: "instruction",
    pins: Pins::DATA,
    timing: Some(Timing {
        bound: Bound::Maximum,
        limits: Limits::Execution,
        finding: "the module was still busy after {}",
        remedy: None,
    }),
};

/// From the end of an instruction to the last read that showed it busy.
#[derive(Clone, Copy)]
struct StillBusy {
    class: ExecutionClass,
    interval: Interval,
    read: Subject,
}

#[derive(Clone, Default)]
pub(super) struct State {
    by_controller: [Option<StillBusy>; 2],
}

impl Check for State {
    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, _: &Context, tally: &mut Tally) {
        let still_busy = &mut self.by_controller[usize::from(strobe.controller)];
        let unfinished = strobe
            .executing
            .as_ref()
            .filter(|executing| executing.seen_ready.is_none());
        match (unfinished, strobe.busy_flag()) {
            (Some(executing), Some(true)) => {
                *still_busy = Some(StillBusy {
                    class: ExecutionClass::of(executing.instruction),
                    interval: executing.since.until(strobe.rise),
                    read: Subject::following(executing, strobe),
                });
            }
            (Some(executing), Some(false)) if still_busy.is_none() => {
                tally.satisfied_case(ExecutionClass::of(executing.instruction) as usize);
            }
            // The second nibble of a poll.
            (_, None) if strobe.is_status_read() => {}
            _ => measure(still_busy, tally),
        }
    }

    fn finish(&mut self, _: &End<'_>, _: &Context, tally: &mut Tally) {
        for still_busy in &mut self.by_controller {
            measure(still_busy, tally);
        }
    }
}

#[inline(always)]
fn measure(still_busy: &mut Option<StillBusy>, tally: &mut Tally) {
    if let Some(StillBusy {
        class,
        interval,
        read,
    }) = still_busy.take()
    {
        tally.measure_lower_bound(class as usize, interval, &read);
    }
}
