//! The SPI port of the MCP23S08 and the MCP23S17, whose frames open with an I²C address byte.

use super::expander::Expander;
use super::kind::{Account, Bridge, Onset, Outputs};
use super::mcp23x::Mcp23x;
use super::transport::SerialEvent;
use super::transport::spi::{Spi, SpiByte};

/// The address that the first byte of a frame calls, if it is for one of these chips.
pub fn address_in(opcode: u8) -> Option<u8> {
    (opcode >> 4 == 0b0100).then_some(opcode >> 1 & 0b111)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Frame {
    Foreign,
    Write,
    Read,
}

pub(super) struct Mcp23sx {
    chip: Expander<Mcp23x>,
    spi: Spi,
    address: Option<u8>,
    /// A frame has had its own address, so it heeds its address pins.
    has_been_called: bool,
    frame: Frame,
    is_sending: bool,
}

impl Mcp23sx {
    pub fn new(chip: Expander<Mcp23x>, onset: Onset) -> Self {
        Self {
            chip,
            spi: Spi::default(),
            address: onset.spi_address,
            has_been_called: false,
            frame: Frame::Foreign,
            is_sending: false,
        }
    }

    fn open(&mut self, opcode: u8) -> Frame {
        let Some(called) = address_in(opcode) else {
            return Frame::Foreign;
        };
        let is_own = self.address.is_none_or(|own| own == called);
        self.has_been_called |= is_own;
        // Until they heed their pins, all the chips answer to 0.
        let is_to_all = called == 0 && !self.chip.map.heeds_address() && !self.has_been_called;
        match opcode & 1 {
            _ if !is_own && !is_to_all => Frame::Foreign,
            0 => Frame::Write,
            _ => Frame::Read,
        }
    }
}

impl Bridge for Mcp23sx {
    fn take(&mut self, event: SerialEvent, set: &mut dyn FnMut(Outputs)) {
        self.is_sending &= event != SerialEvent::Latched;
        let Some(SpiByte {
            place,
            sent,
            answer,
        }) = self.spi.take(event)
        else {
            return;
        };
        match (place, self.frame) {
            (0, _) => {
                self.frame = self.open(sent);
                self.chip.take(SerialEvent::Selected, set);
            }
            (_, Frame::Foreign) => {}
            (1, _) | (_, Frame::Write) => self.chip.take(SerialEvent::Written(sent), set),
            (_, Frame::Read) => match answer {
                Some(byte) => self.chip.take(SerialEvent::Read(byte), set),
                None => self.chip.skip(),
            },
        }
        self.is_sending = place > 0 && self.frame == Frame::Read;
    }

    fn bit_to_send(&self, outside: u16) -> Option<bool> {
        let rest = || self.chip.byte_to_send(outside) << self.spi.bits_taken();
        self.is_sending.then(|| rest() & 0x80 != 0)
    }

    fn account(&self) -> Option<Account> {
        self.chip.account()
    }
}
