//! CCP1 and CCP2: their compare modes, on timer 1, and the pins that they take. Those pins are not
//! moved.

use lcdscope_mcu::{McuPin, PinSet};

use super::registers::Registers;
use super::timer::Match;
use crate::part::catalogue::PicPart;
use crate::part::config::{Config, Fuse};
use crate::part::series::{Clocking, Core, pins};
use crate::part::table::{Bits, Reg};

const TOGGLES: u8 = 0b0010;
const ONLY_FLAGS: u8 = 0b1010;
const RESTARTS: u8 = 0b1011;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Compare {
    mode: Bits,
    /// P1M, which gives a PWM more pins.
    bridge: Bits,
    value: [Reg; 2],
    flag: Bits,
    pub pin: McuPin,
    /// Set if it watches another timer than timer 1.
    other_timer: Bits,
    /// Set if its restart also starts the ADC.
    adc: Bits,
}

impl Compare {
    pub fn all(part: &PicPart, config: &Config) -> [Option<Self>; 2] {
        let (table, series) = (part.table(), part.series);
        // CCP2MX, or on the 16F88 CCPMX, moves a pin to RB3.
        let (movable, stays) = match (series.core, series.clocking) {
            (Core::Pic18, _) => (1, Fuse::new(5, 0x01)),
            (_, Clocking::Like88) => (0, Fuse::new(0, 0x1000)),
            _ => (2, Fuse::NONE),
        };
        [(0, ("PIR1", 0x04)), (1, ("PIR2", 0x01))].map(|(index, (flags, flag))| {
            let name = |pattern: &str| table.find(&pattern.replace('#', ["1", "2"][index]));
            let is_moved = index == movable && !config.is_set(stays);
            Some(Self {
                mode: name("CCP#CON").bits(0x0F),
                bridge: name("CCP#CON").bits(table.mask(name("CCP#CON")) & 0xC0),
                value: [name("CCPR#L"), name("CCPR#H")],
                flag: table.find(flags).bits(flag),
                pin: pins(if is_moved { "B3 B3" } else { series.compare }).nth(index)?,
                other_timer: match table.find("CCPTMRS0") {
                    Reg::NONE => table.find("T3CON").bits([0x40, 0x48][index]),
                    choices => {
                        choices.bits([0x03, 0x18][index] * u8::from(series.core == Core::Pic18))
                    }
                },
                adc: table
                    .find("ADCON0")
                    .bits(u8::from(index == 1 || name("CCP2CON") == Reg::NONE)),
            })
        })
    }

    pub fn matching(&self, registers: &Registers) -> Option<Match> {
        let mode = registers.get(self.mode);
        matches!(mode, TOGGLES | 0b1000..=RESTARTS).then(|| Match {
            count: registers.word(self.value).into(),
            flag: self.flag,
            restarts: mode == RESTARTS,
        })
    }

    /// The pin that it drives, if the port makes that an output.
    pub fn output(&self, registers: &Registers) -> PinSet {
        match registers.get(self.mode) {
            0b0000 | 0b0001 | 0b0011..=0b0111 | ONLY_FLAGS | RESTARTS => PinSet::NONE,
            _ => self.pin.mask(),
        }
    }

    /// Its register, if it is set to do what is not modelled. `moved` are pins that just have.
    pub fn unmodelled(&self, registers: &Registers, moved: PinSet) -> Option<Reg> {
        let is_unmodelled = match registers.get(self.mode) {
            0b0100..=0b0111 => moved.has(self.pin),
            0b1100.. => registers.is_set(self.bridge),
            RESTARTS if registers.is_set(self.adc) => true,
            _ => self.matching(registers).is_some() && registers.is_set(self.other_timer),
        };
        is_unmodelled.then_some(self.mode.register)
    }
}
