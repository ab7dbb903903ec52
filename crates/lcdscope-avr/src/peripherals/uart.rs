//! A USART in its asynchronous mode.
//!
//! A frame starts as soon as the shift register is free. The far end waits until the receiver is
//! on, and then sends its frames back to back at the receiver's own rate.

use std::collections::VecDeque;

use lcdscope_mcu::{Drive, McuPin, Outside, PinSet};

use super::io::{Interrupt, Io, NEVER};
use crate::part::field::Field;
use crate::part::names::Names;

// UCSRnA.
const RXC: u8 = 0x80;
const TXC: u8 = 0x40;
const UDRE: u8 = 0x20;
const DOR: u8 = 0x08;
const U2X: u8 = 0x02;
const MPCM: u8 = 0x01;
// UCSRnB.
const RXCIE: u8 = 0x80;
const TXCIE: u8 = 0x40;
const UDRIE: u8 = 0x20;
const RXEN: u8 = 0x10;
const TXEN: u8 = 0x08;
const UCSZ2: u8 = 0x04;
const TXB8: u8 = 0x01;
// UCSRnC.
/// Where UBRRH and UCSRC share an address, this bit chooses UCSRC.
const URSEL: u8 = 0x80;
const UMSEL: u8 = 0x40;
const HAS_PARITY: u8 = 0x20;
const IS_PARITY_ODD: u8 = 0x10;
const USBS: u8 = 0x08;
const UCSZ: u8 = 0x06;

const RECEIVE_BUFFER_BYTES: usize = 2;
/// A loop that waits to send sees the buffer full now and then. One that has seen nothing to do for
/// this many frames is waiting to receive.
const FRAMES_OF_A_WAIT: u64 = 4;

/// What is being sent.
#[derive(Debug, Clone, Copy)]
struct Frame {
    start: u64,
    bit_cycles: u64,
    /// From the start bit, and with ones past the end.
    bits: u16,
    end: u64,
}

#[derive(Debug, Clone, Copy)]
struct Received {
    byte: u8,
    /// The frame before it was lost.
    follows_overrun: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Uart {
    /// Its place among the part's, from 0.
    pub index: usize,
    /// Its number in the datasheet.
    number: String,
    data: u16,
    status: u16,
    control: u16,
    format_address: u16,
    divisor_low: u16,
    divisor_high: u16,
    receive_pin: Option<McuPin>,
    transmit_pin: Option<McuPin>,

    format: u8,
    /// When UBRRH was last read, where a second read at once gives UCSRC.
    shared_read_at: u64,
    waiting: Option<u8>,
    sending: Option<Frame>,
    /// With the cycle at which it will have arrived.
    arriving: Option<(u64, Received)>,
    /// The buffer, and then what waits in the shift register.
    received: VecDeque<Received>,
    was_receiving: bool,
    /// There was text for it before its receiver was on.
    pub has_kept_sender_waiting: bool,
    pub lost_bytes: u64,
    /// The first and the last of the latest reads of its status that found nothing to do.
    empty_polls: Option<[u64; 2]>,
    is_heeded: bool,
    pub due: u64,
}

impl Uart {
    pub(super) fn all(names: &Names, io: &mut Io) -> Vec<Self> {
        let uarts = names.uart_numbers().enumerate();
        let uarts = Vec::from_iter(uarts.filter_map(|(index, n)| Self::find(names, index, n)));
        for uart in &uarts {
            io.store(uart.status, UDRE);
        }
        uarts
    }

    fn find(names: &Names, index: usize, n: &str) -> Option<Self> {
        let divisor_low = names.any_register(&[format!("UBRR{n}L"), format!("UBRR{n}")])?;
        Some(Self {
            index,
            number: n.to_owned(),
            data: names.register(format!("UDR{n}"))?,
            status: names.register(format!("UCSR{n}A"))?,
            control: names.register(format!("UCSR{n}B"))?,
            format_address: names.register(format!("UCSR{n}C"))?,
            divisor_low,
            divisor_high: (names.register(format!("UBRR{n}H"))).unwrap_or(divisor_low + 1),
            receive_pin: names.pin(format!("RXD{index}")),
            transmit_pin: names.pin(format!("TXD{index}")),
            format: UCSZ,
            shared_read_at: NEVER,
            waiting: None,
            sending: None,
            arriving: None,
            received: VecDeque::new(),
            was_receiving: false,
            has_kept_sender_waiting: false,
            lost_bytes: 0,
            empty_polls: None,
            is_heeded: false,
            due: NEVER,
        })
    }

