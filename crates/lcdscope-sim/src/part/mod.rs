//! The AVRs that can be simulated.

pub(crate) mod arduino;
pub(crate) mod family;
pub(crate) mod pin;

use lcdscope_core::Rate;

use self::family::*;

/// A part, with its A, P, L and V revisions, which run the same code.
#[derive(Debug)]
pub(crate) struct Part {
    /// That of its commonest revision.
    pub name: &'static str,
    /// simavr's name for it, or for a larger part with the same registers. `None` if it has
    /// neither.
    pub core: Option<&'static str>,
    pub family: &'static Family,
    pub flash_bytes: usize,
    pub ram_end: u16,
    /// The reset vector too.
    pub vectors: usize,
}

/// Up to this much flash, a relative jump reaches everywhere.
const RELATIVE_REACH_BYTES: usize = 8 << 10;

const fn part(
    name: &'static str,
    family: &'static Family,
    flash_kib: usize,
    ram_end: u16,
    vectors: usize,
) -> Part {
    Part {
        name,
        core: Some(name),
        family,
        flash_bytes: flash_kib << 10,
        ram_end,
        vectors,
    }
}

impl Part {
    const fn on_core(self, core: Option<&'static str>) -> Self {
        Self { core, ..self }
    }
}

/// Commonest first, which settles a tie when a part is told from its program.
pub(crate) const PARTS: &[Part] = &[
    part("atmega328p", &MEGA328, 32, 0x8FF, 26),
    part("atmega32", &MEGA32, 32, 0x85F, 21),
    part("atmega16", &MEGA16, 16, 0x45F, 21),
    part("atmega8", &MEGA8, 8, 0x45F, 19),
    part("atmega128", &MEGA128, 128, 0x10FF, 35),
    part("atmega1280", &MEGA2560, 128, 0x21FF, 57),
    part("atmega2560", &MEGA2560, 256, 0x21FF, 57),
    part("atmega8535", &MEGA8535, 8, 0x25F, 21).on_core(Some("atmega16")),
    part("atmega168", &MEGA328, 16, 0x4FF, 26),
    part("atmega88", &MEGA328, 8, 0x4FF, 26),
    part("atmega48", &MEGA328, 4, 0x2FF, 26),
    part("atmega1284p", &MEGA644, 128, 0x40FF, 35),
    part("atmega644p", &MEGA644, 64, 0x10FF, 31),
    part("atmega324p", &MEGA644, 32, 0x8FF, 31),
    part("atmega164p", &MEGA644, 16, 0x4FF, 31),
    part("atmega64", &MEGA128, 64, 0x10FF, 35).on_core(Some("atmega128")),
    part("atmega640", &MEGA2560, 64, 0x21FF, 57).on_core(Some("atmega1280")),
    part("atmega1281", &MEGA2561, 128, 0x21FF, 51),
    part("atmega2561", &MEGA2561, 256, 0x21FF, 51),
    part("atmega32u4", &MEGA32U4, 32, 0xAFF, 43),
    part("atmega328pb", &MEGA328PB, 32, 0x8FF, 45),
    part("attiny2313", &TINY2313, 2, 0xDF, 19),
    part("attiny2313a", &TINY2313, 2, 0xDF, 21),
    part("attiny4313", &TINY2313, 4, 0x15F, 21),
    part("attiny85", &TINY85, 8, 0x25F, 15),
    part("attiny45", &TINY85, 4, 0x15F, 15),
    part("attiny25", &TINY85, 2, 0xDF, 15),
    part("attiny84", &TINY84, 8, 0x25F, 17),
    part("attiny44", &TINY84, 4, 0x15F, 17),
    part("attiny24", &TINY84, 2, 0xDF, 17),
    part("attiny13", &TINY13, 1, 0x9F, 10),
    part("attiny1634", &TINY1634, 16, 0x4FF, 28),
    part("atmega128rfa1", &SEVEN_PORTS, 128, 0x41FF, 72),
    part("atmega128rfr2", &SEVEN_PORTS, 128, 0x41FF, 77),
    part("atmega16m1", &MEGA64M1, 16, 0x4FF, 31),
    part("atmega64m1", &MEGA64M1, 64, 0x10FF, 31),
    part("at90usb162", &USB162, 16, 0x2FF, 29),
    // These are listed so that their programs are not taken for another part's.
    part("atmega8515", &MEGA8535, 8, 0x25F, 17).on_core(None),
    part("atmega162", &MEGA16, 16, 0x4FF, 28).on_core(None),
    part("atmega169p", &SEVEN_PORTS, 16, 0x4FF, 23).on_core(None),
];

/// The Arduino Uno's.
pub(crate) const USUAL_PART: &Part = &PARTS[0];

fn without_revision(name: &str) -> &str {
    name.trim_end_matches(['a', 'p', 'l', 'v'])
}

impl Part {
    /// `name` is in lower case.
    pub fn named(name: &str) -> Option<&'static Self> {
        let exact = PARTS.iter().find(|part| part.name == name);
        exact.or_else(|| PARTS.iter().find(|part| part.runs_code_of(name)))
    }

    /// Whether `name` is this part, in any revision.
    pub fn runs_code_of(&self, name: &str) -> bool {
        without_revision(self.name) == without_revision(name)
    }

    /// The fastest that its datasheet allows.
    pub fn highest_clock(&self) -> Rate {
        Rate::from_khz(match without_revision(self.name) {
            "attiny1634" => 12_000,
            "atmega48" | "atmega88" | "atmega168" | "atmega328" | "atmega328pb" => 20_000,
            "atmega164" | "atmega324" | "atmega644" | "atmega1284" => 20_000,
            name if name.starts_with("attiny") => 20_000,
            _ => 16_000,
        })
    }

    pub fn vector_bytes(&self) -> usize {
        if self.flash_bytes > RELATIVE_REACH_BYTES {
            4
        } else {
            2
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_revision_is_its_part() {
        for (typed, part) in [
            ("atmega32a", "atmega32"),
            ("atmega8l", "atmega8"),
            ("atmega328", "atmega328p"),
            ("atmega328pb", "atmega328pb"),
            ("atmega644pa", "atmega644p"),
            ("attiny2313a", "attiny2313a"),
            ("attiny2313v", "attiny2313"),
        ] {
            assert_eq!(Part::named(typed).unwrap().name, part);
        }
        assert!(Part::named("atmega16u2").is_none());
    }
}
