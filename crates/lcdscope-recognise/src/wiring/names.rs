//! What people call their channels.

use lcdscope_core::Channel;
use lcdscope_hd44780::{MapKey, Pin, SerialLine};

/// Ports in HDL carry their direction.
const DIRECTION_WORDS: [&str; 5] = ["i", "o", "io", "out", "pin"];
/// Longest first, where one opens another.
const LCD_PREFIXES: [&str; 5] = ["lcd1602", "lcd", "hd44780", "display", "disp"];

/// How firmly a name claims its pin. A firmer claim wins; equal claims are a question for the user.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Firmness {
    /// `D4`: an analyser's default, which counts only beside a named RS or E.
    Default,
    /// `EN`, `WR`, `data[4]`: other things are called this too.
    Loose,
    Plain,
    /// `LCD_E`, or the role that the file's own LCD decoder gives it.
    Explicit,
}

/// What a channel's name says that it is.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Claim {
    pub key: MapKey,
    pub firmness: Firmness,
}

impl Claim {
    fn made_explicit(self) -> Self {
        Self {
            firmness: Firmness::Explicit,
            ..self
        }
    }
}

pub(crate) fn recognise(channel: &Channel) -> Option<Claim> {
    let by_role = channel.role.as_deref().and_then(from_name);
    by_role
        .map(Claim::made_explicit)
        .or_else(|| from_name(&channel.name))
}

/// `D4`, `D11`: what an analyser calls a channel that nobody has named.
pub(crate) fn is_default_name(name: &str) -> bool {
    name.strip_prefix(['D', 'd'])
        .is_some_and(|number| number.parse::<u8>().is_ok())
}

/// Whether a word of the name is that of an enable, as in `LCD2_E`, `E_B` or `EN3`.
pub(crate) fn may_be_enable(name: &str) -> bool {
    let lower = name.to_lowercase();
    let mut words = lower.split(|letter: char| !letter.is_ascii_alphabetic());
    words.any(|word| matches!(word, "e" | "en" | "ena" | "enable"))
}

pub(crate) fn from_name(name: &str) -> Option<Claim> {
    let lower = name.to_lowercase();
    let letters: String = lower
        .split(|letter: char| !letter.is_ascii_alphanumeric())
        .filter(|word| !DIRECTION_WORDS.contains(word))
        .collect();
    let without_lcd = LCD_PREFIXES
        .iter()
        .find_map(|prefix| letters.strip_prefix(prefix))
        .or(letters.strip_suffix("lcd"));
    let claim = from_bare_name(without_lcd.unwrap_or(&letters)).or_else(|| {
        // `RS (PB0)`
        let (before_remark, _) = name.split_once('(')?;
        from_name(before_remark)
    })?;
    Some(if without_lcd.is_some() {
        claim.made_explicit()
    } else {
        claim
    })
}

fn from_bare_name(name: &str) -> Option<Claim> {
    use Firmness::{Loose, Plain};
    let pin = |pin, firmness| {
        Some(Claim {
            key: MapKey::Pin(pin),
            firmness,
        })
    };
    let serial = |line, firmness| {
        Some(Claim {
            key: MapKey::Serial(line),
            firmness,
        })
    };
    match name {
        "rs" | "registerselect" | "regsel" => pin(Pin::Rs, Plain),
        "rw" | "rnw" | "rwn" | "readwrite" => pin(Pin::Rw, Plain),
        "wr" => pin(Pin::Rw, Loose),
        "e" | "e1" => pin(Pin::E, Plain),
        "en" | "ena" | "enable" | "en1" | "enable1" => pin(Pin::E, Loose),
        "e2" | "en2" | "enable2" => pin(Pin::E2, Plain),
        "vdd" | "vcc" => pin(Pin::Vdd, Plain),
        "contention" => pin(Pin::Contention, Plain),
        "hostsample" => pin(Pin::Sample, Plain),
        "sda" | "i2csda" => serial(SerialLine::Sda, Plain),
        "scl" | "i2cscl" => serial(SerialLine::Scl, Plain),
        "ser" | "ds" => serial(SerialLine::Ser, Plain),
        "data" | "mosi" | "sdi" | "si" | "copi" => serial(SerialLine::Ser, Loose),
        "srclk" | "shcp" => serial(SerialLine::Srclk, Plain),
        "sck" | "sclk" | "clk" | "clock" => serial(SerialLine::Srclk, Loose),
        "cs" | "ncs" | "csn" | "ss" | "nss" => serial(SerialLine::Rclk, Loose),
        "miso" | "sdo" | "so" | "cipo" => serial(SerialLine::Miso, Loose),
        "rclk" | "stcp" | "latch" => serial(SerialLine::Rclk, Plain),
        _ => {
            let (stem, digit) = name.split_at_checked(name.len().checked_sub(1)?)?;
            let line = *Pin::DATA.get(digit.parse::<usize>().ok()?)?;
            match stem {
                "db" => pin(line, Plain),
                "data" | "dat" | "databus" | "bus" => pin(line, Loose),
                "d" => pin(line, Firmness::Default),
                _ => None,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_names_are_recognised() {
        for (name, pin) in [
            ("LCD_RS", Pin::Rs),
            ("LCDRS", Pin::Rs),
            ("rs (PB0)", Pin::Rs),
            ("R/W", Pin::Rw),
            ("WR", Pin::Rw),
            ("Enable", Pin::E),
            ("o_lcd_en", Pin::E),
            ("LCD Data 0", Pin::Db0),
            ("lcd_data[7]", Pin::Db7),
            ("d4", Pin::Db4),
        ] {
            assert_eq!(from_name(name).unwrap().key, MapKey::Pin(pin), "{name}");
        }
        for name in [
            "clk_en",
            "reset",
            "DIO 3",
            "Channel 5",
            "D10",
            "data[12]",
            "",
            "LogAnStb",
        ] {
            assert!(from_name(name).is_none(), "{name}");
        }
    }
}
