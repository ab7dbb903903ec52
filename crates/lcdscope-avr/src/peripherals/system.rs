//! The controls of the chip as a whole: its clock, sleep, resets, vectors and JTAG.

use lcdscope_mcu::PinSet;

use super::io::{Io, Lock};
use crate::part::field::Field;
use crate::part::names::Names;
use crate::part::series::SleepMode;

const LARGEST_PRESCALER: u8 = 8;
/// What OSCCAL holds after a reset. Each chip has its own, near the middle.
const FACTORY_CALIBRATION: u8 = 0x60;

#[derive(Debug, Clone)]
pub(crate) struct System {
    /// CLKPCE.
    pub prescaler_unlock: Field,
    prescaler_lock: Lock,
    /// SE.
    may_sleep: Field,
    /// The SM bits, from the lowest.
    sleep_bits: [Field; 3],
    sleep_modes: &'static [SleepMode],
    /// PORF.
    pub power_on_flag: Field,
    /// WDRF.
    pub watchdog_flag: Field,
    /// IVSEL.
    pub moves_vectors: Field,
    /// JTD.
    disables_jtag: Field,
    jtag_lock: Lock,
    is_jtag_disabled: bool,
    jtag_pins: PinSet,
    /// PLLE and PLOCK.
    pll: [Field; 2],
    pub crystal_pins: PinSet,
    pub watch_crystal_pins: PinSet,
    pub reset_pin: PinSet,
}

impl System {
    pub(super) fn find(names: &Names, io: &mut Io) -> Self {
        if let Some(address) = names.register("OSCCAL") {
            io.store(address, FACTORY_CALIBRATION);
        }
        Self {
            prescaler_unlock: names.field("CLKPCE"),
            prescaler_lock: Lock::default(),
            may_sleep: names.field("SE"),
            sleep_bits: [0, 1, 2].map(|index| names.bit("SM", index)),
            sleep_modes: names.part.series.sleep_modes,
            power_on_flag: names.field("PORF"),
            watchdog_flag: names.field("WDRF"),
            moves_vectors: names.field("IVSEL"),
            disables_jtag: names.field("JTD"),
            jtag_lock: Lock::default(),
            is_jtag_disabled: false,
            jtag_pins: names.pins("JTAG").collect(),
            pll: [names.field("PLLE"), names.field("PLOCK")],
            crystal_pins: names.pins("XTAL").collect(),
            watch_crystal_pins: names.pins("TOSC").collect(),
            reset_pin: names.pins("RESET").collect(),
        }
    }

    /// A write to CLKPR. Returns the new prescaler, if it was unlocked in time.
    pub fn write_prescaler(&mut self, value: u8, cycle: u64) -> Option<u8> {
        if value == self.prescaler_unlock.mask {
            self.prescaler_lock.open(cycle);
            return None;
        }
        let is_unlocked = self.prescaler_lock.pass(cycle);
        (is_unlocked && value <= LARGEST_PRESCALER).then_some(value)
    }

    /// After a write to any register of settings. Returns whether JTAG has let go of its pins, for
    /// which JTD must be written twice within four cycles.
    pub fn note_write(&mut self, io: &mut Io, address: u16, value: u8, cycle: u64) -> bool {
        // The PLL is taken to lock at once.
        io.set(self.pll[1], io.is_set(self.pll[0]));
        if !self.disables_jtag.is_set_by(address, value) {
            return false;
        }
        self.is_jtag_disabled |= self.jtag_lock.is_open(cycle);
        self.jtag_lock.open(cycle);
        self.is_jtag_disabled
    }

    pub fn has_pll(&self) -> bool {
        self.pll[0].exists()
    }

    /// Those that JTAG has, if its fuse is programmed.
    pub fn jtag_pins(&self) -> PinSet {
        if self.is_jtag_disabled {
            PinSet::NONE
        } else {
            self.jtag_pins
        }
    }

    /// What `sleep` would do. `None` if it is not enabled.
    pub fn sleep_mode(&self, io: &Io) -> Option<SleepMode> {
        let mode = self
            .sleep_modes
            .get(usize::from(io.number(&self.sleep_bits)));
        mode.copied().filter(|_| io.is_set(self.may_sleep))
    }
}
