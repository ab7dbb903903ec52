//! How the module is connected to the microcontroller.

use lcdscope_core::text::joined;
use lcdscope_core::{Channel, Error, Result, Setting, prose};
use lcdscope_hd44780::{MapKey, Pin, PinMap, Pins, SerialLine, Via, Width};
use lcdscope_mcu::{I2cPins, McuPin, Part, PinSet};

/// What a map calls the address lines of the external memory bus.
const ADDRESS_LINE: &str = "XA";

#[derive(Debug, Clone)]
pub(crate) enum Hookup {
    Direct {
        wires: Vec<Wire<McuPin>>,
        /// The map says whether there is a second E, so no other pin is taken for one.
        is_alone: bool,
    },
    I2c {
        pins: I2cPins,
        address: u8,
        bridge: Bridge,
    },
    Shift {
        pins: ShiftPins,
        bridge: Bridge,
    },
    Memory(MemoryMapping),
}

/// The microcontroller's pins that go to a shift register, or to a chip on SPI.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ShiftPins {
    pub data: McuPin,
    pub clock: McuPin,
    /// Or the select line.
    pub latch: Option<McuPin>,
    /// From the chip.
    pub answer: Option<McuPin>,
}

impl ShiftPins {
    /// Those of `map`. An SPI chip's others are taken to be those of the part's own SPI.
    pub fn of(map: &PinMap, part: &Part, via: Via) -> Option<Self> {
        let on = |line| serial_pin(map, line, part);
        let own = part.spi.filter(|_| via.is_on_spi());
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

    pub fn lines(self) -> impl Iterator<Item = (SerialLine, McuPin)> {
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
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wire<From> {
    pub pin: Pin,
    pub from: From,
    pub inverted: bool,
}

/// A chip in front of the module, and the wires from its outputs, by number.
#[derive(Debug, Clone)]
pub(crate) struct Bridge {
    pub via: Via,
    pub wires: Vec<Wire<usize>>,
}

/// A module on the external memory bus. E is RD or WR at one of its addresses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct MemoryMapping {
    /// Of the instruction register.
    pub address: u16,
    /// The address line that is RS.
    pub select_line: u8,
}

/// The user's map, with each of the microcontroller's pins under its own name.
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
    let mut taken: Vec<(McuPin, MapKey)> = Vec::new();
    for (key, connection) in map.entries() {
        let Some(connection) = connection else {
            entries.push(format!("{}=none", key.key()));
            continue;
        };
        let mark = if connection.inverted { "!" } else { "" };
        let name = &connection.channel;
        let mut chips = Via::all().filter(|chip| via.is_none_or(|via| via.id() == chip.id()));
        if part.pins.exactly(name).is_none() && chips.any(|chip| chip.output(name).is_some()) {
            entries.push(format!("{}={mark}{name}", key.key()));
            continue;
        }
        let pin = port_pin(key, name, part)?;
        let own_name = part.pins.name(pin);
        if let Some((_, other)) = taken.iter().find(|(other, _)| *other == pin) {
            let cause = format!(
                "{own_name} is given to both {} and {}",
                other.key(),
                key.key()
            );
            let way_out = prose!["give each its own pin in ", Setting::Map];
            return Err(Error::invalid(cause).help(way_out));
        }
        taken.push((pin, key));
        entries.push(format!("{}={mark}{own_name}", key.key()));
    }
    entries.join(",").parse()
}

fn port_pin(key: MapKey, name: &str, part: &Part) -> Result<McuPin> {
    if let MapKey::Pin(pin) = key
        && !(Pins::DATA | Pins::CONTROL | Pins::ENABLES).has(pin)
    {
        let cause = format!("the simulated module has no pin `{}`", key.key());
        let way_out = prose!["to say when its supply came up, give ", Setting::PowerOn];
        return Err(Error::unsupported(cause).help(way_out));
    }
    part.pins.find(name).ok_or_else(|| {
        let error = Error::invalid(format!("the {} has no pin {name}", part.name));
        error.help(prose![
            "correct ",
            Setting::Map,
            " or ",
            Setting::Mcu,
            format!(": {}; its ports are ", part.pins.naming),
            joined(part.pins.ports(part.pins.all()), ", ")
        ])
    })
}

/// Whether `map` wires `pin`, or says that nothing does.
pub(crate) fn names_pin(map: &PinMap, pin: Pin) -> bool {
    map.entries().any(|(key, _)| key == MapKey::Pin(pin))
}

fn channel_of(map: &PinMap, wanted: MapKey) -> Option<&str> {
    let (_, connection) = map.entries().find(|(key, _)| *key == wanted)?;
    Some(&connection?.channel)
}

pub(crate) fn serial_pin(map: &PinMap, line: SerialLine, part: &Part) -> Option<McuPin> {
    part.pins.exactly(channel_of(map, MapKey::Serial(line))?)
}

fn sort<From>(wires: &mut [Wire<From>]) {
    wires.sort_by_key(|wire| Pin::ALL.iter().position(|&pin| pin == wire.pin));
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
    sort(&mut wires);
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
                if part
                    .first_external_address
                    .is_some_and(|first| address >= first) =>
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
            return Some(Self::Direct {
                wires: wires(map, |name| part.pins.exactly(name))?,
                is_alone: names_pin(map, Pin::E2),
            });
        };
        let bridge = if via.is_own_port() {
            Bridge::usual(via)?
        } else {
            Bridge::of(via, map)?
        };
        let on = |line| serial_pin(map, line, part);
        if !via.is_on_i2c() {
            let pins = ShiftPins::of(map, part, via)?;
            let is_whole = pins.latch.is_some() == via.has_third_wire();
            return is_whole.then_some(Self::Shift { pins, bridge });
        }
        Some(Self::I2c {
            pins: I2cPins {
                sda: on(SerialLine::Sda)?,
                scl: on(SerialLine::Scl)?,
            },
            address: address?,
            bridge,
        })
    }

    /// The microcontroller's pins that it takes.
    pub fn pins(&self) -> PinSet {
        match self {
            Self::Direct { wires, .. } => wires.iter().map(|wire| wire.from).collect(),
            Self::I2c { pins, .. } => pins.sda.mask() | pins.scl.mask(),
            Self::Shift { pins, .. } => pins.lines().map(|(_, pin)| pin).collect(),
            Self::Memory(_) => PinSet::NONE,
        }
    }

    /// E, or a serial bus's clock.
    pub fn strobing_pins(&self) -> PinSet {
        match self {
            Self::Direct { wires, .. } => {
                let enables = wires.iter().filter(|wire| Pins::ENABLES.has(wire.pin));
                enables.map(|wire| wire.from).collect()
            }
            Self::I2c { pins, .. } => pins.scl.mask(),
            Self::Shift { pins, .. } => pins.clock.mask(),
            Self::Memory(_) => PinSet::NONE,
        }
    }

    pub fn i2c_address(&self) -> Option<u8> {
        match *self {
            Self::I2c { address, .. } => Some(address),
            _ => None,
        }
    }

    /// Whether it is on the port pins, with no wire to R/W.
    pub fn may_lack_read_line(&self) -> bool {
        matches!(self, Self::Direct { wires, .. } if wires.iter().all(|it| it.pin != Pin::Rw))
    }

    pub fn with_read_line(mut self, from: McuPin) -> Self {
        if let Self::Direct { wires, .. } = &mut self {
            let (pin, inverted) = (Pin::Rw, false);
            wires.push(Wire {
                pin,
                from,
                inverted,
            });
            sort(wires);
        }
        self
    }

    /// How many of the module's data lines are wired.
    pub fn data_lines(&self) -> Width {
        let has_db0 = match self {
            Self::Direct { wires, .. } => wires.iter().any(|wire| wire.pin == Pin::Db0),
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
            Self::Direct { .. } | Self::Memory(_) => None,
        }
    }

    /// Where strobes are looked for, in words.
    pub fn enable(&self, part: &Part) -> String {
        match self {
            Self::Direct { wires, .. } => {
                let enables = wires.iter().filter(|wire| wire.pin == Pin::E);
                format!(
                    "on {}",
                    part.pins.listed(enables.map(|it| it.from).collect())
                )
            }
            Self::I2c {
                address, bridge, ..
            } => format!("behind {} at 0x{address:02X}", bridge.via.with_article()),
            Self::Shift { bridge, .. } => format!("behind {}", bridge.via.with_article()),
            Self::Memory(mapping) => format!("at the address 0x{:04X}", mapping.address),
        }
    }

    /// The lines that are recorded. A channel's number is its bit in the levels.
    pub fn channels(&self, part: &Part) -> Vec<Channel> {
        let name_of = |pin| part.pins.name(pin).to_owned();
        let channel = |name: String, key: MapKey, bit: u32| Channel {
            role: Some(key.key().to_uppercase()),
            ..Channel::new(name, bit)
        };
        let serial = |lines: Vec<(SerialLine, McuPin)>| {
            let numbered = lines.into_iter().zip(0..);
            numbered
                .map(|((line, pin), bit)| channel(name_of(pin), MapKey::Serial(line), bit))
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
            Self::Direct { wires, .. } => {
                let name = |wire: &Wire<McuPin>| (name_of(wire.from), wire.pin);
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
