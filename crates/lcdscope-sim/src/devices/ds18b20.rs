//! The DS18B20 thermometer, on a 1-Wire bus and with a supply of its own.
//!
//! The host begins each *slot* by pulling the line low. A slot carries one bit either way, the
//! least significant first. Its conversions are as slow as the datasheet allows.

use std::collections::VecDeque;

use lcdscope_core::{Span, Time};
use lcdscope_mcu::{Drive, McuPin, PinSet};

use super::kind::{Bus, Device, Kind, temperature};
use super::one_wire::{Edge, Line};

pub(super) const KIND: Kind = Kind {
    name: "ds18b20",
    example: "ds18b20:PC0",
    bus: Bus::OnePin(|pin| Box::new(Ds18b20::new(pin))),
};

/// The datasheet asks for 480 µs. This spares a host whose delay loop is a little short.
const SHORTEST_RESET: Span = Span::from_us(400);
const PRESENCE_DELAY: Span = Span::from_us(30);
const PRESENCE_LENGTH: Span = Span::from_us(120);
/// This far into a slot it samples the host's bit, and lets go of a 0 of its own.
const SLOT_MIDDLE: Span = Span::from_us(30);
/// At 12 bits. Each bit less halves it.
const CONVERSION_TIME: Span = Span::from_ms(750);
const STEPS_PER_DEGREE: f64 = 16.0;
/// What it holds until its first conversion: 85 °C.
const POWER_ON_STEPS: i16 = 0x0550;
/// 25 °C.
const USUAL_STEPS: i16 = 0x0190;
/// The two alarm thresholds and the configuration, as it leaves the factory.
const FACTORY_SETTINGS: [u8; 3] = [0x4B, 0x46, 0x7F];
const RESOLUTION_BITS: u8 = 0x60;
const FAMILY_CODE: u8 = 0x28;

const READ_ROM: u8 = 0x33;
const MATCH_ROM: u8 = 0x55;
const SKIP_ROM: u8 = 0xCC;
const SEARCH_ROM: u8 = 0xF0;
const ALARM_SEARCH: u8 = 0xEC;
const CONVERT: u8 = 0x44;
const WRITE_SCRATCHPAD: u8 = 0x4E;
const READ_SCRATCHPAD: u8 = 0xBE;
const COPY_SCRATCHPAD: u8 = 0x48;
const RECALL: u8 = 0xB8;

/// What it makes of the next slot, once it has nothing left to send.
#[derive(Clone, Copy)]
enum Awaiting {
    /// Until then every slot reads 1.
    Reset,
    RomCommand,
    /// This bit of its code. In a search it first sends that bit and its complement.
    CodeBit {
        index: u32,
        is_search: bool,
    },
    Function,
    /// The one with this index.
    Setting(usize),
    /// Each slot reads 0 until then.
    EndOfConversion,
}

struct Ds18b20 {
    line: Line,
    code: [u8; 8],
    awaiting: Awaiting,
    sending: VecDeque<bool>,
    /// The present slot is one in which it sends.
    is_sending: bool,
    /// With how many bits of it have come.
    received: (u8, u32),
    /// The true temperature, and the last that it converted.
    actual: i16,
    converted: i16,
    /// When the one under way ends, and its result.
    conversion: Option<(Time, i16)>,
    settings: [u8; 3],
    stored_settings: [u8; 3],
    reads: u64,
}

/// By the polynomial x⁸ + x⁵ + x⁴ + 1.
fn checksum(bytes: &[u8]) -> u8 {
    let shift = |sum: u8, _| (sum >> 1) ^ ((sum & 1) * 0x8C);
    (bytes.iter()).fold(0, |sum, byte| (0..u8::BITS).fold(sum ^ byte, shift))
}

impl Ds18b20 {
    fn new(pin: McuPin) -> Self {
        let mut code = [FAMILY_CODE, pin.index() as u8, 0x4C, 0x43, 0x44, 0, 0, 0];
        code[7] = checksum(&code[..7]);
        Self {
            line: Line::new(pin),
            code,
            awaiting: Awaiting::Reset,
            sending: VecDeque::new(),
            is_sending: false,
            received: (0, 0),
            actual: USUAL_STEPS,
            converted: POWER_ON_STEPS,
            conversion: None,
            settings: FACTORY_SETTINGS,
            stored_settings: FACTORY_SETTINGS,
            reads: 0,
        }
    }

    fn send(&mut self, bytes: &[u8]) {
        let bits_of = |&byte: &u8| (0..u8::BITS).map(move |bit| byte >> bit & 1 == 1);
        self.sending.extend(bytes.iter().flat_map(bits_of));
    }

    fn code_bit(&self, index: u32) -> bool {
        u64::from_le_bytes(self.code) >> index & 1 == 1
    }

