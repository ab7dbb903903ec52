use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "unknown-level",
    level: Level::Error,
    title: "levels known",
    checks: "That no strobe latches an x or a z on RS, R/W or a data line that counts.",
    why: "On hardware such a line floats or is fought over, and the module reads whatever it happens to be. \
        Only a simulator can show it.",
    fix: "Make every pin an output and give it a level before the first strobe. In a test bench, reset the \
        registers and model the module's replies.",
    unexercised: "there was no strobe",
    unit: "strobe",
    pins: Pins(Pins::CONTROL.0 | Pins::DATA.0),
    interval: None,
};

#[derive(Default)]
pub(super) struct State;

impl Check for State {
    #[inline]
    fn strobe(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        // Behind an expander, the data of a read are seen only if the host reads the port.
        let unknown = if context.behind_expander { strobe.unknown & !Pins::DATA } else { strobe.unknown };
        match unknown {
            Pins::NONE => tally.satisfied(),
            pins => tally.fault(strobe.fall, Some(strobe.into()), || {
                format!("E fell with no level (x or z) on {}", pins.labels())
            }),
        }
    }
}
