use lcdscope_core::Interval;
use lcdscope_hd44780::{Module, masks};

use super::prelude::*;
use crate::measure::start_up::StartUp;

pub(super) const RULE: Rule = Rule {
    id: "blank",
    level: Level::Warning,
    group: None,
    traits: Traits::NEEDS_BYTES,
    title: "something shown",
    checks: "Where a start-up is in the capture, that at some time after it there is text or \
             graphics to see: for 50 ms, at the end, or again and again for a quarter of the \
             time.",
    why: "A driver can keep every limit and show nothing: the display is left off, no text \
          comes, or the text is wiped as soon as it is written.",
    fix: "Turn the display on, write to an address that it shows, and leave the text there. The \
          capture must last until the first text.",
    unexercised: "no whole start-up is in the capture",
    unit: "capture",
    pins: Pins::empty(),
    timing: None,
};

/// The liquid crystal takes longer than this to darken.
const SHORTEST_SIGHT: Span = Span::from_ms(50);
/// Text that comes back so often, and is there for this share of the time, is seen, if dimly.
const FEWEST_GLIMPSES: u32 = 5;
const LEAST_SHARE: f64 = 0.25;

/// A time for which there was something on the display, and the instruction that ended it.
#[derive(Clone, Copy)]
struct Glimpse {
    time: Interval,
    end: Transfer,
    last: Option<Subject>,
}

#[derive(Clone, Default)]
pub(super) struct State {
    /// When the first start-up began.
    started: Option<Time>,
    has_shown: bool,
    /// Dots were drawn, which the model of the screen does not hold.
    has_graphics: bool,
    has_characters: bool,
    /// The command with which the driver turned the display off, having turned it on.
    turned_off_by: Option<u8>,
    has_turned_on: bool,
    /// The last display control, if it left the display off.
    switch: Option<(Time, Subject)>,
    lit_since: Option<Time>,
    first_glimpse: Option<Glimpse>,
    glimpses: u32,
    lit_for: Span,
    last: Option<Subject>,
}

impl Check for State {
    fn start_up(&mut self, start_up: &StartUp, _: &Context, _: &mut Tally) {
        self.started = self
            .started
            .or(start_up.steps.first().map(|step| step.rise));
    }

    #[inline(always)]
    fn transfer(&mut self, transfer: &Transfer, last: &Subject, _: &Context, _: &mut Tally) {
        if self.has_shown {
            return;
        }
        self.last = Some(*last);
        self.has_characters |=
            transfer.instruction == Instruction::WriteData && !transfer.cursor.in_cgram;
        if transfer.instruction == Instruction::DisplayControl {
            let is_on = transfer.acts_as & masks::DISPLAY_ON != 0;
            self.has_turned_on |= is_on;
            self.switch = (!is_on).then_some((transfer.rise, *last));
            self.turned_off_by = (self.has_turned_on && !is_on).then_some(transfer.byte);
        }
    }

    #[inline(always)]
    fn executed(&mut self, transfer: &Transfer, module: &Module) {
        if !self.has_shown && self.started.is_some() && !transfer.rw {
            self.look(&transfer.to_owned(), module);
        }
    }

    fn landmarks(&self) -> impl IntoIterator<Item = Time> {
        self.started
            .into_iter()
            .chain(self.first_glimpse.map(|it| it.end.rise))
    }

    fn finish(&mut self, end: &End<'_>, context: &Context, tally: &mut Tally) {
        let Some(started) = self.started else { return };
        if self.has_shown || self.lit_since.is_some() || end.module.may_show_ink() {
            return tally.satisfied();
        }
        let (why, help) = self.reason(end);
        let finding = format!("there is nothing to see after the start-up: {why}");
        let (at, subject) = self.first_glimpse.map_or(
            self.switch
                .map_or((started, None), |(at, last)| (at, Some(last))),
            |it| (it.end.rise, it.last),
        );
        if !end.screen.is_sure.iter().flatten().all(|&is_sure| is_sure) {
            return tally.doubt(at, None, context.advice_against(Doubt::Sequence), || {
                finding
            });
        }
        match help {
            Some(help) => tally.fault_with_help(at, subject, || Words::new(finding, help)),
            None => tally.fault(at, subject, || finding),
        }
    }
}

impl State {
    #[cold]
    fn look(&mut self, transfer: &Transfer, module: &Module) {
        self.has_graphics |= transfer.is_graphics();
        if self
            .lit_since
            .is_some_and(|since| transfer.rise - since >= SHORTEST_SIGHT)
        {
            self.has_shown = true;
            return;
        }
        // Drawing the screen is slow, and a letter more cannot blank it.
        let adds_ink =
            transfer.instruction == Instruction::WriteData && transfer.byte.is_ascii_graphic();
        if self.lit_since.is_some() && adds_ink {
            return;
        }
        if module.may_show_ink() || (self.has_graphics && module.may_be_on()) {
            self.lit_since.get_or_insert(transfer.rise);
        } else if let Some(since) = self.lit_since.take() {
            let time = since.until(transfer.rise);
            let first = *self.first_glimpse.get_or_insert(Glimpse {
                time,
                end: *transfer,
                last: self.last,
            });
            self.glimpses = self.glimpses.saturating_add(1);
            self.lit_for = self.lit_for + time.length();
            let share = self.lit_for.ratio(time.to - first.time.from);
            self.has_shown = self.glimpses >= FEWEST_GLIMPSES && share >= LEAST_SHARE;
        }
    }

    /// Why there is nothing to see, and what to do. Where the text went is for `off-screen` to say.
    fn reason(&self, end: &End<'_>) -> (String, Option<String>) {
        let screen = end.screen;
        let has_text =
            self.has_graphics || (0..screen.rows.len()).any(|row| screen.may_have_ink(row));
        let (why, help) = match (self.first_glimpse, self.turned_off_by) {
            (Some(Glimpse { time, end, .. }), _) => {
                let means = match end.instruction {
                    Instruction::Clear => "cleared",
                    Instruction::DisplayControl => "switched off",
                    _ => "wiped",
                };
                (
                    format!("the text is {means} {} after it appears", time.length()),
                    "Leave the text up for some hundreds of milliseconds. In a loop, clear first, \
                     then write, and then wait."
                        .to_owned(),
                )
            }
            (None, Some(command)) if has_text => (
                "the display is off".to_owned(),
                format!(
                    "The command 0x{command:02X} turns it off again. Leave that out, or set its \
                     bit 2, as in 0x{:02X}.",
                    command | masks::DISPLAY_ON
                ),
            ),
            (None, _) if has_text => (
                "the display is off".to_owned(),
                "Send display on (0x0C) at the end of the start-up.".to_owned(),
            ),
            (None, _) if self.has_characters => {
                return ("no text reaches the display".to_owned(), None);
            }
            (None, _) => (
                "no character is written to the display".to_owned(),
                "See that the program gets as far as its first text, and that the recording lasts \
                 until then."
                    .to_owned(),
            ),
        };
        (why, Some(help))
    }
}
