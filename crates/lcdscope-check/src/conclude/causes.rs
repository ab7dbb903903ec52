//! Which findings only follow from another mistake.

use lcdscope_core::{BoardFacts, Span};
use lcdscope_hd44780::Instruction;

use super::dividers;
use super::readings::Causes;
use crate::measure::advice::{Advice, Cure, Shortening};
use crate::measure::tally::Tally;
use crate::rule::definition::{Group, Traits};
use crate::rules::RuleId;
use crate::settings::options::CheckOptions;
use crate::verdict::Verdict;
use crate::watch::{Observations, Tallies};

/// Each rule's root cause, and by how much a design's waits are all short, if they are. `known`
/// are the causes that the second reading found.
pub(super) fn find(
    mut known: Causes,
    tallies: &Tallies,
    is_design: bool,
) -> (Causes, Option<Shortening>) {
    let is_exec_a_cause = known[RuleId::Exec as usize].is_none();
    if is_design
        && is_exec_a_cause
        && let Some(shortening) = dividers::shortening(tallies)
    {
        dividers::fold(shortening, tallies, &mut known);
        return (roots(&known, tallies), Some(shortening));
    }
    (roots(&known, tallies), None)
}

/// Adds what only a simulation knows: that its module dropped text, and that a pin was taken.
pub(super) fn add_simulated(
    known: &mut Causes,
    seen: &Observations,
    board: Option<&BoardFacts>,
    options: &CheckOptions,
) {
    use RuleId::*;
    let is_broken = |rule: &RuleId| seen.tallies[*rule].failed > 0;
    let mut expected = options.expect.iter().enumerate();
    if seen.dropped > 0 && expected.all(|(row, it)| it.is_shown(&seen.screen, row)) {
        let dropped_for = [PowerOn, Exec].into_iter().find(is_broken);
        known[Screen as usize] = known[Screen as usize].or(dropped_for);
    }
    if board.is_some_and(|board| board.conflicts.iter().any(|it| it.takes_effect)) {
        let is_garbled = |rule: &RuleId| *rule == UnknownLevel || rule.has(Traits::NEEDS_BYTES);
        for rule in RuleId::ALL.into_iter().filter(is_garbled) {
            known[rule as usize] = Some(PinConflict);
        }
    }
    for rule in RuleId::ALL {
        if board.is_some_and(|board| follows_from_trap(rule, &seen.tallies[rule], board)) {
            known[rule as usize] = Some(ChipTrap);
        }
    }
    let tallies = &seen.tallies;
    if is_broken(&Reentry) {
        let can_follow = |rule: &RuleId| {
            let is_of_start_up = rule.rule().group == Some(Group::StartUp) || *rule == PowerOn;
            let is_of_bus = rule.has(Traits::NEEDS_BYTES) || !rule.rule().pins.is_empty();
            is_of_bus && !is_of_start_up
        };
        for rule in RuleId::ALL.into_iter().filter(can_follow) {
            if comes_about_with(&tallies[Reentry], &tallies[rule]) {
                known[rule as usize] = Some(Reentry);
            }
        }
        known[Reentry as usize] = None;
    }
    if is_broken(&UnknownLevel) && board.is_some_and(|board| !board.never_outputs.is_empty()) {
        let is_garbled = |rule: &RuleId| rule.has(Traits::NEEDS_BYTES) || *rule == NibbleSync;
        for rule in RuleId::ALL.into_iter().filter(is_garbled) {
            known[rule as usize].get_or_insert(UnknownLevel);
        }
    }
}

/// Whether a pitfall of the chip can break `rule`, and was being met when that first happened.
fn follows_from_trap(rule: RuleId, tally: &Tally, board: &BoardFacts) -> bool {
    use RuleId::*;
    const NEAR: Span = Span::from_ms(1);

    let is_on_lines = matches!(rule, Tsu1 | Th1 | ControlStable | Contention | UnknownLevel);
    let first = tally.listed.first();
    let mut periods = board
        .traps
        .iter()
        .map(|it| it.during.from - NEAR..=it.during.to + NEAR);
    (is_on_lines || rule.has(Traits::NEEDS_BYTES))
        && first.is_some_and(|it| periods.any(|period| period.contains(&it.at)))
}

/// Adds what follows from bytes that mean something else than the driver thinks.
pub(super) fn add_by_meaning(known: &mut Causes, seen: &Observations) {
    use RuleId::*;
    let tallies = &seen.tallies;
    let has_data = seen
        .instructions
        .counts
        .contains_key(&Instruction::WriteData);
    // With no character anywhere, it is the commands that made any slip.
    known[TextAsCommands as usize]
        .take_if(|it| !has_data && matches!(it, NibbleSync | WidthChange));
    let mut explain = |cause: RuleId, effects: &[RuleId]| {
        for &effect in effects {
            if tallies[cause].failed > 0 && known[cause as usize].is_none() {
                known[effect as usize] = Some(cause);
            }
        }
    };
    if seen.has_swapped_nibbles {
        explain(
            NibbleSync,
            &[
                InitSequence,
                DdramAddress,
                CgramText,
                TextAsCommands,
                Blank,
                Screen,
            ],
        );
    }
    if seen.ends_in_one_line_mode {
        explain(OffScreen, &[DdramAddress]);
    }
    if tallies[Blank]
        .worst
        .as_ref()
        .is_some_and(|it| it.help.is_none())
    {
        explain(OffScreen, &[Blank]);
    }
    // An RS that drops as E rises is also late.
    let starts = [TextAsCommands, Tsu1].map(|it| tallies[it].first_trouble());
    if let [Some(text), Some(set_up)] = starts
        && text.contains(&set_up.end)
    {
        explain(TextAsCommands, &[Tsu1]);
    }
    // A digit or a space among them is a function set, after which any byte may be a Clear.
    let is_soon = comes_about_with(&tallies[Exec], &tallies[TextAsCommands]);
    let has_slipped =
        tallies[WidthChange].failed + tallies[NibbleSync].failed > 0 || !has_data && is_soon;
    let later = [WidthChange, NibbleSync, CgramText, DdramAddress].into_iter();
    let later = later.chain(has_slipped.then_some(Exec));
    let later = later.filter(|&it| comes_first(&tallies[TextAsCommands], &tallies[it]));
    // With no character to end it, the start-up takes in the text.
    let later = later.chain([InitSequence, InitWait].into_iter().filter(|_| !has_data));
    explain(
        TextAsCommands,
        &later.chain([Blank, Screen]).collect::<Vec<_>>(),
    );
}

