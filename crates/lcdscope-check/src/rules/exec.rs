use lcdscope_hd44780::Part;

use crate::ExecutionClass;

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "exec",
    level: Level::Error,
    title: "execution wait",
    checks: "The time from the end of a write or a data read to the start of the next transfer other than a \
        status read, against the instruction's execution time. A status read in between that shows the busy \
        flag clear satisfies it.",
    why: "A busy controller drops what it is sent. The classic sign is a missing first character after Clear, \
        which takes forty times as long as anything else. Execution times follow the module's own \
        oscillator, so a wait that suits one module can fail on the next.",
    fix: "Poll the busy flag until it clears, or wait the execution time of a 190 kHz module: 53 µs, and 2.2 \
        ms after Clear and Home.",
    unexercised: "no transfer followed another",
    unit: "wait",
    pins: Pins::CONTROL,
    interval: Some(Interval {
        bound: Bound::Minimum,
        limits: |profile| profile.execution.map(Some),
        cases: &ExecutionClass::NAMES,
        finding: "the next transfer began after {}",
        remedy: "wait {}, or poll the busy flag until it clears",
        is_bus_minimum: false,
    }),
};

#[derive(Default)]
pub(super) struct State;

impl Check for State {
    #[inline]
    fn strobe(&mut self, strobe: &Strobe, _: &Context, tally: &mut Tally) {
        let starts_transfer = strobe.part != Part::Low && !strobe.is_status_read();
        match strobe.executing.filter(|_| starts_transfer) {
            None => {}
            Some(executing) if executing.seen_ready.is_some() => tally.satisfied(),
            Some(executing) => {
                let subject = || Subject { after: Some((executing.instruction, executing.byte)), ..strobe.into() };
                tally.measure(
                    ExecutionClass::of(executing.instruction) as usize,
                    executing.since,
                    strobe.rise,
                    subject,
                );
            }
        }
    }
}
