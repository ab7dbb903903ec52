//! Picks those of a chip's caveats that matter where the module is wired.

use lcdscope_core::{Interval, Prose, Trap};
use lcdscope_hd44780::Pins;
use lcdscope_mcu::{Caveat, CaveatKind, Observations, Part, PinSet, Scope};

use crate::hookup::Hookup;

/// The caveats of one run, on one wiring.
pub(crate) struct Caveats<'a> {
    chip: &'a Observations,
    part: &'a Part,
    lines: PinSet,
    data_lines: PinSet,
    is_on_memory_bus: bool,
}

impl<'a> Caveats<'a> {
    pub fn new(chip: &'a Observations, part: &'a Part, hookup: &Hookup) -> Self {
        let wires = match hookup {
            Hookup::Direct { wires, .. } => &wires[..],
            _ => &[],
        };
        let data_wires = wires.iter().filter(|wire| Pins::DATA.has(wire.pin));
        Self {
            chip,
            part,
            lines: hookup.pins(),
            is_on_memory_bus: matches!(hookup, Hookup::Memory(_)),
            data_lines: data_wires.map(|wire| wire.from).collect(),
        }
    }

    /// The module may be on any of `pins`.
    pub fn of_unknown_wiring(chip: &'a Observations, part: &'a Part, pins: PinSet) -> Self {
        Self {
            chip,
            part,
            lines: pins,
            is_on_memory_bus: false,
            data_lines: PinSet::NONE,
        }
    }

    /// In order of time.
    fn worded(&self, kind: CaveatKind) -> impl Iterator<Item = (Interval, String)> {
        let word = |caveat: &Caveat| {
            let pins = match caveat.scope {
                Scope::MemoryBus if !self.is_on_memory_bus => return None,
                Scope::Chip | Scope::MemoryBus => {
                    return Some((caveat.during, caveat.text.clone()));
                }
                Scope::Lines(pins) => pins & self.lines,
                Scope::DataLines(pins) => pins & self.data_lines,
            };
            let text = (caveat.text).replace(Caveat::PINS, &self.part.pins.listed(pins));
            (!pins.is_empty()).then_some((caveat.during, text))
        };
        let of_kind = self.chip.caveats.iter().filter(|it| it.kind == kind);
        let mut worded: Vec<_> = of_kind.filter_map(word).collect();
        worded.sort_by_key(|(during, _)| during.from);
        worded.into_iter()
    }

    pub fn assumptions(&self) -> impl Iterator<Item = Prose> {
        (self.worded(CaveatKind::Assumption)).map(|(_, text)| text.into())
    }

    /// With the registers that are not modelled wherever the module is.
    pub fn unmodelled(&self) -> Vec<String> {
        let here = self.worded(CaveatKind::Unmodelled).map(|(_, text)| text);
        self.chip.unmodelled.iter().cloned().chain(here).collect()
    }

    pub fn traps(&self) -> Vec<Trap> {
        let traps = self.worded(CaveatKind::Trap);
        traps.map(|(during, what)| Trap { during, what }).collect()
    }
}
