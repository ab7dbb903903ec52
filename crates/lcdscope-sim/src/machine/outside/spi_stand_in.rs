//! An SPI expander that answers a driver whose select line may not be known yet.

use lcdscope_core::Time;

use super::shift_register::ShiftRegister;
use crate::machine::pads::Pull;
use crate::part::pin::{PortPin, PortPins};

pub(super) struct SpiStandIn {
    chip: ShiftRegister,
    was_high: PortPins,
    last_fallen: Option<PortPin>,
}

impl SpiStandIn {
    pub fn new(chip: ShiftRegister) -> Self {
        Self {
            chip,
            was_high: PortPins::NONE,
            last_fallen: None,
        }
    }

    /// The select line is the last to fall before the clock first rises.
    pub fn listen(&mut self, at: Time, high: PortPins) -> Pull {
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
