//! From words of flash to instructions, by the encodings in the AVR Instruction Set Manual.

use super::op::{Op, X, Y, Z};

/// `in`, `out` and their kin count from here in the data space.
const IO_START: u8 = 0x20;
/// What flash that was never written holds. Silicon runs it as `sbrs r31, 7`.
const ERASED: u16 = 0xFFFF;

/// What decoding needs to know of the part.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Core {
    /// A power of two. Jumps wrap round it.
    pub flash_words: u32,
    pub can_multiply: bool,
}

/// A program, as words.
#[derive(Clone, Copy)]
pub(crate) struct Decoder<'a> {
    pub flash: &'a [u8],
    pub core: Core,
}

impl Decoder<'_> {
    /// How many words the program has.
    pub fn len(self) -> u32 {
        self.flash.len().div_ceil(2) as u32
    }

    pub fn word(self, at: u32) -> u16 {
        let byte = |index: usize| self.flash.get(index).copied().unwrap_or(u8::MAX);
        u16::from_le_bytes([byte(2 * at as usize), byte(2 * at as usize + 1)])
    }

    /// The length of the instruction `at`.
    pub fn words(self, at: u32) -> u8 {
        let word = self.word(at);
        let is_jump_or_call = word & 0xFE0C == 0x940C;
        let is_direct_access = word & 0xFC0F == 0x9000;
        1 + u8::from(is_jump_or_call || is_direct_access)
    }

    /// The instructions from `start` on, as they lie.
    pub fn sweep(self, start: u32) -> impl Iterator<Item = Op> {
        let next = move |&at: &u32| Some(at + u32::from(self.words(at)));
        let places = std::iter::successors(Some(start), next);
        places
            .take_while(move |&at| at < self.len())
            .map(move |at| self.op(at))
    }

    pub fn op(self, at: u32) -> Op {
        let word = self.word(at);
        let d = (word >> 4 & 0x1F) as u8;
        let r = (word >> 5 & 0x10 | word & 0x0F) as u8;
        let upper = 16 + (d & 0x0F);
        let k = (word >> 4 & 0xF0 | word & 0x0F) as u8;
        let address = IO_START + (word >> 5 & 0x30 | word & 0x0F) as u8;
        let far = || self.relative(at, (word << 4) as i16 >> 4);
        match word >> 10 {
            0x00 => self.move_or_multiply(word),
            0x01 => Op::Cpc { d, r },
            0x02 => Op::Sbc { d, r },
            0x03 => Op::Add { d, r },
            0x04 => {
                let words = self.words(at + 1);
                Op::Cpse { d, r, words }
            }
            0x05 => Op::Cp { d, r },
            0x06 => Op::Sub { d, r },
            0x07 => Op::Adc { d, r },
            0x08 => Op::And { d, r },
            0x09 => Op::Eor { d, r },
            0x0A => Op::Or { d, r },
            0x0B => Op::Mov { d, r },
            0x0C..=0x0F => Op::Cpi { d: upper, k },
            0x10..=0x13 => Op::Sbci { d: upper, k },
            0x14..=0x17 => Op::Subi { d: upper, k },
            0x18..=0x1B => Op::Ori { d: upper, k },
            0x1C..=0x1F => Op::Andi { d: upper, k },
            0x20..=0x23 | 0x28..=0x2B => displaced(word, d),
            0x24 if word & 0x0200 == 0 => load(word, d, self.word(at + 1)),
            0x24 => store(word, d, self.word(at + 1)),
            0x25 if word & 0x0200 == 0 => self.one_operand(at, word, d),
            0x25 => word_arithmetic(word),
            0x26 => self.io_bit(at, word),
            0x27 => self.multiply(d, r, [false, false], 0),
            0x2C | 0x2D => Op::In { d, address },
            0x2E | 0x2F => Op::Out { r: d, address },
            0x30..=0x33 => jump(at, far(), 2),
            0x34..=0x37 => Op::Call {
                words: 1,
                target: far(),
            },
            0x38..=0x3B => Op::Ldi { d: upper, k },
            0x3C | 0x3D => branch(word, self.relative(at, (word << 6) as i16 >> 9)),
            _ => self.register_bit(at, word, d),
        }
    }

    fn relative(self, at: u32, offset: i16) -> u32 {
        (at + 1).wrapping_add_signed(offset.into()) % self.core.flash_words
    }

    fn move_or_multiply(self, word: u16) -> Op {
        let (high, low) = ((word >> 4 & 0x0F) as u8, (word & 0x0F) as u8);
        let narrow = |signs, shift| self.multiply(16 + (high & 7), 16 + (low & 7), signs, shift);
        match (word >> 8, high >> 3, low >> 3) {
            (0, ..) if word == 0 => Op::Nop,
            (0, ..) => Op::Invalid,
            (1, ..) => Op::Movw {
                d: 2 * high,
                r: 2 * low,
            },
            (2, ..) => self.multiply(16 + high, 16 + low, [true, true], 0),
            (_, 0, 0) => narrow([true, false], 0),
            (_, 0, _) => narrow([false, false], 1),
            (_, _, 0) => narrow([true, true], 1),
            _ => narrow([true, false], 1),
        }
    }

    fn multiply(self, d: u8, r: u8, [is_d_signed, is_r_signed]: [bool; 2], shift: u8) -> Op {
        if !self.core.can_multiply {
            return Op::Invalid;
        }
        Op::Mul {
            d,
            r,
            is_d_signed,
            is_r_signed,
            shift,
        }
    }

    fn one_operand(self, at: u32, word: u16, d: u8) -> Op {
        let absolute = || {
            let high = u32::from(word >> 3 & 0x3E | word & 1);
            (high << 16 | u32::from(self.word(at + 1))) % self.core.flash_words
        };
        match word & 0x0F {
            0x0 => Op::Com { d },
            0x1 => Op::Neg { d },
            0x2 => Op::Swap { d },
            0x3 => Op::Inc { d },
            0x5 => Op::Asr { d },
            0x6 => Op::Lsr { d },
            0x7 => Op::Ror { d },
            0xA => Op::Dec { d },
            0xC | 0xD => jump(at, absolute(), 3),
            0xE | 0xF => Op::Call {
                words: 2,
                target: absolute(),
            },
            0x8 if d < 16 => Op::WriteFlag {
                mask: 1 << (d & 7),
                is_set: d < 8,
            },
            _ => no_operand(word),
        }
    }

    fn io_bit(self, at: u32, word: u16) -> Op {
        let address = IO_START + (word >> 3 & 0x1F) as u8;
        let mask = 1 << (word & 7);
        let is_set = word & 0x0200 != 0;
        if word & 0x0100 == 0 {
            return Op::WriteIoBit {
                address,
                mask,
                is_set,
            };
        }
        Op::SkipOnIoBit {
            address,
            mask,
            if_set: is_set,
            words: self.words(at + 1),
        }
    }

    fn register_bit(self, at: u32, word: u16, d: u8) -> Op {
        let mask = 1 << (word & 7);
        match word >> 9 & 3 {
            _ if word == ERASED => Op::Erased {
                words: self.words(at + 1),
            },
            _ if word & 0x0008 != 0 => Op::Invalid,
            0 => Op::Bld { d, mask },
            1 => Op::Bst { d, mask },
            kind => Op::SkipOnBit {
                r: d,
                mask,
                if_set: kind == 3,
                words: self.words(at + 1),
            },
        }
    }
}

