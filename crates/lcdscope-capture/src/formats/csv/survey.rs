//! Tells what a column holds from its heading and its first cells.

use lcdscope_core::decimal::{Decimal, DecimalMark};

use super::cells::{BusValue, bus_value, level};

/// Wider values are counters, not pins.
const WIDEST_BUS: u32 = 32;
/// The least that a column of decimal values is taken to be.
const NARROWEST_DECIMAL_BUS: u32 = 4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Time,
    Level,
    Bus {
        width: u32,
        bare_hex: bool,
    },
    /// Volts, or a decoder's text.
    Ignored,
}

/// What a column's cells looked like. The majority decides, so one bad cell is an error and not a
/// lost channel.
#[derive(Default)]
pub(super) struct Survey {
    declared_width: Option<u32>,
    bare_hex: bool,
    cells: usize,
    levels: usize,
    bus_values: usize,
    /// Volts, which may well rest at exactly 0.
    fractions: usize,
    widest: u32,
}

impl Survey {
    pub fn new(heading: &str) -> Self {
        Self {
            declared_width: BitRange::parse(heading).map(|range| range.width),
            bare_hex: heading.to_lowercase().contains("hex"),
            ..Self::default()
        }
    }

    pub fn see(&mut self, cell: &[u8]) {
        self.cells += 1;
        if level(cell).is_some() {
            self.levels += 1;
        } else if let Some(bus) = bus_value(cell, self.bare_hex) {
            self.bus_values += 1;
            self.widest = self.widest.max(width_of(bus));
        } else if Decimal::parse_all(cell, DecimalMark::PointOrComma).is_some() {
            self.fractions += 1;
        }
    }

    pub fn kind(&self) -> Kind {
        let is_mostly_digital = 2 * (self.levels + self.bus_values) > self.cells;
        if self.fractions > 1 || !is_mostly_digital {
            return Kind::Ignored;
        }
        let is_bus = self.declared_width.is_some() || self.bare_hex || self.bus_values > 1;
        let width = self.declared_width.unwrap_or(self.widest.max(1));
        if is_bus && width <= WIDEST_BUS {
            Kind::Bus {
                width,
                bare_hex: self.bare_hex,
            }
        } else if self.levels > self.bus_values {
            Kind::Level
        } else {
            Kind::Ignored
        }
    }
}

fn width_of(bus: BusValue) -> u32 {
    let bits_used = bus.value.max(1).ilog2() + 1;
    bus.width
        .unwrap_or(bits_used.next_power_of_two().max(NARROWEST_DECIMAL_BUS))
}

/// A heading such as `D7-D0` or `DB[7:4]`.
struct BitRange<'a> {
    stem: &'a str,
    lowest: u32,
    width: u32,
}

impl<'a> BitRange<'a> {
    fn parse(heading: &'a str) -> Option<Self> {
        let (left, right) = heading.trim_end_matches(']').split_once(['-', ':'])?;
        let stem = left.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let highest: u8 = left[stem.len()..].parse().ok()?;
        let lowest: u8 = right.strip_prefix(stem).unwrap_or(right).parse().ok()?;
        (highest > lowest).then(|| Self {
            stem: stem.trim_end_matches(['[', ' ']),
            lowest: lowest.into(),
            width: u32::from(highest - lowest) + 1,
        })
    }
}

/// The names of a bus column's channels, lowest bit first.
pub(super) fn bit_names(heading: &str, width: u32) -> Vec<String> {
    let range = BitRange::parse(heading);
    let stem = heading.split('[').next().unwrap_or(heading).trim();
    let name_of = |bit: u32| match &range {
        Some(range) => format!("{}{}", range.stem, range.lowest + bit),
        None => format!("{stem}[{bit}]"),
    };
    (0..width).map(name_of).collect()
}
