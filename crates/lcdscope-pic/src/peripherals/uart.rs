//! The first USART, in its asynchronous mode, a frame at a time. Its pins are not moved.

use std::collections::VecDeque;

use lcdscope_mcu::{NEVER, Outside, PinSet};

use super::registers::Registers;
use crate::part::catalogue::PicPart;
use crate::part::series::pin_set;
use crate::part::table::{Bits, Reg};

// TXSTA and RCSTA.
const NINE_BITS: u8 = 0x40;
// TXSTA.
const TXEN: u8 = 0x20;
const SYNC: u8 = 0x10;
const BRGH: u8 = 0x04;
const TRMT: u8 = 0x02;
// RCSTA.
const SPEN: u8 = 0x80;
const CREN: u8 = 0x10;
const OERR: u8 = 0x02;
// BAUDCON.
const BRG16: u8 = 0x08;
/// WUE and ABDEN.
const WAITS_FOR_EDGE: u8 = 0x03;
const QUEUE_BYTES: usize = 2;

#[derive(Debug, Clone)]
pub(crate) struct Uart {
    transmitter: Reg,
    receiver: Reg,
    baud_control: Reg,
    divisor: [Reg; 2],
    has_room: Bits,
    has_byte: Bits,
    own_pins: PinSet,
    /// TXREG holds a byte.
    is_full: bool,
    /// When the frame that is going out ends.
    sent_at: u64,
    /// The byte that is coming in, and when it is whole.
    incoming: Option<(u8, u64)>,
    received: VecDeque<u8>,
    pub has_overrun: bool,
}

impl Uart {
    pub fn new(part: &PicPart) -> Self {
        let table = part.table();
        Self {
            transmitter: table.find("TXSTA"),
            receiver: table.find("RCSTA"),
            baud_control: table.find("BAUDCON BAUDCTL"),
            divisor: ["SPBRG", "SPBRGH"].map(|name| table.find(name)),
            has_room: table.find("PIR1").bits(0x10),
            has_byte: table.find("PIR1").bits(0x20),
            own_pins: pin_set(part.series.uart),
            is_full: false,
            sent_at: NEVER,
            incoming: None,
            received: VecDeque::new(),
            has_overrun: false,
        }
    }

    fn is_on(&self, registers: &Registers) -> bool {
        registers[self.receiver] & SPEN != 0
    }

    /// Those that it has at the moment.
    pub fn pins(&self, registers: &Registers) -> PinSet {
        if self.is_on(registers) {
            self.own_pins
        } else {
            PinSet::NONE
        }
    }

    /// The register that sets it to what is not modelled.
    pub fn unmodelled(&self, registers: &Registers) -> Option<Reg> {
        let all = [
            (self.transmitter, SYNC),
            (self.baud_control, WAITS_FOR_EDGE),
        ];
        let set = all
            .into_iter()
            .find(|&(register, mask)| registers[register] & mask != 0);
        set.filter(|_| self.is_on(registers))
            .map(|(register, _)| register)
    }

    /// `control` is TXSTA or RCSTA.
    fn frame_cycles(&self, registers: &Registers, control: Reg) -> u64 {
        let is_wide = registers[self.baud_control] & BRG16 != 0;
        let is_fast = registers[self.transmitter] & BRGH != 0;
        let divisor = registers.word(self.divisor) & if is_wide { u16::MAX } else { 0xFF };
        let bit = (u64::from(divisor) + 1) * (16 >> (2 * (u8::from(is_wide) + u8::from(is_fast))));
        bit * (10 + u64::from(registers[control] & NINE_BITS != 0))
    }

    pub fn send(&mut self) {
        self.is_full = true;
    }

    pub fn take(&mut self) -> Option<u8> {
        self.received.pop_front()
    }

    /// A write to RCSTA. Only clearing CREN ends an overrun.
    pub fn write_receiver(&self, value: u8, registers: &mut Registers) {
        let kept = OERR * u8::from(value & CREN != 0);
        registers.write(self.receiver.bits(!kept), value & 0xF8);
    }

    pub fn due(&self) -> u64 {
        self.incoming.map_or(NEVER, |(_, at)| at).min(self.sent_at)
    }

    pub fn is_listening(&self, registers: &Registers) -> bool {
        registers[self.receiver] & (SPEN | CREN | OERR) == SPEN | CREN && self.incoming.is_none()
    }

    /// Ends the frames that are over, begins those that can begin, and puts its flags right.
    pub fn update(&mut self, registers: &mut Registers, cycle: u64, outside: &mut dyn Outside) {
        let is_enabled = registers[self.transmitter] & TXEN != 0;
        if self.sent_at <= cycle || !is_enabled {
            self.sent_at = NEVER;
        }
        if self.is_full && self.sent_at == NEVER && is_enabled && self.is_on(registers) {
            self.is_full = false;
            self.sent_at = cycle + self.frame_cycles(registers, self.transmitter);
        }
        if let Some((byte, _)) = self.incoming.take_if(|(_, at)| *at <= cycle) {
            if self.received.len() < QUEUE_BYTES {
                self.received.push_back(byte);
            } else {
                registers[self.receiver] |= OERR;
                self.has_overrun = true;
            }
        }
        if self.is_listening(registers) {
            let whole_at = cycle + self.frame_cycles(registers, self.receiver);
            self.incoming = outside.receive(0).map(|byte| (byte, whole_at));
        }
        registers.set(self.transmitter.bits(TRMT), self.sent_at == NEVER);
        registers.set(self.has_room, is_enabled && !self.is_full);
        registers.set(self.has_byte, !self.received.is_empty());
    }
}