fn jump(at: u32, target: u32, cycles: u8) -> Op {
    if target == at {
        Op::Halt { cycles }
    } else {
        Op::Jump { cycles, target }
    }
}

fn branch(word: u16, target: u32) -> Op {
    let if_set = word & 0x0400 == 0;
    match (word & 7, if_set) {
        (0, true) => Op::Brcs { target },
        (0, false) => Op::Brcc { target },
        (1, true) => Op::Breq { target },
        (1, false) => Op::Brne { target },
        (4, true) => Op::Brlt { target },
        (4, false) => Op::Brge { target },
        (flag, _) => Op::Branch {
            mask: 1 << flag,
            if_set,
            target,
        },
    }
}

fn no_operand(word: u16) -> Op {
    let is_extended = word & 0x0010 != 0;
    match word {
        0x9409 | 0x9419 => Op::JumpToZ { is_extended },
        0x9509 | 0x9519 => Op::CallZ { is_extended },
        0x9508 | 0x9518 => Op::Return {
            enables_interrupts: word == 0x9518,
        },
        0x9588 => Op::Sleep,
        // `break` does nothing unless a debugger is attached.
        0x9598 => Op::Nop,
        0x95A8 => Op::Wdr,
        0x95C8 | 0x95D8 => Op::Lpm {
            d: 0,
            is_extended,
            increments: false,
        },
        0x95E8 => Op::Spm,
        _ => Op::Invalid,
    }
}

fn word_arithmetic(word: u16) -> Op {
    let d = 24 + 2 * (word >> 4 & 3) as u8;
    let k = (word >> 2 & 0x30 | word & 0x0F) as u8;
    if word & 0x0100 == 0 {
        Op::Adiw { d, k }
    } else {
        Op::Sbiw { d, k }
    }
}

fn displaced(word: u16, d: u8) -> Op {
    let pointer = if word & 0x0008 == 0 { Z } else { Y };
    let offset = (word >> 8 & 0x20 | word >> 7 & 0x18 | word & 0x07) as u8;
    if word & 0x0200 == 0 {
        return Op::Ld { d, pointer, offset };
    }
    let r = d;
    Op::St { r, pointer, offset }
}

fn pointer_of(word: u16) -> u8 {
    [Z, Z, Y, X][usize::from(word >> 2 & 3)]
}

fn load(word: u16, d: u8, address: u16) -> Op {
    let (pointer, offset) = (pointer_of(word), 0);
    match word & 0x0F {
        0x0 => Op::Lds { d, address },
        0x1 | 0x9 | 0xD => Op::LdIncrement { d, pointer },
        0x2 | 0xA | 0xE => Op::LdDecrement { d, pointer },
        0x4..=0x7 => Op::Lpm {
            d,
            is_extended: word & 2 != 0,
            increments: word & 1 != 0,
        },
        0xC => Op::Ld { d, pointer, offset },
        0xF => Op::Pop { d },
        _ => Op::Invalid,
    }
}

fn store(word: u16, r: u8, address: u16) -> Op {
    let (pointer, offset) = (pointer_of(word), 0);
    match word & 0x0F {
        0x0 => Op::Sts { r, address },
        0x1 | 0x9 | 0xD => Op::StIncrement { r, pointer },
        0x2 | 0xA | 0xE => Op::StDecrement { r, pointer },
        0xC => Op::St { r, pointer, offset },
        0xF => Op::Push { r },
        _ => Op::Invalid,
    }
}