/// As [`comes_first`], give or take some bytes: a slip is dated by a guess.
fn comes_about_with(cause: &Tally, effect: &Tally) -> bool {
    const SOME_BYTES: Span = Span::from_ms(5);

    let troubles = cause.first_trouble().zip(effect.first_trouble());
    troubles.is_some_and(|(cause, effect)| cause.start <= effect.end + SOME_BYTES)
}

/// Adds to the `known` causes, and follows each to its root.
fn roots(known: &Causes, tallies: &Tallies) -> Causes {
    let direct = RuleId::ALL.map(|effect| {
        known[effect as usize]
            .or_else(|| in_capture(effect, tallies))
            .or_else(|| on_bus(effect, tallies))
    });
    let cause_of = |rule: &RuleId| direct[*rule as usize];
    RuleId::ALL.map(|effect| {
        let chain = std::iter::successors(cause_of(&effect), cause_of);
        // A chain that comes round on itself has no root.
        chain
            .take(RuleId::COUNT)
            .find(|cause| cause_of(cause).is_none())
    })
}

/// The rule about the capture that leaves `effect` in doubt.
fn in_capture(effect: RuleId, tallies: &Tallies) -> Option<RuleId> {
    let cause = match tallies[effect].worst.as_ref()?.way_out? {
        Advice::MendProbeFirst => RuleId::Probe,
        Advice::SampleToBeSure(_) | Advice::MendI2c | Advice::KeepDumping => RuleId::Sampling,
        Advice::MendLevelFirst => {
            let is_off = tallies[RuleId::Level].verdict() > Some(Verdict::Pass);
            return is_off.then_some(RuleId::Level);
        }
        _ => return None,
    };
    let is_in_doubt = tallies[cause].verdict() == Some(Verdict::Inconclusive);
    (is_in_doubt && cause != effect).then_some(cause)
}

/// What no second reading can show, since it moves no edge and changes none of the module's
/// replies.
fn on_bus(effect: RuleId, tallies: &Tallies) -> Option<RuleId> {
    use RuleId::*;
    let own = &tallies[effect];
    let any_of = |causes: &[RuleId], explains: fn(&Tally, &Tally) -> bool| {
        let mut causes = causes.iter().copied();
        causes.find(|&cause| tallies[cause].failed > 0 && explains(&tallies[cause], own))
    };
    match effect {
        Tw | Tr | Tf if has_weak_highs(&tallies[Level]) => Some(Level),
        Tw => any_of(&[Tr], |rise, width| {
            rise.least_margin() <= width.least_margin()
        }),
        Tsu2 => any_of(&[Tw], is_mended_by_longer_pulse),
        Tc => any_of(&[Tw, TwLow], is_mended_by_longer_pulse),
        NibbleSync => any_of(&[ControlStable, Nack], comes_first)
            .or_else(|| any_of(&[ControlStable], is_in_same_byte)),
        BusyTime => any_of(&[PowerOn, NibbleSync, Exec], comes_first),
        Readback => any_of(&[Contention, PowerOn, NibbleSync, Exec], comes_first),
        _ => None,
    }
}

/// A line that only overshoots to its threshold is timed by the overshoot.
fn has_weak_highs(level: &Tally) -> bool {
    let way_out = level.worst.as_ref().and_then(|worst| worst.way_out);
    matches!(way_out, Some(Advice::MendBoard(Cure::RaiseHighs)))
}

/// The longer pulse that the cause needs must mend the effect too.
fn is_mended_by_longer_pulse(cause: &Tally, effect: &Tally) -> bool {
    let is_as_often = effect.failed + effect.inconclusive <= cause.failed + cause.inconclusive;
    is_as_often && effect.least_margin() >= cause.least_margin()
}

/// A slip is dated from the first half of the byte whose second half goes wrong.
fn is_in_same_byte(cause: &Tally, effect: &Tally) -> bool {
    let first_strobe = |tally: &Tally| tally.listed.first()?.strobe;
    first_strobe(effect).is_some_and(|slip| first_strobe(cause) == Some(slip + 1))
}

fn comes_first(cause: &Tally, effect: &Tally) -> bool {
    let troubles = cause.first_trouble().zip(effect.first_trouble());
    troubles.is_some_and(|(cause, effect)| cause.start <= effect.end)
}
