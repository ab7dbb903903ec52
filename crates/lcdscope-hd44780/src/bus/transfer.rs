//! One byte on the bus, and what it means.

use lcdscope_core::{Time, bits};

use super::strobe::{Executing, Strobe};
use crate::dialect::GRAPHICS;
use crate::doubt::Doubt;
use crate::instruction::{Instruction, Width, describe_cgram_address};
use crate::interpreter::{PairedByte, Part};
use crate::lcd::controller::{Controller, Cursor};
use crate::lcd::glass::{Glass, Place};
use crate::lcd::rom::Rom;
use crate::pin::Pins;

/// One byte, in one strobe or two.
#[derive(Debug, Clone, Copy)]
pub struct Transfer {
    /// 0 for E, and 1 for E2.
    pub controller: u8,
    /// Of its first strobe.
    pub rise: Time,
    /// Of its last strobe.
    pub fall: Time,
    /// In its first strobe.
    pub rs: bool,
    /// In its first strobe.
    pub rw: bool,
    /// Its value.
    pub byte: u8,
    /// Bits of `byte` that were not seen.
    pub unknown: u8,
    /// What the controller took it for.
    pub instruction: Instruction,
    /// The byte that does the same to an HD44780.
    pub acts_as: u8,
    /// What it does in a dialect, and not on an HD44780.
    pub own: Option<&'static &'static str>,
    /// The width that it came in.
    pub width: Width,
    /// Whether either of its strobes was.
    pub is_stray: bool,
    /// Why either of its strobes may have been misread.
    pub doubt: Option<Doubt>,
    /// Its first half is from before a reset, and its second is the first step of the wake-up.
    pub is_cut_off: bool,
    /// A status read that the module cannot have given: the host read its own lines.
    pub is_hosts_own: bool,
    /// The control lines on which its two halves disagree.
    pub halves_differ: Pins,
    /// Before the transfer took effect.
    pub cursor: Cursor,
    /// In a data read: what the model holds there.
    pub expected: Option<u8>,
    /// In a data read: whether the datasheet vouches for it.
    pub read_is_valid: Option<bool>,
    /// As it stood before its first strobe.
    pub executing: Option<Executing>,
}

impl Transfer {
    /// As if `last` were its only strobe. `controller` has not executed it yet.
    #[inline(always)]
    pub(super) fn ending_with(
        last: &Strobe,
        paired: &PairedByte<()>,
        width: Width,
        controller: &Controller,
    ) -> Self {
        Self {
            controller: last.controller,
            rise: last.rise,
            fall: last.fall,
            rs: last.rs,
            rw: last.rw,
            byte: paired.byte,
            unknown: last.unknown.data(),
            instruction: paired.meaning.instruction,
            acts_as: paired.meaning.acts_as,
            own: paired.meaning.own,
            width,
            is_stray: last.stray.is_some(),
            doubt: last.doubt,
            is_cut_off: last.opens_wake_up && last.part == Part::Low,
            is_hosts_own: false,
            halves_differ: paired.halves_differ,
            cursor: controller.cursor(),
            expected: match paired.meaning.instruction {
                Instruction::ReadData => controller.known_byte(),
                _ => None,
            },
            read_is_valid: controller.read_is_valid(),
            executing: last.executing,
        }
    }

    /// Whether it is a character that the driver wrote in 8-bit mode.
    #[inline]
    pub fn is_wide_character(&self) -> bool {
        self.instruction == Instruction::WriteData && self.width == Width::Eight && !self.is_stray
    }

    /// Whether it draws dots, on a look-alike that has a graphic mode.
    #[inline]
    pub fn is_graphics(&self) -> bool {
        self.own.is_some_and(|&own| own == GRAPHICS)
    }

    /// What it means, beyond the instruction's name.
    pub fn detail(&self, glass: Glass, rom: Rom) -> String {
        let towards = match self.instruction {
            Instruction::WriteData => "to",
            Instruction::ReadData => "from",
            _ => return self.settings(),
        };
        let Cursor {
            address,
            in_cgram,
            is_known,
            ..
        } = self.cursor;
        if in_cgram {
            let dot = |index| {
                if bits::is_set(self.byte, index) {
                    '#'
                } else {
                    '.'
                }
            };
            let dots: String = (0..5).rev().map(dot).collect();
            return format!("{dots} {towards} {}", describe_cgram_address(address));
        }
        let place = match glass.place_of(self.controller, self.cursor) {
            _ if !is_known => "an unknown address".to_owned(),
            Some(Place { row, column }) => format!("row {}, column {}", row + 1, column + 1),
            None => format!("address 0x{address:02X}, off the display"),
        };
        format!("'{}' {towards} {place}", rom.char(self.byte))
    }

    fn settings(&self) -> String {
        // A serial port ignores the width that is asked for, which is still the one to show.
        let shown = match self.instruction {
            Instruction::FunctionSet => self.acts_as & 0x0F | self.byte & 0xF0,
            Instruction::SetDdramAddress => self.byte,
            _ => self.acts_as,
        };
        let usual = self.instruction.settings(shown);
        match self.own {
            None => usual,
            Some(&own) if usual.is_empty() => own.to_owned(),
            Some(own) => format!("{usual}, {own}"),
        }
    }

    /// "write-data 0x48 ('H' to row 1, column 1)".
    pub fn describe(&self, glass: Glass, rom: Rom) -> String {
        let name = format!("{} 0x{:02X}", self.instruction.id(), self.byte);
        let detail = self.detail(glass, rom);
        if detail.is_empty() {
            name
        } else {
            format!("{name} ({detail})")
        }
    }
}
