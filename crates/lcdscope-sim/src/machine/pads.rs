//! The AVR's pins: what the ports and the peripherals put on them, and what they read as.

use crate::input::Contact;
use crate::job::Owner;
use crate::part::pin::{PortPin, PortPins};

/// What one side does to some pins.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Pull {
    pub driven: PortPins,
    /// Driven or pulled high.
    pub high: PortPins,
}

impl Pull {
    /// This, but with the pins of `mask` as they are in `other`.
    #[inline]
    pub fn overlaid(self, mask: PortPins, other: Self) -> Self {
        Self {
            driven: self.driven.overlaid(mask, other.driven),
            high: self.high.overlaid(mask, other.high),
        }
    }

    /// Lets `pin` go, or pulls it low, as on an open-drain bus.
    pub fn set_open_drain(&mut self, pin: PortPin, is_high: bool) {
        self.driven.set(pin, !is_high);
        self.high.set(pin, is_high);
    }

    /// On a line with a pull-up.
    #[inline]
    pub fn holds_low(self, pin: PortPin) -> bool {
        (self.driven - self.high).has(pin)
    }
}

/// Pins that something other than their port has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Claim {
    pub owner: Owner,
    pub pins: PortPins,
}

#[derive(Default)]
pub(super) struct Pads {
    /// What PORTx and DDRx ask for.
    pub ports: Pull,
    /// The pins that a peripheral has taken.
    pub taken: PortPins,
    /// Those of them that the TWI or the SPI has, and what it does to them.
    pub serial_pins: PortPins,
    pub serial: Pull,
    pub ever_driven: PortPins,
    ever_driven_high: PortPins,
    contacts: Vec<(PortPin, Contact)>,
}

impl Pads {
    #[inline]
    pub fn note_history(&mut self) {
        self.ever_driven |= self.ports.driven | self.serial_pins;
        self.ever_driven_high |= self.ports.driven & self.ports.high;
    }

    /// What the program means to put out, by the ports or by a serial peripheral.
    #[inline]
    pub fn meant(&self) -> Pull {
        self.ports.overlaid(self.serial_pins, self.serial)
    }

    /// What really comes out. Where a UART or a timer has a pin, its level is not the program's.
    #[inline]
    pub fn actual(&self) -> Pull {
        let foreign = self.taken - self.serial_pins;
        self.meant().overlaid(foreign, Pull::default())
    }

    /// Outputs that have been made inputs.
    #[inline]
    pub fn turned_round(&self) -> PortPins {
        self.ever_driven - self.ports.driven - self.serial_pins
    }

    pub fn connect(&mut self, pin: PortPin, contact: Contact) {
        let involves_pin = |&(own, other): &(PortPin, Contact)| {
            own == pin || (contact == Contact::Open && other == Contact::Pin(pin))
        };
        self.contacts.retain(|each| !involves_pin(each));
        if contact != Contact::Open {
            self.contacts.push((pin, contact));
        }
    }

    /// The pins that the user has connected to something.
    #[inline]
    pub fn contacted(&self) -> PortPins {
        let ends = self.contacts.iter().map(|&(pin, contact)| match contact {
            Contact::Pin(other) => pin.mask() | other.mask(),
            Contact::Level(_) | Contact::Open => pin.mask(),
        });
        ends.fold(PortPins::NONE, |all, each| all | each)
    }

    /// What each pin reads as, while the module or its bridge gives this `answer`.
    #[inline]
    pub fn read(&self, answer: Pull) -> PortPins {
        let own = self.meant();
        // A pin that is only ever pulled low and let go must have a pull-up on the board.
        let open_drain = self.turned_round() - self.ever_driven_high;
        let mut outside = own.high | open_drain;
        for &(pin, contact) in &self.contacts {
            match contact {
                Contact::Level(is_high) => outside.set(pin, is_high),
                Contact::Pin(other) if own.driven.has(other) => {
                    outside.set(pin, own.high.has(other));
                }
                Contact::Pin(other) if own.driven.has(pin) => outside.set(other, own.high.has(pin)),
                Contact::Pin(_) | Contact::Open => {}
            }
        }
        let outside = outside.overlaid(answer.driven, answer.high);
        outside.overlaid(own.driven, own.high)
    }
}
