//! The character ROMs, as Unicode.

use std::str::FromStr;

use lcdscope_core::{Error, Result};
use serde::{Deserialize, Serialize};

/// A character ROM, by Hitachi's code for it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Rom {
    /// Japanese, and the one that nearly every module has.
    #[default]
    A00,
    /// European.
    A02,
}

/// Stand-ins for the eight custom characters.
const CUSTOM: &str = "₀₁₂₃₄₅₆₇";
const A00_FROM_E0: &str = "αäβεμσρg√⁻jˣ¢£ñöpqθ∞ΩüΣπẋy千万円÷ █";
const A02_FROM_10: &str = "▶◀“”⇑⇓●↵↑↓→←≤≥▲▼";
const A02_FROM_7F: &str = "⌂БДЖЗИЙЛПУЦЧШЩЪЫЭα♪ΓπΣσ♬τ⍾ΘΩδ∞♥ε∩‖¡¢£¤¥¦§ƒ©ª«ЮЯ®‘°±²³₧μ¶·ω¹º»¼½¾¿";
/// Unicode's half-width katakana are in the ROM's own order.
const FIRST_KATAKANA: u32 = 0xFF61;

impl Rom {
    /// The character that `code` shows.
    pub fn char(self, code: u8) -> char {
        let from =
            |table: &str, first: u8| table.chars().nth(usize::from(code - first)).unwrap_or(' ');
        match (self, code) {
            (_, 0x00..=0x07) => from(CUSTOM, 0x00),
            (_, 0x08..=0x0F) => from(CUSTOM, 0x08),
            (Self::A00, 0x5C) => '¥',
            (Self::A00, 0x7E) => '→',
            (Self::A00, 0x7F) => '←',
            (Self::A00, 0x10..=0x1F | 0x80..=0xA0) => ' ',
            (Self::A00, 0xA1..=0xDF) => {
                char::from_u32(FIRST_KATAKANA + u32::from(code - 0xA1)).unwrap_or(' ')
            }
            (Self::A00, 0xE0..) => from(A00_FROM_E0, 0xE0),
            (Self::A02, 0x10..=0x1F) => from(A02_FROM_10, 0x10),
            (Self::A02, 0x7F..=0xBF) => from(A02_FROM_7F, 0x7F),
            (Self::A02, 0xD8) => 'Φ',
            (Self::A02, 0xF8) => 'φ',
            _ => char::from(code),
        }
    }

    /// The character that this ROM shows for what someone would type: `°` for the mark that drivers
    /// use as one.
    pub fn respell(self, typed: char) -> char {
        match (self, typed) {
            (Self::A00, '°') => self.char(0xDF),
            (_, '\u{b5}') => 'μ',
            (_, '\u{2126}') => 'Ω',
            (_, '\u{a0}') => ' ',
            _ => typed,
        }
    }
}

impl FromStr for Rom {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_lowercase().as_str() {
            "a00" => Ok(Self::A00),
            "a02" => Ok(Self::A02),
            _ => Err(Error::invalid(format!("`{text}` is not a character ROM"))
                .help("give a00 (Japanese) or a02 (European)")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_line_up() {
        assert_eq!(
            [0x5C, 0x7F, 0xA1, 0xDF, 0xF4, 0xFD, 0xFF].map(|code| Rom::A00.char(code)),
            ['¥', '←', '｡', 'ﾟ', '\u{3a9}', '÷', '█']
        );
        assert_eq!(
            [0x1F, 0x5C, 0x80, 0x9A, 0xB0, 0xBF, 0xE9].map(|code| Rom::A02.char(code)),
            ['▼', '\\', 'Б', 'Ω', '°', '¿', 'é']
        );
    }

    #[test]
    fn no_code_is_a_control_character() {
        assert!(
            (0..=255)
                .all(|code| !Rom::A00.char(code).is_control() && !Rom::A02.char(code).is_control())
        );
    }
}
