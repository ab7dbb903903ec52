//! The text that puts a device on the board, as in `ds18b20:PC0`, and the text that gives it a
//! reading, as in `ds18b20=21.5` or `0x76/0xD0=0x58`.

use std::fmt;
use std::ops::RangeInclusive;

use lcdscope_core::{Error, Result, did_you_mean};
use lcdscope_mcu::{I2cPins, McuPin, Part, PinSet};

use super::kind::{Bus, Device, Kind, byte};
use super::{dht, ds18b20, ds1307, registers};

const KINDS: [&Kind; 5] = [
    &ds18b20::KIND,
    &dht::DHT11,
    &dht::DHT22,
    &ds1307::KIND,
    &registers::KIND,
];
/// The I²C specification reserves the others.
pub(super) const ADDRESSES: RangeInclusive<u8> = 0x08..=0x77;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Place {
    Pin(McuPin),
    I2c(I2cPins, u8),
}

/// One device at its place.
#[derive(Clone, Copy)]
pub(crate) struct Attachment {
    kind: &'static Kind,
    place: Place,
}

/// The devices that a reading is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Recipient {
    /// Each of this kind, or the one on this pin.
    Kind(&'static str, Option<McuPin>),
    Register {
        address: u8,
        register: u8,
    },
}

impl PartialEq for Attachment {
    fn eq(&self, other: &Self) -> bool {
        (self.kind.name, self.place) == (other.kind.name, other.place)
    }
}

impl Eq for Attachment {}

impl fmt::Debug for Attachment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {:?}", self.kind.name, self.place)
    }
}

fn kind_named(name: &str) -> Option<&'static Kind> {
    (KINDS.into_iter()).find(|kind| kind.name.eq_ignore_ascii_case(name.trim()))
}

fn pin_named(name: &str, part: &Part) -> Result<McuPin, String> {
    let name = name.trim();
    (part.pins.find(name)).ok_or_else(|| format!("the {} has no pin `{name}`", part.name))
}

/// How to attach whatever is likeliest to answer at an I²C address.
pub(super) fn example_at(address: u8) -> String {
    let is_there = |kind: &&Kind| matches!(kind.bus, Bus::I2c(Some(own), _) if own == address);
    match KINDS.into_iter().find(is_there) {
        Some(kind) => kind.example.to_owned(),
        None => format!("{}:0x{address:02X}", registers::KIND.name),
    }
}

impl Attachment {
    pub fn parse(text: &str, part: &Part) -> Result<Self> {
        let refuse = |why| Error::invalid(format!("the device `{text}` cannot be attached: {why}"));
        let mut fields = text.split(':');
        let name = fields.next().unwrap_or_default();
        let Some(kind) = kind_named(name) else {
            let way_out = did_you_mean(name.trim(), KINDS.map(|kind| kind.name));
            return Err(refuse("there is no such kind".to_owned()).help(way_out));
        };
        let place = place_of(kind, &fields.collect::<Vec<_>>(), part);
        let way_out = match kind.bus {
            Bus::OnePin(_) => format!("write it as in {}", kind.example),
            Bus::I2c(..) => format!(
                "write it as in {0}, or with its own SDA and SCL as in {0}:PC4,PC5",
                kind.example
            ),
        };
        let place = place.map_err(|why| refuse(why).help(way_out))?;
        Ok(Self { kind, place })
    }

    pub fn pins(&self) -> PinSet {
        match self.place {
            Place::Pin(pin) => pin.mask(),
            Place::I2c(pins, _) => pins.sda.mask() | pins.scl.mask(),
        }
    }

    pub fn address(&self) -> Option<u8> {
        match self.place {
            Place::Pin(_) => None,
            Place::I2c(_, address) => Some(address),
        }
    }

    /// Whether both would answer at once.
    pub fn clashes_with(&self, other: &Self) -> bool {
        let are_apart = self.address().zip(other.address());
        let are_apart = are_apart.is_some_and(|(one, other)| one != other);
        self.pins().intersects(other.pins()) && !are_apart
    }

    pub(super) fn create(&self) -> Option<Box<dyn Device>> {
        match (&self.kind.bus, self.place) {
            (Bus::OnePin(create), Place::Pin(pin)) => Some(create(pin)),
            (Bus::I2c(_, create), Place::I2c(pins, address)) => Some(create(pins, address)),
            _ => None,
        }
    }

    pub fn is(&self, recipient: Recipient) -> bool {
        match recipient {
            Recipient::Kind(name, pin) => {
                name == self.kind.name && pin.is_none_or(|pin| self.pins().has(pin))
            }
            Recipient::Register { address, .. } => self.address() == Some(address),
        }
    }
}

fn place_of(kind: &Kind, fields: &[&str], part: &Part) -> Result<Place, String> {
    let (address, wires) = match (&kind.bus, fields) {
        (Bus::OnePin(_), [pin]) => return pin_named(pin, part).map(Place::Pin),
        (Bus::OnePin(_), _) => return Err("it takes one pin".to_owned()),
        (Bus::I2c(Some(own), _), [first, wires @ ..]) if byte(first) == Some(*own) => (*own, wires),
        (Bus::I2c(Some(own), _), wires) => (*own, wires),
        (Bus::I2c(None, _), [first, wires @ ..]) => {
            let address = byte(first).filter(|it| ADDRESSES.contains(it));
            let wrong = || format!("`{first}` is not an address of 7 bits, from 0x08 to 0x77");
            (address.ok_or_else(wrong)?, wires)
        }
        (Bus::I2c(None, _), []) => return Err("it has no address".to_owned()),
    };
    let pins = match wires {
        [] => (part.i2c).ok_or_else(|| format!("the {} has no I²C pins of its own", part.name))?,
        [pair] if let Some((sda, scl)) = pair.split_once(',') => I2cPins {
            sda: pin_named(sda, part)?,
            scl: pin_named(scl, part)?,
        },
        _ => return Err(format!("`{}` is not a pair of pins", wires.join(":"))),
    };
    if pins.sda == pins.scl {
        return Err("SDA and SCL are one pin".to_owned());
    }
    Ok(Place::I2c(pins, address))
}

impl Recipient {
    /// `None` if `name`, which stands before an input's `=`, is no device's.
    pub fn parse(name: &str, part: &Part) -> Option<Result<Self, String>> {
        if let Some((address, register)) = name.split_once('/') {
            let both = byte(address).zip(byte(register));
            let both = both.map(|(address, register)| Self::Register { address, register });
            return Some(both.ok_or_else(|| "it names no address and register".to_owned()));
        }
        let mut fields = name.splitn(2, ':');
        let kind = kind_named(fields.next()?)?;
        let pin = fields.next().map(|pin| pin_named(pin, part)).transpose();
        Some(pin.map(|pin| Self::Kind(kind.name, pin)))
    }

    /// How to attach it.
    pub fn example(self) -> String {
        match self {
            Self::Kind(name, _) => kind_named(name).map_or(name, |it| it.example).to_owned(),
            Self::Register { address, .. } => format!("{}:0x{address:02X}", registers::KIND.name),
        }
    }

    pub(super) fn register(self) -> Option<u8> {
        match self {
            Self::Kind(..) => None,
            Self::Register { register, .. } => Some(register),
        }
    }
}

impl fmt::Display for Recipient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Kind(name, _) => write!(f, "the {}", name.to_uppercase()),
            Self::Register { address, .. } => write!(f, "the chip at 0x{address:02X}"),
        }
    }
}
