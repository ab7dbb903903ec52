//! The eleven instructions.

use std::str::FromStr;

use lcdscope_capture::{Error, Result, did_you_mean};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Instruction {
    /// The byte 0x00, which is no instruction.
    Nop,
    Clear,
    Home,
    EntryMode,
    DisplayControl,
    Shift,
    FunctionSet,
    SetCgramAddress,
    SetDdramAddress,
    ReadStatus,
    WriteData,
    ReadData,
}

impl Instruction {
    pub const ALL: [Self; 12] = {
        use Instruction::*;
        [
            Nop,
            Clear,
            Home,
            EntryMode,
            DisplayControl,
            Shift,
            FunctionSet,
            SetCgramAddress,
            SetDdramAddress,
            ReadStatus,
            WriteData,
            ReadData,
        ]
    };

    #[inline]
    pub fn of(rs: bool, rw: bool, byte: u8) -> Self {
        match (rs, rw) {
            // A command is named by its highest set bit.
            (false, false) => Self::ALL[8 - byte.leading_zeros() as usize],
            (false, true) => Self::ReadStatus,
            (true, false) => Self::WriteData,
            (true, true) => Self::ReadData,
        }
    }

    pub fn id(self) -> &'static str {
        match self {
            Self::Nop => "nop",
            Self::Clear => "clear",
            Self::Home => "home",
            Self::EntryMode => "entry-mode",
            Self::DisplayControl => "display-control",
            Self::Shift => "shift",
            Self::FunctionSet => "function-set",
            Self::SetCgramAddress => "set-cgram-address",
            Self::SetDdramAddress => "set-ddram-address",
            Self::ReadStatus => "read-status",
            Self::WriteData => "write-data",
            Self::ReadData => "read-data",
        }
    }

    /// What the bits of a command or a status byte say. Empty where they say nothing more.
    pub fn settings(self, byte: u8) -> String {
        let pick = |bit: u8, set: &'static str, clear: &'static str| if byte >> bit & 1 == 1 { set } else { clear };
        match self {
            Self::EntryMode => format!("{}, {}", pick(1, "increment", "decrement"), pick(0, "shift", "no shift")),
            Self::DisplayControl => {
                format!(
                    "display {}, cursor {}, blink {}",
                    pick(2, "on", "off"),
                    pick(1, "on", "off"),
                    pick(0, "on", "off")
                )
            }
            Self::Shift => format!("{} {}", pick(3, "display", "cursor"), pick(2, "right", "left")),
            Self::FunctionSet => {
                format!("{}, {}, {}", pick(4, "8-bit", "4-bit"), pick(3, "2 lines", "1 line"), pick(2, "5x10", "5x8"))
            }
            Self::SetCgramAddress => format!("character {}, row {}", byte >> 3 & 7, byte & 7),
            Self::SetDdramAddress => format!("address 0x{:02X}", byte & 0x7F),
            Self::ReadStatus => format!("{}, address 0x{:02X}", pick(7, "busy", "ready"), byte & 0x7F),
            Self::Nop | Self::Clear | Self::Home | Self::WriteData | Self::ReadData => String::new(),
        }
    }
}

impl FromStr for Instruction {
    type Err = Error;

    fn from_str(id: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|known| known.id().eq_ignore_ascii_case(id.trim())).ok_or_else(|| {
            Error::new(format!("`{id}` is not an instruction")).help(did_you_mean(id, Self::ALL.map(Self::id)))
        })
    }
}

/// The width of the bus. In JSON it is 4 or 8.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "u8", try_from = "u8")]
pub enum Width {
    Four,
    Eight,
}

impl Width {
    /// The width that a function set chooses.
    pub fn set_by(byte: u8) -> Self {
        if byte & 0x10 == 0 { Self::Four } else { Self::Eight }
    }
}

impl From<Width> for u8 {
    fn from(width: Width) -> Self {
        if width == Width::Four { 4 } else { 8 }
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
            _ => Err(Error::new(format!("`{text}` is not a bus width")).help("give 4 or 8")),
        }
    }
}
