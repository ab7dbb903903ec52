//! Which interrupts are asked for, and the pins that raise them.

use lcdscope_mcu::{McuPin, PinSet};

use super::registers::Registers;
use crate::part::catalogue::PicPart;
use crate::part::series::{Core, pins};
use crate::part::table::{Bits, Reg};

// INTCON.
const GIE: u8 = 0x80;
const PEIE: u8 = 0x40;
/// On a PIC18, in words.
const LOW_VECTOR: u32 = 0x0C;
const VECTOR: u32 = 0x04;

/// What to call the handler at `vector`.
pub(crate) fn handler_name(vector: u32) -> &'static str {
    match vector {
        LOW_VECTOR => "low-priority",
        _ => "main",
    }
}

/// Flags, with their enables and their priorities at the same bits of other registers, or so many
/// bits further up.
#[derive(Debug, Clone, Copy)]
struct Group {
    flags: Bits,
    enables: (Reg, u8),
    /// `None` if they always have the high priority.
    priorities: Option<(Reg, u8)>,
    /// PEIE must be set too.
    is_peripheral: bool,
}

/// A pin that raises a flag on one edge.
#[derive(Debug, Clone, Copy)]
struct Edge {
    pin: McuPin,
    is_rising: Bits,
    flag: Bits,
}

/// What is asked for at the moment.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Requests {
    /// The word that the processor is to call.
    pub vector: Option<u32>,
    /// Something would wake it, even with GIE clear.
    pub wakes: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Interrupts {
    control: Reg,
    /// IPEN.
    has_priorities: Bits,
    groups: Vec<Group>,
    edges: Vec<Edge>,
    /// IOCA and IOCB.
    change_enables: [Reg; 2],
    /// IOCBP, IOCBN and IOCBF.
    change_edges: [Reg; 3],
    /// The pins that were high when their port was last read.
    last_read: PinSet,
}

impl Interrupts {
    /// Also gives their registers what a reset leaves in them.
    pub fn new(part: &PicPart, registers: &mut Registers) -> Self {
        let (table, is_pic18) = (part.table(), part.series.core == Core::Pic18);
        let [control, second, third] = ["INTCON", "INTCON2", "INTCON3"].map(|it| table.find(it));
        let own = |flags, enables, priorities| Group {
            flags,
            enables,
            priorities,
            is_peripheral: false,
        };
        let mut groups = vec![
            own(control.bits(0x05), (control, 3), Some((second, 0))),
            own(control.bits(0x02), (control, 3), None),
            own(third.bits(0x03), (third, 3), Some((third, 6))),
        ];
        for number in 1..=5 {
            let find = |stem| table.find(&format!("{stem}{number}"));
            registers[find("IPR")] = u8::MAX;
            groups.push(Group {
                flags: find("PIR").bits(u8::MAX),
                enables: (find("PIE"), 0),
                priorities: Some((find("IPR"), 0)),
                is_peripheral: true,
            });
        }
        if !table.find("PIR1").exists() {
            groups.push(own(table.find("EECON1").bits(0x10), (control, 2), None));
        }
        groups.retain(|group| group.flags.mask != 0);
        (registers[second], registers[third]) = (0xF5, 0xC0);
        let choices = if is_pic18 {
            second
        } else {
            table.find("OPTION_REG")
        };
        let flags = [control.bits(0x02), third.bits(0x01), third.bits(0x02)];
        let edges = pins(part.series.interrupts)
            .zip(flags)
            .zip([0x40, 0x20, 0x10]);
        let edge = |((pin, flag), mask)| Edge {
            pin,
            is_rising: choices.bits(mask),
            flag,
        };
        let change_enables = ["IOCA", "IOCB"].map(|name| table.find(name));
        if is_pic18 && table.find("ANSELA").exists() {
            registers[change_enables[1]] = 0xF0;
        }
        Self {
            control,
            has_priorities: table.find("RCON").bits(0x80),
            groups,
            edges: edges.map(edge).collect(),
            change_enables,
            change_edges: ["IOCBP", "IOCBN", "IOCBF"].map(|name| table.find(name)),
            last_read: PinSet::NONE,
        }
    }

    pub fn requests(&self, registers: &Registers) -> Requests {
        let control = registers[self.control];
        let has_priorities = registers.is_set(self.has_priorities);
        let (mut high, mut low) = (0, 0);
        for group in &self.groups {
            let shifted = |(register, bits): (Reg, u8)| registers[register] >> bits;
            let asking =
                registers[group.flags.register] & group.flags.mask & shifted(group.enables);
            let urgent = match group.priorities.filter(|_| has_priorities) {
                Some(priorities) => shifted(priorities),
                None if group.is_peripheral && control & PEIE == 0 => continue,
                None => u8::MAX,
            };
            (high, low) = (high | asking & urgent, low | asking & !urgent);
        }
        let vector = match control & (GIE | PEIE) {
            ..GIE => None,
            _ if high != 0 => Some(VECTOR),
            GIE => None,
            _ => (low != 0).then_some(LOW_VECTOR),
        };
        let wakes = high | low != 0;
        Requests { vector, wakes }
    }

    /// The processor calls `vector`.
    pub fn enter(&self, vector: u32, registers: &mut Registers) {
        registers[self.control] &= !if vector == LOW_VECTOR { PEIE } else { GIE };
    }

    /// `retfie`.
    pub fn leave(&self, registers: &mut Registers) {
        let was_low = registers.is_set(self.has_priorities) && registers[self.control] & GIE != 0;
        registers[self.control] |= if was_low { PEIE } else { GIE };
    }

    /// `moved` now read otherwise, and `high` read 1.
    pub fn hear(&self, moved: PinSet, high: PinSet, registers: &mut Registers) {
        for edge in self.edges.iter().filter(|it| moved.has(it.pin)) {
            if high.has(edge.pin) == registers.is_set(edge.is_rising) {
                registers.set(edge.flag, true);
            }
        }
        let [rising, falling, flags] = self.change_edges;
        let (moved, high) = (moved.in_port(1), high.in_port(1));
        registers[flags] |= moved & (high & registers[rising] | !high & registers[falling]);
    }

    /// The pins whose change from the last read raises RBIF, if they are inputs.
    fn compared(&self, registers: &Registers) -> PinSet {
        match self.change_enables {
            _ if self.change_edges[0].exists() => PinSet::NONE,
            [_, Reg::NONE] => PinSet::of_port(1, 0xF0),
            enables => PinSet(registers.word(enables).into()),
        }
    }

    /// The pins that it listens to, of which `inputs` are.
    pub fn sensed(&self, inputs: PinSet, registers: &Registers) -> PinSet {
        let [rising, falling, _] = self.change_edges;
        let by_edge = PinSet::of_port(1, registers[rising] | registers[falling]);
        let own: PinSet = self.edges.iter().map(|edge| edge.pin).collect();
        own | by_edge | (self.compared(registers) & inputs)
    }

    pub fn note_read(&mut self, port: usize, high: PinSet) {
        self.last_read = self
            .last_read
            .overlaid(PinSet::of_port(port, u8::MAX), high);
    }

    /// Sets RBIF, or IOCIF, for as long as its cause lasts.
    pub fn follow_changes(&self, inputs: PinSet, high: PinSet, registers: &mut Registers) {
        let (flag, flags) = (self.control.bits(0x01), self.change_edges[2]);
        if flags.exists() {
            registers.set(flag, registers[flags] != 0);
        } else if (high ^ self.last_read).intersects(self.compared(registers) & inputs) {
            registers.set(flag, true);
        }
    }
}
