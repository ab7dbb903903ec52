//! The bits that name each instruction. Its settings go in the bits below them.

pub const CLEAR: u8 = 0x01;
pub const HOME: u8 = 0x02;
pub const ENTRY_MODE: u8 = 0x04;
pub const DISPLAY_CONTROL: u8 = 0x08;
pub const SHIFT_CURSOR: u8 = 0x10;
pub const SHIFT_DISPLAY: u8 = 0x18;
pub const FUNCTION_SET: u8 = 0x20;
pub const SET_CGRAM_ADDRESS: u8 = 0x40;
pub const SET_DDRAM_ADDRESS: u8 = 0x80;

/// A setting of [`FUNCTION_SET`].
pub const EIGHT_BITS: u8 = 0x10;
