//! What designers call their signals.

use lcdscope_hd44780::{MapKey, Pin};

use crate::wiring::names::{Firmness, from_name};

/// Words that a test bench adds to a pin's name.
const NET_WORDS: [&str; 8] = ["tb", "t", "w", "wire", "s", "sig", "pad", "net"];
const INPUT_WORDS: [&str; 3] = ["i", "in", "input"];
const OUTPUT_WORDS: [&str; 3] = ["o", "out", "output"];
/// Words for a register that holds another signal's last value.
const COPY_WORDS: [&str; 16] = [
    "d", "d1", "d2", "q", "r", "r1", "r2", "reg", "ff", "dly", "delayed", "prev", "last", "old",
    "sync", "latched",
];
/// The starts of words for a pin, in English and some other languages.
const ENABLE_WORDS: [&str; 5] = ["strobe", "stb", "habilit", "freigabe", "enable"];
const SELECT_WORDS: [&str; 3] = ["regsel", "regist", "selec"];

/// A job on the bus.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Enable,
    Select,
    Direction,
    Data,
}

impl Role {
    pub const ALL: [Self; 4] = [Self::Enable, Self::Select, Self::Direction, Self::Data];

    /// One of its pins.
    pub fn pin(self) -> Pin {
        match self {
            Self::Enable => Pin::E,
            Self::Select => Pin::Rs,
            Self::Direction => Pin::Rw,
            Self::Data => Pin::Db7,
        }
    }
}

/// How firmly a name claims a role.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Naming {
    None,
    /// `rs_next`, `write_enable`, `data_in`: it has to do with the pin, or with something like it.
    Hint,
    /// `enable`, `data`.
    Loose,
    /// `e`, `rs_out`, `db`.
    Plain,
    /// `lcd_e`.
    Explicit,
}

impl Naming {
    /// Whether the pin itself goes by such a name.
    pub fn is_pins_own(self) -> bool {
        self > Self::Hint
    }
}

/// For [`Role::Data`], `name` is the vector's, with no index.
pub(super) fn naming(name: &str, role: Role) -> Naming {
    let mut words = words_of(name);
    let is_input = has_at_an_end(&words, &INPUT_WORDS);
    words.retain(|word| !NET_WORDS.contains(&word.as_str()) || is_part_of_rw(word, name));
    let whole = words.join("_");
    let as_output = whole.strip_suffix("out").or(whole.strip_suffix("output"));
    let claims = [Some(whole.as_str()), as_output].into_iter().flatten();
    match claims.filter_map(|name| claim(name, role)).max() {
        Some(_) if is_input => Naming::Hint,
        Some(naming) => naming,
        None if words.iter().any(|word| hints_at(word, role)) => Naming::Hint,
        None => Naming::None,
    }
}

/// Whether it is named as a delayed copy of something.
pub(super) fn is_copy(name: &str) -> bool {
    let words = words_of(name);
    words.len() > 1 && words.iter().any(|word| COPY_WORDS.contains(&word.as_str()))
}

pub(super) fn is_input(name: &str) -> bool {
    has_at_an_end(&words_of(name), &INPUT_WORDS)
}

pub(super) fn is_output(name: &str) -> bool {
    has_at_an_end(&words_of(name), &OUTPUT_WORDS)
}

fn has_at_an_end(words: &[String], wanted: &[&str]) -> bool {
    let mut ends = [words.first(), words.last()].into_iter().flatten();
    ends.any(|word| wanted.contains(&word.as_str()))
}

/// `r_w`.
fn is_part_of_rw(word: &str, name: &str) -> bool {
    word == "w" && name.to_lowercase().contains("r_w")
}

/// In lower case, and without any path that a synthesiser has put in front.
fn words_of(name: &str) -> Vec<String> {
    let own = name.rsplit(['|', '.']).next().unwrap_or(name);
    let words = own.split(|letter: char| !letter.is_alphanumeric());
    let words = words.filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}

fn claim(name: &str, role: Role) -> Option<Naming> {
    let claim = match role {
        Role::Data if name.trim_end_matches('_') == "lcd" => return Some(Naming::Plain),
        Role::Data => from_name(&format!("{name}_7")),
        _ => from_name(name),
    };
    let claim = claim.filter(|claim| claim.key == MapKey::Pin(role.pin()))?;
    Some(match claim.firmness {
        // `wr` is a host's write strobe far more often than it is R/W.
        Firmness::Loose if role == Role::Direction => Naming::Hint,
        // So is `lcd_enable` often a host's request.
        _ if name.contains("enable") => Naming::Loose,
        Firmness::Default | Firmness::Loose => Naming::Loose,
        Firmness::Plain => Naming::Plain,
        Firmness::Explicit => Naming::Explicit,
    })
}

fn hints_at(word: &str, role: Role) -> bool {
    let starts: &[&str] = match role {
        Role::Enable => &ENABLE_WORDS,
        Role::Select => &SELECT_WORDS,
        Role::Direction | Role::Data => &[],
    };
    // `oe` is a pad's output enable.
    let after_o = word.strip_prefix('o').filter(|&rest| rest != "e");
    let bare = [Some(word), word.strip_suffix("in"), after_o];
    bare.into_iter()
        .flatten()
        .any(|word| claim(word, role).is_some())
        || starts.iter().any(|start| word.starts_with(start))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn outputs_are_pins_and_inputs_are_only_hints() {
        for (name, role, expected) in [
            ("rsout", Role::Select, Naming::Plain),
            ("tb_lcd_rs", Role::Select, Naming::Explicit),
            ("top:u0|LCD_EN", Role::Enable, Naming::Explicit),
            ("r_w", Role::Direction, Naming::Plain),
            ("dataout", Role::Data, Naming::Loose),
            ("o_lcd_d", Role::Data, Naming::Explicit),
            ("rs_i", Role::Select, Naming::Hint),
            ("datain", Role::Data, Naming::Hint),
            ("write_enable", Role::Enable, Naming::Hint),
            ("habilitar", Role::Enable, Naming::Hint),
            ("wr", Role::Direction, Naming::Hint),
            ("rst", Role::Select, Naming::None),
            ("oe", Role::Enable, Naming::None),
            ("done", Role::Enable, Naming::None),
        ] {
            assert_eq!(naming(name, role), expected, "{name}");
        }
    }
}
