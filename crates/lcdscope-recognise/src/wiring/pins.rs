//! A wiring, whole or in part, and the means to apply it.

use lcdscope_core::text::joined;
use lcdscope_core::{Change, Gather, bits};
use lcdscope_hd44780::{Pin, PinChange, Pins, Wire};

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
    /// Where the lines are a chip's outputs: the entries that a whole map needs for its serial
    /// lines.
    pub serial_entries: Vec<String>,
    /// It is meant to go without some of the lines that decoding needs.
    pub lacks_bytes: bool,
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

    pub fn entry(&self, key: &str, wire: Wire) -> String {
        let mark = if wire.inverted { "!" } else { "" };
        format!("{key}={mark}{}", self.labels[wire.line])
    }

    pub fn entries(&self) -> impl Iterator<Item = String> {
        let wired = self
            .wires()
            .filter(|(pin, _)| !Pin::SIMULATED.contains(pin))
            .map(|(pin, wire)| self.entry(pin.key(), wire));
        let absent = (self.absent & Self::REQUIRED)
            .pins()
            .map(|pin| format!("{}=none", pin.key()));
        wired.chain(absent)
    }

    pub fn map_text(&self) -> String {
        joined(
            self.serial_entries.iter().cloned().chain(self.entries()),
            ",",
        )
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

    /// The same changes, with each line where [`Pins`] has its pin.
    pub fn in_pin_order(&self, changes: &[Change]) -> Vec<Change> {
        let reorder =
            |change: &Change| Change::known(change.at, self.apply(change).high.bits().into());
        changes.iter().map(reorder).collect()
    }
}
