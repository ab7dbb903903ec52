//! Which clock the chip runs on, by its configuration and by what its program has set. A new clock,
//! and a PLL, are taken to be ready at once: a real chip runs more slowly until they are.

use lcdscope_core::Rate;

use super::registers::Registers;
use super::timer::CRYSTAL_HZ;
use crate::part::catalogue::PicPart;
use crate::part::config::{Config, Fuse};
use crate::part::series::Clocking::{
    self, Like88, Like452, Like628, Like877, Like887, Like1827, Like4520, Like4550, LikeK20,
    LikeK22,
};
use crate::part::table::Reg;

// The internal oscillator in hertz, by IRCF.
const UP_TO_8: [u64; 8] = [
    31_250, 125_000, 250_000, 500_000, 1_000_000, 2_000_000, 4_000_000, 8_000_000,
];
const UP_TO_16: [u64; 8] = [
    31_250, 250_000, 500_000, 1_000_000, 2_000_000, 4_000_000, 8_000_000, 16_000_000,
];
/// On the enhanced core, while the top bit of IRCF is clear.
const SLOW: [u64; 8] = [
    31_000, 31_000, 31_250, 31_250, 62_500, 125_000, 250_000, 500_000,
];
/// The 18F4550's PLL makes this of 4 MHz.
const USB_PLL_HZ: u64 = 96_000_000;
const USB_PLL_INPUT_HZ: u64 = 4_000_000;

/// What the configuration chooses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Primary {
    Crystal,
    Internal,
    /// A resistor and a capacitor, a watch crystal or a clock from outside. Few boards have one.
    Unusual,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Oscillator {
    clocking: Clocking,
    config: Config,
    pub control: Reg,
    tuning: Reg,
    /// PCON, which has the 16F628A's OSCF.
    power: Reg,
}

impl Oscillator {
    /// Also gives its registers what a reset leaves in them.
    pub fn new(part: &PicPart, config: &Config, registers: &mut Registers) -> Self {
        let (table, clocking) = (part.table(), part.series.clocking);
        let oscillator = Self {
            clocking,
            config: *config,
            control: table.find("OSCCON"),
            tuning: table.find("OSCTUNE"),
            power: table.find("PCON"),
        };
        registers[oscillator.control] = match clocking {
            Like887 => 0x60,
            Like1827 => 0x38,
            Like4520 | Like4550 => 0x40,
            LikeK20 | LikeK22 => 0x30,
            Like877 | Like628 | Like88 | Like452 => 0,
        };
        registers[oscillator.power] = 0x08 * u8::from(clocking == Like628);
        oscillator
    }

    /// FOSC.
    fn choice(&self) -> u16 {
        let fuse = |index, mask| self.config.get(Fuse::new(index, mask));
        match self.clocking {
            Like877 => fuse(0, 0x03),
            Like628 | Like88 => fuse(0, 0x10) << 2 | fuse(0, 0x03),
            Like887 | Like1827 => fuse(0, 0x07),
            Like452 => fuse(1, 0x07),
            Like4520 | Like4550 | LikeK20 | LikeK22 => fuse(1, 0x0F),
        }
    }

    pub fn primary(&self) -> Primary {
        match (self.clocking, self.choice()) {
            (Like4550, 0..=3 | 12..) | (LikeK22, 3) | (_, 1 | 2) => Primary::Crystal,
            (Like452 | Like4520 | LikeK20, 6) => Primary::Crystal,
            (Like628 | Like88 | Like887, 4 | 5) | (Like1827, 4) => Primary::Internal,
            (Like4550, 10 | 11) | (_, 8 | 9) => Primary::Internal,
            _ => Primary::Unusual,
        }
    }

    /// The crystal that the 18F4550's PLL is set for, if that is the primary clock.
    pub fn needed_crystal(&self) -> Option<Rate> {
        let divisor = [1, 2, 3, 4, 5, 6, 10, 12][usize::from(self.config.get(Fuse::new(0, 0x07)))];
        let has_pll = self.clocking == Like4550 && self.choice() & 2 != 0;
        let is_used = has_pll && self.primary() != Primary::Internal;
        Rate::try_from(USB_PLL_INPUT_HZ * divisor)
            .ok()
            .filter(|_| is_used)
    }

