use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "chip-trap",
    level: Level::Warning,
    group: None,
    traits: Traits::empty(),
    title: "no pitfall of the chip",
    checks: "That firmware for an 8051 or a PIC meets none of its family's pitfalls: a \
             read-modify-write on an analogue port, a busy poll on pins that cannot be read, a \
             reset by the watchdog, a stack that overflows, or a program that runs off its end. \
             Only the simulator can see it.",
    why: "The program then does what its source does not say: setting E clears RS, the module \
          never seems busy, or everything starts again in the middle of a byte.",
    fix: "Make the change that the finding names.",
    unexercised: "only the simulated target can show it",
    unit: "run",
    pins: Pins::empty(),
    timing: None,
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    fn finish(&mut self, end: &End<'_>, _: &Context, tally: &mut Tally) {
        let Some(board) = &end.decoded.ending.board else {
            return;
        };
        let Some(first) = board.traps.first() else {
            return tally.satisfied();
        };
        let each: Vec<&str> = board.traps.iter().map(|it| it.what.as_str()).collect();
        tally.fault(first.during.from, None, || each.join(". Also, "));
    }
}
