//! One controller's RAM, address counter and modes, and what a capture has revealed of them.

use crate::doubt::Doubt;
use crate::instruction::{Instruction, masks};

pub(super) const DDRAM_CELLS: u8 = 80;
/// In two-line mode.
pub(super) const LINE_CELLS: u8 = 40;
const SECOND_LINE_ADDRESS: u8 = 0x40;
/// In the three-line and four-line modes of some look-alikes.
pub(super) const SHORT_LINE_CELLS: u8 = 20;
const SHORT_LINE_ADDRESSES: u8 = 0x20;
const CGRAM_CELLS: u8 = 64;
const BLANK: u8 = b' ';

/// Where the next data byte goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cursor {
    /// The address counter.
    pub address: u8,
    /// Whether it points at the custom characters.
    pub in_cgram: bool,
    /// `false` until the capture sets an address. Until then it is taken to have started at 0.
    pub is_known: bool,
    /// Whether the controller shows more than one line.
    pub two_lines: bool,
    /// How many lines a look-alike shows in a mode that has them 0x20 apart. Otherwise 0.
    pub short_lines: u8,
    /// How far the display has moved left.
    pub shift: u8,
}

impl Cursor {
    /// The DDRAM cell, from 0 to 79.
    #[inline]
    pub(super) fn cell(self) -> u8 {
        self.cell_of(self.address)
    }

    /// Whether `address` lies inside the display RAM, in this mode.
    pub fn is_valid_ddram_address(self, address: u8) -> bool {
        if self.short_lines > 0 {
            address / SHORT_LINE_ADDRESSES < self.short_lines
                && address % SHORT_LINE_ADDRESSES < SHORT_LINE_CELLS
        } else if self.two_lines {
            address % SECOND_LINE_ADDRESS < LINE_CELLS
        } else {
            address < DDRAM_CELLS
        }
    }

    /// An address past the end of a line runs on into the next, so 0x28 is 0x40.
    #[inline]
    fn cell_of(self, address: u8) -> u8 {
        if self.short_lines > 0 {
            let line = address / SHORT_LINE_ADDRESSES;
            return (line * SHORT_LINE_CELLS + address % SHORT_LINE_ADDRESSES) % self.cells();
        }
        let is_on_second_line = self.two_lines && address >= SECOND_LINE_ADDRESS;
        let cell = if is_on_second_line {
            address - SECOND_LINE_ADDRESS + LINE_CELLS
        } else {
            address
        };
        cell % DDRAM_CELLS
    }

    /// How many cells the address counter runs through.
    #[inline]
    fn cells(self) -> u8 {
        match self.short_lines {
            0 => DDRAM_CELLS,
            lines => lines * SHORT_LINE_CELLS,
        }
    }

    #[inline]
    fn address_of(self, cell: u8) -> u8 {
        if self.short_lines > 0 {
            cell / SHORT_LINE_CELLS * SHORT_LINE_ADDRESSES + cell % SHORT_LINE_CELLS
        } else if self.two_lines && cell >= LINE_CELLS {
            cell - LINE_CELLS + SECOND_LINE_ADDRESS
        } else {
            cell
        }
    }
}

/// How many lines a function set, as the model takes it, puts 0x20 apart. 0 for an HD44780's.
pub fn short_lines(function_set: u8) -> u8 {
    match (
        function_set & masks::SHORT_LINES,
        function_set & masks::TWO_LINES,
    ) {
        (0, _) => 0,
        (_, 0) => 3,
        _ => 4,
    }
}

/// The place after or before `place`, in a ring of `length`.
#[inline]
fn neighbour(place: u8, is_forward: bool, length: u8) -> u8 {
    let step = if is_forward { 1 } else { length - 1 };
    (place + step) % length
}

/// The state of one HD44780.
#[derive(Debug, Clone)]
pub struct Controller {
    pub(super) ddram: [u8; DDRAM_CELLS as usize],
    pub(super) cgram: [u8; CGRAM_CELLS as usize],
    /// A bit for each cell whose content the capture has shown.
    ddram_known: u128,
    pub(super) cgram_known: u64,
    /// Cells written while the address was unknown.
    pub(super) ddram_guessed: u128,
    /// Since the last Clear, some text has gone to a place that the capture does not show.
    pub(super) has_unplaced_text: bool,
    /// Cells that a strobe in doubt may have changed.
    ddram_doubted: u128,
    /// A strobe in doubt may have moved the address, and none has set it since.
    is_cursor_doubted: bool,
    /// The same for whether the display is on.
    pub(super) is_display_doubted: bool,
    has_been_doubted: bool,
    cursor: Cursor,
    /// Where it stood in the display RAM, before it went to the custom characters.
    text_cursor: Option<Cursor>,
    increments: bool,
    shifts_on_write: bool,
    pub(super) display_on: Option<bool>,
    read_is_valid: Option<bool>,
}

