use super::prelude::*;
use crate::measure::start_up::StartUp;

pub(super) const RULE: Rule = Rule {
    id: "init-wait",
    level: Level::Warning,
    group: Some(Group::StartUp),
    traits: Traits::NEEDS_BYTES,
    title: "wake-up waits",
    checks: "In a three-step wake-up at start-up, the waits between its steps: 4.1 ms, then 100 \
             µs.",
    why: "The busy flag cannot be read yet, and the first step may complete any instruction that \
          was half sent, even a slow one. A step that comes too soon is dropped, and the \
          controller may stay in the wrong mode.",
    fix: "Wait 4.1 ms after the first 3 and 100 µs after the second.",
    unexercised: "no three-step wake-up is in the capture",
    unit: "wait",
    pins: Pins::empty(),
    timing: Some(Timing {
        bound: Bound::Minimum,
        limits: Limits::Fixed(&[
            ("after the first step", Span::from_us(4_100)),
            ("after the second step", Span::from_us(100)),
        ]),
        finding: "the next wake-up step came after {}",
        remedy: Some(Remedy {
            direct: "wait {} between these steps",
            bridged: "let {} go by between these steps",
        }),
    }),
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    fn start_up(&mut self, start_up: &StartUp, _: &Context, tally: &mut Tally) {
        let Some(steps) = start_up.wake_up() else {
            return;
        };
        for (case, [step, next]) in steps.array_windows().enumerate() {
            tally.measure_case(case, step.strobe.fall.until(next.strobe.rise), || *next);
        }
    }
}
