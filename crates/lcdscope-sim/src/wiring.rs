//! Which of the AVR's pins go to the module.

use lcdscope_core::{Error, Result, Setting, prose};
use lcdscope_hd44780::{Connection, MapKey, Pin, PinMap, Pins};

/// That of the conformance firmware.
pub(crate) const DEFAULT_MAP: &str =
    "rs=PB0,rw=PB1,e=PB2,db0=PD0,db1=PD1,db2=PD2,db3=PD3,db4=PD4,db5=PD5,db6=PD6,db7=PD7";

/// A wire from a pin of a port to a pin of the module.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PortWire {
    pub pin: Pin,
    /// The port's letter.
    pub port: u8,
    pub bit: u8,
    pub inverted: bool,
}

impl PortWire {
    fn parse(key: MapKey, connection: &Connection) -> Result<Self> {
        let pin = match key {
            MapKey::Pin(pin) if (Pins::DATA | Pins::CONTROL | Pins::ENABLES).has(pin) => pin,
            _ => {
                let cause = format!("the simulated module has no pin `{}`", key.key());
                let way_out = "it sits directly on the AVR's pins, and is powered from time 0";
                return Err(Error::unsupported(cause).help(way_out));
            }
        };
        let name = connection.channel.to_ascii_uppercase();
        let &[b'P', port @ b'A'..=b'L', digit @ b'0'..=b'7'] = name.as_bytes() else {
            let cause = format!("`{}` is not a pin of an AVR", connection.channel);
            let way_out = "name it by port and bit, as in PB2; on an Arduino Uno, pins 0–7 are \
                           PD0–7, 8–13 are PB0–5 and A0–5 are PC0–5";
            return Err(Error::invalid(cause).help(way_out));
        };
        Ok(Self {
            pin,
            port,
            bit: digit - b'0',
            inverted: connection.inverted,
        })
    }

    pub fn name(&self) -> String {
        format!("P{}{}", char::from(self.port), self.bit)
    }

    /// Its bit in the port's registers.
    pub fn mask(&self) -> u8 {
        1 << self.bit
    }
}

/// In the order of the module's pins.
pub(crate) fn wires(map: &PinMap) -> Result<Vec<PortWire>> {
    if map.vector().is_some() {
        let way_out = prose![
            "give each data line, as in ",
            Setting::Map.example("db4=PD4")
        ];
        return Err(Error::invalid("`db` names a vector, and a port is none").help(way_out));
    }
    let mut wires: Vec<PortWire> = Vec::new();
    for (key, connection) in map.entries() {
        let Some(connection) = connection else {
            continue;
        };
        let wire = PortWire::parse(key, connection)?;
        let name = wire.name();
        if let Some(other) = wires.iter().find(|other| other.name() == name) {
            let cause = format!(
                "{name} is given to both {} and {}",
                other.pin.key(),
                key.key()
            );
            return Err(
                Error::invalid(cause).help(prose!["give each its own pin in ", Setting::Map])
            );
        }
        wires.push(wire);
    }
    let needed = Pins::HIGH_DATA | Pin::Rs.mask() | Pin::E.mask();
    let missing = wires
        .iter()
        .fold(needed, |missing, wire| missing - wire.pin.mask());
    if !missing.is_empty() {
        let error = Error::missing(format!("the wiring leaves out {}", missing.labels()));
        return Err(error.help(prose![
            "give every pin, as in ",
            Setting::Map.example(DEFAULT_MAP)
        ]));
    }
    wires.sort_by_key(|wire| Pin::ALL.iter().position(|&pin| pin == wire.pin));
    Ok(wires)
}