impl Controller {
    /// As the internal reset leaves it.
    pub fn after_power_on() -> Self {
        let mut controller = Self {
            display_on: Some(false),
            ..Self::unknown(false)
        };
        controller.clear();
        controller
    }

    /// In a state that the capture does not show.
    pub fn unknown(two_lines: bool) -> Self {
        Self {
            ddram: [BLANK; DDRAM_CELLS as usize],
            cgram: [0; CGRAM_CELLS as usize],
            ddram_known: 0,
            cgram_known: 0,
            ddram_guessed: 0,
            has_unplaced_text: false,
            ddram_doubted: 0,
            is_cursor_doubted: false,
            is_display_doubted: false,
            has_been_doubted: false,
            cursor: Cursor {
                address: 0,
                in_cgram: false,
                is_known: false,
                two_lines,
                short_lines: 0,
                shift: 0,
            },
            text_cursor: None,
            increments: true,
            shifts_on_write: false,
            display_on: None,
            read_is_valid: None,
        }
    }

    /// Where the next data byte goes.
    #[inline]
    pub fn cursor(&self) -> Cursor {
        self.cursor
    }

    /// The byte under the cursor, if the capture has shown it.
    pub fn known_byte(&self) -> Option<u8> {
        let was_shown = if self.cursor.in_cgram {
            self.cgram_known & (1 << self.cursor.address) != 0
        } else {
            self.ddram_known & (1 << self.cursor.cell()) != 0
        };
        (self.cursor.is_known && was_shown).then(|| self.byte())
    }

    /// The byte under the cursor.
    pub fn byte(&self) -> u8 {
        self.byte_at(self.cursor)
    }

    /// The byte where the cursor once stood.
    pub fn byte_at(&self, cursor: Cursor) -> u8 {
        if cursor.in_cgram {
            self.cgram[usize::from(cursor.address)]
        } else {
            self.ddram[usize::from(cursor.cell())]
        }
    }

    /// Whether its display is not known to be off.
    pub fn is_lit(&self) -> bool {
        self.display_on != Some(false)
    }

    /// Whether the datasheet vouches for a data read now: it needs an address, a cursor shift or a
    /// read before it.
    pub fn read_is_valid(&self) -> Option<bool> {
        self.read_is_valid
    }

    /// Carries out `instruction`, whose whole byte is `byte`.
    #[inline]
    pub fn execute(&mut self, instruction: Instruction, byte: u8) {
        let is_set = |mask: u8| byte & mask != 0;
        match instruction {
            Instruction::Nop | Instruction::ReadStatus | Instruction::Extended => {}
            Instruction::Clear => self.clear(),
            Instruction::Home => self.go_home(),
            Instruction::EntryMode => {
                self.increments = is_set(masks::INCREMENT);
                self.shifts_on_write = is_set(masks::SHIFT_ON_WRITE);
            }
            Instruction::DisplayControl => {
                self.display_on = Some(is_set(masks::DISPLAY_ON));
                self.is_display_doubted = false;
            }
            Instruction::Shift if is_set(masks::SHIFT_DISPLAY) => {
                self.shift_display(!is_set(masks::SHIFT_RIGHT))
            }
            Instruction::Shift => {
                self.step(is_set(masks::SHIFT_RIGHT));
                if !self.cursor.in_cgram {
                    self.read_is_valid = Some(true);
                }
            }
            Instruction::FunctionSet => {
                self.cursor.two_lines = is_set(masks::TWO_LINES | masks::SHORT_LINES);
                self.cursor.short_lines = short_lines(byte);
            }
            Instruction::SetCgramAddress => {
                if !self.cursor.in_cgram {
                    self.text_cursor = Some(self.cursor);
                }
                self.go_to(byte & masks::CGRAM_ADDRESS, true);
            }
            Instruction::SetDdramAddress => {
                let cell = self.cursor.cell_of(byte & masks::ADDRESS);
                self.go_to(self.cursor.address_of(cell), false);
            }
            Instruction::WriteData => self.write(byte),
            Instruction::ReadData => {
                self.step(self.increments);
                self.read_is_valid = Some(true);
            }
        }
    }

