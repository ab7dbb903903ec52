//! One controller's RAM, address counter and modes, and what a capture has revealed of them.

use crate::Instruction;

pub(crate) const DDRAM_CELLS: u8 = 80;
pub(crate) const LINE_CELLS: u8 = 40;
const BLANK: u8 = 0x20;

/// Where the next data byte goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cursor {
    pub address: u8,
    pub in_cgram: bool,
    /// `false` until the capture sets an address. Until then it is taken to have started at 0.
    pub is_known: bool,
    pub two_lines: bool,
    /// How far the display has moved left.
    pub shift: u8,
}

impl Cursor {
    /// The DDRAM cell, from 0 to 79.
    #[inline]
    pub(crate) fn cell(self) -> u8 {
        cell_of(self.address, self.two_lines)
    }

    pub fn is_valid_ddram_address(self, address: u8) -> bool {
        if self.two_lines { address & 0x3F < LINE_CELLS } else { address < DDRAM_CELLS }
    }
}

/// An address past the end of a line runs on into the next, so 0x28 is 0x40.
#[inline]
fn cell_of(address: u8, two_lines: bool) -> u8 {
    (if two_lines && address >= 0x40 { address - 0x40 + LINE_CELLS } else { address }) % DDRAM_CELLS
}

#[inline]
fn address_of(cell: u8, two_lines: bool) -> u8 {
    if two_lines && cell >= LINE_CELLS { cell - LINE_CELLS + 0x40 } else { cell }
}

#[derive(Debug, Clone)]
pub struct Controller {
    pub(crate) ddram: [u8; DDRAM_CELLS as usize],
    pub(crate) cgram: [u8; 64],
    ddram_known: u128,
    pub(crate) cgram_known: u64,
    /// Cells written while the address was unknown.
    pub(crate) ddram_guessed: u128,
    cursor: Cursor,
    increments: bool,
    shifts_on_write: bool,
    pub(crate) display_on: Option<bool>,
    read_is_valid: Option<bool>,
}

impl Controller {
    /// As the internal reset leaves it.
    pub fn after_power_on() -> Self {
        let mut controller = Self { display_on: Some(false), ..Self::unknown(false) };
        controller.execute(Instruction::Clear, 0x01);
        controller
    }

    /// In a state that the capture does not show.
    pub fn unknown(two_lines: bool) -> Self {
        Self {
            ddram: [BLANK; DDRAM_CELLS as usize],
            cgram: [0; 64],
            ddram_known: 0,
            cgram_known: 0,
            ddram_guessed: 0,
            cursor: Cursor { address: 0, in_cgram: false, is_known: false, two_lines, shift: 0 },
            increments: true,
            shifts_on_write: false,
            display_on: None,
            read_is_valid: None,
        }
    }

    pub fn cursor(&self) -> Cursor {
        self.cursor
    }

    /// The byte under the cursor, if the capture has shown it.
    pub fn known_byte(&self) -> Option<u8> {
        let Cursor { address, in_cgram, is_known, .. } = self.cursor;
        let known = if in_cgram {
            self.cgram_known >> address & 1 == 1
        } else {
            self.ddram_known >> self.cursor.cell() & 1 == 1
        };
        (is_known && known).then(|| self.byte())
    }

    /// The byte under the cursor.
    pub fn byte(&self) -> u8 {
        if self.cursor.in_cgram {
            self.cgram[usize::from(self.cursor.address)]
        } else {
            self.ddram[usize::from(self.cursor.cell())]
        }
    }

    /// Whether the datasheet vouches for a data read now: it needs an address, a cursor shift or a read before it.
    pub fn read_is_valid(&self) -> Option<bool> {
        self.read_is_valid
    }

