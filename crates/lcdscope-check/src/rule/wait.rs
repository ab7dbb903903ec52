//! How a driver waited for an instruction, for the rules that judge its waits.

use lcdscope_core::{Interval, Time};
use lcdscope_hd44780::{Executing, Part, Strobe};

use super::check::Context;
use crate::measure::busy_wait::BusyWait;
use crate::verdict::{Bound, Verdict};

/// How a driver waited for an instruction.
pub(crate) enum Wait {
    /// It read the busy flag, and saw it clear.
    Polled,
    /// It paused.
    Timed(Interval),
    /// The pause was too short, and this pulse after it is longer.
    WithEnableHigh(Interval),
}

/// The module showed its busy flag, in the read that rose at this time, after the table's time was
/// over. The table then says nothing of when it will be ready, so the wait begins again.
pub(crate) enum Overdue {
    Surely(Time),
    /// The read came within a sample of the table's time.
    Maybe(Time),
}

/// `None` unless `strobe` opens a transfer that had something to wait for.
#[inline(always)]
pub(crate) fn wait_before<'a>(
    strobe: &'a Strobe,
    context: &Context,
) -> Option<(&'a Executing, Wait)> {
    let starts_transfer = strobe.part != Part::Low && !strobe.is_status_read();
    let executing = strobe.executing.as_ref().filter(|_| starts_transfer)?;
    if executing.seen_ready.is_some() {
        return Some((executing, Wait::Polled));
    }
    let mut pause = executing.since.until(strobe.rise);
    if executing.last_seen_busy.is_some()
        && let Some(Overdue::Surely(at)) = overdue(&executing.to_owned(), strobe.rise, context)
    {
        pause.from = at;
    }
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

/// Whether the module was overdue, for a driver that goes on at the time `next`.
#[cold]
pub(crate) fn overdue(executing: &Executing, next: Time, context: &Context) -> Option<Overdue> {
    let seen_busy = executing.last_seen_busy?;
    match BusyWait::new(executing, next)?.was_overdue(&context.profile, context.period) {
        Verdict::Pass => Some(Overdue::Surely(seen_busy)),
        Verdict::Inconclusive => Some(Overdue::Maybe(seen_busy)),
        Verdict::Fail => None,
    }
}
