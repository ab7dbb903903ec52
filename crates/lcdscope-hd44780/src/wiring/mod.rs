//! Which line is which pin: from `--map`, from channel names, or from the traffic.

mod infer;
mod map;
mod names;
mod plan;
mod search;

use lcdscope_capture::{Change, Gather};

pub(crate) use infer::{better_order, infer, score};
pub use map::{Connection, MapKey, PinMap};
pub use plan::choose_channels;
pub(crate) use plan::{Plan, assign};

use crate::{Pin, PinChange, Pins};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Wire {
    /// The bit in a [`Change`].
    pub line: usize,
    pub inverted: bool,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Wiring {
    /// What `--map` would call each line.
    pub labels: Vec<String>,
    wires: [Option<Wire>; Pin::ALL.len()],
    /// Pins that the user says are not in the capture.
    pub absent: Pins,
    /// Lines that are known to carry something else.
    pub taken: u64,
    pub is_inferred: bool,
}

impl Wiring {
    const REQUIRED: Pins = Pins(Pins::HIGH_DATA.0 | Pin::Rs.mask().0 | Pin::E.mask().0);

    pub fn new(labels: Vec<String>) -> Self {
        Self { labels, ..Self::default() }
    }

    pub fn wire(&self, pin: Pin) -> Option<Wire> {
        self.wires[pin as usize]
    }

    pub fn set(&mut self, pin: Pin, wire: Option<Wire>) {
        self.wires[pin as usize] = wire;
    }

    pub fn wires(&self) -> impl Iterator<Item = (Pin, Wire)> {
        Pin::ALL.into_iter().filter_map(|pin| Some((pin, self.wire(pin)?)))
    }

    pub fn wired(&self) -> Pins {
        self.wires().map(|(pin, _)| pin).collect()
    }

    pub fn missing(&self) -> Pins {
        Self::REQUIRED & !self.wired() & !self.absent
    }

    pub fn is_complete(&self) -> bool {
        self.missing() == Pins::NONE
    }

    pub fn spare_lines(&self) -> impl Iterator<Item = usize> {
        let is_used = |line: usize| self.taken >> line & 1 == 1 || self.wires().any(|(_, wire)| wire.line == line);
        (0..self.labels.len()).filter(move |&line| !is_used(line))
    }

    pub fn entry(&self, key: &str, wire: Wire) -> String {
        format!("{key}={}{}", if wire.inverted { "!" } else { "" }, self.labels[wire.line])
    }

    pub fn entries(&self) -> impl Iterator<Item = String> {
        let wires =
            self.wires().filter(|(pin, _)| *pin != Pin::Contention).map(|(pin, wire)| self.entry(pin.key(), wire));
        wires.chain((self.absent & Self::REQUIRED).iter().map(|pin| format!("{}=none", pin.key())))
    }

    pub fn map_text(&self) -> String {
        self.entries().collect::<Vec<_>>().join(",")
    }

    pub fn router(&self) -> Router {
        Router {
            gather: Gather::new(self.wires().map(|(pin, wire)| (wire.line as u32, pin as u32))),
            inverted: self.wires().filter(|(_, wire)| wire.inverted).map(|(pin, _)| pin).collect(),
        }
    }
}

/// Turns the levels of lines into those of pins.
pub(crate) struct Router {
    gather: Gather,
    inverted: Pins,
}

impl Router {
    #[inline]
    pub fn apply(&self, change: &Change) -> PinChange {
        let unknown = if change.unknown == 0 { Pins::NONE } else { Pins(self.gather.apply(change.unknown) as u16) };
        PinChange {
            at: change.at,
            high: (Pins(self.gather.apply(change.high) as u16) ^ self.inverted) & !unknown,
            unknown,
        }
    }

    /// The same changes, with each line where [`Pins`] has its pin.
    pub fn in_pin_order(&self, changes: &[Change]) -> Vec<Change> {
        changes
            .iter()
            .map(|change| Change { at: change.at, high: self.apply(change).high.0.into(), unknown: 0 })
            .collect()
    }
}
