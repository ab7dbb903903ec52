//! The instructions.

use std::fmt;
use std::str::FromStr;

use lcdscope_core::{Error, Result, Span, did_you_mean};
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use crate::pin::Pins;

/// Longer than most gaps between two nibbles, and far shorter than any execution time.
pub const INSIDE_BYTE: Span = Span::from_us(20);

/// What stands on DB4–7 in each step of a wake-up.
pub const WAKE_UP_NIBBLE: u8 = 3;

/// The fields of instructions and of the status byte, under the datasheet's letters.
pub mod masks {
    /// Entry mode's I/D.
    pub const INCREMENT: u8 = 0x02;
    /// Entry mode's S.
    pub const SHIFT_ON_WRITE: u8 = 0x01;
    /// Display control's D.
    pub const DISPLAY_ON: u8 = 0x04;
    /// Display control's C.
    pub const CURSOR_ON: u8 = 0x02;
    /// Display control's B.
    pub const BLINK_ON: u8 = 0x01;
    /// Shift's S/C.
    pub const SHIFT_DISPLAY: u8 = 0x08;
    /// Shift's R/L.
    pub const SHIFT_RIGHT: u8 = 0x04;
    /// Function set's DL.
    pub const EIGHT_BITS: u8 = 0x10;
    /// Function set's N.
    pub const TWO_LINES: u8 = 0x08;
    /// Function set's F.
    pub const TALL_FONT: u8 = 0x04;
    /// No real function set has this bit. A dialect sets it in what one acts as, for a mode with
    /// three lines in place of one, or four in place of two.
    pub const SHORT_LINES: u8 = 0x80;
    /// The status byte's BF.
    pub const BUSY: u8 = 0x80;
    /// A DDRAM address, or the status byte's address counter.
    pub const ADDRESS: u8 = 0x7F;
    /// A CGRAM address.
    pub const CGRAM_ADDRESS: u8 = 0x3F;
    /// The five dots of a row in CGRAM.
    pub const DOTS: u8 = 0x1F;
}

/// What a transfer asks of the controller. The commands are in the order of their highest bit.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Serialize,
    Deserialize,
    IntoStaticStr,
    VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Instruction {
    /// The byte 0x00, which is no instruction.
    Nop,
    /// Blanks the display RAM and goes home.
    Clear,
    /// Sets the address and the display's shift to 0.
    Home,
    /// Sets which way the cursor moves, and whether the display moves with it.
    EntryMode,
    /// Switches the display, the cursor and its blinking.
    DisplayControl,
    /// Moves the cursor or the display by one.
    Shift,
    /// Sets the bus width, the number of lines and the font.
    FunctionSet,
    /// Points at a row of a custom character.
    SetCgramAddress,
    /// Points at a place in the display RAM.
    SetDdramAddress,
    /// Reads the busy flag and the address counter.
    ReadStatus,
    /// Writes a byte at the address.
    WriteData,
    /// Reads the byte at the address.
    ReadData,
    /// A byte that a dialect takes for something of its own, and that leaves the text alone.
    Extended,
}

impl Instruction {
    /// How many there are, for arrays that are indexed by instruction.
    pub const COUNT: usize = Self::VARIANTS.len();

    /// All of them, in order.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        Self::VARIANTS.iter().copied()
    }

    /// What the controller takes a byte for.
    #[inline]
    pub fn of(rs: bool, rw: bool, byte: u8) -> Self {
        match (rs, rw) {
            (false, false) => Self::VARIANTS[(u8::BITS - byte.leading_zeros()) as usize],
            (false, true) => Self::ReadStatus,
            (true, false) => Self::WriteData,
            (true, true) => Self::ReadData,
        }
    }

    /// As in reports and rubrics.
    pub fn id(self) -> &'static str {
        self.into()
    }

    /// Whether the module drives the data lines in it.
    pub fn is_read(self) -> bool {
        matches!(self, Self::ReadStatus | Self::ReadData)
    }

    /// What the bits of a command or a status byte say. Empty where they say nothing more.
    pub fn settings(self, byte: u8) -> String {
        use masks::*;
        let pick = |mask: u8, set: &'static str, clear: &'static str| {
            if byte & mask != 0 { set } else { clear }
        };
        let switch = |mask: u8| pick(mask, "on", "off");
        match self {
            Self::EntryMode => format!(
                "{}, {}",
                pick(INCREMENT, "increment", "decrement"),
                pick(SHIFT_ON_WRITE, "shift", "no shift")
            ),
            Self::DisplayControl => format!(
                "display {}, cursor {}, blink {}",
                switch(DISPLAY_ON),
                switch(CURSOR_ON),
                switch(BLINK_ON)
            ),
            Self::Shift => format!(
                "{} {}",
                pick(SHIFT_DISPLAY, "display", "cursor"),
                pick(SHIFT_RIGHT, "right", "left")
            ),
            Self::FunctionSet => format!(
                "{}, {}, {}",
                pick(EIGHT_BITS, "8-bit", "4-bit"),
                pick(TWO_LINES, "2 lines", "1 line"),
                pick(TALL_FONT, "5x10", "5x8")
            ),
            Self::SetCgramAddress => describe_cgram_address(byte & CGRAM_ADDRESS),
            Self::SetDdramAddress => format!("address 0x{:02X}", byte & ADDRESS),
            Self::ReadStatus => format!(
                "{}, address 0x{:02X}",
                pick(BUSY, "busy", "ready"),
                byte & ADDRESS
            ),
            Self::Nop
            | Self::Clear
            | Self::Home
            | Self::WriteData
            | Self::ReadData
            | Self::Extended => String::new(),
        }
    }
}

pub(crate) fn describe_cgram_address(address: u8) -> String {
    format!("character {}, row {}", address / 8, address % 8)
}

impl FromStr for Instruction {
    type Err = Error;

    fn from_str(id: &str) -> Result<Self> {
        let found = Self::all().find(|known| known.id().eq_ignore_ascii_case(id.trim()));
        found.ok_or_else(|| {
            Error::invalid(format!("`{id}` is not an instruction"))
                .help(did_you_mean(id, Self::all().map(Self::id)))
        })
    }
}

/// The width of the bus. In JSON it is 4 or 8.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "u8", try_from = "u8")]
pub enum Width {
    /// Two strobes a byte, on DB4–7.
    Four,
    /// One strobe a byte.
    Eight,
}

impl Width {
    /// How many strobes carry a byte.
    #[inline(always)]
    pub fn strobes_in_byte(self) -> usize {
        if self == Self::Four { 2 } else { 1 }
    }

    /// The lines that carry it.
    #[inline(always)]
    pub fn data_lines(self) -> Pins {
        if self == Self::Four {
            Pins::HIGH_DATA
        } else {
            Pins::DATA
        }
    }

    /// The width that a function set chooses.
    pub fn set_by(byte: u8) -> Self {
        if byte & masks::EIGHT_BITS == 0 {
            Self::Four
        } else {
            Self::Eight
        }
    }
}

impl From<Width> for u8 {
    fn from(width: Width) -> Self {
        match width {
            Width::Four => 4,
            Width::Eight => 8,
        }
    }
}

/// "4-bit".
impl fmt::Display for Width {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-bit", u8::from(*self))
    }
}

impl TryFrom<u8> for Width {
    type Error = Error;

    fn try_from(bits: u8) -> Result<Self> {
        bits.to_string().parse()
    }
}

impl FromStr for Width {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim() {
            "4" => Ok(Self::Four),
            "8" => Ok(Self::Eight),
            _ => Err(Error::invalid(format!("`{text}` is not a bus width")).help("give 4 or 8")),
        }
    }
}