    /// SCS: 0 for the primary clock, 1 for the watch crystal, and more for the internal one.
    fn selection(&self, registers: &Registers) -> u8 {
        let control = registers[self.control];
        match self.clocking {
            Like887 => 2 * (control & 1),
            Like452 => control & u8::from(!self.config.is_set(Fuse::new(1, 0x20))),
            _ => control & 3,
        }
    }

    pub fn is_internal(&self, registers: &Registers) -> bool {
        match self.selection(registers) {
            0 => self.primary() == Primary::Internal,
            selection => selection > 1,
        }
    }

    /// OSCTUNE, if the program has put the clock that it runs on off its rate.
    pub fn unmodelled(&self, registers: &Registers) -> Option<Reg> {
        let is_tuned = registers[self.tuning] & 0x3F != 0;
        (is_tuned && self.is_internal(registers)).then_some(self.tuning)
    }

    /// The bits of OSCCON that say that its clocks are stable.
    pub fn status(&self, registers: &Registers) -> u8 {
        let is_primary = self.selection(registers) == 0;
        match self.clocking {
            Like887 => 0x06 | u8::from(!self.is_internal(registers)) << 3,
            Like88 | Like4520 | Like4550 | LikeK20 | LikeK22 => 0x04 | u8::from(is_primary) << 3,
            Like877 | Like628 | Like452 | Like1827 => 0,
        }
    }

    /// Four times the rate of the instructions. `outer` is the board's own clock.
    pub fn rate(&self, outer: Rate, registers: &Registers) -> Rate {
        let hz = match self.selection(registers) {
            1 => CRYSTAL_HZ,
            selection if self.is_internal(registers) => self.internal_hz(selection == 0, registers),
            _ => self.outer_hz(outer.hz(), registers),
        };
        Rate::try_from(hz).unwrap_or(outer)
    }

    /// Whether the program, or on the enhanced core the configuration, asks for the PLL.
    fn wants_pll(&self, registers: &Registers) -> bool {
        match self.clocking {
            Like1827 => {
                registers[self.control] & 0x80 != 0 || self.config.is_set(Fuse::new(1, 0x100))
            }
            Like4520 | LikeK20 | LikeK22 => registers[self.tuning] & 0x40 != 0,
            _ => false,
        }
    }

    fn internal_hz(&self, is_primary: bool, registers: &Registers) -> u64 {
        let control = usize::from(registers[self.control]);
        let (choice, fine_choice) = (control >> 4 & 7, control >> 3 & 7);
        let (hz, suits_pll) = match self.clocking {
            Like628 if registers[self.power] & 0x08 == 0 => (48_000, false),
            Like628 => (4_000_000, false),
            Like1827 if control & 0x40 == 0 => (SLOW[fine_choice], false),
            Like1827 => (125_000 << fine_choice, fine_choice == 6),
            LikeK20 | LikeK22 => (UP_TO_16[choice], choice >= 6),
            _ => (UP_TO_8[choice], choice >= 6),
        };
        hz << (2 * u8::from(is_primary && suits_pll && self.wants_pll(registers)))
    }

    fn outer_hz(&self, hz: u64, registers: &Registers) -> u64 {
        let has_pll = match (self.clocking, self.choice()) {
            (Like4550, _) => {
                let choice = usize::from(self.config.get(Fuse::new(0, 0x18)));
                return match self.needed_crystal() {
                    Some(_) => USB_PLL_HZ / [2, 3, 4, 6][choice],
                    None => hz / [1, 2, 3, 4][choice],
                };
            }
            (Like452 | Like4520 | LikeK20, choice) => choice == 6,
            (LikeK22, 2..=5 | 10 | 11) => {
                self.wants_pll(registers) || self.config.is_set(Fuse::new(1, 0x10))
            }
            (Like1827, _) => self.wants_pll(registers),
            _ => false,
        };
        hz << (2 * u8::from(has_pll))
    }
}
