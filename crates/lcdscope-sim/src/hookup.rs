//! How the module is connected to the AVR.

use lcdscope_core::text::joined;
use lcdscope_core::{Channel, Error, Result, Setting, prose};
use lcdscope_hd44780::{MapKey, Pin, PinMap, Pins, SerialLine, Via, Width};
use serde::{Deserialize, Serialize};

use crate::part::Part;
use crate::part::arduino::pin_named;
use crate::part::family::TwiPins;
use crate::part::pin::{PortPin, PortPins};

/// That of the conformance firmware.
pub(crate) const USUAL_MAP: &str =
    "rs=PB0,rw=PB1,e=PB2,db0=PD0,db1=PD1,db2=PD2,db3=PD3,db4=PD4,db5=PD5,db6=PD6,db7=PD7";
/// What a map calls the address lines of the external memory bus.
const ADDRESS_LINE: &str = "XA";

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) enum Hookup {
    Direct(Vec<Wire<PortPin>>),
    I2c {
        pins: TwiPins,
        address: u8,
        bridge: Bridge,
    },
    Shift {
        pins: ShiftPins,
        bridge: Bridge,
    },
    Memory(MemoryMapping),
}

/// The AVR's pins that go to a shift register, or to a chip on SPI.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct ShiftPins {
    pub data: PortPin,
    pub clock: PortPin,
    /// Or the select line.
    pub latch: Option<PortPin>,
    /// From the chip.
    pub answer: Option<PortPin>,
}

impl ShiftPins {
    /// Those of `map`. An SPI chip's others are taken to be those of the part's own SPI.
    pub fn of(map: &PinMap, part: &Part, via: Via) -> Option<Self> {
        let on = |line| serial_pin(map, line);
        let own = part.family.spi.filter(|_| via.is_on_spi());
        let data = on(SerialLine::Ser).or(own.map(|spi| spi.mosi))?;
        let own_answer = own.filter(|spi| spi.mosi == data).map(|spi| spi.miso);
        let latch = on(SerialLine::Rclk);
        Some(Self {
            data,
            clock: on(SerialLine::Srclk).or(own.map(|spi| spi.sck))?,
            latch,
            answer: on(SerialLine::Miso)
                .or(own_answer)
                .filter(|&pin| Some(pin) != latch),
        })
    }

    pub fn lines(self) -> impl Iterator<Item = (SerialLine, PortPin)> {
        let lines = [
            (SerialLine::Ser, Some(self.data)),
            (SerialLine::Srclk, Some(self.clock)),
            (SerialLine::Rclk, self.latch),
            (SerialLine::Miso, self.answer),
        ];
        lines
            .into_iter()
            .filter_map(|(line, pin)| Some((line, pin?)))
    }
}

/// A wire to a pin of the module.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Wire<From> {
    pub pin: Pin,
    pub from: From,
    pub inverted: bool,
}

/// A chip in front of the module, and the wires from its outputs, by number.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Bridge {
    pub via: Via,
    pub wires: Vec<Wire<usize>>,
}

/// A module on the external memory bus. E is RD or WR at one of its addresses.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct MemoryMapping {
    /// Of the instruction register.
    pub address: u16,
    /// The address line that is RS.
    pub select_line: u8,
}

/// The user's map, with each of the AVR's pins under its own name.
pub(crate) fn in_port_names(map: &PinMap, part: &Part, via: Option<Via>) -> Result<PinMap> {
    if map.vector().is_some() {
        let way_out = prose![
            "give each data line, as in ",
            Setting::Map.example("db4=PD4")
        ];
        return Err(Error::invalid("`db` names a vector, and a port is none").help(way_out));
    }
    if MemoryMapping::of(map, part)?.is_some() {
        return Ok(map.clone());
    }
    let mut entries = Vec::new();
    let mut taken: Vec<(PortPin, MapKey)> = Vec::new();
    for (key, connection) in map.entries() {
        let Some(connection) = connection else {
            entries.push(format!("{}=none", key.key()));
            continue;
        };
        let mark = if connection.inverted { "!" } else { "" };
        let name = &connection.channel;
        let mut chips = Via::all().filter(|chip| via.is_none_or(|via| via.id() == chip.id()));
        if PortPin::parse(name).is_none() && chips.any(|chip| chip.output(name).is_some()) {
            entries.push(format!("{}={mark}{name}", key.key()));
            continue;
        }
        let pin = port_pin(key, name, part)?;
        if let Some((_, other)) = taken.iter().find(|(other, _)| *other == pin) {
            let cause = format!("{pin} is given to both {} and {}", other.key(), key.key());
            let way_out = prose!["give each its own pin in ", Setting::Map];
            return Err(Error::invalid(cause).help(way_out));
        }
        taken.push((pin, key));
        entries.push(format!("{}={mark}{pin}", key.key()));
    }
    entries.join(",").parse()
}

