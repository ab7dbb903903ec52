//! All the peripherals of one chip.

use lcdscope_mcu::PinSet;

use super::adc::Adc;
use super::compare::Compare;
use super::eeprom::Eeprom;
use super::interrupts::Interrupts;
use super::mssp::Mssp;
use super::oscillator::Oscillator;
use super::ports::Ports;
use super::registers::Registers;
use super::timer::Timer;
use super::uart::Uart;
use super::watchdog::Watchdog;
use crate::part::catalogue::PicPart;
use crate::part::config::Config;
use crate::part::table::{Bits, Reg};
use crate::program::Program;

#[derive(Debug, Clone)]
pub(crate) struct Peripherals {
    pub registers: Registers,
    pub ports: Ports,
    pub timers: Vec<Timer>,
    pub compares: [Option<Compare>; 2],
    pub interrupts: Interrupts,
    pub oscillator: Oscillator,
    pub watchdog: Watchdog,
    pub adc: Adc,
    pub eeprom: Eeprom,
    pub uart: Uart,
    pub mssp: Option<Mssp>,
    /// TMR1GE, on a part that has it in T1CON.
    gates_timer_1: Bits,
}

impl Peripherals {
    /// As a reset leaves them.
    pub fn new(part: &PicPart, program: &Program, config: &Config) -> Self {
        let (table, mut registers) = (part.table(), Registers::default());
        // Each of these says that something is ready, which here it always is.
        for (name, mask) in [
            ("OSCSTAT", 0xFF),
            ("OSCCON2", 0x87),
            ("BAUDCON BAUDCTL", 0x40),
        ] {
            registers[table.find(name)] = mask;
        }
        let has_gate_bit = table.find("CM2CON1").exists() && table.find("OPTION_REG").exists();
        let has_gate_register = table.find("T1GCON").exists();
        Self {
            ports: Ports::new(part, config, &mut registers),
            timers: Timer::all(part, &mut registers),
            compares: Compare::all(part, config),
            interrupts: Interrupts::new(part, &mut registers),
            oscillator: Oscillator::new(part, config, &mut registers),
            watchdog: Watchdog::new(part, config, &mut registers),
            adc: Adc::new(part),
            eeprom: Eeprom::new(part, program),
            uart: Uart::new(part),
            mssp: Mssp::new(part),
            gates_timer_1: table
                .find("T1CON")
                .bits(0x40 * u8::from(has_gate_bit && !has_gate_register)),
            registers,
        }
    }

    /// The registers that are set to what is not modelled. `moved` are pins that just have.
    pub fn unmodelled(&self, moved: PinSet) -> impl Iterator<Item = Reg> {
        let registers = &self.registers;
        let compares = self.compares.iter().flatten();
        let others = [
            self.oscillator.unmodelled(registers),
            self.uart.unmodelled(registers),
            self.mssp.as_ref().and_then(|it| it.unmodelled(registers)),
            self.ports.unmodelled(registers),
            registers
                .is_set(self.gates_timer_1)
                .then_some(self.gates_timer_1.register),
        ];
        (compares.filter_map(move |it| it.unmodelled(registers, moved)))
            .chain(others.into_iter().flatten())
    }
}
