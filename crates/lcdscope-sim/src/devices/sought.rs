//! Notices a program that calls a device which is not on the board.
//!
//! A sensor on one pin is *called* by a long low pulse, after which the host lets go of the pin and
//! reads it at once, or sends a command in short pulses and then reads. The pulse's length tells
//! which sensor is meant. Some drivers first *poll* the pin until it is high, and make no call if
//! it floats.

use std::collections::BTreeMap;

use lcdscope_core::{Prose, Setting, Span, Time, prose};
use lcdscope_mcu::{Drive, I2cPins, McuPin, Part, PinSet};

use super::attachment::{ADDRESSES, example_at};
use super::{dht, ds18b20};

/// Each kind, with the longest pulse that is taken for its call. The shortest is `SHORTEST_CALL`.
const CALLS: [(Span, Sensor); 3] = [
    (Span::from_us(790), ("a 1-Wire device", ds18b20::KIND.name)),
    (Span::from_ms(15), ("a DHT22", dht::DHT22.name)),
    (Span::from_ms(40), ("a DHT11 or a DHT22", dht::DHT11.name)),
];
const SHORTEST_CALL: Span = Span::from_us(400);
/// From the end of a call until the host has looked for the answer.
const LONGEST_WAIT: Span = Span::from_us(300);
/// A 1-Wire bit is no longer than this.
const LONGEST_SLOT: Span = Span::from_us(120);
/// So many reads in a row, each within this time of the last, may be such a poll.
const POLL_READS: u32 = 100;
const POLL_PERIOD: Span = Span::from_us(20);
/// More pins than this that look so are the rows of a keypad, or the module's data lines.
const MOST_PINS: usize = 2;
/// More than this many addresses that do not answer are a scan of the bus.
const MOST_ADDRESSES: usize = 4;

/// What to call it, and the kind to attach.
type Sensor = (&'static str, &'static str);

/// A device that was called in vain.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sought {
    OnPin(McuPin, Sensor),
    /// With its pins, if the program works them by hand.
    AtAddress(u8, Option<I2cPins>),
}

impl Sought {
    /// From each address that went unanswered.
    pub fn at_addresses(calls: BTreeMap<u8, Option<I2cPins>>) -> impl Iterator<Item = Self> {
        let is_scan = calls.len() > MOST_ADDRESSES;
        let calls = (calls.into_iter()).filter(move |it| !is_scan && ADDRESSES.contains(&it.0));
        calls.map(|(address, pins)| Self::AtAddress(address, pins))
    }

    /// In words that can follow "the program".
    pub fn clause(self, part: &Part) -> String {
        match self {
            Self::OnPin(pin, (sensor, _)) => {
                let pin = part.pins.name(pin);
                format!("looks for {sensor} on {pin}, and none is there")
            }
            Self::AtAddress(address, _) => {
                format!("calls the I²C address 0x{address:02X}, and nothing answers")
            }
        }
    }

    pub fn note(self, part: &Part) -> Prose {
        let example = match self {
            Self::OnPin(pin, (_, kind)) => format!("{kind}:{}", part.pins.name(pin)),
            Self::AtAddress(address, Some(pins)) if Some(pins) != part.i2c => {
                let [sda, scl] = [pins.sda, pins.scl].map(|pin| part.pins.name(pin));
                format!("{}:{sda},{scl}", example_at(address))
            }
            Self::AtAddress(address, _) => example_at(address),
        };
        let opening = format!("The firmware {}. Add it with ", self.clause(part));
        prose![opening, Setting::Attach.example(example), "."]
    }
}

#[derive(Default)]
pub(crate) struct CallWatch {
    low: PinSet,
    /// Those whose last pulse may have been a call, and that have not been read since.
    awaited: PinSet,
    /// When each pin last fell or rose, and what its last pulse would call.
    pins: BTreeMap<McuPin, (Time, Option<Sensor>)>,
    found: BTreeMap<McuPin, Sensor>,
    /// When floating pins were last read, and how many such reads have come in a row.
    reads: (Time, u32),
    /// When the first poll of floating pins was, and the pins.
    pub poll: Option<(Time, PinSet)>,
}

impl CallWatch {
    /// The ports do this from `at` on. The pins that are `in_use` have something on them.
    #[inline]
    pub fn hear(&mut self, at: Time, ports: Drive, in_use: PinSet) {
        let low = ports.strong - ports.high - in_use;
        if low != self.low {
            self.follow(at, low);
        }
    }

    fn follow(&mut self, at: Time, low: PinSet) {
        for pin in (std::mem::replace(&mut self.low, low) ^ low).pins() {
            let (since, sensor) = self.pins.entry(pin).or_default();
            let length = at - std::mem::replace(since, at);
            let call = CALLS.into_iter().find(|call| length <= call.0);
            let call = call.filter(|_| length >= SHORTEST_CALL);
            if !low.has(pin) && (length > LONGEST_SLOT || *sensor != Some(CALLS[0].1)) {
                *sensor = call.map(|(_, sensor)| sensor);
            }
            self.awaited.set(pin, sensor.is_some() && !low.has(pin));
        }
    }

    /// The program reads these inputs, of which some may be `floating`.
    #[inline]
    pub fn sample(&mut self, at: Time, inputs: PinSet, floating: PinSet) {
        if inputs.intersects(floating) && self.poll.is_none() {
            let (last, count) = self.reads;
            self.reads = (at, count * u32::from(at - last <= POLL_PERIOD) + 1);
            self.poll = (self.reads.1 == POLL_READS).then_some((at, inputs & floating));
        }
        for pin in (inputs & self.awaited).pins() {
            self.awaited.set(pin, false);
            if let Some(&(since, Some(sensor))) = self.pins.get(&pin)
                && at - since <= LONGEST_WAIT
            {
                self.found.insert(pin, sensor);
            }
        }
    }

    pub fn sought(&self) -> impl Iterator<Item = Sought> {
        let found = self.found.iter().filter(|_| self.found.len() <= MOST_PINS);
        found.map(|(&pin, &sensor)| Sought::OnPin(pin, sensor))
    }
}