    pub(super) fn registers(&self) -> [u16; 6] {
        [
            self.data,
            self.status,
            self.control,
            self.format_address,
            self.divisor_low,
            self.divisor_high,
        ]
    }

    pub(super) fn power_bit(&self, names: &Names) -> Field {
        names.field(format!("PRUSART{}", self.number))
    }

    pub(super) fn interrupts(&self, names: &Names) -> [Option<Interrupt>; 3] {
        let vector = |end| {
            names.vector(&[
                format!("USART{}_{end}", self.number),
                format!("USART_{end}"),
            ])
        };
        let flag = |mask| Field::new(self.status, mask);
        let enable = |mask| Field::new(self.control, mask);
        [
            Interrupt::lasting(vector("RX"), flag(RXC), enable(RXCIE)),
            Interrupt::lasting(vector("UDRE"), flag(UDRE), enable(UDRIE)),
            Interrupt::latched(vector("TX"), flag(TXC), enable(TXCIE)),
        ]
    }

    /// Whether a write there can change its pins or its interrupts.
    pub fn is_control(&self, address: u16) -> bool {
        address == self.control
    }

    fn is_on(&self, io: &Io, half: u8) -> bool {
        io.byte(self.control) & half != 0
    }

    fn bit_cycles(&self, io: &Io) -> u64 {
        let divisor = [io.byte(self.divisor_low), io.byte(self.divisor_high) & 0x0F];
        let ticks_per_bit = if io.byte(self.status) & U2X == 0 {
            16
        } else {
            8
        };
        ticks_per_bit * (u64::from(u16::from_le_bytes(divisor)) + 1)
    }

    fn data_bits(&self, io: &Io) -> u8 {
        if self.is_on(io, UCSZ2) {
            9
        } else {
            5 + (self.format & UCSZ) / 2
        }
    }

    fn frame_cycles(&self, io: &Io) -> u64 {
        let optional = (self.format & (HAS_PARITY | USBS)).count_ones();
        self.bit_cycles(io) * u64::from(2 + u32::from(self.data_bits(io)) + optional)
    }

    fn frame(&self, io: &Io, byte: u8, start: u64) -> Frame {
        let width = self.data_bits(io);
        let data = u16::from_le_bytes([byte, io.byte(self.control) & TXB8]) & !(u16::MAX << width);
        let is_odd = data.count_ones() % 2 == 1;
        let parity = self.format & HAS_PARITY == 0 || is_odd != (self.format & IS_PARITY_ODD != 0);
        let after_data = u16::MAX << 1 | u16::from(parity);
        Frame {
            start,
            bit_cycles: self.bit_cycles(io),
            bits: (after_data << width | data) << 1,
            end: start + self.frame_cycles(io),
        }
    }

    /// Returns the value, and whether the read has changed nothing.
    pub fn read(&mut self, io: &mut Io, address: u16, cycle: u64) -> (u8, bool) {
        let stored = io.byte(address);
        if address == self.data {
            let Some(Received { byte, .. }) = self.received.pop_front() else {
                return (stored, true);
            };
            io.store(address, byte);
            return (byte, false);
        }
        if address == self.status {
            let first = self.empty_polls.map_or(cycle, |[first, _]| first);
            self.empty_polls = (stored & (RXC | UDRE) == UDRE).then_some([first, cycle]);
        }
        if address != self.format_address {
            return (stored, true);
        }
        if address != self.divisor_high {
            return (self.format, true);
        }
        let is_second = std::mem::replace(&mut self.shared_read_at, cycle).wrapping_add(1) == cycle;
        (
            if is_second {
                self.format | URSEL
            } else {
                stored
            },
            true,
        )
    }

    /// [`update`](Self::update) must follow.
    pub fn write(&mut self, io: &mut Io, address: u16, value: u8) {
        let is_shared = self.format_address == self.divisor_high;
        if address == self.data {
            self.empty_polls = None;
            if self.is_on(io, TXEN) {
                self.waiting.get_or_insert(value);
            }
        } else if address == self.status {
            let kept = io.byte(address) & !(U2X | MPCM | value & TXC);
            io.store(address, kept | value & (U2X | MPCM));
        } else if address == self.format_address && (!is_shared || value & URSEL != 0) {
            self.format = value;
        } else {
            io.store(address, value);
        }
        if self.format & UMSEL != 0 && self.is_on(io, RXEN | TXEN) {
            io.unmodelled.insert(self.format_address);
        }
    }

