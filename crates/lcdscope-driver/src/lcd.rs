//! The instructions, and text on top of them.

use core::fmt;

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::OutputPin;
use embedded_hal::i2c::I2c;

use crate::link::BUSY_FLAG;
use crate::link::sealed::Sealed;
use crate::{Backpack, Error, Link, Polled, ReadableBus, Size, opcode};

const POWER_ON_US: u32 = 45_000;
/// After each step of the wake-up. The first may complete a slow instruction that was half sent.
const WAKE_UP_US: [u32; 3] = [4_500, 150, 150];
/// The address counter moves up to 6 µs after the busy flag drops, and longer on a slow oscillator.
const ADDRESS_SETTLING_US: u32 = 10;
const LAST_CGRAM_ADDRESS: u8 = 0x3F;
const LAST_DDRAM_ADDRESS: u8 = 0x67;

/// Which way something moves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// Towards lower addresses.
    Left,
    /// Towards higher addresses.
    Right,
}

/// How the cursor is shown.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cursor {
    /// Not at all.
    Hidden,
    /// As a blinking block.
    Blinking,
    /// As a line under the cell.
    Underline,
    /// As both.
    BlinkingUnderline,
}

/// The height of a character.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Font {
    /// What nearly every glass has.
    Dots5x8,
    /// In one-line mode only.
    Dots5x10,
}

/// What a status read shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// An instruction is still running.
    pub is_busy: bool,
    /// The address counter. It may lag while the module is busy, and just after.
    pub address: u8,
}

/// A module.
///
/// Text has a place of its own, which [`set_position`](Self::set_position), [`clear`](Self::clear)
/// and [`home`](Self::home) move. The other instructions leave it alone, and text goes on from
/// there afterwards.
#[derive(Debug)]
pub struct Lcd<L> {
    link: L,
    size: Size,
    row: u8,
    /// One past the last column until the next character, so that a full row and a newline make
    /// one break.
    column: u8,
    /// Where the controller will put the next character, if that is known.
    address: Option<u8>,
    increments: bool,
}

impl<L: Link> Lcd<L> {
    /// Touches no pin yet: call [`start`](Self::start).
    pub fn new(link: L, size: Size) -> Self {
        Self {
            link,
            size,
            row: 0,
            column: 0,
            address: None,
            increments: true,
        }
    }

    /// Gives the link back.
    pub fn into_link(self) -> L {
        self.link
    }

    /// Brings the module from any state, power-on or half a byte included, to a clear screen with
    /// the display on. Takes about 55 ms.
    pub fn start(&mut self) -> Result<(), Error> {
        self.link.idle()?;
        self.link.wait_us(POWER_ON_US);
        for wait in WAKE_UP_US {
            self.link.nudge(opcode::FUNCTION_SET | opcode::EIGHT_BITS)?;
            self.link.wait_us(wait);
        }
        if !L::IS_EIGHT_BITS {
            self.link.nudge(opcode::FUNCTION_SET)?;
            self.link.wait_us(WAKE_UP_US[2]);
        }
        self.function_set(self.size.has_two_lines(), Font::Dots5x8)?;
        self.display_control(false, Cursor::Hidden)?;
        self.clear()?;
        self.entry_mode(Direction::Right, false)?;
        self.display_control(true, Cursor::Hidden)
    }

    fn command(&mut self, byte: u8) -> Result<(), Error> {
        self.link.send(false, byte)
    }

    /// Blanks the screen, goes home and makes the cursor move right.
    pub fn clear(&mut self) -> Result<(), Error> {
        self.note_top_left();
        self.increments = true;
        self.command(opcode::CLEAR)
    }

    /// Goes to the top left and undoes any shift.
    pub fn home(&mut self) -> Result<(), Error> {
        self.note_top_left();
        self.command(opcode::HOME)
    }

    #[inline(always)]
    fn note_top_left(&mut self) {
        self.row = 0;
        self.column = 0;
        self.address = Some(0);
    }

    /// Sets which way the cursor moves after each byte, and whether the display shifts to keep it
    /// in place.
    pub fn entry_mode(&mut self, direction: Direction, shifts_display: bool) -> Result<(), Error> {
        self.increments = direction == Direction::Right;
        self.command(opcode::ENTRY_MODE | u8::from(self.increments) << 1 | u8::from(shifts_display))
    }

    /// Turns the display on or off, and chooses the cursor.
    pub fn display_control(&mut self, is_on: bool, cursor: Cursor) -> Result<(), Error> {
        self.command(opcode::DISPLAY_CONTROL | u8::from(is_on) << 2 | cursor as u8)
    }

    /// Moves the controller's cursor by one cell.
    pub fn shift_cursor(&mut self, direction: Direction) -> Result<(), Error> {
        self.address = None;
        self.command(opcode::SHIFT_CURSOR | (direction as u8) << 2)
    }

    /// Moves everything on the screen by one cell.
    pub fn shift_display(&mut self, direction: Direction) -> Result<(), Error> {
        self.command(opcode::SHIFT_DISPLAY | (direction as u8) << 2)
    }

    /// Sets the number of lines and the font. The bus width is the link's.
    pub fn function_set(&mut self, has_two_lines: bool, font: Font) -> Result<(), Error> {
        let width = if L::IS_EIGHT_BITS {
            opcode::EIGHT_BITS
        } else {
            0
        };
        self.command(
            opcode::FUNCTION_SET | width | u8::from(has_two_lines) << 3 | (font as u8) << 2,
        )
    }

