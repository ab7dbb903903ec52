//! The few AVR instructions that must be told apart outside the core.

/// I/O addresses start here in data space.
const IO_START: u16 = 0x20;
const X: usize = 26;
const Y: usize = 28;
const Z: usize = 30;

/// An instruction. Registers are numbers, and addresses are in data space unless they are targets.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Opcode {
    /// `rjmp`, to this many bytes after itself.
    RelativeJump(i32),
    /// `jmp`, to this byte.
    Jump(usize),
    /// Any call. `rcall .+0` only makes room on the stack.
    Call {
        is_real: bool,
    },
    /// `ret` or `reti`.
    Return,
    Push,
    /// `ldi`.
    LoadImmediate {
        register: usize,
        value: u8,
    },
    /// `cpi`.
    CompareImmediate {
        register: usize,
        value: u8,
    },
    /// `subi`.
    SubtractImmediate {
        register: usize,
        value: u8,
    },
    /// `andi`.
    AndImmediate {
        register: usize,
        value: u8,
    },
    And {
        register: usize,
        other: usize,
    },
    /// `sbrc` or `sbrs`.
    TestRegisterBit {
        register: usize,
        bit: u8,
    },
    In {
        register: usize,
        address: u16,
    },
    Out {
        register: usize,
        address: u16,
    },
    /// `sbi` or `cbi`.
    WriteIoBit {
        address: u16,
    },
    /// `sbic` or `sbis`.
    TestIoBit {
        bit: u8,
    },
    /// `ld`, `ldd` or `lds`.
    Load {
        register: usize,
        from: Operand,
    },
    /// `st`, `std` or `sts`.
    Store {
        register: usize,
        to: Operand,
    },
    Other,
}

/// Where a load or a store goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operand {
    Direct(u16),
    /// By the pair of registers that starts at `pointer`.
    Indirect {
        pointer: usize,
        offset: i16,
    },
}

impl Operand {
    /// `registers` are as they are before the instruction.
    pub fn address(self, registers: &[u8]) -> u16 {
        match self {
            Self::Direct(address) => address,
            Self::Indirect { pointer, offset } => {
                let base = u16::from_le_bytes([registers[pointer], registers[pointer + 1]]);
                base.wrapping_add_signed(offset)
            }
        }
    }
}

/// An instruction in a program.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Fetched {
    pub address: usize,
    pub opcode: Opcode,
    /// The address of the one that follows it.
    pub next: usize,
}

/// The instructions from `start` on, as they lie.
pub(crate) fn sweep(flash: &[u8], start: usize) -> impl Iterator<Item = Fetched> {
    std::iter::successors(fetch(flash, start), |last| fetch(flash, last.next))
}

#[inline]
pub(crate) fn fetch(flash: &[u8], address: usize) -> Option<Fetched> {
    let word_at = |at: usize| Some(u16::from_le_bytes(*flash.get(at..)?.first_chunk()?));
    let word = word_at(address)?;
    let is_jump_or_call = word & 0xFE0C == 0x940C;
    let is_direct_access = word & 0xFC0F == 0x9000;
    let length = if is_jump_or_call || is_direct_access {
        4
    } else {
        2
    };
    Some(Fetched {
        address,
        opcode: decode(word, word_at(address + 2).unwrap_or(0)),
        next: address + length,
    })
}

