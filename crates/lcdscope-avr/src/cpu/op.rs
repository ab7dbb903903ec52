//! An instruction, decoded once so that running it takes no more bit fields apart.
//!
//! As in the manual, `d` is the destination register, `r` the source register and `k` a constant.
//! A `target` counts words of flash, and an `address` bytes of the data space.

// The pointers, by their low registers.
pub(crate) const X: u8 = 26;
pub(crate) const Y: u8 = 28;
pub(crate) const Z: u8 = 30;

// The processor's own I/O registers.
pub(crate) const EIND: u16 = 0x5C;
pub(crate) const SPL: u16 = 0x5D;
pub(crate) const SPH: u16 = 0x5E;
pub(crate) const SREG: u16 = 0x5F;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[rustfmt::skip]
pub(crate) enum Op {
    Nop,
    Mov { d: u8, r: u8 },
    Movw { d: u8, r: u8 },
    Ldi { d: u8, k: u8 },

    Add { d: u8, r: u8 },
    Adc { d: u8, r: u8 },
    Adiw { d: u8, k: u8 },
    Sub { d: u8, r: u8 },
    Subi { d: u8, k: u8 },
    Sbc { d: u8, r: u8 },
    Sbci { d: u8, k: u8 },
    Sbiw { d: u8, k: u8 },
    Cp { d: u8, r: u8 },
    Cpc { d: u8, r: u8 },
    Cpi { d: u8, k: u8 },
    Neg { d: u8 },
    Inc { d: u8 },
    Dec { d: u8 },
    And { d: u8, r: u8 },
    Andi { d: u8, k: u8 },
    Or { d: u8, r: u8 },
    Ori { d: u8, k: u8 },
    Eor { d: u8, r: u8 },
    Com { d: u8 },
    Lsr { d: u8 },
    Asr { d: u8 },
    Ror { d: u8 },
    Swap { d: u8 },
    /// All six multiplications. A fractional one shifts its product left by `shift`.
    Mul { d: u8, r: u8, is_d_signed: bool, is_r_signed: bool, shift: u8 },

    Bst { d: u8, mask: u8 },
    Bld { d: u8, mask: u8 },
    /// `bset` and `bclr`, and so `sei`, `clc` and their kin.
    WriteFlag { mask: u8, is_set: bool },

    /// `rjmp` and `jmp`.
    Jump { cycles: u8, target: u32 },
    /// A jump to itself.
    Halt { cycles: u8 },
    /// `ijmp`, or with `is_extended` `eijmp`.
    JumpToZ { is_extended: bool },
    /// `rcall`, which is one word, and `call`, which is two.
    Call { words: u8, target: u32 },
    /// `icall` and `eicall`.
    CallZ { is_extended: bool },
    /// `ret` and `reti`.
    Return { enables_interrupts: bool },
    Breq { target: u32 },
    Brne { target: u32 },
    Brcs { target: u32 },
    Brcc { target: u32 },
    Brlt { target: u32 },
    Brge { target: u32 },
    /// A branch on any other flag.
    Branch { mask: u8, if_set: bool, target: u32 },
    /// The `brne` that closes a loop which only counts down. `index` is that loop's.
    Countdown { index: u16, target: u32 },
    /// `words` is the length of the instruction that may be skipped.
    Cpse { d: u8, r: u8, words: u8 },
    /// `sbrc` and `sbrs`.
    SkipOnBit { r: u8, mask: u8, if_set: bool, words: u8 },
    /// `sbic` and `sbis`.
    SkipOnIoBit { address: u8, mask: u8, if_set: bool, words: u8 },

    /// `ld` and `ldd` through a pointer that stays as it is.
    Ld { d: u8, pointer: u8, offset: u8 },
    LdIncrement { d: u8, pointer: u8 },
    LdDecrement { d: u8, pointer: u8 },
    Lds { d: u8, address: u16 },
    St { r: u8, pointer: u8, offset: u8 },
    StIncrement { r: u8, pointer: u8 },
    StDecrement { r: u8, pointer: u8 },
    Sts { r: u8, address: u16 },
    Push { r: u8 },
    Pop { d: u8 },
    /// `lpm` and `elpm`.
    Lpm { d: u8, is_extended: bool, increments: bool },
    In { d: u8, address: u8 },
    Out { r: u8, address: u8 },
    /// `sbi` and `cbi`.
    WriteIoBit { address: u8, mask: u8, is_set: bool },

    Sleep,
    Wdr,
    Spm,
    /// Flash that the file leaves erased. It acts as `sbrs r31, 7`, and may skip so many `words`.
    Erased { words: u8 },
    /// A word that is no instruction of the part.
    Invalid,
}

impl Op {
    /// Where it may go other than onwards, if the instruction itself says.
    pub fn target(self) -> Option<u32> {
        match self {
            Self::Jump { target, .. }
            | Self::Call { target, .. }
            | Self::Breq { target }
            | Self::Brne { target }
            | Self::Brcs { target }
            | Self::Brcc { target }
            | Self::Brlt { target }
            | Self::Brge { target }
            | Self::Branch { target, .. }
            | Self::Countdown { target, .. } => Some(target),
            _ => None,
        }
    }

    /// Whether the instruction after it can follow it.
    pub fn can_go_on(self) -> bool {
        !matches!(
            self,
            Self::Jump { .. }
                | Self::Halt { .. }
                | Self::JumpToZ { .. }
                | Self::Return { .. }
                | Self::Invalid
        )
    }

    /// The words of the next instruction, if it may skip that.
    pub fn skipped_words(self) -> Option<u8> {
        match self {
            Self::Cpse { words, .. }
            | Self::SkipOnBit { words, .. }
            | Self::SkipOnIoBit { words, .. } => Some(words),
            _ => None,
        }
    }
}
