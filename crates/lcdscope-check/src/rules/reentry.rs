use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "reentry",
    level: Level::Error,
    group: None,
    traits: Traits::GARBLES_SCREEN,
    title: "no interrupt breaks in",
    checks: "That no interrupt handler drives the module in the middle of a transfer, or of its \
             wait, that other code began, and that none moves the cursor in the middle of other \
             code's text. Only the simulator can see it, and only for a module \
             on the port pins.",
    why: "The two transfers run into each other. On a 4-bit bus one such meeting garbles all \
          that follows, and it may take minutes to happen.",
    fix: "Have the handler only set a flag, and write to the display from the main loop.",
    unexercised: "only the simulated target can show it",
    unit: "interrupt",
    pins: Pins::empty(),
    timing: None,
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    fn finish(&mut self, end: &End<'_>, context: &Context, tally: &mut Tally) {
        let board = end.decoded.ending.board.as_ref();
        let Some(board) = board.filter(|_| !context.behind_bridge) else {
            return;
        };
        match &board.reentry {
            None => tally.satisfied(),
            Some(first) => tally.fault(first.at, None, || {
                format!(
                    "the {} interrupt handler drove the LCD {}",
                    first.handler, first.moment
                )
            }),
        }
    }
}
