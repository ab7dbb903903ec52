use lcdscope_hd44780::{Width, masks};

use super::prelude::*;
use crate::measure::start_up::{PowerStep, StartUp, Step};
use crate::profile::start_up::StartUpWait;

pub(super) const RULE: Rule = Rule {
    id: "init-wait",
    level: Level::Warning,
    group: Some(Group::StartUp),
    traits: Traits::NEEDS_BYTES,
    title: "wake-up waits",
    checks: "In a three-step wake-up at start-up, the waits between its steps: 4.1 ms, then 100 \
             µs. The ST7032 wants 200 ms from the follower to display control instead, and so \
             does the ST7036 on its serial port. \
             The ST7920 wants 100 µs after its first function set and after display control, and \
             10 ms after Clear.",
    why: "The busy flag cannot be read yet, and the first step may complete any instruction that \
          was half sent, even a slow one. A step that comes too soon is dropped, and the \
          controller may stay in the wrong mode.",
    fix: "Wait 4.1 ms after the first 3 and 100 µs after the second, or as the profile has it.",
    unexercised: "no three-step wake-up is in the capture",
    unit: "wait",
    pins: Pins::empty(),
    timing: Some(Timing {
        bound: Bound::Minimum,
        limits: Limits::StartUp,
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
    fn start_up(&mut self, start_up: &StartUp, context: &Context, tally: &mut Tally) {
        let mut measure = |wait: StartUpWait, from: &Subject, to: &Subject, rise: Time| {
            tally.measure_case(wait as usize, from.strobe.fall.until(rise), || *to);
        };
        if let Some([first, second, third]) = &start_up.wake_up() {
            measure(StartUpWait::FirstStep, first, second, second.strobe.rise);
            measure(StartUpWait::SecondStep, second, third, third.strobe.rise);
        }
        let steps = &start_up.steps;
        let mut from_follower = steps
            .iter()
            .skip_while(|step| !step.is(PowerStep::Follower));
        if let Some(follower) = from_follower.next()
            && let Some(on) = from_follower.find(|step| switches_on(step))
        {
            measure(StartUpWait::Follower, &follower.last, &on.last, on.rise);
            if context.has_own_port {
                let wait = StartUpWait::SerialFollower;
                measure(wait, &follower.last, &on.last, on.rise);
            }
        }
        for (index, [step, next]) in steps.array_windows().enumerate() {
            if let Some(wait) = wait_after(step, index).filter(|_| !next.follows_poll) {
                measure(wait, &step.last, &next.last, next.rise);
            }
        }
    }
}

fn switches_on(step: &Step) -> bool {
    step.instruction == Instruction::DisplayControl && step.byte & masks::DISPLAY_ON != 0
}

fn wait_after(step: &Step, index: usize) -> Option<StartUpWait> {
    match step.instruction {
        Instruction::Clear => Some(StartUpWait::Clear),
        Instruction::DisplayControl => Some(StartUpWait::SetUp),
        Instruction::FunctionSet if index == 0 || step.width == Width::Four => {
            Some(StartUpWait::SetUp)
        }
        _ => None,
    }
}