/// By the encodings in the AVR Instruction Set Manual.
#[inline]
fn decode(word: u16, following: u16) -> Opcode {
    use Opcode::*;

    let register = usize::from(word >> 4 & 0x1F);
    let bit = (word & 7) as u8;
    let io_address = IO_START + (word >> 5 & 0x30 | word & 0x0F);
    let is = |mask: u16, pattern: u16| word & mask == pattern;
    match word >> 12 {
        0x2 if is(0xFC00, 0x2000) => And {
            register,
            other: usize::from(word >> 5 & 0x10 | word & 0x0F),
        },
        0x3 | 0x5 | 0x7 | 0xE => with_immediate(word),
        0x8 | 0xA => {
            let pointer = if is(0x0008, 0x0008) { Y } else { Z };
            let offset = (word >> 8 & 0x20 | word >> 7 & 0x18 | word & 0x07) as i16;
            access(word, Operand::Indirect { pointer, offset })
        }
        0x9 if is(0xFE0F, 0x920F) => Push,
        0x9 if is(0xFC00, 0x9000) => operand(word, following).map_or(Other, |at| access(word, at)),
        0x9 if is(0xFE0E, 0x940C) => {
            let high = usize::from(word >> 3 & 0x3E | word & 1);
            Jump((high << 16 | usize::from(following)) * 2)
        }
        0x9 if is(0xFE0E, 0x940E) || is(0xFFEF, 0x9509) => Call { is_real: true },
        0x9 if is(0xFFEF, 0x9508) => Return,
        0x9 if is(0xFD00, 0x9800) => WriteIoBit {
            address: IO_START + (word >> 3 & 0x1F),
        },
        0x9 if is(0xFD00, 0x9900) => TestIoBit { bit },
        0xB if is(0x0800, 0) => In {
            register,
            address: io_address,
        },
        0xB => Out {
            register,
            address: io_address,
        },
        0xC => RelativeJump(i32::from((word << 4) as i16 >> 3) + 2),
        0xD => Call {
            is_real: word != 0xD000,
        },
        0xF if is(0xFC08, 0xFC00) => TestRegisterBit { register, bit },
        _ => Other,
    }
}

fn with_immediate(word: u16) -> Opcode {
    let register = 16 + usize::from(word >> 4 & 0x0F);
    let value = (word >> 4 & 0xF0 | word & 0x0F) as u8;
    match word >> 12 {
        0x3 => Opcode::CompareImmediate { register, value },
        0x5 => Opcode::SubtractImmediate { register, value },
        0x7 => Opcode::AndImmediate { register, value },
        _ => Opcode::LoadImmediate { register, value },
    }
}

fn operand(word: u16, following: u16) -> Option<Operand> {
    let indirect = |pointer, offset| Some(Operand::Indirect { pointer, offset });
    match word & 0x0F {
        0x0 => Some(Operand::Direct(following)),
        0x1 => indirect(Z, 0),
        0x2 => indirect(Z, -1),
        0x9 => indirect(Y, 0),
        0xA => indirect(Y, -1),
        0xC | 0xD => indirect(X, 0),
        0xE => indirect(X, -1),
        _ => None,
    }
}

fn access(word: u16, operand: Operand) -> Opcode {
    const STORES: u16 = 0x0200;

    let register = usize::from(word >> 4 & 0x1F);
    if word & STORES == 0 {
        Opcode::Load {
            register,
            from: operand,
        }
    } else {
        Opcode::Store {
            register,
            to: operand,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Opcode::*;
    use super::*;

    /// The words are avr-as's.
    #[test]
    fn instructions_decode_as_they_were_assembled() {
        let indirect = |pointer, offset| Operand::Indirect { pointer, offset };
        let load = |register, from| Load { register, from };
        let store = |register, to| Store { register, to };
        for (words, opcode) in [
            ([0xCFFF, 0], RelativeJump(0)),
            ([0xC012, 0], RelativeJump(0x26)),
            ([0x940D, 0x0001], Jump(0x2_0002)),
            ([0x9509, 0], Call { is_real: true }),
            ([0x9518, 0], Return),
            ([0x9A2A, 0], WriteIoBit { address: 0x25 }),
            ([0x9B4F, 0], TestIoBit { bit: 7 }),
            ([0x9180, 0x8000], load(24, Operand::Direct(0x8000))),
            ([0xAD8F, 0], load(24, indirect(Y, 63))),
            ([0x938E, 0], store(24, indirect(X, -1))),
            ([0x918F, 0], Other),
            ([0x9184, 0], Other),
        ] {
            assert_eq!(decode(words[0], words[1]), opcode, "{:04X}", words[0]);
        }
    }
}
