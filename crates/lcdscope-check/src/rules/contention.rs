use lcdscope_hd44780::PinChange;

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "contention",
    level: Level::Error,
    group: Some(Group::Protocol),
    traits: Traits::NEEDS_READS,
    title: "one driver at a time",
    checks: "That the host does not drive the data lines while the module does. Only the \
             simulator can see it.",
    why: "Two outputs against each other can damage both, and the host reads back its own levels \
          in place of the busy flag.",
    fix: "Make the data pins inputs before raising E for a read, and outputs again only after it \
          has fallen.",
    unexercised: "only a read on the simulated target can show it",
    unit: "read",
    pins: Pins::CONTROL.union(Pins::DATA),
    timing: None,
};

#[derive(Clone, Default)]
pub(super) struct State {
    began: Option<Time>,
    last: Option<Subject>,
}

impl Check for State {
    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        if !context.wired.has(Pin::Contention) {
            return;
        }
        self.last = Some(strobe.into());
        match self.began.take() {
            Some(at) => tally.fault(at, self.last, finding),
            None if strobe.rw => tally.satisfied(),
            None => {}
        }
    }

    #[inline(always)]
    fn simulated_change(&mut self, change: &PinChange, moved: Pins, _: &mut Tally) {
        if (moved & change.high).has(Pin::Contention) {
            self.began.get_or_insert(change.at);
        }
    }

    fn finish(&mut self, _: &End<'_>, _: &Context, tally: &mut Tally) {
        if let Some(at) = self.began {
            tally.fault(at, self.last, finding);
        }
    }
}

fn finding() -> String {
    "the host drove the data lines while the module did".to_owned()
}
