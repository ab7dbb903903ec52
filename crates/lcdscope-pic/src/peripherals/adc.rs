//! The ADC, of ten bits.

use lcdscope_core::Span;
use lcdscope_mcu::{Clock, NEVER, Outside};

use super::registers::Registers;
use crate::part::catalogue::PicPart;
use crate::part::series::{Analogue, SUPPLY_MILLIVOLTS, pins};
use crate::part::table::{Bits, Reg};

/// The ADC's own clocks in a conversion.
const CONVERSION: u64 = 11;
/// Those that each value of ACQT adds.
const ACQUISITION: [u64; 8] = [0, 2, 4, 6, 8, 12, 16, 20];
/// One of them, at the shortest, when they come from its own oscillator.
const OWN_CLOCK: Span = Span::from_us(1);
/// The values of PCFG, as bits, that make AN3 the reference on a part like the 16F877A.
const ROWS_WITH_REFERENCE: u16 = 0b1011_1101_0010_1010;

#[derive(Debug, Clone)]
pub(crate) struct Adc {
    is_on: Bits,
    go: Bits,
    channel: Bits,
    channels: u8,
    clock: [Bits; 2],
    acquisition: Bits,
    is_right_justified: Bits,
    has_reference_pin: Bits,
    /// PCFG, where that chooses the reference.
    row: Bits,
    reference_channel: u8,
    result: [Reg; 2],
    flag: Bits,
    pub due: u64,
}

impl Adc {
    pub fn new(part: &PicPart) -> Self {
        let (table, fields) = (part.table(), part.series.adc);
        let controls = ["ADCON0", "ADCON1", "ADCON2"].map(|name| table.find(name));
        let bits = |(number, mask): (usize, u8)| controls[number].bits(mask);
        Self {
            is_on: bits((0, 0x01)),
            go: bits(fields.go),
            channel: bits(fields.channel),
            channels: pins(part.series.channels).count() as u8,
            clock: fields.clock.map(bits),
            acquisition: bits(fields.acquisition),
            is_right_justified: bits(fields.is_right_justified),
            has_reference_pin: bits(fields.has_reference_pin),
            row: bits((
                1,
                0x0F * u8::from(part.series.analogue == Analogue::ByTable),
            )),
            reference_channel: fields.reference_channel,
            result: ["ADRESL", "ADRESH"].map(|name| table.find(name)),
            flag: table.find("PIR1").bits(0x40),
            due: NEVER,
        }
    }

    /// Starts, ends or gives up a conversion. Returns ADCON0 if that was of no pin.
    pub fn update(
        &mut self,
        registers: &mut Registers,
        cycle: u64,
        clock: &Clock,
        outside: &mut dyn Outside,
    ) -> Option<Reg> {
        if !registers.is_set(self.go) || !registers.is_set(self.is_on) {
            self.due = NEVER;
        } else if self.due == NEVER {
            let clocks = CONVERSION + ACQUISITION[usize::from(registers.get(self.acquisition))];
            self.due = match self.clock.map(|bits| registers.get(bits)) {
                [3, _] => clock.cycle_after(cycle + 1, OWN_CLOCK.times(clocks as f64)),
                [low, high] => cycle + (clocks << (1 + 2 * low + high)).div_ceil(4),
            };
        } else if self.due <= cycle {
            self.due = NEVER;
            return self.finish(registers, outside);
        }
        None
    }

    fn finish(&self, registers: &mut Registers, outside: &mut dyn Outside) -> Option<Reg> {
        registers.set(self.go, false);
        registers.set(self.flag, true);
        let channel = registers.get(self.channel);
        if channel >= self.channels {
            return Some(self.channel.register);
        }
        let by_row = ROWS_WITH_REFERENCE >> registers.get(self.row) & 1 == 1;
        let has_pin = by_row || registers.is_set(self.has_reference_pin);
        let given = has_pin.then(|| outside.millivolts(self.reference_channel));
        let reference = given.filter(|&it| it > 0).unwrap_or(SUPPLY_MILLIVOLTS);
        let value = (outside.millivolts(channel) * 1024 / reference).min(1023) as u16;
        let shift = 6 * u8::from(!registers.is_set(self.is_right_justified));
        registers.set_word(self.result, value << shift);
        None
    }
}
