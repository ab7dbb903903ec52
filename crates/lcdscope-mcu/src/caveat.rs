//! What a chip has to say of a run that matters only if the module is on certain pins. The chip
//! does not know the wiring, so it says where each thing applies, and the board picks.

use lcdscope_core::{Interval, Time};

use crate::pins::PinSet;

/// One thing that the user may have to know.
#[derive(Debug, Clone)]
pub struct Caveat {
    /// What follows from it.
    pub kind: CaveatKind,
    /// Where it matters.
    pub scope: Scope,
    /// From when it first happened to when it last did.
    pub during: Interval,
    /// [`PINS`](Self::PINS) in it stands for those of the scope's pins that the module is on.
    pub text: String,
}

impl Caveat {
    /// Where a text names the pins.
    pub const PINS: &str = "{pins}";

    /// A pitfall that the program met `at` one time, and that matters wherever the module is.
    pub fn trap(at: Time, text: String) -> Self {
        Self {
            kind: CaveatKind::Trap,
            scope: Scope::Chip,
            during: at.until(at),
            text,
        }
    }
}

/// What follows from a caveat.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CaveatKind {
    /// The simulation takes something of the board for granted. The text is whole sentences.
    Assumption,
    /// A real chip's pins may differ, so the run cannot pass. The text names a register.
    Unmodelled,
    /// The program has met a pitfall of its family. The text says which, and what to set.
    Trap,
}

/// Where a caveat matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// Wherever the module is.
    Chip,
    /// If the module or its bridge is on any of these pins.
    Lines(PinSet),
    /// If one of the module's data lines is.
    DataLines(PinSet),
    /// If the module is on the external memory bus.
    MemoryBus,
}

/// Something that may happen again and again: when it did, and all the pins that it touched.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sighting {
    during: Option<Interval>,
    pins: PinSet,
}

impl Sighting {
    /// It has happened to `pins`, unless there are none.
    pub fn note(&mut self, at: Time, pins: PinSet) {
        if !pins.is_empty() {
            self.during = Some(self.during.map_or(at, |it| it.from).until(at));
            self.pins |= pins;
        }
    }

    /// All that it has happened to.
    pub fn pins(&self) -> PinSet {
        self.pins
    }

    /// `None` if it never happened.
    pub fn caveat(
        &self,
        kind: CaveatKind,
        scope: fn(PinSet) -> Scope,
        text: impl Into<String>,
    ) -> Option<Caveat> {
        Some(Caveat {
            kind,
            scope: scope(self.pins),
            during: self.during?,
            text: text.into(),
        })
    }
}
