use lcdscope_hd44780::Module;

use super::prelude::*;
use crate::measure::start_up::StartUp;

pub(super) const RULE: Rule = Rule {
    id: "blank",
    level: Level::Warning,
    group: None,
    traits: Traits::NEEDS_BYTES,
    title: "something shown",
    checks: "Where a start-up is in the capture, that at some time after it the display is on \
             with text or graphics on the glass.",
    why: "A driver can keep every limit and show nothing: the start-up leaves the display off, or \
          the text goes where the glass does not reach.",
    fix: "Send display on (0x0C) after the start-up, and write to an address on the glass. The \
          capture must last until the first text.",
    unexercised: "no whole start-up is in the capture",
    unit: "capture",
    pins: Pins::empty(),
    timing: None,
};

#[derive(Clone, Default)]
pub(super) struct State {
    /// When the first start-up began.
    started: Option<Time>,
    has_shown: bool,
    /// Dots were drawn, which the model of the screen does not hold.
    has_graphics: bool,
}

impl Check for State {
    fn start_up(&mut self, start_up: &StartUp, _: &Context, _: &mut Tally) {
        self.started = self
            .started
            .or(start_up.steps.first().map(|step| step.rise));
    }

    #[inline(always)]
    fn executed(&mut self, transfer: &Transfer, module: &Module) {
        if !self.has_shown && self.started.is_some() && !transfer.rw {
            self.has_graphics |= transfer.is_graphics();
            self.has_shown = module.may_show_ink() || (self.has_graphics && module.may_be_on());
        }
    }

    fn landmarks(&self) -> impl IntoIterator<Item = Time> {
        self.started
    }

    fn finish(&mut self, end: &End<'_>, context: &Context, tally: &mut Tally) {
        let Some(at) = self.started else { return };
        if self.has_shown || end.outcome.module.may_show_ink() {
            return tally.satisfied();
        }
        let screen = end.screen;
        let has_text = (0..screen.rows.len()).any(|row| screen.may_have_ink(row));
        let why = if has_text || self.has_graphics {
            "the display is off"
        } else {
            "no text reaches the glass"
        };
        let finding = || format!("there is nothing to see after the start-up: {why}");
        if screen.is_sure.iter().flatten().all(|&is_sure| is_sure) {
            tally.fault(at, None, finding);
        } else {
            tally.doubt(at, None, context.advice_against(Doubt::Sequence), finding);
        }
    }
}