    fn await_code_bit(&mut self, index: u32, is_search: bool) -> Awaiting {
        if index == u64::BITS {
            return Awaiting::Function;
        }
        if is_search {
            let bit = self.code_bit(index);
            self.sending.extend([bit, !bit]);
        }
        Awaiting::CodeBit { index, is_search }
    }

    fn take_bit(&mut self, at: Time, bit: bool) {
        if let Awaiting::CodeBit { index, is_search } = self.awaiting {
            self.awaiting = match bit == self.code_bit(index) {
                true => self.await_code_bit(index + 1, is_search),
                false => Awaiting::Reset,
            };
            return;
        }
        let (byte, count) = self.received;
        let byte = byte >> 1 | u8::from(bit) << 7;
        self.received = (byte, (count + 1) % u8::BITS);
        if self.received.1 == 0 {
            self.awaiting = self.take_byte(at, byte);
        }
    }

    fn take_byte(&mut self, at: Time, byte: u8) -> Awaiting {
        match (self.awaiting, byte) {
            (Awaiting::RomCommand, SKIP_ROM) => Awaiting::Function,
            (Awaiting::RomCommand, READ_ROM) => {
                self.send(&self.code.clone());
                Awaiting::Function
            }
            (Awaiting::RomCommand, MATCH_ROM) => self.await_code_bit(0, false),
            (Awaiting::RomCommand, SEARCH_ROM) => self.await_code_bit(0, true),
            (Awaiting::RomCommand, ALARM_SEARCH) if self.is_alarmed() => {
                self.await_code_bit(0, true)
            }
            (Awaiting::Function, _) => self.carry_out(at, byte),
            (Awaiting::Setting(index @ 0..2), _) => {
                self.settings[index] = byte;
                Awaiting::Setting(index + 1)
            }
            (Awaiting::Setting(_), _) => {
                self.settings[2] = byte & RESOLUTION_BITS | 0x1F;
                Awaiting::Reset
            }
            (Awaiting::EndOfConversion, _) => Awaiting::EndOfConversion,
            _ => Awaiting::Reset,
        }
    }

    fn carry_out(&mut self, at: Time, function: u8) -> Awaiting {
        match function {
            CONVERT => {
                let unused_bits = (!self.settings[2] & RESOLUTION_BITS) >> 5;
                let time = Span::from_ps(CONVERSION_TIME.ps() >> unused_bits);
                let result = self.actual >> unused_bits << unused_bits;
                self.conversion.get_or_insert((at + time, result));
                return Awaiting::EndOfConversion;
            }
            WRITE_SCRATCHPAD => return Awaiting::Setting(0),
            READ_SCRATCHPAD => {
                let ([low, high], [upper, lower, mode]) =
                    (self.converted.to_le_bytes(), self.settings);
                let scratchpad = [low, high, upper, lower, mode, 0xFF, 0x0C, 0x10];
                self.send(&scratchpad);
                self.send(&[checksum(&scratchpad)]);
                self.reads += 1;
            }
            COPY_SCRATCHPAD => self.stored_settings = self.settings,
            RECALL => self.settings = self.stored_settings,
            _ => {}
        }
        Awaiting::Reset
    }

    fn is_alarmed(&self) -> bool {
        let degrees = (self.converted >> 4) as i8;
        degrees >= self.settings[0] as i8 || degrees <= self.settings[1] as i8
    }

    fn begin_slot(&mut self) {
        let is_polled = matches!(self.awaiting, Awaiting::EndOfConversion);
        let is_done = is_polled.then_some(self.conversion.is_none());
        let bit = self.sending.pop_front().or(is_done);
        self.is_sending = bit.is_some();
        if bit == Some(false) {
            self.line.cancel_pulses();
            self.line.add_pulse(Span::ZERO, SLOT_MIDDLE);
        }
    }
}

impl Device for Ds18b20 {
    fn hear(&mut self, at: Time, host: Drive) -> PinSet {
        if let Some((_, result)) = self.conversion.take_if(|(end, _)| *end <= at) {
            self.converted = result;
        }
        match self.line.hear(at, host) {
            Some(Edge::Fall) => self.begin_slot(),
            Some(Edge::Release(length)) if length >= SHORTEST_RESET => {
                self.sending.clear();
                (self.awaiting, self.received) = (Awaiting::RomCommand, (0, 0));
                self.line.add_pulse(PRESENCE_DELAY, PRESENCE_LENGTH);
            }
            Some(Edge::Release(length)) if !self.is_sending => {
                self.take_bit(at, length < SLOT_MIDDLE);
            }
            _ => {}
        }
        self.line.pulled_low()
    }

    fn next_event(&self) -> Option<Time> {
        self.line.next_event()
    }

    fn set(&mut self, _: Time, _: Option<u8>, value: &str) -> Result<(), String> {
        self.actual = (temperature(value, -55.0..=125.0)? * STEPS_PER_DEGREE).round() as i16;
        Ok(())
    }

    fn reads(&self) -> u64 {
        self.reads
    }
}
