//! The AVRs that can be simulated, with the few facts of each that telling them apart needs.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use lcdscope_mcu::PinSet;

use super::port::Port;
use super::series::{self, Series};
use super::table::{Table, hex};
use crate::cpu::decode::Core;

/// Up to this much flash, a relative jump reaches everywhere, and a vector is one word.
const RELATIVE_REACH_BYTES: usize = 8 << 10;
/// Above this, the program counter has more than 16 bits.
const WORD_REACH_BYTES: usize = 128 << 10;

/// A part, with its A, P, L and V revisions, which run the same code.
#[derive(Debug)]
pub(crate) struct AvrPart {
    /// That of its commonest revision.
    pub name: &'static str,
    pub series: &'static Series,
    pub table: Table,
    pub flash_bytes: usize,
    pub eeprom_bytes: usize,
    pub ram_start: u16,
    pub ram_end: u16,
    /// From the reset's.
    pub vectors: Vec<&'static str>,
    pub ports: Vec<PortFacts>,
    addresses: Vec<RangeInclusive<u16>>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct PortFacts {
    pub port: Port,
    /// Of PINx. On nearly every port DDRx and PORTx follow it.
    pub address: u16,
    /// The pins that it has.
    pub mask: u8,
}

macro_rules! parts {
    ($($name:literal $series:ident,)*) => {
        vec![$(AvrPart::new(
            $name,
            &series::$series,
            Table(include_str!(concat!("../../parts/", $name, ".txt"))),
        ),)*]
    };
}

/// Commonest first, which settles a tie when a part is told from its program.
pub(crate) static PARTS: LazyLock<Vec<AvrPart>> = LazyLock::new(|| {
    parts![
        "atmega328p" MEGA328,
        "atmega32" MEGA32,
        "atmega16" MEGA32,
        "atmega8" MEGA8,
        "atmega128" MEGA128,
        "atmega2560" MEGA2560,
        "atmega1280" MEGA2560,
        "atmega8535" MEGA8535,
        "atmega168" MEGA328,
        "atmega88" MEGA328,
        "atmega48" MEGA328,
        "atmega1284p" MEGA644,
        "atmega644p" MEGA644,
        "atmega324p" MEGA644,
        "atmega164p" MEGA644,
        "atmega64" MEGA128,
        "atmega640" MEGA2560,
        "atmega1281" MEGA2561,
        "atmega2561" MEGA2561,
        "atmega32u4" MEGA32U4,
        "atmega328pb" MEGA328PB,
        "atmega162" MEGA162,
        "atmega169p" MEGA169,
        "attiny2313" TINY2313,
        "attiny2313a" TINY4313,
        "attiny4313" TINY4313,
        "attiny85" TINY85,
        "attiny45" TINY85,
        "attiny25" TINY85,
        "attiny84" TINY84,
        "attiny44" TINY84,
        "attiny24" TINY84,
        "atmega8515" MEGA8515,
        "attiny13" TINY13,
        "attiny1634" TINY1634,
        "atmega128rfa1" MEGA128RF,
        "atmega128rfr2" MEGA128RF,
        "atmega16m1" MEGA64M1,
        "atmega64m1" MEGA64M1,
        "at90usb162" USB162,
    ]
});

fn without_revision(name: &str) -> &str {
    name.trim_end_matches(['a', 'p', 'l', 'v'])
}

impl AvrPart {
    fn new(name: &'static str, series: &'static Series, table: Table) -> Self {
        let number = |kind, index| table.words(kind).nth(index).map_or(0, hex);
        let port = |word: &str| {
            let mut facts = word.split(':');
            Some(PortFacts {
                port: Port::named(facts.next()?.chars().next()?)?,
                address: hex(facts.next()?) as u16,
                mask: hex(facts.next()?) as u8,
            })
        };
        let ranges = table.words("addresses").filter_map(|it| it.split_once('-'));
        Self {
            name,
            series,
            table,
            flash_bytes: number("flash", 0) as usize,
            eeprom_bytes: number("eeprom", 0) as usize,
            ram_start: number("ram", 0) as u16,
            ram_end: number("ram", 1) as u16,
            vectors: table.words("vectors").collect(),
            ports: table.words("ports").filter_map(port).collect(),
            addresses: ranges
                .map(|(first, last)| hex(first) as u16..=hex(last) as u16)
                .collect(),
        }
    }

    /// `name` is in lower case.
    pub fn named(name: &str) -> Option<&'static Self> {
        let exact = PARTS.iter().find(|part| part.name == name);
        exact.or_else(|| PARTS.iter().find(|part| part.runs_code_of(name)))
    }

    /// Whether `name` is this part, in any revision.
    pub fn runs_code_of(&self, name: &str) -> bool {
        without_revision(self.name) == without_revision(name)
    }

    pub fn vector_words(&self) -> u32 {
        1 + u32::from(self.flash_bytes > RELATIVE_REACH_BYTES)
    }

    pub fn has_long_addresses(&self) -> bool {
        self.flash_bytes > WORD_REACH_BYTES
    }

    pub fn core(&self) -> Core {
        Core {
            flash_words: (self.flash_bytes / 2) as u32,
            can_multiply: self.name.starts_with("atmega"),
        }
    }

    pub fn pins(&self) -> PinSet {
        let ports = self.ports.iter();
        ports.fold(PinSet::NONE, |all, it| all | it.port.pins(it.mask))
    }

    pub fn has_register_at(&self, address: u16) -> bool {
        self.addresses.iter().any(|range| range.contains(&address))
    }

    /// Whether the bits of `mask` at `address` would be those of a pin that its port lacks.
    pub fn lacks_pin(&self, address: u16, mask: u8) -> bool {
        let mut ports = self.ports.iter();
        ports.any(|it| (it.address..=it.address + 2).contains(&address) && it.mask & mask == 0)
    }

    /// Whether `address` is the DDRx or the PORTx of one of its ports.
    pub fn sets_port_with(&self, address: u16) -> bool {
        let mut ports = self.ports.iter();
        ports.any(|it| (it.address + 1..=it.address + 2).contains(&address))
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
            ("atmega169", "atmega169p"),
            ("attiny2313a", "attiny2313a"),
            ("attiny2313v", "attiny2313"),
        ] {
            assert_eq!(AvrPart::named(typed).unwrap().name, part);
        }
        assert!(AvrPart::named("atmega16u2").is_none());
    }

    #[test]
    fn every_table_is_whole() {
        for part in PARTS.iter() {
            let name = part.name;
            assert!(part.flash_bytes.is_power_of_two(), "{name}");
            assert!(part.eeprom_bytes.is_power_of_two(), "{name}");
            assert!((0x60..part.ram_end).contains(&part.ram_start), "{name}");
            assert_eq!(part.vectors[0], "RESET", "{name}");
            assert!(part.has_register_at(part.ports[0].address), "{name}");
        }
    }
}