    /// Does all that is due by `cycle`, and works out when more will be.
    pub fn update(&mut self, io: &mut Io, cycle: u64, outside: &mut dyn Outside) {
        let flag = |mask| Field::new(self.status, mask);
        if self.sending.take_if(|frame| frame.end <= cycle).is_some() && self.waiting.is_none() {
            io.set(flag(TXC), true);
        }
        if self.sending.is_none() {
            self.sending = self.waiting.take().map(|byte| self.frame(io, byte, cycle));
        }
        io.set(flag(UDRE), self.waiting.is_none());
        self.receive(io, cycle, outside);
        let sent = match self.sending {
            Some(_) if self.is_heeded => self.next_edge(cycle),
            frame => frame.map_or(NEVER, |frame| frame.end),
        };
        self.due = sent.min(self.arriving.map_or(NEVER, |(at, _)| at));
    }

    fn receive(&mut self, io: &mut Io, cycle: u64, outside: &mut dyn Outside) {
        let is_receiving = self.is_on(io, RXEN);
        let was_receiving = std::mem::replace(&mut self.was_receiving, is_receiving);
        if let Some((_, received)) = self.arriving.take_if(|(at, _)| *at <= cycle) {
            self.received.push_back(received);
        }
        if !is_receiving {
            self.received.clear();
        } else if self.arriving.is_none()
            && let Some(byte) = outside.receive(self.index)
        {
            // A new frame overwrites the one that waits in the shift register.
            let follows_overrun = self.received.len() > RECEIVE_BUFFER_BYTES;
            self.received.truncate(RECEIVE_BUFFER_BYTES);
            self.lost_bytes += u64::from(follows_overrun);
            self.has_kept_sender_waiting |= !was_receiving;
            let received = Received {
                byte,
                follows_overrun,
            };
            self.arriving = Some((cycle + self.frame_cycles(io), received));
        }
        let (flag, next) = (|mask| Field::new(self.status, mask), self.received.front());
        io.set(flag(RXC), next.is_some());
        io.set(flag(DOR), next.is_some_and(|it| it.follows_overrun));
    }

    /// When the next bit goes out.
    pub fn next_edge(&self, cycle: u64) -> u64 {
        self.sending.map_or(NEVER, |frame| {
            let bits_begun = cycle.saturating_sub(frame.start) / frame.bit_cycles + 1;
            frame.start + bits_begun * frame.bit_cycles
        })
    }

    pub fn heed(&mut self, heeded: PinSet) {
        self.is_heeded = self.transmit_pin.is_some_and(|pin| heeded.has(pin));
    }

    pub fn is_heeded(&self) -> bool {
        self.is_heeded
    }

    /// Its clock has been stopped for so many cycles.
    pub fn postpone(&mut self, cycles: u64) {
        if let Some(frame) = &mut self.sending {
            frame.start += cycles;
            frame.end += cycles;
        }
        self.arriving = self.arriving.map(|(at, byte)| (at + cycles, byte));
        self.due = self.due.saturating_add(cycles);
    }

    /// Those that it has at the moment.
    pub fn pins(&self, io: &Io) -> PinSet {
        let receive = self.receive_pin.filter(|_| self.is_on(io, RXEN));
        let transmit = self.transmit_pin.filter(|_| self.is_on(io, TXEN));
        receive.into_iter().chain(transmit).collect()
    }

    /// The far end holds the receiver's pin at its idle level.
    pub fn drive(&self, io: &Io, cycle: u64, drive: &mut Drive) {
        if let Some(pin) = self.receive_pin.filter(|_| self.is_on(io, RXEN)) {
            drive.set_open_drain(pin, true);
        }
        if let Some(pin) = self.transmit_pin.filter(|_| self.is_on(io, TXEN)) {
            let is_low = self.sending.is_some_and(|frame| {
                let bit = cycle.saturating_sub(frame.start) / frame.bit_cycles;
                cycle < frame.end && frame.bits >> bit & 1 == 0
            });
            drive.set_output(pin, !is_low);
        }
    }

    /// Whether the program is waiting for it to receive something.
    pub fn is_awaited(&self, io: &Io) -> bool {
        let wait = FRAMES_OF_A_WAIT * self.frame_cycles(io);
        let is_polled = (self.empty_polls).is_some_and(|[first, last]| last - first >= wait);
        self.is_on(io, RXEN) && (is_polled || self.is_on(io, RXCIE))
    }
}
