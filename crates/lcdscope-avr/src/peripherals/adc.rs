//! The analogue-to-digital converter, for single-ended inputs.

use lcdscope_mcu::Outside;

use super::io::{Interrupt, Io, NEVER};
use crate::part::field::Field;
use crate::part::names::Names;
use crate::part::series::AdcInputs;

// ADCSRA.
const ADEN: u8 = 0x80;
const ADSC: u8 = 0x40;
/// ADFR on the parts that can only run freely.
const ADATE: u8 = 0x20;
const ADIF: u8 = 0x10;
const ADIE: u8 = 0x08;
const ADPS: u8 = 0x07;

// In halves of the converter's clock.
const FIRST_CONVERSION: u64 = 50;
const USUAL_CONVERSION: u64 = 26;
const TRIGGERED_CONVERSION: u64 = 27;

const STEPS: u32 = 1 << 10;
/// MUX5 moves the first eight values of the selector on to the next eight pins.
const LOW_CHANNELS: u8 = 8;
/// What the ATtiny85's REFS2 makes of its inner reference.
const RAISED_REFERENCE_MILLIVOLTS: u32 = 2_560;
/// The first two values of ADTS are free running and the comparator.
const FIRST_FLAG_TRIGGER: usize = 2;

#[derive(Debug, Clone)]
pub(crate) struct Adc {
    control: u16,
    selection: u16,
    /// ADCL, which ADCH follows.
    result: u16,
    inputs: AdcInputs,
    is_high_channel: Field,
    is_reference_raised: Field,
    is_left_adjusted: Field,
    /// ADTS.
    trigger_choice: Field,
    triggers: [Field; 6],

    /// The cycle at which its prescaler was 0.
    origin: u64,
    has_converted: bool,
    /// What the conversion under way will give.
    converting: u16,
    converted: u16,
    /// ADCL has been read, and ADCH has not.
    is_locked: bool,
    was_triggered: bool,
    pub due: u64,
}

impl Adc {
    pub(super) fn find(names: &Names) -> Option<Self> {
        let inputs = names.part.series.adc;
        Some(Self {
            control: names.register("ADCSRA")?,
            selection: names.register("ADMUX")?,
            result: names.register("ADC")?,
            inputs,
            is_high_channel: names.field("MUX5"),
            is_reference_raised: names.field("REFS2"),
            is_left_adjusted: names.field("ADLAR"),
            trigger_choice: names.field("ADTS"),
            triggers: inputs.triggers.map(|name| match name {
                "INTF0" => names.bit("INTF", 0),
                _ => names.field(name),
            }),
            origin: 0,
            has_converted: false,
            converting: 0,
            converted: 0,
            is_locked: false,
            was_triggered: false,
            due: NEVER,
        })
    }

    pub(super) fn registers(&self) -> [u16; 4] {
        [self.control, self.selection, self.result, self.result + 1]
    }

    pub(super) fn interrupt(&self, names: &Names) -> Option<Interrupt> {
        Interrupt::latched(names.vector(&["ADC"]), self.bit(ADIF), self.bit(ADIE))
    }

    fn bit(&self, mask: u8) -> Field {
        Field::new(self.control, mask)
    }

    fn is_automatic(&self, io: &Io) -> bool {
        io.byte(self.control) & (ADEN | ADATE) == ADEN | ADATE
    }

    /// The flag whose rise starts a conversion, if one does.
    pub fn trigger(&self, io: &Io) -> Field {
        let choice = usize::from(io.get(self.trigger_choice)).checked_sub(FIRST_FLAG_TRIGGER);
        let trigger = choice.and_then(|choice| self.triggers.get(choice).copied());
        trigger
            .filter(|_| self.is_automatic(io))
            .unwrap_or_default()
    }

    fn clock_cycles(&self, io: &Io) -> u64 {
        1 << (io.byte(self.control) & ADPS).max(1)
    }

    /// Of any of its registers.
    pub fn read(&mut self, io: &Io, address: u16) -> u8 {
        let shift = if io.is_set(self.is_left_adjusted) {
            6
        } else {
            0
        };
        let bytes = (self.converted << shift).to_le_bytes();
        let Some(&byte) = bytes.get(usize::from(address.wrapping_sub(self.result))) else {
            return io.byte(address);
        };
        self.is_locked = address == self.result;
        byte
    }

