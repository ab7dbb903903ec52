//! Skips through a loop that only waits: for a flag, a pin, a count or an interrupt.
//!
//! Now and then the chip takes a *look*: it runs a few instructions singly. If they bring it back
//! to the very same registers and RAM, and nothing else has happened meanwhile, then they will do
//! so again until an event comes or something that they read changes. Those turns are only counted.
//! No shape of loop is assumed, so one with calls in it is skipped as well as a jump to itself.

use std::ops::RangeInclusive;

use crate::clock::NEVER;
use crate::outside::Outside;

/// A loop with more instructions than this is run.
const LONGEST_LOOP: usize = 96;
// In cycles. Each look that finds nothing doubles the interval, so a busy program has few.
const SHORTEST_INTERVAL: u64 = 1 << 6;
const LONGEST_INTERVAL: u64 = 1 << 18;

/// What the search for a loop that only waits has seen of the turn at hand.
#[derive(Debug, Clone, Copy, Default)]
pub struct Watch {
    /// The cycle at which to look for such a loop again.
    pub next_look: u64,
    /// The cycles from one look to the next.
    interval: u64,
    /// A look is under way.
    pub is_looking: bool,
    /// Nothing has happened that running the same instructions again would not repeat.
    pub is_steady: bool,
    /// The first cycle at which something that was read may read otherwise.
    pub horizon: u64,
}

/// A chip whose waiting can be skipped.
pub trait Waiting {
    /// All of the processor's state that is not in its RAM, with the program counter.
    type Registers: PartialEq;

    /// The processor's, at the moment.
    fn registers(&self) -> Self::Registers;

    /// All that an instruction can change without [`Watch::is_steady`] being cleared.
    fn ram(&self) -> &[u8];

    /// The cycle at which the next instruction begins.
    fn cycle(&self) -> u64;

    /// The first cycle at which something other than an instruction must happen.
    fn next_deadline(&self) -> u64;

    /// The chip's own.
    fn watch(&mut self) -> &mut Watch;

    /// Runs one instruction. Returns whether another can follow it.
    fn step(&mut self, outside: &mut dyn Outside) -> bool;

    /// Counts so many `cycles` as run. They repeat the instructions that ended in `last_turn`.
    fn skip(&mut self, cycles: u64, last_turn: RangeInclusive<u64>);
}

/// Takes a look, skips what it can, and plans the next look.
#[inline(never)]
pub fn look_for_waiting(chip: &mut impl Waiting, outside: &mut dyn Outside) {
    chip.watch().is_looking = true;
    let has_found = skip_waiting(chip, outside).is_some();
    let cycle = chip.cycle();
    let watch = chip.watch();
    watch.is_looking = false;
    watch.interval = match has_found {
        true => SHORTEST_INTERVAL,
        false => (2 * watch.interval).clamp(SHORTEST_INTERVAL, LONGEST_INTERVAL),
    };
    watch.next_look = cycle + watch.interval;
}

/// `None` unless that has saved more than the look has cost.
fn skip_waiting(chip: &mut impl Waiting, outside: &mut dyn Outside) -> Option<()> {
    chip.watch().is_steady = true;
    // The first turn finds the loop, and overwrites what others have left on the stack.
    go_round(chip, outside)?;
    let ram = chip.ram().to_vec();
    let began = chip.cycle();
    chip.watch().horizon = NEVER;
    go_round(chip, outside)?;
    let now = chip.cycle();
    let period = now - began;
    let room = (chip.next_deadline().min(chip.watch().horizon)).checked_sub(now)?;
    // The last turn is run, so that whatever it reads has been read lately.
    let skipped = (room - room.checked_rem(period)?).saturating_sub(period);
    if skipped < SHORTEST_INTERVAL || chip.ram() != ram {
        return None;
    }
    chip.skip(skipped, began + 1..=now);
    Some(())
}

/// Runs until the processor is as it is now. `None` if it does anything else first.
fn go_round(chip: &mut impl Waiting, outside: &mut dyn Outside) -> Option<()> {
    let registers = chip.registers();
    for _ in 0..LONGEST_LOOP {
        if !chip.step(outside) || !chip.watch().is_steady {
            break;
        }
        if chip.registers() == registers {
            return Some(());
        }
    }
    None
}