    /// Points the controller into the character RAM, at 0x00 to 0x3F.
    pub fn set_cgram_address(&mut self, address: u8) -> Result<(), Error> {
        self.address = None;
        if address > LAST_CGRAM_ADDRESS {
            return Err(Error::OutOfRange);
        }
        self.command(opcode::SET_CGRAM_ADDRESS | address)
    }

    /// Points the controller into the display RAM, at 0x00 to 0x67.
    pub fn set_ddram_address(&mut self, address: u8) -> Result<(), Error> {
        if address > LAST_DDRAM_ADDRESS {
            return Err(Error::OutOfRange);
        }
        self.address = Some(address);
        self.command(opcode::SET_DDRAM_ADDRESS | address)
    }

    /// Writes one byte where the controller points.
    pub fn write_data(&mut self, byte: u8) -> Result<(), Error> {
        self.address = self
            .address
            .filter(|_| self.increments)
            .and_then(|address| address.checked_add(1));
        self.link.send(true, byte)
    }

    /// Gives the character code `slot`, from 0 to 7, eight rows of five dots, top row first.
    pub fn define_character(&mut self, slot: u8, rows: &[u8; 8]) -> Result<(), Error> {
        if slot > 7 {
            return Err(Error::OutOfRange);
        }
        for (row, &dots) in (0..).zip(rows) {
            if row == 0 || !self.increments {
                self.set_cgram_address(slot * 8 + row)?;
            }
            self.write_data(dots)?;
        }
        Ok(())
    }

    /// Moves the text, and the cursor, to a row and column counted from 0.
    pub fn set_position(&mut self, row: u8, column: u8) -> Result<(), Error> {
        if row >= self.size.rows() || column >= self.size.columns() {
            return Err(Error::OutOfRange);
        }
        self.row = row;
        self.column = column;
        self.set_ddram_address(self.size.address(row, column))
    }

    /// Puts a character code at the text's place. Text wraps to the next row, and from the last row
    /// to the first.
    pub fn put(&mut self, code: u8) -> Result<(), Error> {
        if self.column == self.size.columns() {
            self.new_line();
        }
        let address = self.size.address(self.row, self.column);
        if self.address != Some(address) {
            self.set_ddram_address(address)?;
        }
        self.column += 1;
        self.write_data(code)
    }

    fn new_line(&mut self) {
        self.row = if self.row + 1 == self.size.rows() {
            0
        } else {
            self.row + 1
        };
        self.column = 0;
    }

    /// Writes text for ROM A00. `\r` returns to the start of the row, and `\n` goes to the start of
    /// the next. `\0` to `\x07` are the custom characters, and what the ROM lacks shows as `?`.
    pub fn print(&mut self, text: &str) -> Result<(), Error> {
        for character in text.chars() {
            match character {
                '\r' => self.column = 0,
                '\n' => self.new_line(),
                _ => self.put(code_of(character))?,
            }
        }
        Ok(())
    }
}

fn code_of(character: char) -> u8 {
    match character {
        '\0'..='\x07' | ' '..='}' if character != '\\' => character as u8,
        '¥' => 0x5C,
        '→' => 0x7E,
        '←' => 0x7F,
        '\u{FF61}'..='\u{FF9F}' => (character as u32 - 0xFF61) as u8 + 0xA1,
        '°' => 0xDF,
        'ä' => 0xE1,
        '\u{B5}' | '\u{3BC}' => 0xE4,
        'ñ' => 0xEE,
        'ö' => 0xEF,
        '\u{3A9}' | '\u{2126}' => 0xF4,
        'ü' => 0xF5,
        '█' => 0xFF,
        _ => b'?',
    }
}

impl<I: I2c, D: DelayNs> Lcd<Backpack<I, D>> {
    /// Switches the backpack's backlight, which is on at first.
    pub fn set_backlight(&mut self, is_on: bool) -> Result<(), Error> {
        self.link.set_backlight(is_on)
    }
}

impl<L: Link> fmt::Write for Lcd<L> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.print(text).map_err(|_| fmt::Error)
    }
}

/// Reads, which need R/W.
impl<RS: OutputPin, RW: OutputPin, E: OutputPin, B: ReadableBus, D: DelayNs>
    Lcd<Polled<RS, RW, E, B, D>>
{
    /// The busy flag and the address counter, as they are now.
    pub fn read_status(&mut self) -> Result<Status, Error> {
        self.link.turn_to_read(false)?;
        self.link.read().map(|byte| Status {
            is_busy: byte & BUSY_FLAG != 0,
            address: byte & !BUSY_FLAG,
        })
    }

    /// The address counter, once the module has finished with it.
    pub fn read_address(&mut self) -> Result<u8, Error> {
        self.link.wait_until_ready()?;
        self.link.wait_us(ADDRESS_SETTLING_US);
        self.read_status().map(|status| status.address)
    }

    /// Fills `bytes` from the display RAM, from `address` on in the direction of the entry mode.
    pub fn read_ddram(&mut self, address: u8, bytes: &mut [u8]) -> Result<(), Error> {
        self.set_ddram_address(address)?;
        self.read_data(bytes)
    }

    /// Fills `bytes` from the character RAM, from `address` on in the direction of the entry mode.
    pub fn read_cgram(&mut self, address: u8, bytes: &mut [u8]) -> Result<(), Error> {
        self.set_cgram_address(address)?;
        self.read_data(bytes)
    }

    /// Private, since a read is valid only straight after an address.
    fn read_data(&mut self, bytes: &mut [u8]) -> Result<(), Error> {
        self.address = None;
        for byte in bytes {
            self.link.wait_until_ready()?;
            self.link.turn_to_read(true)?;
            *byte = self.link.read()?;
        }
        Ok(())
    }
}
