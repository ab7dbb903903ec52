use lcdscope_core::text::joined;
use lcdscope_hd44780::Width;
use strum::VariantArray;

use super::prelude::*;
use crate::measure::start_up::{PowerStep, StartUp, Step};
use crate::profile::start_up::Procedure;

pub(super) const RULE: Rule = Rule {
    id: "init-sequence",
    level: Level::Warning,
    group: Some(Group::StartUp),
    traits: Traits::NEEDS_BYTES,
    title: "start-up procedure",
    checks: "That each start-up, anywhere in the capture, follows the profile's procedure. The \
             HD44780U and SPLC780D want 3, 3, 3 (then 2 for a 4-bit bus; as the bytes 33 32 or 03 \
             03 03 02 too) and a function set; the KS0066U wants one function set (2, 2, NF on a \
             4-bit bus); the ST7066U wants it twice. All then want display control, clear and \
             entry mode before any data, which are accepted in any order. The ST7032 and ST7036 \
             want two function sets, the bias, contrast, power and follower, and display control.",
    why: "Anything less leans on the controller's internal reset, which works only if the supply \
          rises cleanly and does not happen at all when only the microcontroller is reset.",
    fix: "Send 3, wait 4.1 ms, send 3, wait 100 µs, send 3, and for a 4-bit bus 2. Then function \
          set, display control, clear and entry mode. Every listed controller accepts that, but an \
          ST7032 or ST7036 also needs its panel powered.",
    unexercised: "no whole start-up is in the capture",
    unit: "start-up",
    pins: Pins::empty(),
    timing: None,
};

const WAKE_UP: &str = "the wake-up (3, 3, 3)";
/// What must follow the function set, in any order, and its name in a finding.
const SET_UP: [(Instruction, &str); 3] = [
    (Instruction::DisplayControl, "display control"),
    (Instruction::Clear, "clear"),
    (Instruction::EntryMode, "entry mode"),
];

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    fn start_up(&mut self, start_up: &StartUp, context: &Context, tally: &mut Tally) {
        let Some(first) = start_up.steps.first() else {
            return;
        };
        for &procedure in Procedure::VARIANTS {
            let is_broken = missing(start_up, procedure).is_some_and(|missing| !missing.is_empty());
            tally.note_under(procedure, is_broken);
        }
        match missing(start_up, context.profile.start_up) {
            None => tally.satisfied(),
            Some(missing) if missing.is_empty() => {}
            Some(missing) => tally.fault_with_help(first.rise, None, || words(&missing, start_up)),
        }
    }
}

/// What a start-up is sure to lack. `None` if it is whole.
fn missing(start_up: &StartUp, procedure: Procedure) -> Option<Vec<&'static str>> {
    if procedure == Procedure::Unstated {
        return Some(Vec::new());
    }
    let opening = missing_opening(start_up, procedure);
    let set_up = if procedure == Procedure::PowerSteps {
        missing_power_steps(start_up)
    } else {
        missing_set_up(start_up)
    };
    if opening.is_none() && set_up.is_empty() {
        return None;
    }
    // A capture that ends during start-up proves only what has already gone wrong.
    let may_open = |step: &Step| {
        matches!(
            step.instruction,
            Instruction::Nop | Instruction::Home | Instruction::FunctionSet
        )
    };
    let mut missing = Vec::new();
    if start_up.is_over || !start_up.steps.iter().all(may_open) {
        missing.extend(opening);
    }
    if start_up.is_over {
        missing.extend(set_up);
    }
    Some(missing)
}

fn missing_power_steps(start_up: &StartUp) -> Vec<&'static str> {
    let was_sent = |wanted| start_up.steps.iter().any(|step| step.is(wanted));
    let steps = [
        (was_sent(PowerStep::Bias), "the bias"),
        (was_sent(PowerStep::Contrast), "the contrast"),
        (was_sent(PowerStep::Power), "the power"),
        (was_sent(PowerStep::Follower), "the follower"),
        (start_up.has(Instruction::DisplayControl), "display control"),
    ];
    let missing = steps.into_iter().filter(|&(was_sent, _)| !was_sent);
    missing.map(|(_, name)| name).collect()
}

fn missing_set_up(start_up: &StartUp) -> Vec<&'static str> {
    // A wake-up that is sent as bytes may have a command of the set-up before the function set.
    let is_woken = start_up.wake_up().is_some();
    let after_opening = start_up
        .steps
        .iter()
        .skip_while(|step| !is_woken && step.instruction != Instruction::FunctionSet);
    let was_sent = |wanted| after_opening.clone().any(|step| step.instruction == wanted);
    SET_UP
        .into_iter()
        .filter(|&(instruction, _)| !was_sent(instruction))
        .map(|(_, name)| name)
        .collect()
}

/// The nibble that switches to 4-bit mode cannot carry N and F, so it is not a whole function set.
fn is_whole(function_set: &Step) -> bool {
    function_set.width == Width::Four || function_set.is_wake_up()
}

fn missing_opening(start_up: &StartUp, procedure: Procedure) -> Option<&'static str> {
    let sets = start_up
        .steps
        .iter()
        .filter(|step| step.instruction == Instruction::FunctionSet);
    let last_set = sets.clone().next_back();
    if procedure == Procedure::WakeUp {
        let Some([.., last_step]) = start_up.wake_up() else {
            return Some(WAKE_UP);
        };
        if last_set.is_none_or(|set| set.rise <= last_step.strobe.rise) {
            return Some("a function set after the wake-up");
        }
    }
    if !last_set.is_some_and(is_whole) {
        return Some("a whole function set");
    }
    let whole_sets = sets.filter(|set| is_whole(set)).count();
    let wants_two = matches!(
        procedure,
        Procedure::RepeatedFunctionSet | Procedure::PowerSteps
    );
    (wants_two && whole_sets < 2).then_some("a second function set")
}

/// Asks only for what is `missing`.
fn words(missing: &[&str], start_up: &StartUp) -> Words {
    let is_four_bit = start_up
        .steps
        .last()
        .is_some_and(|it| it.width == Width::Four);
    let step = |&name: &&str| match (name, is_four_bit) {
        (WAKE_UP, true) => {
            "at the very start, the single nibbles 3, 3, 3 and 2, with 4.1 ms after the \
                            first and 100 µs after the others"
                .to_owned()
        }
        (WAKE_UP, false) => {
            "at the very start, 0x30 three times, with 4.1 ms after the first and 100 \
                             µs after the others"
                .to_owned()
        }
        ("display control", _) => format!("{name} (0x0C)"),
        ("clear", _) => format!("{name} (0x01)"),
        ("entry mode", _) => format!("{name} (0x06)"),
        (_, true) if name.contains("function set") => format!("{name} (0x28)"),
        (_, false) if name.contains("function set") => format!("{name} (0x38)"),
        _ => name.to_owned(),
    };
    Words::new(
        format!(
            "start-up leans on the internal reset: it lacks {}",
            missing.join(", ")
        ),
        format!(
            "Add to the start-up: {}.",
            joined(missing.iter().map(step), "; ")
        ),
    )
}
