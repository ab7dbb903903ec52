use lcdscope_capture::Span;

use crate::start_up::StartUp;

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "init-wait",
    level: Level::Warning,
    title: "wake-up waits",
    checks: "In a three-step wake-up at start-up, the waits between its steps: 4.1 ms, then 100 µs.",
    why: "The busy flag cannot be read yet, and the first step may complete any instruction that was half \
        sent, even a slow one. A step that comes too soon is dropped, and the controller may stay in the \
        wrong mode.",
    fix: "Wait 4.1 ms after the first 3 and 100 µs after the second.",
    unexercised: "no three-step wake-up is in the capture",
    unit: "wait",
    pins: Pins::NONE,
    interval: Some(Interval {
        bound: Bound::Minimum,
        limits: |_| [Some(Span::from_us(4_100)), Some(Span::from_us(100)), None],
        cases: &["after the first step", "after the second step"],
        finding: "the next wake-up step came after {}",
        remedy: "wait {} between these steps",
        is_bus_minimum: false,
    }),
};

#[derive(Default)]
pub(super) struct State;

impl Check for State {
    fn start_up(&mut self, start_up: &StartUp, _: &Context, tally: &mut Tally) {
        for (case, pair) in start_up.wake_up().iter().flat_map(|steps| steps.windows(2)).enumerate() {
            tally.measure(case, pair[0].last.fall, pair[1].rise, || pair[1].last);
        }
    }
}
