//! Reads and writes of every place that is not plain. Before each, `registers.pc` is the word after
//! the instruction's first, and `cycle` is that at which the access ends.

use super::state::Cpu;
use crate::blueprint::Blueprint;
use crate::io::bus::{Bus, Reading};
use crate::memory::{
    ABSENT, BSR, CONSTANT, FSR, INDIRECT, PCL, PCLATH, PCLATU, PERIPHERAL, STATUS, STKPTR, TOSL,
    TOSU, W,
};
use crate::op::ZERO;
use crate::part::series::Core;

/// The enhanced core's view of the RAM of all its banks in a row, 80 bytes of each.
const LINEAR: std::ops::Range<u16> = 0x2000..0x29B0;
const PROGRAM_WINDOW: u16 = 0x8000;
/// Where a pointer to nothing leads. Unlike an address that the part lacks, it is no mistake.
const NOWHERE: u16 = CONSTANT;

impl Cpu {
    #[inline]
    pub(super) fn pointer(&self, number: u8) -> u16 {
        let at = usize::from(FSR) + 2 * usize::from(number & 3);
        u16::from_le_bytes([self.data[at], self.data[at + 1]])
    }

    #[inline]
    pub(super) fn set_pointer(&mut self, number: u8, value: u16) {
        let at = usize::from(FSR) + 2 * usize::from(number & 3);
        [self.data[at], self.data[at + 1]] = value.to_le_bytes();
    }

    /// The place that an indirect one leads to. A PIC18's pointer moves as that asks.
    #[inline(never)]
    pub(super) fn follow(&mut self, place: u16, blueprint: &Blueprint) -> u16 {
        let (number, way) = ((place >> 4) as u8 & 3, place & 0x0F);
        let pointer = self.pointer(number);
        let address = match self.core {
            Core::MidRange => pointer & 0xFF | u16::from(self.registers.points_high) << 8,
            Core::Enhanced => pointer,
            Core::Pic18 => {
                let w = self.data[usize::from(W)] as i8;
                let (offset, step) = [(0, 0), (0, 1), (0, -1), (1, 1), (w, 0)][usize::from(way)];
                self.set_pointer(number, pointer.wrapping_add_signed(step) & 0xFFF);
                pointer.wrapping_add_signed(offset.into()) & 0xFFF
            }
        };
        self.place_at(address, blueprint)
    }

    /// Where a pointer that holds `address` leads. One into the program takes a cycle more.
    #[inline]
    pub(super) fn place_at(&mut self, address: u16, blueprint: &Blueprint) -> u16 {
        let address = match address {
            PROGRAM_WINDOW.. => {
                self.cycle += 1;
                let word = blueprint
                    .program
                    .flash
                    .get(usize::from(address - PROGRAM_WINDOW));
                return CONSTANT | word.map_or(0xFF, |word| word & 0xFF);
            }
            _ if LINEAR.contains(&address) => {
                let index = address - LINEAR.start;
                index / 80 * 0x80 + 0x20 + index % 80
            }
            _ => address,
        };
        let place = blueprint.map.get(usize::from(address)).copied();
        place.filter(|&place| place < INDIRECT).unwrap_or(NOWHERE)
    }

    fn status(&self, power_flags: u8) -> u8 {
        let own = &self.registers;
        let flags = own.flags.iter().enumerate();
        let flags: u8 = flags.map(|(bit, &is_set)| u8::from(is_set) << bit).sum();
        match self.core {
            Core::Pic18 => flags,
            Core::Enhanced => flags & 0x07 | power_flags << 3,
            Core::MidRange => {
                let banks = (own.bank >> 2) as u8 | u8::from(own.points_high) << 7;
                flags & 0x07 | power_flags << 3 | banks
            }
        }
    }

    fn bank_shift(&self) -> u32 {
        if self.core == Core::Pic18 { 8 } else { 7 }
    }

    /// Readies a use of a peripheral.
    fn act(&mut self) {
        (self.deadline, self.acted_at) = (0, self.registers.pc.wrapping_sub(1));
    }

    #[inline(never)]
    pub(super) fn load(&mut self, place: u16, reading: Reading, bus: &mut Bus<'_>) -> u8 {
        match place {
            STATUS => self.status(bus.io.power_flags),
            PCL => {
                let [low, high, upper, _] = self.address(self.registers.pc).to_le_bytes();
                if self.core == Core::Pic18 {
                    self.data[usize::from(PCLATH)] = high;
                    self.data[usize::from(PCLATU)] = upper;
                }
                low
            }
            BSR => (self.registers.bank >> self.bank_shift()) as u8,
            STKPTR => self.registers.depth as u8,
            TOSL..=TOSU => (*self.top_of_stack() * 2).to_le_bytes()[usize::from(place - TOSL)],
            PERIPHERAL..ABSENT => {
                self.act();
                bus.read(place - PERIPHERAL, reading, self.cycle)
            }
            CONSTANT.. => place as u8,
            _ => 0,
        }
    }

    #[inline(never)]
    pub(super) fn store(&mut self, place: u16, value: u8, bus: &mut Bus<'_>) {
        match place {
            STATUS => {
                let count = if self.core == Core::Pic18 {
                    5
                } else {
                    ZERO + 1
                };
                for (bit, flag) in self.registers.flags[..count].iter_mut().enumerate() {
                    *flag = value >> bit & 1 == 1;
                }
                if self.core == Core::MidRange {
                    self.registers.bank = u16::from(value & 0x60) << 2;
                    self.registers.points_high = value & 0x80 != 0;
                }
            }
            PCL => {
                let [high, upper] = [PCLATH, PCLATU].map(|it| self.data[usize::from(it)]);
                let address = u32::from_le_bytes([value, high, upper, 0]);
                self.jump = Some((address / self.core.address_step()) & self.pc_mask);
                self.deadline = 0;
            }
            BSR => self.registers.bank = u16::from(value) << self.bank_shift() & 0xFFF,
            STKPTR => self.set_depth(usize::from(value & 0x1F)),
            TOSL..=TOSU => {
                let mut bytes = (*self.top_of_stack() * 2).to_le_bytes();
                bytes[usize::from(place - TOSL)] = value;
                *self.top_of_stack() = (u32::from_le_bytes(bytes) / 2) & self.pc_mask;
            }
            PERIPHERAL..ABSENT => {
                self.act();
                bus.write(place - PERIPHERAL, value, self.cycle);
            }
            ABSENT..CONSTANT => bus.io.note_absent(place - ABSENT, value),
            _ => {}
        }
    }
}
