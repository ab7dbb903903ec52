//! Why the processor hands control back to the chip.

/// But for a fault, the instruction has been counted in full, and only what is named is left to do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Exit {
    /// It has run up to the cycle that it was given.
    Deadline,
    /// A load from anywhere but the RAM, into the register `d`.
    Read {
        d: u8,
        address: u16,
    },
    /// A store to anywhere but the RAM.
    Write {
        address: u16,
        value: u8,
    },
    WriteBit {
        address: u16,
        mask: u8,
        is_set: bool,
    },
    /// It may have to skip so many `words`.
    TestBit {
        address: u16,
        mask: u8,
        if_set: bool,
        words: u8,
    },
    /// It has enabled interrupts, and one is waiting.
    Enabled,
    /// It is at the top of the countdown with this index.
    Countdown(u16),
    /// It is in a jump to itself, which takes so many cycles.
    Halted(u8),
    /// It has made a call, and calls are being followed.
    Called,
    /// The same for a return.
    Returned,
    /// It has returned from an interrupt.
    Resumed,
    Sleep,
    Spm,
    /// It has met erased flash, and may have to skip so many words.
    Erased(u8),
    Fault(Fault),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fault {
    /// The next instruction lies past the last that the file has.
    LeftProgram,
    InvalidInstruction,
    /// The stack pointer is outside the RAM at a push or a call.
    BadPush,
    /// The same at a pop or a return.
    BadPop,
}