    /// Leaves CGRAM, for where the text had got to, or for the same address on row 2.
    #[cold]
    pub(crate) fn return_to_text(&mut self, is_on_row_2: bool) {
        if !self.cursor.in_cgram {
            return;
        }
        if is_on_row_2 {
            let address = SECOND_LINE_ADDRESS | self.cursor.address;
            self.execute(Instruction::SetDdramAddress, address);
        } else if let Some(text) = self.text_cursor {
            self.go_to(text.address, false);
            self.cursor.is_known = text.is_known;
        }
    }

    /// The instruction just carried out, with the cursor as it stood `before`, may have been
    /// another.
    #[cold]
    pub(crate) fn doubt(&mut self, doubt: Doubt, instruction: Instruction, before: Cursor) {
        match (doubt, instruction) {
            (Doubt::Value, Instruction::ReadStatus | Instruction::ReadData) => {}
            (Doubt::Value, Instruction::WriteData) if before.in_cgram => {}
            (Doubt::Value, Instruction::WriteData) => self.ddram_doubted |= 1 << before.cell(),
            _ => self.doubt_everything(),
        }
    }

    /// Any instruction may have gone unseen.
    #[cold]
    pub(crate) fn doubt_everything(&mut self) {
        self.ddram_doubted = u128::MAX;
        self.is_cursor_doubted = true;
        self.is_display_doubted = true;
        self.has_been_doubted = true;
    }

    /// Whether its mode is an unusual one, which a misread command may have set.
    pub(super) fn is_mode_doubted(&self) -> bool {
        let is_usual = self.cursor.two_lines
            && self.cursor.shift == 0
            && self.increments
            && !self.shifts_on_write;
        self.has_been_doubted && !is_usual
    }

    /// Whether the capture leaves no doubt of what a DDRAM cell was sent.
    pub(super) fn is_sure_of(&self, cell: u8) -> bool {
        let may_hold_unplaced_text = if self.has_unplaced_text {
            !self.ddram_known
        } else {
            0
        };
        (self.ddram_doubted | may_hold_unplaced_text) & (1 << cell) == 0
    }

    fn go_to(&mut self, address: u8, in_cgram: bool) {
        self.is_cursor_doubted = false;
        self.cursor = Cursor {
            address,
            in_cgram,
            is_known: true,
            ..self.cursor
        };
        self.read_is_valid = Some(true);
    }

    fn go_home(&mut self) {
        self.go_to(0, false);
        self.cursor.shift = 0;
        self.read_is_valid = Some(false);
    }

    fn clear(&mut self) {
        self.ddram.fill(BLANK);
        self.ddram_known = u128::MAX;
        self.ddram_guessed = 0;
        self.has_unplaced_text = false;
        self.ddram_doubted = 0;
        self.increments = true;
        self.go_home();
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
                if !self.is_cursor_doubted {
                    self.ddram_doubted &= !(1 << cell);
                }
            } else {
                self.ddram_guessed |= 1 << cell;
                self.has_unplaced_text = true;
            }
            if self.shifts_on_write {
                self.shift_display(self.increments);
            }
        }
        self.step(self.increments);
        self.read_is_valid = Some(false);
    }

    #[inline]
    fn step(&mut self, is_forward: bool) {
        let cursor = self.cursor;
        self.cursor.address = if cursor.in_cgram {
            neighbour(cursor.address, is_forward, CGRAM_CELLS)
        } else {
            cursor.address_of(neighbour(cursor.cell(), is_forward, cursor.cells()))
        };
    }

    fn shift_display(&mut self, is_left: bool) {
        self.cursor.shift = neighbour(self.cursor.shift, is_left, DDRAM_CELLS);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(commands: &[u8]) -> Controller {
        let mut controller = Controller::after_power_on();
        commands
            .iter()
            .for_each(|&byte| controller.execute(Instruction::of(false, false, byte), byte));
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
            assert_eq!(
                after(&commands).cursor().address,
                address,
                "{commands:02X?}"
            );
        }
    }

    #[test]
    fn clear_restores_increment_and_keeps_the_shift_mode() {
        let mut controller = after(&[0x38, 0x05, 0x18, 0x01]);
        assert_eq!(controller.cursor().shift, 0);
        controller.execute(Instruction::WriteData, b'a');
        assert_eq!(controller.cursor().address, 1);
        assert_eq!(controller.cursor().shift, 1);
    }

    #[test]
    fn only_ddram_writes_shift_the_display() {
        let mut controller = after(&[0x38, 0x07, 0x40]);
        controller.execute(Instruction::WriteData, 0x1F);
        controller.execute(Instruction::SetDdramAddress, 0x80);
        controller.execute(Instruction::ReadData, 0x20);
        assert_eq!(controller.cursor().address, 1);
        assert_eq!(controller.cursor().shift, 0);
    }
}
