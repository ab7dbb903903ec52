//! A wiring, whole or in part, and the means to apply it.

use lcdscope_core::text::joined;
use lcdscope_core::{Change, Gather, bits};
use lcdscope_hd44780::{Connection, MapKey, Pin, PinChange, PinMap, Pins, SerialLine, Via, Wire};

#[derive(Debug, Clone, Default)]
pub(crate) struct Wiring {
    /// What a [`PinMap`](lcdscope_hd44780::PinMap) would call each line.
    pub labels: Vec<String>,
    wires: [Option<Wire>; Pin::ALL.len()],
    /// Pins that the user says are not in the capture.
    pub absent: Pins,
    /// Lines that are known to carry something else.
    pub taken: u64,
    /// Those of them that are read only to see whether one is a second module's E.
    pub bystanders: u64,
    pub is_inferred: bool,
    /// Where the lines are a chip's outputs: its serial lines.
    serial: Vec<SerialEntry>,
    /// It is meant to go without some of the lines that decoding needs.
    pub lacks_bytes: bool,
}

#[derive(Debug, Clone)]
struct SerialEntry {
    line: SerialLine,
    /// What its chip calls it.
    key: &'static str,
    connection: Connection,
}

fn entry(key: &str, Connection { channel, inverted }: &Connection) -> String {
    format!("{key}={}{channel}", if *inverted { "!" } else { "" })
}

impl Wiring {
    pub const REQUIRED: Pins = Pins::HIGH_DATA.union(Pin::Rs.mask()).union(Pin::E.mask());

    pub fn new(labels: Vec<String>) -> Self {
        Self {
            labels,
            ..Self::default()
        }
    }

    pub fn wire(&self, pin: Pin) -> Option<Wire> {
        self.wires[pin as usize]
    }

    pub fn set(&mut self, pin: Pin, wire: Option<Wire>) {
        self.wires[pin as usize] = wire;
    }

    pub fn wires(&self) -> impl Iterator<Item = (Pin, Wire)> {
        Pin::ALL
            .into_iter()
            .filter_map(|pin| Some((pin, self.wire(pin)?)))
    }

    pub fn wired(&self) -> Pins {
        self.wires().map(|(pin, _)| pin).collect()
    }

    /// The pins that are wired, or known not to be.
    pub fn decided(&self) -> Pins {
        self.wired() | self.absent
    }

    pub fn missing(&self) -> Pins {
        Self::REQUIRED - self.decided()
    }

    pub fn is_complete(&self) -> bool {
        self.missing().is_empty()
    }

    pub fn with_enables(&self, top: Wire, bottom: Option<Wire>) -> Self {
        let mut both = self.clone();
        both.set(Pin::E, Some(top));
        both.set(Pin::E2, bottom);
        both
    }

    pub fn for_edges_alone(self) -> Self {
        Self {
            lacks_bytes: true,
            ..self
        }
    }

    pub fn is_spare(&self, line: usize) -> bool {
        line < self.labels.len()
            && !bits::is_set(self.taken, line)
            && self.wires().all(|(_, wire)| wire.line != line)
    }

    pub fn spare_lines(&self) -> impl Iterator<Item = usize> {
        (0..self.labels.len()).filter(|&line| self.is_spare(line))
    }

    pub fn inverted_lines(&self) -> u64 {
        let inverted = self.wires().filter(|(_, wire)| wire.inverted);
        bits::mask_of(inverted.map(|(_, wire)| wire.line))
    }

    /// Those that are wired to any pin.
    pub fn lines(&self) -> u64 {
        bits::mask_of(self.wires().map(|(_, wire)| wire.line))
    }

    fn connection(&self, wire: Wire) -> Connection {
        Connection {
            channel: self.labels[wire.line].clone(),
            inverted: wire.inverted,
        }
    }

    /// Its lines are the outputs of the chip `via`, which is on these `wires` of `capture`.
    pub fn set_serial_lines(&mut self, via: Via, wires: &[(SerialLine, Wire)], capture: &Self) {
        let entry = |&(line, wire): &(SerialLine, Wire)| SerialEntry {
            line,
            key: via.kind().key_of(line),
            connection: capture.connection(wire),
        };
        self.serial = wires.iter().map(entry).collect();
    }

    /// `None` is for a pin that is known not to be there.
    fn connections(&self) -> impl Iterator<Item = (Pin, Option<Connection>)> {
        let wired = self
            .wires()
            .filter(|(pin, _)| !Pin::SIMULATED.contains(pin));
        let absent = (self.absent & Self::REQUIRED).pins().map(|pin| (pin, None));
        wired
            .map(|(pin, wire)| (pin, Some(self.connection(wire))))
            .chain(absent)
    }

    pub fn to_map(&self) -> PinMap {
        let serial = self.serial.iter();
        let serial = serial.map(|it| (MapKey::Serial(it.line), Some(it.connection.clone())));
        let pins = self.connections().map(|(pin, it)| (MapKey::Pin(pin), it));
        serial.chain(pins).collect()
    }

    /// The entries of a map for its serial lines alone.
    pub fn serial_text(&self) -> String {
        joined(
            self.serial.iter().map(|it| entry(it.key, &it.connection)),
            ",",
        )
    }

    pub fn map_text(&self) -> String {
        let pins = self
            .connections()
            .map(|(pin, connection)| match connection {
                Some(connection) => entry(pin.key(), &connection),
                None => format!("{}=none", pin.key()),
            });
        let serial = (!self.serial.is_empty()).then(|| self.serial_text());
        joined(serial.into_iter().chain(pins), ",")
    }

    pub fn router(&self) -> Router {
        Router {
            gather: Gather::new(
                self.wires()
                    .map(|(pin, wire)| (wire.line as u32, pin as u32)),
            ),
            inverted: self
                .wires()
                .filter(|(_, wire)| wire.inverted)
                .map(|(pin, _)| pin)
                .collect(),
        }
    }
}

/// Turns the levels of lines into those of pins.
pub(crate) struct Router {
    gather: Gather,
    inverted: Pins,
}

impl Router {
    #[inline(always)]
    pub fn apply(&self, change: &Change) -> PinChange {
        self.route()(*change)
    }

    /// The same as a function, which a loop keeps in registers.
    #[inline(always)]
    pub fn route(&self) -> impl Fn(Change) -> PinChange {
        let (gather, inverted) = (self.gather.tables(), self.inverted);
        move |change| {
            let pins_of = |lines| Pins::from_bits_retain(gather.apply(lines) as u32);
            let mut routed = PinChange {
                at: change.at,
                high: pins_of(change.high) ^ inverted,
                unknown: Pins::empty(),
            };
            if change.unknown != 0 {
                std::hint::cold_path();
                routed.unknown = pins_of(change.unknown);
                routed.high -= routed.unknown;
            }
            routed
        }
    }
}
