use lcdscope_hd44780::ControlChange;

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "control-stable",
    level: Level::Error,
    group: Some(Group::Protocol),
    traits: Traits::NEEDS_EVERY_STROBE.union(Traits::NEEDS_PINS),
    title: "RS, R/W steady",
    checks: "That RS and R/W do not change while E is high.",
    why: "The controller uses them for the whole pulse. A change inside it can make one strobe \
          half a command and half a character, or turn the module's outputs on against the host's.",
    fix: "Set RS and R/W before raising E and leave them until it has fallen. Look for an \
          interrupt that writes the same port.",
    unexercised: "there was no strobe",
    unit: "strobe",
    pins: Pins::CONTROL,
    timing: None,
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        match strobe.control_moved {
            None if !context.wired.intersects(Pins::CONTROL) && context.scope.is_some() => {}
            None => tally.satisfied(),
            Some(ControlChange { at, pins }) => {
                tally.fault(at, Some(strobe.into()), || finding(pins))
            }
        }
    }

    /// A host that is being reset lets go of its pins in any order, so this is only a doubt.
    fn unfinished_strobe(&mut self, strobe: &Strobe, _: &Context, tally: &mut Tally) {
        if let (Some(ControlChange { at, pins }), None) = (strobe.control_moved, strobe.stray) {
            tally.doubt(at, Some(strobe.into()), Advice::RecordLonger, || {
                finding(pins)
            });
        }
    }
}

fn finding(moved: Pins) -> String {
    format!("{} changed while E was high", moved.labels())
}
