use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "flicker",
    level: Level::Warning,
    group: None,
    traits: Traits::NEEDS_BYTES.union(Traits::JUDGES_TEXT),
    title: "no Clear in a fast loop",
    checks: "That the display is not cleared and drawn again five times running, either every 50 \
             ms or less, or every 150 ms or less with a tenth of that time spent on it.",
    why: "Clear blanks every character until it is written again, and the liquid crystal follows \
          slowly. The text looks dim or flickers, most of all at the end of the last row.",
    fix: "Clear once. Then set the cursor and write over the old text, padded with spaces.",
    unexercised: "the display was never cleared",
    unit: "Clear",
    pins: Pins::empty(),
    timing: None,
};

const FEWEST_ROUNDS: u32 = 5;
const FAST: Span = Span::from_ms(50);
/// A round of up to this long flickers if the drawing takes [`SLOW_SHARE`] of it.
const SLOW: Span = Span::from_ms(150);
const SLOW_SHARE: f64 = 0.1;
/// Text that comes after such a pause is an addition, and no part of the redrawing.
const PAUSE: Span = Span::from_ms(20);

/// A Clear, and the drawing after it.
#[derive(Clone, Copy)]
struct Round {
    clear: Time,
    last: Subject,
    /// When its last character came.
    drawn: Option<Time>,
}

#[derive(Clone, Default)]
pub(super) struct State {
    /// For each controller: the round under way, and how many before it were too quick.
    rounds: [(Option<Round>, u32); 2],
}

impl Check for State {
    #[inline(always)]
    fn transfer(&mut self, transfer: &Transfer, last: &Subject, _: &Context, tally: &mut Tally) {
        let (round, count) = &mut self.rounds[usize::from(transfer.controller)];
        match (transfer.instruction, round.as_mut()) {
            (Instruction::WriteData, Some(round)) if !transfer.cursor.in_cgram => {
                let goes_on = round.drawn.is_none_or(|it| transfer.rise - it < PAUSE);
                round.drawn = goes_on.then_some(transfer.fall).or(round.drawn);
            }
            (Instruction::Clear, _) => {
                let next = Round {
                    clear: transfer.rise,
                    last: *last,
                    drawn: None,
                };
                judge(round, next, count, tally);
            }
            _ => {}
        }
    }
}

#[cold]
fn judge(round: &mut Option<Round>, next: Round, count: &mut u32, tally: &mut Tally) {
    let Some(Round {
        clear,
        drawn: Some(drawn),
        ..
    }) = round.replace(next)
    else {
        return tally.satisfied();
    };
    let (period, drawing) = (next.clear - clear, drawn - clear);
    let is_quick = period <= FAST || period <= SLOW && drawing.ratio(period) >= SLOW_SHARE;
    *count = if is_quick { count.saturating_add(1) } else { 0 };
    if *count < FEWEST_ROUNDS {
        return tally.satisfied();
    }
    tally.fault(next.clear, Some(next.last), || {
        let rate = Span::from_ms(1_000).ratio(period);
        format!("the display is cleared {rate:.0} times a second, so it looks dim or flickers")
    });
}
