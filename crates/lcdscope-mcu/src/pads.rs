//! What a microcontroller does to its pins.
//!
//! A pin is driven *strongly* by an output, *weakly* by a resistor, or not at all. A strong drive
//! wins over a weak one, and only two strong drives can fight. An output that
//! *yields* is one that the program has set high, and that only a resistor holds there.

use lcdscope_core::Rate;

use crate::pins::{McuPin, PinSet};

/// What one side does to some pins. A pin that is neither strong nor weak floats.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Drive {
    /// Driven by an output.
    pub strong: PinSet,
    /// Pulled by a resistor.
    pub weak: PinSet,
    /// Those of both that are high.
    pub high: PinSet,
}

impl Drive {
    /// Outputs alone. Any other pins of `high` are left out.
    #[inline]
    pub fn of_outputs(strong: PinSet, high: PinSet) -> Self {
        Self {
            strong,
            weak: PinSet::NONE,
            high: high & strong,
        }
    }

    /// The pins that do not float.
    #[inline]
    pub fn held(self) -> PinSet {
        self.strong | self.weak
    }

    /// This, but with the pins of `mask` as they are in `other`.
    #[inline]
    pub fn overlaid(self, mask: PinSet, other: Self) -> Self {
        Self {
            strong: self.strong.overlaid(mask, other.strong),
            weak: self.weak.overlaid(mask, other.weak),
            high: self.high.overlaid(mask, other.high),
        }
    }

    /// This, but with only a resistor on each output among `pins`.
    #[inline]
    pub fn weakened(self, pins: PinSet) -> Self {
        Self {
            strong: self.strong - pins,
            weak: self.weak | (self.strong & pins),
            high: self.high,
        }
    }

    /// Drives `pin` strongly.
    #[inline]
    pub fn set_output(&mut self, pin: McuPin, is_high: bool) {
        self.strong.set(pin, true);
        self.weak.set(pin, false);
        self.high.set(pin, is_high);
    }

    /// Leaves `pin` to its pull-up, or drives it low.
    #[inline]
    pub fn set_open_drain(&mut self, pin: McuPin, is_high: bool) {
        self.strong.set(pin, !is_high);
        self.weak.set(pin, is_high);
        self.high.set(pin, is_high);
    }

    /// Whether `pin` would be low even with a pull-up on it.
    #[inline]
    pub fn holds_low(self, pin: McuPin) -> bool {
        (self.strong - self.high).has(pin)
    }
}

/// Pins that something other than their port has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Claim {
    /// What has them, in words that can follow "PD1 belongs to".
    pub owner: &'static str,
    /// Never empty.
    pub pins: PinSet,
    /// If not, it hangs on a fuse that is not known, and the pins are left to their port.
    pub is_sure: bool,
    /// The owner is a bus that a chip in front of the module can be on.
    pub is_serial_bus: bool,
}

/// The state of all the pins, from the inside.
#[derive(Debug, Clone)]
pub struct Pads {
    /// What the program asks of the ports.
    pub ports: Drive,
    /// The pins that are high, and give way to any other driver, as an 8051's do.
    pub yielding: PinSet,
    /// The pins of the claims that are sure.
    pub taken: PinSet,
    /// Those of them that a serial bus has.
    pub serial: PinSet,
    /// What the owners of those pins do to them.
    pub peripherals: Drive,
    /// Who has which.
    pub claims: Vec<Claim>,
    /// The rate of the processor's instruction cycles at the moment.
    pub clock: Rate,
}

impl Pads {
    /// Every pin floats.
    pub fn new(clock: Rate) -> Self {
        Self {
            ports: Drive::default(),
            yielding: PinSet::NONE,
            taken: PinSet::NONE,
            serial: PinSet::NONE,
            peripherals: Drive::default(),
            claims: Vec::new(),
            clock,
        }
    }

    /// What the program means to put out, by the ports or by a serial bus.
    #[inline]
    pub fn meant(&self) -> Drive {
        self.ports.overlaid(self.serial, self.peripherals)
    }

    /// The same, but a pin floats where a UART, a timer or the like has it instead.
    #[inline]
    pub fn obeyed(&self) -> Drive {
        let foreign = self.taken - self.serial;
        self.meant().overlaid(foreign, Drive::default())
    }

    /// What really comes out.
    #[inline]
    pub fn actual(&self) -> Drive {
        let ports = self.ports.weakened(self.yielding);
        ports.overlaid(self.taken, self.peripherals)
    }
}
