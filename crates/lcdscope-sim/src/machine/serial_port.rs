//! A UART, with its true frame time and the bytes that the user sends it.

use std::collections::VecDeque;

use crate::avr::core::Avr;
use crate::avr::hooks::Hooks;
use crate::avr::peripherals::Uart;
use crate::part::family::UartPins;
use crate::part::pin::PortPins;

/// A start bit, eight of data and a stop bit. simavr always adds a parity bit.
const FRAME_BITS: u64 = 10;
/// Where UBRRH and UCSRC share an address, this bit chooses UCSRC.
const URSEL: u8 = 0x80;
/// A loop that waits to send sees the buffer full now and then. One that waits to receive never.
const POLLS_OF_A_WAIT: u32 = 32;

pub(super) struct SerialPort {
    uart: Uart,
    pins: Option<UartPins>,
    divisor_high: u8,
    incoming: VecDeque<u8>,
    next_byte_cycle: u64,
    /// Reads of its status in a row that found nothing to read and room to send.
    empty_polls: u32,
}

impl SerialPort {
    pub fn new(uart: Uart, pins: Option<UartPins>) -> Self {
        Self {
            uart,
            pins,
            divisor_high: 0,
            incoming: VecDeque::new(),
            next_byte_cycle: 0,
            empty_polls: 0,
        }
    }

    /// The registers that set it up. The first is its status too.
    pub fn registers(&self) -> [u16; 4] {
        let uart = &self.uart;
        [
            uart.status,
            uart.receiver.address,
            uart.divisor_low.address,
            uart.divisor_high.address,
        ]
    }

    /// simavr switches the transmitter on at a reset. The chip does not.
    pub fn reset(&mut self, avr: &mut Avr) {
        self.uart.transmitter.set(avr, 0);
        self.divisor_high = 0;
    }

    pub fn write(&mut self, avr: &mut Avr, hooks: &Hooks, address: u16, value: u8) {
        hooks.write_through(avr, address, value);
        let is_format = address == self.uart.format && value & URSEL != 0;
        if address == self.uart.divisor_high.address && !is_format {
            self.divisor_high = self.uart.divisor_high.within(value);
        }
        let frame_cycles = self.frame_cycles(avr);
        self.uart.set_frame_cycles(avr, frame_cycles);
    }

    fn frame_cycles(&self, avr: &Avr) -> u64 {
        let divisor = u16::from_le_bytes([self.uart.divisor_low.get(avr), self.divisor_high]);
        let ticks_per_bit = 16 >> self.uart.double_speed.get(avr);
        FRAME_BITS * ticks_per_bit * (u64::from(divisor) + 1)
    }

    /// Those that it has at the moment.
    pub fn pins(&self, avr: &Avr) -> PortPins {
        let mut taken = PortPins::NONE;
        if let Some(pins) = self.pins {
            taken.set(pins.receive, self.uart.receiver.is_set(avr));
            taken.set(pins.transmit, self.uart.transmitter.is_set(avr));
        }
        taken
    }

    /// They wait until the receiver is on.
    pub fn queue(&mut self, bytes: &[u8]) {
        self.incoming.extend(bytes);
    }

    #[inline]
    pub fn next_cycle(&self, avr: &Avr) -> Option<u64> {
        let is_due = !self.incoming.is_empty() && self.uart.receiver.is_set(avr);
        is_due.then_some(self.next_byte_cycle)
    }

    pub fn step(&mut self, avr: &mut Avr) {
        if let Some(byte) = self.incoming.pop_front() {
            self.uart.receive(avr, byte);
            self.next_byte_cycle = avr.cycle() + self.frame_cycles(avr);
        }
    }

    pub fn note_poll(&mut self, avr: &Avr) {
        let is_empty = !self.uart.has_received.is_set(avr) && self.uart.can_send.is_set(avr);
        self.empty_polls = if is_empty {
            self.empty_polls.saturating_add(1)
        } else {
            0
        };
    }

    pub fn forget_polls(&mut self) {
        self.empty_polls = 0;
    }

    pub fn is_awaited(&self, avr: &Avr) -> bool {
        let is_heeded = self.empty_polls >= POLLS_OF_A_WAIT;
        self.uart.receiver.is_set(avr) && (is_heeded || self.uart.receive_interrupt.is_set(avr))
    }
}
