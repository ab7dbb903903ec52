//! Tells which parts a program may be for. No file names its part.
//!
//! Each part is given a count of *misfits*: things in the configuration, and in a short trial run,
//! that a program for that part would hardly do. Those with the fewest are the candidates.

use std::sync::Arc;

use lcdscope_core::Rate;
use lcdscope_mcu::{BareBoard, Boot, Mcu};

use crate::blueprint::Blueprint;
use crate::chip::Chip;
use crate::op::{File, Op};
use crate::part::catalogue::{PARTS, PicPart};
use crate::part::config::Fuse;
use crate::part::series::Core;
use crate::peripherals::oscillator::Primary;
use crate::program::Program;

/// Nearly every program has set its chip up after so many cycles, or so many changes of its pins.
const TRIAL_CYCLES: u64 = 1_500_000;
const TRIAL_CHANGES: usize = 2_000;
const TRIAL_CLOCK: Rate = Rate::from_khz(4_000);
/// A program that suits no part better than this is for one that is not simulated.
const TOO_MANY_MISFITS: usize = 10;

// What each misfit counts.
const IMPOSSIBLE: usize = 4;
const UNLIKELY: usize = 2;
const ODD: usize = 1;
/// No more than so many of one kind are counted.
const MOST_OF_A_KIND: usize = 4;

pub(crate) fn holds(part: &PicPart, program: &Program) -> bool {
    let size = program.flash.len() as u64 * u64::from(program.core.address_step());
    part.series.core == program.core && size <= part.table().flash_size.into()
}

/// The best part of each series that suits one of the `programs` best, commonest first. `clock` is
/// the board's, if the user gave it.
pub(crate) fn candidates(programs: &[Arc<Program>], clock: Option<Rate>) -> Vec<Arc<Blueprint>> {
    let mut best: Vec<Arc<Blueprint>> = Vec::new();
    let mut fewest = TOO_MANY_MISFITS - 1;
    for part in &PARTS {
        let Some(program) = programs.iter().find(|program| holds(part, program)) else {
            continue;
        };
        let config = program.config_on(part.series);
        let blueprint = Arc::new(Blueprint::new(part, Arc::clone(program), config, true));
        let in_config = misfits_in_config(&blueprint, clock);
        let has_series = best
            .iter()
            .any(|it| it.part.series.name == part.series.name);
        if in_config + usize::from(has_series) > fewest {
            continue;
        }
        let misfits = in_config + misfits_in_trial(&blueprint);
        if misfits < fewest {
            (best, fewest) = (vec![blueprint], misfits);
        } else if misfits == fewest && !has_series {
            best.push(blueprint);
        }
    }
    best
}

fn misfits_in_config(blueprint: &Blueprint, clock: Option<Rate>) -> usize {
    let (part, config) = (blueprint.part, &blueprint.config);
    let (series, stated) = (part.series, &blueprint.program.config);
    let is_pic18 = series.core == Core::Pic18;
    let word_misfits = |(index, word): (usize, &Option<u16>)| {
        let address = series.core.config_address() + index as u32;
        let own = part.table().config.iter().find(|it| it.0 == address);
        let spare = own.map_or(u16::MAX, |it| !it.1) & if is_pic18 { 0xFF } else { 0x3FFF };
        // Tools fill the bits that a part lacks with ones, or with zeros.
        match (word.map(|word| word & spare), own) {
            // An assembler writes only those of a PIC18's bytes that the source names.
            (None, Some(_)) => ODD * usize::from(config.is_stated && !is_pic18),
            (None, None) => 0,
            (Some(_), None) if !is_pic18 => IMPOSSIBLE,
            (Some(bits), _) if bits == spare || bits == 0 => 0,
            (Some(_), _) => UNLIKELY,
        }
    };
    let in_words: usize = stated.iter().enumerate().map(word_misfits).sum();
    let is_clear = |fuse: &&Fuse| stated[fuse.index].is_some_and(|word| word & fuse.mask == 0);
    let oscillator = &blueprint.peripherals.oscillator;
    let is_impossible = |clock: Rate| {
        let made = oscillator.rate(clock, &blueprint.peripherals.registers);
        let needed = oscillator.needed_crystal();
        needed.is_some_and(|needed| ![needed, made].contains(&clock))
    };
    in_words
        + ODD * series.seldom_clear.iter().filter(is_clear).count()
        + ODD * usize::from(oscillator.primary() == Primary::Unusual)
        + UNLIKELY * usize::from(clock.is_some_and(is_impossible))
}

fn misfits_in_trial(blueprint: &Arc<Blueprint>) -> usize {
    let mut chip = Chip::new(Arc::clone(blueprint), Boot::at(TRIAL_CLOCK));
    // The program may speed its clock up, so the trial is measured out in cycles.
    let mut board = BareBoard::default();
    while chip.cpu.cycle < TRIAL_CYCLES
        && !chip.has_crashed()
        && board.changes.len() < TRIAL_CHANGES
    {
        let end = chip
            .io
            .link
            .clock
            .time_of(chip.cpu.cycle + TRIAL_CYCLES / 64);
        chip.run_until(end, &mut board);
    }
    let diary = &chip.io.diary;
    // That chooses a bank on the mid-range core, and nothing on the enhanced one.
    let sets_rp0 = |op: &Op| matches!(op, Op::SetBit(File { address: 0x03, .. }, 0x20));
    let is_for_mid_range =
        blueprint.program.core == Core::Enhanced && blueprint.ops.iter().any(sets_rp0);
    IMPOSSIBLE * usize::from(is_for_mid_range && !blueprint.config.is_stated)
        + UNLIKELY * diary.absent.len().min(MOST_OF_A_KIND)
        + ODD * usize::from(diary.has_cleared_absent)
        + ODD * diary.misused.len().min(MOST_OF_A_KIND)
        + IMPOSSIBLE * usize::from(chip.has_crashed())
}
