use lcdscope_capture::Time;
use lcdscope_hd44780::Screen;

use crate::ExecutionClass;

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "busy-time",
    level: Level::Warning,
    title: "module busy",
    checks: "Whether the busy flag proves that the module took longer over an instruction than the profile says.",
    why: "This module's oscillator is slower than the profile's. A polling driver does not mind, but one that \
        waits by the table would lose bytes on it.",
    fix: "Keep polling, or judge and time fixed waits for this module with --fosc. The headroom section \
        estimates its oscillator.",
    unexercised: "the busy flag was never read after an instruction",
    unit: "instruction",
    pins: Pins::DATA,
    interval: Some(Interval {
        bound: Bound::Maximum,
        limits: |profile| profile.execution.map(Some),
        cases: &ExecutionClass::NAMES,
        finding: "the module was still busy after {}",
        remedy: "",
        is_bus_minimum: false,
    }),
};

#[derive(Default)]
pub(super) struct State([Polled; 2]);

impl Check for State {
    #[inline]
    fn strobe(&mut self, strobe: &Strobe, _: &Context, tally: &mut Tally) {
        let polled = &mut self.0[usize::from(strobe.controller)];
        match (strobe.executing.as_ref().filter(|executing| executing.seen_ready.is_none()), strobe.busy_flag()) {
            (Some(executing), Some(true)) => {
                *polled = Some((
                    executing.since,
                    Subject { after: Some((executing.instruction, executing.byte)), ..strobe.into() },
                ));
            }
            (Some(_), Some(false)) if polled.is_none() => tally.satisfied(),
            (_, None) if strobe.is_status_read() => {}
            _ => conclude(polled, tally),
        }
    }

    fn finish(&mut self, _: &Screen, _: &Context, tally: &mut Tally) {
        self.0.iter_mut().for_each(|polled| conclude(polled, tally));
    }
}

#[inline]
fn conclude(polled: &mut Polled, tally: &mut Tally) {
    if let Some((since, read @ Subject { after: Some((instruction, _)), .. })) = polled.take() {
        tally.measure_lower_bound(ExecutionClass::of(instruction) as usize, since, read.rise, &read);
    }
}

/// The end of an instruction, and the last read that showed it busy.
type Polled = Option<(Time, Subject)>;
