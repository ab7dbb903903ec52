//! Look-alike controllers, which give some codes another meaning.

mod kind;
mod ks0073;
mod pt6314;
mod st7032;
mod st7036;
mod st7920;
mod us2066;
mod ws0010;

use std::str::FromStr;

use lcdscope_core::{Error, Result, did_you_mean};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use self::kind::DialectKind;
pub use self::kind::Meaning;
pub(crate) use self::kind::{GRAPHICS, Modes};
use crate::instruction::{Instruction, Width, masks};

/// Those with the plainest signs come first.
const DIALECTS: &[DialectKind] = &[
    us2066::KIND,
    st7032::KIND,
    st7036::KIND,
    ks0073::KIND,
    st7920::KIND,
    ws0010::KIND,
    pt6314::KIND,
];

/// The instructions of a controller that is not quite an HD44780. In a file it is its id.
#[derive(Debug, Clone, Copy)]
pub struct Dialect(&'static DialectKind);

impl Dialect {
    /// Every dialect that lcdscope knows.
    pub fn all() -> impl Iterator<Item = Self> {
        DIALECTS.iter().map(Self)
    }

    /// As in a profile.
    pub fn id(self) -> &'static str {
        self.0.id
    }

    /// The nibbles that open its 4-bit start-up, if it pairs them from the first.
    pub fn paired_opening(self) -> Option<&'static [u8]> {
        self.0.paired_opening
    }

    /// The dialect that some commands are in, and what shows it, in words.
    pub fn shown_by(commands: &[u8]) -> Option<(Self, &'static str)> {
        Self::all().find_map(|dialect| {
            let sign = dialect.0.sign.as_ref()?;
            (sign.is_in)(commands).then_some((dialect, sign.words))
        })
    }
}

/// How a controller takes its bytes, where that is not as an HD44780 does.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Protocol {
    /// `None` for the HD44780's own instructions.
    pub dialect: Option<Dialect>,
    /// They come whole through a serial port, whatever width a function set asks for.
    pub is_bytewise: bool,
    /// The width that the controller keeps, whatever a function set asks for.
    pub fixed_width: Option<Width>,
}

impl Protocol {
    /// For a controller of `dialect` whose host uses `lines` data lines, or its serial port.
    pub fn new(dialect: Option<Dialect>, is_bytewise: bool, lines: Width) -> Self {
        let has_width_pins = dialect.is_some_and(|dialect| dialect.0.has_width_pins);
        Self {
            dialect,
            is_bytewise,
            fixed_width: if is_bytewise {
                Some(Width::Eight)
            } else {
                has_width_pins.then_some(lines)
            },
        }
    }

    #[inline(always)]
    pub(crate) fn is_usual(self) -> bool {
        self.dialect.is_none() && self.fixed_width.is_none()
    }

    /// What a byte is to this controller, given what it would be to an HD44780.
    #[cold]
    pub(crate) fn meaning(self, modes: &mut Modes, usual: Meaning) -> Meaning {
        let mut meaning = match self.dialect {
            Some(dialect) if !usual.instruction.is_read() => (dialect.0.meaning)(modes, usual),
            _ => usual,
        };
        if meaning.instruction == Instruction::FunctionSet {
            match self.fixed_width {
                Some(Width::Eight) => meaning.acts_as |= masks::EIGHT_BITS,
                Some(Width::Four) => meaning.acts_as &= !masks::EIGHT_BITS,
                None => {}
            }
        }
        meaning
    }
}

impl PartialEq for Dialect {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl FromStr for Dialect {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = Self::all().find(|dialect| dialect.id().eq_ignore_ascii_case(text.trim()));
        found.ok_or_else(|| {
            Error::invalid(format!("`{text}` is not a dialect"))
                .help(did_you_mean(text, Self::all().map(Self::id)))
        })
    }
}

impl Serialize for Dialect {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.id())
    }
}

impl<'de> Deserialize<'de> for Dialect {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let id = String::deserialize(deserializer)?;
        id.parse().map_err(de::Error::custom)
    }
}
