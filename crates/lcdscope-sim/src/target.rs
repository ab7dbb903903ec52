//! The microcontroller, its clock, and which of its pins go to the module.

use lcdscope_capture::{Error, Rate, Result, Span};
use lcdscope_hd44780::{MapKey, Pin, PinMap, Pins};

use crate::avr::{Avr, Port};
use crate::firmware::Firmware;

/// An Arduino Uno, wired for the conformance firmware.
const DEFAULT_MCU: &str = "atmega328p";
const DEFAULT_CLOCK: Rate = Rate::from_khz(16_000);
const DEFAULT_MAP: &str = "rs=PB0,rw=PB1,e=PB2,db0=PD0,db1=PD1,db2=PD2,db3=PD3,db4=PD4,db5=PD5,db6=PD6,db7=PD7";
const DEFAULT_DURATION: Span = Span::from_ms(1_000);
const FASTEST_CLOCK: Rate = Rate::from_khz(100_000);

#[derive(Debug, Clone)]
pub struct Target {
    pub mcu: String,
    pub clock: Rate,
    pub duration: Span,
    pub(crate) wires: Vec<PortWire>,
    pub(crate) is_default_wiring: bool,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct PortWire {
    pub pin: Pin,
    /// The port's letter.
    pub port: u8,
    pub bit: u8,
    pub inverted: bool,
}

impl PortWire {
    pub fn name(&self) -> String {
        format!("P{}{}", char::from(self.port), self.bit)
    }
}

impl Target {
    pub fn new(mcu: Option<&str>, clock: Option<Rate>, map: Option<&PinMap>, duration: Option<Span>) -> Result<Self> {
        let mcu = mcu.unwrap_or(DEFAULT_MCU).trim().to_lowercase();
        // Every verdict hangs on the clock, so it is assumed only for the board that has but one.
        let clock = clock.or((mcu == DEFAULT_MCU).then_some(DEFAULT_CLOCK));
        let clock = clock.ok_or_else(|| {
            Error::new(format!("the clock of the {mcu} is not given")).help("give it, as in --clock 8MHz")
        })?;
        if clock > FASTEST_CLOCK {
            return Err(Error::new(format!("no AVR runs at {clock}"))
                .help(format!("give a --clock of {FASTEST_CLOCK} at most")));
        }
        let duration = duration.unwrap_or(DEFAULT_DURATION);
        if duration <= Span::ZERO {
            return Err(Error::new("the duration is not above zero").help("give one such as --duration 100ms"));
        }
        let wires = wires(map.unwrap_or(&DEFAULT_MAP.parse()?))?;
        Ok(Self { mcu, clock, duration, wires, is_default_wiring: map.is_none() })
    }

    /// Checks that the simulator has this MCU, and the MCU these pins.
    pub fn validate(&self) -> Result<()> {
        self.ports_of(&Avr::new(&self.mcu, self.clock, &Firmware::default())?).map(drop)
    }

    pub(crate) fn ports_of(&self, avr: &Avr) -> Result<Vec<(u8, Port)>> {
        let mut ports = avr.ports();
        ports.sort_by_key(|(letter, _)| *letter);
        let is_missing =
            |wire: &&PortWire| !ports.iter().any(|(letter, _)| *letter == wire.port) || lacks_pin(&self.mcu, wire);
        let Some(wire) = self.wires.iter().find(is_missing) else { return Ok(ports) };
        let letters: Vec<String> = ports.iter().map(|(letter, _)| char::from(*letter).to_string()).collect();
        Err(Error::new(format!("the {} has no pin {}", self.mcu, wire.name()))
            .help(format!("correct --map or --mcu; its ports are {}", letters.join(", "))))
    }
}

fn wires(map: &PinMap) -> Result<Vec<PortWire>> {
    let mut wires: Vec<PortWire> = Vec::new();
    for (key, connection) in map.entries().filter_map(|(key, connection)| Some((key, connection?))) {
        let pin = match key {
            MapKey::Pin(pin) if (Pins::DATA | Pins::CONTROL | Pins::ENABLES).has(pin) => pin,
            _ => {
                return Err(Error::new(format!("the simulated module has no pin `{}`", key.key()))
                    .help("it sits directly on the AVR's pins, and is powered from time 0"));
            }
        };
        let &[b'P', port @ b'A'..=b'L', bit @ b'0'..=b'7'] = connection.channel.to_ascii_uppercase().as_bytes() else {
            return Err(Error::new(format!("`{}` is not a pin of an AVR", connection.channel))
                .help("name it by port and bit, as in PB2; on an Arduino Uno, pins 0–7 are PD0–7, 8–13 are PB0–5 and A0–5 are PC0–5"));
        };
        let wire = PortWire { pin, port, bit: bit - b'0', inverted: connection.inverted };
        if let Some(other) = wires.iter().find(|other| (other.port, other.bit) == (wire.port, wire.bit)) {
            return Err(Error::new(format!("{} is given to both {} and {}", wire.name(), other.pin.key(), pin.key()))
                .help("give each its own pin in --map"));
        }
        wires.push(wire);
    }
    let missing =
        (Pins::HIGH_DATA | Pin::Rs.mask() | Pin::E.mask()) & !wires.iter().map(|wire| wire.pin).collect::<Pins>();
    if missing != Pins::NONE {
        return Err(Error::new(format!("the wiring leaves out {}", missing.labels()))
            .help(format!("give every pin, as in --map {DEFAULT_MAP}")));
    }
    wires.sort_by_key(|wire| Pin::ALL.iter().position(|pin| *pin == wire.pin));
    Ok(wires)
}

/// The P and A revisions of a part run the same code.
pub(crate) fn family(mcu: &str) -> &str {
    mcu.trim_end_matches(['p', 'a', 'v'])
}

/// Ports with fewer than eight pins, which simavr does not know of.
fn lacks_pin(mcu: &str, wire: &PortWire) -> bool {
    let pins = match (family(mcu), wire.port) {
        ("atmega8" | "atmega8l" | "atmega48" | "atmega88" | "atmega168" | "atmega328" | "atmega328pb", b'C') => 7,
        ("attiny2313" | "attiny4313", b'D') => 7,
        ("attiny13" | "attiny25" | "attiny45" | "attiny85", b'B')
        | ("atmega1280" | "atmega1281" | "atmega2560", b'G') => 6,
        ("atmega128" | "atmega128l", b'G') => 5,
        ("attiny24" | "attiny44" | "attiny84", b'B') | ("atmega328pb", b'E') => 4,
        ("attiny2313" | "attiny4313", b'A') => 3,
        _ => 8,
    };
    wire.bit >= pins
}