    /// Returns whether its interrupt or its trigger may have changed.
    pub fn write(
        &mut self,
        io: &mut Io,
        address: u16,
        value: u8,
        cycle: u64,
        outside: &mut dyn Outside,
    ) -> bool {
        let before = io.byte(address);
        if address != self.control {
            io.store(address, value);
            return false;
        }
        io.store(
            address,
            value & !(ADIF | ADSC) | before & (ADSC | ADIF & !value),
        );
        if value & ADEN == 0 {
            self.due = NEVER;
            io.set(self.bit(ADSC), false);
        } else if before & ADEN == 0 {
            self.origin = cycle;
            self.has_converted = false;
        }
        if value & ADSC != 0 {
            self.start(io, cycle, outside);
        }
        (before ^ value) & (ADEN | ADATE | ADIE) != 0
    }

    /// Starts a conversion at its clock's next edge, if it is on and free.
    pub fn start(&mut self, io: &mut Io, cycle: u64, outside: &mut dyn Outside) {
        let since = (cycle - self.origin + 1).next_multiple_of(self.clock_cycles(io));
        self.convert(io, self.origin + since, USUAL_CONVERSION, outside);
    }

    fn convert(&mut self, io: &mut Io, from: u64, halves: u64, outside: &mut dyn Outside) {
        if !io.is_set(self.bit(ADEN)) || self.due != NEVER {
            return;
        }
        let is_first = !std::mem::replace(&mut self.has_converted, true);
        let halves = if is_first { FIRST_CONVERSION } else { halves };
        self.due = from + halves * self.clock_cycles(io) / 2;
        io.set(self.bit(ADSC), true);
        let steps = self.input_millivolts(io, outside) * STEPS / self.reference_millivolts(io);
        self.converting = steps.min(STEPS - 1) as u16;
    }

    fn input_millivolts(&self, io: &mut Io, outside: &mut dyn Outside) -> u32 {
        let choice = io.byte(self.selection) & self.inputs.selector;
        let is_high = io.is_set(self.is_high_channel);
        let channel = choice + LOW_CHANNELS * u8::from(is_high);
        let is_banked = self.is_high_channel.exists();
        if channel < self.inputs.channels && (choice < LOW_CHANNELS || !is_banked) {
            return outside.millivolts(channel);
        }
        let mut fixed = self.inputs.fixed.iter();
        let found = fixed.find(|&&(number, _)| number == choice && !is_high);
        found.map(|&(_, millivolts)| millivolts).unwrap_or_else(|| {
            // A differential pair, or the temperature.
            io.unmodelled.insert(self.selection);
            0
        })
    }

    fn reference_millivolts(&self, io: &Io) -> u32 {
        let choice = usize::from(io.byte(self.selection) >> 6);
        if choice >= 2 && io.is_set(self.is_reference_raised) {
            return RAISED_REFERENCE_MILLIVOLTS;
        }
        self.inputs.references[choice]
    }

    /// At its `due` cycle.
    pub fn finish(&mut self, io: &mut Io, cycle: u64, outside: &mut dyn Outside) {
        self.due = NEVER;
        if !self.is_locked {
            self.converted = self.converting;
        }
        io.set(self.bit(ADSC), false);
        io.set(self.bit(ADIF), true);
        if self.is_automatic(io) && io.get(self.trigger_choice) == 0 {
            self.convert(io, cycle, USUAL_CONVERSION, outside);
        }
    }

    /// After anything that may have set or cleared a flag.
    #[inline]
    pub fn follow_trigger(&mut self, io: &mut Io, cycle: u64, outside: &mut dyn Outside) {
        let is_triggered = self.is_automatic(io) && io.is_set(self.trigger(io));
        let was_triggered = std::mem::replace(&mut self.was_triggered, is_triggered);
        if is_triggered && !was_triggered && self.due == NEVER {
            self.origin = cycle;
            self.convert(io, cycle, TRIGGERED_CONVERSION, outside);
        }
    }
}