fn port_pin(key: MapKey, name: &str, part: &Part) -> Result<PortPin> {
    if let MapKey::Pin(pin) = key
        && !(Pins::DATA | Pins::CONTROL | Pins::ENABLES).has(pin)
    {
        let cause = format!("the simulated module has no pin `{}`", key.key());
        let way_out = prose!["to say when its supply came up, give ", Setting::PowerOn];
        return Err(Error::unsupported(cause).help(way_out));
    }
    let Some(pin) = pin_named(part, name) else {
        let cause = format!("`{name}` is not a pin of the {}", part.name);
        let way_out = "name it by port and bit, as in PB2, or on an Arduino as in 12 or A0";
        return Err(Error::invalid(cause).help(way_out));
    };
    if !part.family.pins().has(pin) {
        let letters = part.family.ports.iter();
        let letters = letters.map(|&(letter, _)| char::from(letter).to_string());
        let error = Error::invalid(format!("the {} has no pin {pin}", part.name));
        return Err(error.help(prose![
            "correct ",
            Setting::Map,
            " or ",
            Setting::Mcu,
            "; its ports are ",
            joined(letters, ", ")
        ]));
    }
    Ok(pin)
}

fn channel_of(map: &PinMap, wanted: MapKey) -> Option<&str> {
    let (_, connection) = map.entries().find(|(key, _)| *key == wanted)?;
    Some(&connection?.channel)
}

pub(crate) fn serial_pin(map: &PinMap, line: SerialLine) -> Option<PortPin> {
    PortPin::parse(channel_of(map, MapKey::Serial(line))?)
}

/// In the order of the module's pins. `None` unless `source` knows each, and none is missing.
fn wires<From>(map: &PinMap, source: impl Fn(&str) -> Option<From>) -> Option<Vec<Wire<From>>> {
    let mut wires = Vec::new();
    for (key, connection) in map.entries() {
        if let (MapKey::Pin(pin), Some(connection)) = (key, connection) {
            wires.push(Wire {
                pin,
                from: source(&connection.channel)?,
                inverted: connection.inverted,
            });
        }
    }
    wires.sort_by_key(|wire| Pin::ALL.iter().position(|&pin| pin == wire.pin));
    let wired: Pins = wires.iter().map(|wire| wire.pin).collect();
    let needed = Pins::HIGH_DATA | Pin::Rs.mask() | Pin::E.mask();
    wired.contains(needed).then_some(wires)
}

impl MemoryMapping {
    /// From `rs=XA14,e=0x8000`. `None` if the map is of another kind.
    fn of(map: &PinMap, part: &Part) -> Result<Option<Self>> {
        let channel = |pin| channel_of(map, MapKey::Pin(pin)).map(str::to_uppercase);
        let enable = channel(Pin::E).unwrap_or_default();
        let Some(digits) = enable.strip_prefix("0X") else {
            return Ok(None);
        };
        let line = channel(Pin::Rs).and_then(|rs| rs.strip_prefix(ADDRESS_LINE)?.parse().ok());
        match (u16::from_str_radix(digits, 16), line) {
            (Ok(address), Some(select_line @ ..16))
                if address > part.ram_end && part.family.memory_bus.is_some() =>
            {
                Ok(Some(Self {
                    address,
                    select_line,
                }))
            }
            _ => {
                let cause = format!("that is no module on a memory bus of the {}", part.name);
                Err(Error::invalid(cause).help(prose![
                    "give the instruction register's address and RS's line, as in ",
                    Setting::Map.example("e=0x8000,rs=XA14"),
                ]))
            }
        }
    }
}

impl Bridge {
    pub fn of(via: Via, map: &PinMap) -> Option<Self> {
        let wires = wires(map, |name| via.output(name))?;
        Some(Self { via, wires })
    }

    /// Wired as on the commonest board that has it.
    pub fn usual(via: Via) -> Option<Self> {
        Self::of(via, &via.usual_map().parse().ok()?)
    }
}

