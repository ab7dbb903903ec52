//! Instructions as they are run. All three cores are decoded to these, once, before a run.

// The flags, by their bits in STATUS.
pub(crate) const CARRY: usize = 0;
pub(crate) const DIGIT_CARRY: usize = 1;
pub(crate) const ZERO: usize = 2;
pub(crate) const OVERFLOW: usize = 3;
pub(crate) const NEGATIVE: usize = 4;

/// A file register: its address is `address`, with the bits of the bank that `bank_mask` has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct File {
    pub address: u16,
    pub bank_mask: u16,
}

impl File {
    pub const fn fixed(address: u16) -> Self {
        Self {
            address,
            bank_mask: 0,
        }
    }

    pub const fn banked(address: u16) -> Self {
        Self {
            address,
            bank_mask: u16::MAX,
        }
    }
}

/// A pointer of the enhanced core, and how it moves when it is used.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Pointing {
    pub number: u8,
    /// What is added to it to get the address.
    pub offset: i8,
    /// What is added to it for good.
    pub step: i8,
}

/// One instruction. A `bool` after a file says that the result goes back there, and not to W. A
/// target is the number of a word.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Op {
    Nop,
    Invalid,

    Add(File, bool),
    AddWithCarry(File, bool),
    /// W from the file.
    Subtract(File, bool),
    SubtractWithBorrow(File, bool),
    /// The file from W.
    SubtractFromW(File, bool),
    And(File, bool),
    Or(File, bool),
    Xor(File, bool),
    Complement(File, bool),
    Increment(File, bool),
    Decrement(File, bool),
    Move(File, bool),
    Swap(File, bool),
    RotateLeftThroughCarry(File, bool),
    RotateRightThroughCarry(File, bool),
    RotateLeft(File, bool),
    RotateRight(File, bool),
    ShiftLeft(File, bool),
    ShiftRight(File, bool),
    ShiftRightSigned(File, bool),
    /// Adds `step`, and skips if the result is 0, or if it is not.
    Count {
        file: File,
        to_file: bool,
        step: i8,
        skips_at_zero: bool,
    },
    /// `decfsz`, with a jump back to it next, unless PCLATH leads that to another page.
    Countdown(File),
    Store(File),
    Clear(File),
    Fill(File),
    Negate(File),
    Multiply(File),
    /// Skips if the file compares so with W.
    Compare(File, std::cmp::Ordering),
    SkipIfZero(File),
    /// From the first address to the second.
    Copy(u16, u16),

    /// Each of these has the bit's mask.
    SetBit(File, u8),
    ClearBit(File, u8),
    ToggleBit(File, u8),
    SkipOnBit(File, u8, bool),
    /// Each of these has the flag's number.
    SetFlag(u8, bool),
    SkipOnFlag(u8, bool),
    BranchOnFlag(u8, bool, u32),
    /// Gives the bank's bits of the first the values of the second.
    SelectBank(u16, u16),

    Load(u8),
    AddLiteral(u8),
    /// W from the literal.
    SubtractFromLiteral(u8),
    AndLiteral(u8),
    OrLiteral(u8),
    XorLiteral(u8),
    MultiplyLiteral(u8),
    ClearW,
    AdjustDecimal,
    LoadPage(u8),
    LoadPointer(u8, u16),
    AddToPointer(u8, i8),
    LoadIndirect(Pointing),
    StoreIndirect(Pointing),
    /// Each has what is added to the pointer before the access, and after it.
    ReadTable(i8, i8),
    WriteTable(i8, i8),

    Jump(u32),
    /// PCLATH gives the page.
    JumpInPage(u16),
    JumpByW,
    Call {
        target: u32,
        words: u8,
        saves_registers: bool,
    },
    CallInPage(u16),
    CallByW,
    /// With whether it brings the saved registers back.
    Return(bool),
    ReturnFromInterrupt(bool),
    ReturnWith(u8),
    Push,
    Pop,

    ClearWatchdog,
    Sleep,
    Reset,
}

/// The lowest `bits` of `word`, as a number with a sign.
pub(crate) fn signed(word: u16, bits: u32) -> i16 {
    (word << (u16::BITS - bits)) as i16 >> (u16::BITS - bits)
}

/// Where a relative jump in the word `at` goes. Its offset has so many `bits`.
pub(crate) fn relative(at: usize, word: u16, bits: u32) -> u32 {
    (at as u32 + 1).wrapping_add_signed(signed(word, bits).into())
}

pub(crate) fn count(file: File, to_file: bool, step: i8, skips_at_zero: bool) -> Op {
    Op::Count {
        file,
        to_file,
        step,
        skips_at_zero,
    }
}
