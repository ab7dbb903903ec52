//! The interrupts that pins raise: INTn, each with a pin of its own, and the pin-change groups.

use lcdscope_mcu::{McuPin, PinLevels, PinSet};

use super::io::{Interrupt, Io, LOW_PINS};
use crate::part::field::Field;
use crate::part::names::Names;

const MOST_LINES: usize = 8;
const MOST_GROUPS: usize = 4;

// The values of two ISC bits.
const LOW_LEVEL: u8 = 0;
const ANY_EDGE: u8 = 1;
const FALLING_EDGE: u8 = 2;
const RISING_EDGE: u8 = 3;

#[derive(Debug, Clone)]
struct Line {
    pin: McuPin,
    /// Its ISC bits.
    sense: Field,
    on_edge: Interrupt,
    on_level: Interrupt,
    /// It sees an edge while the I/O clock is stopped.
    is_asynchronous: bool,
}

impl Line {
    fn find(names: &Names, n: usize) -> Option<Self> {
        let vector = names.vector(&[format!("INT{n}")]);
        let enable = names.bit("INT", n);
        let low_bit = names.field(format!("ISC{n}0"));
        let from_bits = Field::new(low_bit.address, low_bit.mask * 3);
        Some(Self {
            pin: names.pin(format!("INT{n}"))?,
            sense: names.field(format!("ISC{n}")).or(from_bits),
            on_edge: Interrupt::latched(vector, names.bit("INTF", n), enable)?,
            on_level: Interrupt::lasting(vector, Field::new(LOW_PINS, 1 << n), enable)?,
            is_asynchronous: names.part.series.asynchronous_interrupts >> n & 1 == 1,
        })
    }

    /// A line with one ISC bit has only the two edges.
    fn sense(&self, io: &Io) -> u8 {
        let is_single = self.sense.mask.is_power_of_two();
        io.get(self.sense) + FALLING_EDGE * u8::from(is_single)
    }
}

#[derive(Debug, Clone)]
struct Group {
    /// PCMSKn.
    selection: u16,
    /// By its bits.
    pins: Vec<McuPin>,
    /// Those that it selects.
    selected: PinSet,
    interrupt: Interrupt,
}

impl Group {
    fn find(names: &Names, n: usize) -> Option<Self> {
        let vector = names.vector(&[
            format!("PCINT{n}").as_str(),
            if n == 0 { "PCINT" } else { "" },
        ]);
        Some(Self {
            selection: names.any_register(&[format!("PCMSK{n}").as_str(), "PCMSK"])?,
            pins: names.pins(format!("PCMSK{n}")).collect(),
            selected: PinSet::NONE,
            interrupt: Interrupt::latched(vector, names.bit("PCIF", n), names.bit("PCIE", n))?,
        })
    }
}

#[derive(Debug, Clone)]
pub(crate) struct ExternalInterrupts {
    lines: Vec<Line>,
    groups: Vec<Group>,
}

impl ExternalInterrupts {
    pub(super) fn find(names: &Names) -> Self {
        Self {
            lines: Vec::from_iter((0..MOST_LINES).filter_map(|n| Line::find(names, n))),
            groups: Vec::from_iter((0..MOST_GROUPS).filter_map(|n| Group::find(names, n))),
        }
    }

    pub(super) fn interrupts(&self) -> impl Iterator<Item = Interrupt> {
        let lines = self.lines.iter().flat_map(|it| [it.on_edge, it.on_level]);
        lines.chain(self.groups.iter().map(|group| group.interrupt))
    }

    /// The addresses of the registers that set them up.
    pub(super) fn settings(&self) -> impl Iterator<Item = u16> {
        let senses = self.lines.iter().map(|line| line.sense.address);
        senses.chain(self.groups.iter().map(|group| group.selection))
    }

    /// Takes up their settings. Returns the pins that must be heard from now on.
    pub fn configure(&mut self, io: &mut Io) -> PinSet {
        let mut sensed = PinSet::NONE;
        for line in &self.lines {
            let is_level = line.sense(io) == LOW_LEVEL;
            sensed.set(line.pin, !is_level || io.is_set(line.on_level.enable));
            if is_level {
                io.set(line.on_edge.flag, false);
            }
        }
        for group in &mut self.groups {
            let bits = io.byte(group.selection);
            let pins = group.pins.iter().enumerate();
            let selected = pins.filter(|(bit, _)| bits >> bit & 1 == 1);
            group.selected = selected.map(|(_, &pin)| pin).collect();
            sensed |= group.selected;
        }
        sensed
    }

    /// The pins of `moved` have just gone to these `levels`. A pin that floats is taken to have a
    /// pull-up on the board, so far as not to ask for an interrupt without end.
    pub fn hear(&self, io: &mut Io, moved: PinSet, levels: PinLevels, is_clocked: bool) {
        for line in &self.lines {
            let (sense, is_high) = (line.sense(io), levels.high.has(line.pin));
            let is_low = !is_high && !levels.floating.has(line.pin);
            io.set(line.on_level.flag, sense == LOW_LEVEL && is_low);
            let edge = if is_high { RISING_EDGE } else { FALLING_EDGE };
            let is_seen = moved.has(line.pin) && (is_clocked || line.is_asynchronous);
            if is_seen && (sense == edge || sense == ANY_EDGE) {
                io.set(line.on_edge.flag, true);
            }
        }
        for group in self
            .groups
            .iter()
            .filter(|it| it.selected.intersects(moved))
        {
            io.set(group.interrupt.flag, true);
        }
    }
}
