//! The program's memory, and what is known of an instruction without running it.

pub(crate) const CODE_BYTES: usize = 1 << 16;
/// The one opcode that is no instruction.
pub(crate) const UNDEFINED: u8 = 0xA5;
/// It reads as `mov r7, a`.
const ERASED: u8 = 0xFF;

/// All that the processor can fetch.
pub(crate) struct Code {
    /// With the first two again at the end, so that an instruction can always be taken whole.
    bytes: Box<[u8; CODE_BYTES + 2]>,
    /// Of the file's part of it.
    pub len: usize,
}

impl Code {
    /// `flash` is no longer than [`CODE_BYTES`].
    pub fn new(flash: &[u8]) -> Self {
        let mut bytes = Box::new([ERASED; CODE_BYTES + 2]);
        bytes[..flash.len()].copy_from_slice(flash);
        bytes.copy_within(..2, CODE_BYTES);
        Self {
            bytes,
            len: flash.len(),
        }
    }

    /// The byte at `address`, and the two after it.
    #[inline(always)]
    pub fn at(&self, address: u16) -> [u8; 3] {
        let at = usize::from(address);
        [self.bytes[at], self.bytes[at + 1], self.bytes[at + 2]]
    }
}

/// The bytes of an instruction.
#[inline(always)]
pub(crate) const fn length(opcode: u8) -> u16 {
    match opcode {
        0x02 | 0x10 | 0x12 | 0x20 | 0x30 | 0x43 | 0x53 | 0x63 | 0x75 | 0x85 | 0x90 => 3,
        0xB4..=0xBF | 0xD5 => 3,
        0x24 | 0x34 | 0x44 | 0x54 | 0x64 | 0x74 | 0x94 => 2,
        0x40 | 0x50 | 0x60 | 0x70 | 0x80 | 0xA0 | 0xB0 | 0xC0 | 0xD0 => 2,
        0x42 | 0x52 | 0x62 | 0x72 | 0x82 | 0x92 | 0xA2 | 0xB2 | 0xC2 | 0xD2 => 2,
        0x76..=0x7F | 0x86..=0x8F | 0xA6..=0xAF | 0xD8..=0xDF => 2,
        UNDEFINED => 1,
        _ if matches!(opcode & 0x0F, 0x01 | 0x05) => 2,
        _ => 1,
    }
}

/// Its machine cycles, whether or not it branches.
#[inline(always)]
pub(crate) const fn cycles(opcode: u8) -> u64 {
    match opcode {
        0x84 | 0xA4 => 4,
        0x00 => 1,
        0x02 | 0x12 | 0x22 | 0x32 | 0x72 | 0x82 | 0x92 | 0xE2 | 0xF2 => 2,
        0x43 | 0x53 | 0x63 | 0x73 | 0x83 | 0x93 | 0xA3 | 0xE3 | 0xF3 => 2,
        0x75 | 0x85..=0x8F | 0xA6..=0xAF | 0xB4..=0xBF | 0xD5 | 0xD8..=0xDF => 2,
        _ if opcode & 0x0F <= 0x01 => 2,
        _ => 1,
    }
}

/// Where a relative jump goes, from the instruction that follows it.
#[inline(always)]
pub(crate) fn relative(next: u16, offset: u8) -> u16 {
    next.wrapping_add_signed((offset as i8).into())
}

/// Where `ajmp` and `acall` go, likewise.
#[inline(always)]
pub(crate) fn in_page(next: u16, opcode: u8, low: u8) -> u16 {
    next & 0xF800 | u16::from_be_bytes([opcode >> 5, low])
}

/// Where a program can go from one instruction, as far as that can be seen.
pub(crate) struct Flow {
    pub next: Option<u16>,
    pub target: Option<u16>,
}

pub(crate) fn flow(at: u16, bytes: [u8; 3]) -> Flow {
    let [opcode, first, second] = bytes;
    let next = at.wrapping_add(length(opcode));
    let branch = relative(next, bytes[usize::from(length(opcode)) - 1]);
    let (goes_on, target) = match opcode {
        0x02 | 0x12 => (opcode == 0x12, Some(u16::from_be_bytes([first, second]))),
        0x22 | 0x32 | 0x73 | UNDEFINED => (false, None),
        0x80 => (false, Some(branch)),
        0x10 | 0x20 | 0x30 | 0x40 | 0x50 | 0x60 | 0x70 => (true, Some(branch)),
        0xB4..=0xBF | 0xD5 | 0xD8..=0xDF => (true, Some(branch)),
        _ if opcode & 0x0F == 0x01 => (opcode & 0x10 != 0, Some(in_page(next, opcode, first))),
        _ => (true, None),
    };
    Flow {
        next: goes_on.then_some(next),
        target,
    }
}