    #[inline]
    pub fn execute(&mut self, instruction: Instruction, byte: u8) {
        let flag = |bit: u8| byte >> bit & 1 == 1;
        match instruction {
            Instruction::Nop | Instruction::ReadStatus => {}
            Instruction::Clear => {
                (self.ddram, self.ddram_known, self.ddram_guessed) = ([BLANK; DDRAM_CELLS as usize], u128::MAX, 0);
                self.increments = true;
                self.go_home();
            }
            Instruction::Home => self.go_home(),
            Instruction::EntryMode => (self.increments, self.shifts_on_write) = (flag(1), flag(0)),
            Instruction::DisplayControl => self.display_on = Some(flag(2)),
            Instruction::Shift if flag(3) => self.shift_display(!flag(2)),
            Instruction::Shift => {
                self.step(flag(2));
                self.read_is_valid = if self.cursor.in_cgram { self.read_is_valid } else { Some(true) };
            }
            Instruction::FunctionSet => self.cursor.two_lines = flag(3),
            Instruction::SetCgramAddress => self.go_to(byte & 0x3F, true),
            Instruction::SetDdramAddress => {
                self.go_to(address_of(cell_of(byte & 0x7F, self.cursor.two_lines), self.cursor.two_lines), false)
            }
            Instruction::WriteData => self.write(byte),
            Instruction::ReadData => {
                self.step(self.increments);
                self.read_is_valid = Some(true);
            }
        }
    }

    fn go_to(&mut self, address: u8, in_cgram: bool) {
        self.cursor = Cursor { address, in_cgram, is_known: true, ..self.cursor };
        self.read_is_valid = Some(true);
    }

    fn go_home(&mut self) {
        self.go_to(0, false);
        (self.cursor.shift, self.read_is_valid) = (0, Some(false));
    }

    #[inline]
    fn write(&mut self, byte: u8) {
        if self.cursor.in_cgram {
            self.cgram[usize::from(self.cursor.address)] = byte;
            self.cgram_known |= 1 << self.cursor.address;
        } else {
            let cell = self.cursor.cell();
            self.ddram[usize::from(cell)] = byte;
            if self.cursor.is_known {
                self.ddram_known |= 1 << cell;
                self.ddram_guessed &= !(1 << cell);
            } else {
                self.ddram_guessed |= 1 << cell;
            }
            if self.shifts_on_write {
                self.shift_display(self.increments);
            }
        }
        self.step(self.increments);
        self.read_is_valid = Some(false);
    }

    #[inline]
    fn step(&mut self, forward: bool) {
        self.cursor.address = if self.cursor.in_cgram {
            (self.cursor.address + if forward { 1 } else { 63 }) % 64
        } else {
            address_of(
                (self.cursor.cell() + if forward { 1 } else { DDRAM_CELLS - 1 }) % DDRAM_CELLS,
                self.cursor.two_lines,
            )
        };
    }

    fn shift_display(&mut self, left: bool) {
        self.cursor.shift = (self.cursor.shift + if left { 1 } else { DDRAM_CELLS - 1 }) % DDRAM_CELLS;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(commands: &[u8]) -> Controller {
        let mut controller = Controller::after_power_on();
        commands.iter().for_each(|&byte| controller.execute(Instruction::of(false, false, byte), byte));
        controller
    }

    #[test]
    fn addresses_wrap_both_ways_in_every_mode() {
        const RIGHT: u8 = 0x14;
        const LEFT: u8 = 0x10;
        for (commands, address) in [
            ([0x38, 0xA7, RIGHT], 0x40),
            ([0x38, 0xE7, RIGHT], 0x00),
            ([0x38, 0xC0, LEFT], 0x27),
            ([0x38, 0x80, LEFT], 0x67),
            ([0x30, 0xCF, RIGHT], 0x00),
            ([0x30, 0x80, LEFT], 0x4F),
            ([0x38, 0x7F, RIGHT], 0x00),
            ([0x38, 0x40, LEFT], 0x3F),
            ([0x38, 0xA8, 0x00], 0x40),
        ] {
            assert_eq!(after(&commands).cursor().address, address, "{commands:02X?}");
        }
    }

    #[test]
    fn clear_restores_increment_and_keeps_the_shift_mode() {
        let mut controller = after(&[0x38, 0x05, 0x18, 0x01]);
        assert_eq!(controller.cursor().shift, 0);
        controller.execute(Instruction::WriteData, b'a');
        assert_eq!((controller.cursor().address, controller.cursor().shift), (1, 1));
    }

    #[test]
    fn only_ddram_writes_shift_the_display() {
        let mut controller = after(&[0x38, 0x07, 0x40]);
        controller.execute(Instruction::WriteData, 0x1F);
        controller.execute(Instruction::SetDdramAddress, 0x80);
        controller.execute(Instruction::ReadData, 0x20);
        assert_eq!((controller.cursor().address, controller.cursor().shift), (1, 0));
    }
}
