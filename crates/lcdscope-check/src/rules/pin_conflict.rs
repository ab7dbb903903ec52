use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "pin-conflict",
    level: Level::Warning,
    group: None,
    traits: Traits::empty(),
    title: "pins free",
    checks: "That no pin of the module belongs to something else on the chip: a UART, the SPI, the \
             TWI, a timer or the memory bus that is switched on, JTAG under the factory's fuses, \
             the crystal or RESET. Only the simulator can see it.",
    why: "Such a pin ignores its port. The simulation takes a pin from a peripheral as having no \
          level. It cannot know the fuses, so it leaves the other pins to the port, and firmware \
          that passes here can show nothing on a new chip.",
    fix: "Move the line to a free pin, or switch its owner off. For JTAG, clear the JTAGEN fuse, \
          or set JTD twice within four cycles.",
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
        let Some(first) = board.conflicts.first() else {
            return tally.satisfied();
        };
        let each: Vec<&str> = board.conflicts.iter().map(|it| it.what.as_str()).collect();
        tally.fault(first.at, None, || each.join("; "));
    }
}
