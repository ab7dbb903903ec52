use lcdscope_hd44780::{Instruction, Width};

use crate::Procedure;
use crate::start_up::{StartUp, Step};

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "init-sequence",
    level: Level::Warning,
    title: "start-up procedure",
    checks: "Where start-up is in the capture, that it follows the profile's procedure. The HD44780U and SPLC780D \
        want 3, 3, 3 (then 2 for a 4-bit bus) and a function set; the KS0066U wants one function set (2, 2, \
        NF on a 4-bit bus); the ST7066U wants it twice. All then want display control, clear and entry mode \
        before any data, which are accepted in any order.",
    why: "Anything less leans on the controller's internal reset, which works only if the supply rises cleanly \
        and does not happen at all when only the microcontroller is reset.",
    fix: "Send 3, wait 4.1 ms, send 3, wait 100 µs, send 3, and for a 4-bit bus 2. Then function set, display \
        control, clear and entry mode. Every listed controller accepts that.",
    unexercised: "no whole start-up is in the capture",
    unit: "start-up",
    pins: Pins::NONE,
    interval: None,
};

#[derive(Default)]
pub(super) struct State;

impl Check for State {
    fn start_up(&mut self, start_up: &StartUp, context: &Context, tally: &mut Tally) {
        let Some(first) = start_up.meant().next() else { return };
        let mut missing: Vec<&str> = missing_opening(start_up, context.profile.start_up).into_iter().collect();
        let opening_is_over = start_up
            .meant()
            .any(|step| step.instruction > Instruction::Nop && step.instruction != Instruction::FunctionSet);
        let after_opening = || start_up.meant().skip_while(|step| step.instruction != Instruction::FunctionSet);
        let rest = [
            (Instruction::DisplayControl, "display control"),
            (Instruction::Clear, "clear"),
            (Instruction::EntryMode, "entry mode"),
        ];
        let unsent = rest.into_iter().filter(|(wanted, _)| after_opening().all(|step| step.instruction != *wanted));

        // A capture that ends during start-up proves only what has already gone wrong.
        let is_decided = start_up.is_over
            || (opening_is_over && !missing.is_empty())
            || (missing.is_empty() && unsent.clone().count() == 0);
        if start_up.is_over {
            missing.extend(unsent.map(|(_, name)| name));
        }
        match missing.is_empty() {
            _ if !is_decided => {}
            true => tally.satisfied(),
            false => tally.fault(first.rise, None, || {
                format!("start-up leans on the internal reset: it lacks {}", missing.join(", "))
            }),
        }
    }
}

fn missing_opening(start_up: &StartUp, procedure: Procedure) -> Option<&'static str> {
    let sets: Vec<&Step> = start_up.meant().filter(|step| step.instruction == Instruction::FunctionSet).collect();
    // The nibble that switches to 4-bit mode cannot carry N and F, so a whole function set must follow it.
    let ends_whole =
        sets.last().is_some_and(|last| last.width == Width::set_by(last.byte) || last.width == Width::Four);
    let follows_wake_up = |wake_up: [&Step; 3]| sets.last().is_some_and(|last| last.rise > wake_up[2].rise);
    match procedure {
        Procedure::WakeUp if start_up.wake_up().is_none() => Some("the wake-up (3, 3, 3)"),
        Procedure::WakeUp if !start_up.wake_up().is_some_and(follows_wake_up) => {
            Some("a function set after the wake-up")
        }
        _ if !ends_whole => Some("a whole function set"),
        Procedure::RepeatedFunctionSet
            if sets.iter().filter(|set| set.width == Width::Four || set.byte & 0x10 != 0).count() < 2 =>
        {
            Some("a second function set")
        }
        _ => None,
    }
}
