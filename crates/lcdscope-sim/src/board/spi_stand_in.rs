//! An SPI expander that answers a driver whose select line may not be known yet.

use lcdscope_core::Time;
use lcdscope_mcu::{Drive, McuPin, PinSet};

use super::shift_register::ShiftRegister;

pub(super) struct SpiStandIn {
    chip: ShiftRegister,
    was_high: PinSet,
    last_fallen: Option<McuPin>,
}

impl SpiStandIn {
    pub fn new(chip: ShiftRegister) -> Self {
        Self {
            chip,
            was_high: PinSet::NONE,
            last_fallen: None,
        }
    }

    /// The select line is the last to fall before the clock first rises.
    pub fn listen(&mut self, at: Time, high: PinSet) -> Drive {
        let pins = self.chip.pins;
        let before = std::mem::replace(&mut self.was_high, high);
        if pins.latch.is_none() {
            let fallen = before - high - pins.data.mask() - pins.clock.mask();
            self.last_fallen = fallen.pins().next().or(self.last_fallen);
            let select = self.last_fallen.filter(|&pin| !high.has(pin));
            if let Some(pin) = select.filter(|_| (high - before).has(pins.clock)) {
                self.chip.select(pin);
            }
        }
        self.chip.listen(at, high)
    }
}
