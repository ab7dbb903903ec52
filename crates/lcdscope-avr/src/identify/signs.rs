//! The signs of its part that a program shows: its vector table, its stack and its registers.

use std::collections::BTreeSet;

use crate::cpu::decode::{Core, Decoder};
use crate::cpu::op::{EIND, Op, SPH, SPL};
use crate::cpu::state::REGISTER_COUNT;

/// Start-up code has set the stack by then, even after clearing the RAM.
const START_UP_INSTRUCTIONS: usize = 200;
/// A program that is no longer may be for a part whose relative jumps wrap round this.
const SMALL_FLASH_WORDS: u32 = 4 << 10;
const LARGEST_FLASH_WORDS: u32 = 256 << 10;
/// No part has registers past this, and on every part the RAM has begun by then.
const IO_END: u16 = 0x200;

pub(crate) struct Signs {
    pub flash_bytes: usize,
    /// The jumps that it opens with.
    pub table_words: u32,
    pub has_long_jumps: bool,
    /// What its start-up code sets the stack pointer to.
    pub stack: Option<u16>,
    /// Start-up code sets EIND on a part with more than 128 KiB of flash.
    pub sets_eind: bool,
    /// The address of each `out`, `sbi` and `cbi` that can be reached, and of each low `sts`.
    pub writes: Vec<u16>,
    /// The address and the bit of each `sbi`, `cbi`, `sbis` and `sbic`.
    pub bit_uses: Vec<(u16, u8)>,
    pub multiplies: bool,
    /// The address of each low `lds`.
    pub loads: BTreeSet<u16>,
    /// How many of the instructions that can be reached are none, or lead out of the program.
    pub dead_ends: usize,
}

impl Signs {
    pub fn of(flash: &[u8]) -> Self {
        let is_small = flash.len() <= 2 * SMALL_FLASH_WORDS as usize;
        let core = Core {
            flash_words: if is_small {
                SMALL_FLASH_WORDS
            } else {
                LARGEST_FLASH_WORDS
            },
            can_multiply: true,
        };
        let decoder = Decoder { flash, core };
        let mut signs = Self {
            flash_bytes: flash.len(),
            table_words: table_words(decoder),
            has_long_jumps: matches!(decoder.op(0), Op::Jump { cycles: 3, .. }),
            stack: None,
            sets_eind: false,
            writes: Vec::new(),
            bit_uses: Vec::new(),
            multiplies: false,
            loads: BTreeSet::new(),
            dead_ends: 0,
        };
        signs.follow_start_up(decoder);
        signs.follow_every_path(decoder);
        signs
    }

    /// Follows the program from reset, through its jumps and past its branches.
    fn follow_start_up(&mut self, decoder: Decoder<'_>) {
        let mut registers = [0; REGISTER_COUNT];
        let (mut low, mut high) = (None, None);
        let mut at = 0;
        for _ in 0..START_UP_INSTRUCTIONS {
            let op = decoder.op(at);
            at = match op {
                // A jump back is a loop, which ends sooner or later.
                Op::Jump { target, .. } if target > at => target,
                _ => at + u32::from(decoder.words(at)),
            };
            match op {
                Op::Ldi { d, k } => registers[usize::from(d)] = k,
                Op::Out { r, address } => match address.into() {
                    SPL => low = low.or(Some(registers[usize::from(r)])),
                    SPH => high = high.or(Some(registers[usize::from(r)])),
                    EIND => self.sets_eind = true,
                    _ => {}
                },
                Op::Return { .. } => break,
                _ => {}
            }
        }
        self.stack = low.map(|low| u16::from_le_bytes([low, high.unwrap_or(0)]));
    }

    /// Tables and text in the flash would read as instructions, so only what can run is looked at.
    fn follow_every_path(&mut self, decoder: Decoder<'_>) {
        let mut is_seen = vec![false; decoder.len() as usize];
        let vectors = (0..self.table_words).step_by(decoder.words(0).into());
        let mut to_visit = Vec::from_iter(vectors.chain([0]));
        while let Some(at) = to_visit.pop() {
            match is_seen.get_mut(at as usize) {
                Some(true) => continue,
                Some(unseen) => *unseen = true,
                None => {
                    self.dead_ends += 1;
                    continue;
                }
            }
            let op = decoder.op(at);
            let next = at + u32::from(decoder.words(at));
            let skipped = op.skipped_words();
            to_visit.extend(op.can_go_on().then_some(next));
            to_visit.extend(skipped.map(|words| next + u32::from(words)));
            to_visit.extend(op.target());
            self.note(op);
        }
    }

    fn note(&mut self, op: Op) {
        match op {
            Op::Invalid => self.dead_ends += 1,
            Op::Mul { .. } => self.multiplies = true,
            Op::Lds { address, .. } if address < IO_END => _ = self.loads.insert(address),
            Op::Sts { address, .. } if address < IO_END => self.writes.push(address),
            Op::Out { address, .. } => self.writes.push(address.into()),
            Op::WriteIoBit { address, mask, .. } => {
                self.writes.push(address.into());
                self.bit_uses.push((address.into(), mask));
            }
            Op::SkipOnIoBit { address, mask, .. } => self.bit_uses.push((address.into(), mask)),
            _ => {}
        }
    }
}

/// A vector is a jump or a return. A linker may shorten a long jump to a relative one and a `nop`.
fn table_words(decoder: Decoder<'_>) -> u32 {
    let mut end = 0;
    let mut code_start = decoder.len();
    while end < code_start {
        let op = decoder.op(end);
        if !matches!(op, Op::Jump { .. } | Op::Halt { .. } | Op::Return { .. }) {
            break;
        }
        let is_padded = end % 2 == 0 && decoder.word(end + 1) == 0;
        end += if is_padded {
            2
        } else {
            decoder.words(end).into()
        };
        if let Some(target) = op.target().filter(|&target| target >= end) {
            code_start = code_start.min(target);
        }
    }
    end
}
