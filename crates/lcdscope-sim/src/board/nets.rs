//! The level on each pin, from all that drives it: the microcontroller, the module or its bridge,
//! the devices, and the user's contacts.

use lcdscope_mcu::{Drive, McuPin, Pads, PinLevels, PinSet};

use crate::input::Contact;

#[derive(Default)]
pub(super) struct Nets {
    pub ever_driven: PinSet,
    ever_driven_high: PinSet,
    pulled_up: PinSet,
    /// The inputs whose pull-ups have been switched off at least once, and at least twice.
    released: [PinSet; 2],
    contacts: Vec<(McuPin, Contact)>,
    /// The keys that are down. They overrule the other contacts.
    keys: Vec<(McuPin, Contact)>,
    /// The pins that the user has connected to something.
    pub contacted: PinSet,
    /// Those that are held by more than a resistor.
    pub closed: PinSet,
    /// What the devices do to their pins.
    pub devices: Drive,
}

impl Nets {
    #[inline]
    pub fn note_history(&mut self, pads: &Pads) {
        self.ever_driven |= pads.ports.strong | pads.serial;
        self.ever_driven_high |= pads.ports.strong & pads.ports.high;
        let released = std::mem::replace(&mut self.pulled_up, pads.ports.weak) - pads.ports.weak;
        let [once, twice] = &mut self.released;
        *twice |= *once & released;
        *once |= released;
    }

    /// Pins that are written as outputs are, and have never been made outputs.
    pub fn written_inputs(&self) -> PinSet {
        self.released[1] - self.ever_driven
    }

    /// Outputs that have been made inputs.
    #[inline]
    pub fn turned_round(&self, pads: &Pads) -> PinSet {
        self.ever_driven - pads.ports.strong - pads.serial
    }

    pub fn connect(&mut self, pin: McuPin, contact: Contact) {
        let involves_pin = |&(own, other): &(McuPin, Contact)| {
            own == pin || (contact == Contact::Open && other == Contact::Pin(pin))
        };
        self.contacts.retain(|each| !involves_pin(each));
        if contact != Contact::Open {
            self.contacts.push((pin, contact));
        }
        self.review_contacts();
    }

    /// Returns the pins of a key that has come up.
    pub fn press(&mut self, pin: McuPin, contact: Contact) -> PinSet {
        let place = self.keys.iter().position(|key| key.0 == pin);
        let released = place.map(|place| self.keys.remove(place).1.ends(pin));
        (self.keys).extend((contact != Contact::Open).then_some((pin, contact)));
        self.review_contacts();
        released.unwrap_or_default()
    }

    fn review_contacts(&mut self) {
        (self.contacted, self.closed) = Default::default();
        for &(pin, contact) in self.contacts.iter().chain(&self.keys) {
            self.contacted |= contact.ends(pin);
            if !matches!(contact, Contact::Pulled(_)) {
                self.closed |= contact.ends(pin);
            }
        }
    }

    /// While the module or its bridge gives this `answer`. In a fight the microcontroller reads its
    /// own output.
    #[inline]
    pub fn levels(&self, pads: &Pads, answer: Drive) -> PinLevels {
        let own = pads.actual();
        // A pin that is only ever pulled low and let go must have a pull-up on the board.
        let open_drain = self.turned_round(pads) - self.ever_driven_high;
        let mut net = Drive {
            weak: own.weak | open_drain,
            high: own.high | open_drain,
            ..own
        };
        for &(pin, contact) in self.contacts.iter().chain(&self.keys) {
            match contact {
                Contact::Level(is_high) => net.set_output(pin, is_high),
                Contact::Pulled(is_high) => {
                    net.weak.set(pin, !net.strong.has(pin));
                    net.high.set(pin, is_high);
                }
                Contact::Pin(other) if own.strong.has(other) => {
                    net.set_output(pin, own.high.has(other));
                }
                Contact::Pin(other) if own.strong.has(pin) => {
                    net.set_output(other, own.high.has(pin));
                }
                Contact::Pin(_) | Contact::Open => {}
            }
        }
        let net = net
            .overlaid(
                self.devices.held() - (net.strong - self.devices.strong),
                self.devices,
            )
            .overlaid(answer.held(), answer)
            .overlaid(own.strong, own);
        PinLevels {
            high: net.high,
            floating: !net.held(),
        }
    }
}