impl Hookup {
    /// From a map [`in_port_names`]. `None` if that leaves something to be found.
    pub fn of(map: &PinMap, part: &Part, via: Option<Via>, address: Option<u8>) -> Option<Self> {
        if let Ok(Some(mapping)) = MemoryMapping::of(map, part) {
            return Some(Self::Memory(mapping));
        }
        let Some(via) = via else {
            return wires(map, PortPin::parse).map(Self::Direct);
        };
        let bridge = if via.is_own_port() {
            Bridge::usual(via)?
        } else {
            Bridge::of(via, map)?
        };
        let on = |line| serial_pin(map, line);
        if !via.is_on_i2c() {
            let pins = ShiftPins::of(map, part, via)?;
            let is_whole = pins.latch.is_some() == via.has_third_wire();
            return is_whole.then_some(Self::Shift { pins, bridge });
        }
        Some(Self::I2c {
            pins: TwiPins {
                sda: on(SerialLine::Sda)?,
                scl: on(SerialLine::Scl)?,
            },
            address: address?,
            bridge,
        })
    }

    /// The AVR's pins that it takes.
    pub fn pins(&self) -> PortPins {
        match self {
            Self::Direct(wires) => wires.iter().map(|wire| wire.from).collect(),
            Self::I2c { pins, .. } => pins.sda.mask() | pins.scl.mask(),
            Self::Shift { pins, .. } => pins.lines().map(|(_, pin)| pin).collect(),
            Self::Memory(_) => PortPins::NONE,
        }
    }

    /// How many of the module's data lines are wired.
    pub fn data_lines(&self) -> Width {
        let has_db0 = match self {
            Self::Direct(wires) => wires.iter().any(|wire| wire.pin == Pin::Db0),
            Self::I2c { bridge, .. } | Self::Shift { bridge, .. } => {
                bridge.wires.iter().any(|wire| wire.pin == Pin::Db0)
            }
            Self::Memory(_) => true,
        };
        if has_db0 { Width::Eight } else { Width::Four }
    }

    pub fn bridge(&self) -> Option<&Bridge> {
        match self {
            Self::I2c { bridge, .. } | Self::Shift { bridge, .. } => Some(bridge),
            Self::Direct(_) | Self::Memory(_) => None,
        }
    }

    /// Where strobes are looked for, in words.
    pub fn enable(&self) -> String {
        match self {
            Self::Direct(wires) => {
                let enables = wires.iter().filter(|wire| wire.pin == Pin::E);
                format!("on {}", enables.map(|it| it.from).collect::<PortPins>())
            }
            Self::I2c {
                address, bridge, ..
            } => format!("behind {} at 0x{address:02X}", bridge.via.with_article()),
            Self::Shift { bridge, .. } => format!("behind {}", bridge.via.with_article()),
            Self::Memory(mapping) => format!("at the address 0x{:04X}", mapping.address),
        }
    }

    /// The lines that are recorded. A channel's number is its bit in the levels.
    pub fn channels(&self) -> Vec<Channel> {
        let channel = |name: String, key: MapKey, bit: u32| Channel {
            role: Some(key.key().to_uppercase()),
            ..Channel::new(name, bit)
        };
        let serial = |lines: Vec<(SerialLine, PortPin)>| {
            let numbered = lines.into_iter().zip(0..);
            numbered
                .map(|((line, pin), bit)| channel(pin.to_string(), MapKey::Serial(line), bit))
                .collect()
        };
        let mut named: Vec<(String, Pin)> = match self {
            Self::I2c { pins, .. } => {
                return serial(vec![
                    (SerialLine::Sda, pins.sda),
                    (SerialLine::Scl, pins.scl),
                ]);
            }
            Self::Shift { pins, .. } => return serial(pins.lines().collect()),
            Self::Direct(wires) => {
                let name = |wire: &Wire<PortPin>| (wire.from.to_string(), wire.pin);
                wires.iter().map(name).collect()
            }
            Self::Memory(mapping) => {
                let control = [
                    (format!("{ADDRESS_LINE}{}", mapping.select_line), Pin::Rs),
                    ("WR".to_owned(), Pin::Rw),
                    (format!("0x{:04X}", mapping.address), Pin::E),
                ];
                let data = Pin::DATA.map(|pin| (format!("AD{}", pin as u8), pin));
                control.into_iter().chain(data).collect()
            }
        };
        named.extend(Pin::SIMULATED.map(|pin| (pin.key().to_owned(), pin)));
        let channels = named.into_iter();
        channels
            .map(|(name, pin)| channel(name, MapKey::Pin(pin), pin as u32))
            .collect()
    }
}
