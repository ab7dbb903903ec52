//! What people call their channels.

use lcdscope_capture::Channel;

use crate::{MapKey, Pin};

/// How firmly a name claims its pin. A firmer claim wins; equal claims are a question for the user.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Claim {
    /// `D4`: an analyser's default, which counts only beside a named RS or E.
    Default,
    /// `EN`, `WR`, `data[4]`: other things are called this too.
    Loose,
    Plain,
    /// `LCD_E`, or the role that the file's own LCD decoder gives it.
    Explicit,
}

pub(super) fn recognise(channel: &Channel) -> Option<(MapKey, Claim)> {
    let by_role = channel.role.as_deref().and_then(from_name).map(|(key, _)| (key, Claim::Explicit));
    by_role.or_else(|| from_name(&channel.name))
}

fn from_name(name: &str) -> Option<(MapKey, Claim)> {
    let lower = name.to_lowercase();
    let words = lower.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    // Ports in HDL carry their direction.
    let joined: String = words.filter(|word| !["i", "o", "io", "out", "pin"].contains(word)).collect();
    let prefixed =
        ["lcd1602", "lcd", "hd44780", "display", "disp"].iter().find_map(|prefix| joined.strip_prefix(prefix));
    let bare = prefixed.or(joined.strip_suffix("lcd"));
    let (key, claim) = from_bare_name(bare.unwrap_or(&joined)).or_else(|| {
        // `RS (PB0)`
        from_name(name.split_once('(')?.0)
    })?;
    Some((key, if bare.is_some() { Claim::Explicit } else { claim }))
}

fn from_bare_name(name: &str) -> Option<(MapKey, Claim)> {
    let pin = |pin: Pin, claim: Claim| Some((MapKey::Pin(pin), claim));
    match name {
        "rs" | "registerselect" | "regsel" => pin(Pin::Rs, Claim::Plain),
        "rw" | "rnw" | "rwn" | "readwrite" => pin(Pin::Rw, Claim::Plain),
        "wr" => pin(Pin::Rw, Claim::Loose),
        "e" | "e1" => pin(Pin::E, Claim::Plain),
        "en" | "ena" | "enable" | "en1" | "enable1" => pin(Pin::E, Claim::Loose),
        "e2" | "en2" | "enable2" => pin(Pin::E2, Claim::Plain),
        "vdd" | "vcc" => pin(Pin::Vdd, Claim::Plain),
        "contention" => pin(Pin::Contention, Claim::Plain),
        "sda" | "i2csda" => Some((MapKey::Sda, Claim::Plain)),
        "scl" | "i2cscl" => Some((MapKey::Scl, Claim::Plain)),
        "ser" | "ds" => Some((MapKey::Ser, Claim::Plain)),
        "data" | "mosi" | "sdi" => Some((MapKey::Ser, Claim::Loose)),
        "srclk" | "shcp" => Some((MapKey::Srclk, Claim::Plain)),
        "sck" | "sclk" | "clk" | "clock" => Some((MapKey::Srclk, Claim::Loose)),
        "rclk" | "stcp" | "latch" => Some((MapKey::Rclk, Claim::Plain)),
        _ => {
            let (stem, digit) = name.split_at_checked(name.len().checked_sub(1)?)?;
            let line = *Pin::DATA.get(digit.parse::<usize>().ok()?)?;
            match stem {
                "db" => pin(line, Claim::Plain),
                "data" | "dat" | "databus" | "bus" => pin(line, Claim::Loose),
                "d" => pin(line, Claim::Default),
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
            assert_eq!(from_name(name).map(|(key, _)| key), Some(MapKey::Pin(pin)), "{name}");
        }
        for name in ["clk_en", "reset", "DIO 3", "Channel 5", "D10", "data[12]", "", "LogAnStb"] {
            assert_eq!(from_name(name), None, "{name}");
        }
    }
}
