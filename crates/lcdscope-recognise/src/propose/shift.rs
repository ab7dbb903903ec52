//! Shift registers and SPI: which lines are the data, the clock and the latch, and which chips may
//! be on them.

use std::collections::BTreeSet;

use lcdscope_core::{Change, Result};
use lcdscope_hd44780::bridge::{
    Link, LinkEvent, Shift, ShiftWires, Spi, Transport, TransportKind, address_in,
};
use lcdscope_hd44780::{MapKey, SerialEvent, SerialLine, Via, Wire};

use super::Proposals;
use super::chip::{Candidate, Certainty, Outcome};
use crate::budget::Budget;
use crate::evidence::Evidence;
use crate::latch::pauses;
use crate::refusal::NearMiss;
use crate::wiring::names::from_name;
use crate::wiring::pins::Wiring;

/// Of a line that may be a clock, so many pulses are looked at.
const SURVEYED_CLOCKS: usize = 2_000;

/// Gives `hear` the events on `wires`, in the start of `changes`.
fn survey(wires: ShiftWires, changes: &[Change], mut hear: impl FnMut(SerialEvent)) {
    let mut shift = Shift::new(wires, false);
    let mut clocks = 0;
    for change in changes {
        shift.step(change, |event| {
            if let LinkEvent::Serial(event) = event {
                clocks += usize::from(matches!(event, SerialEvent::Shifted(_)));
                hear(event);
            }
        });
        if clocks == SURVEYED_CLOCKS {
            return;
        }
    }
}

/// A clock and a latch, and how the one counts between the other's rises.
#[derive(Clone, Copy)]
struct Clocks {
    clock: Wire,
    latch: Wire,
    latches: usize,
    /// Those that follow a whole number of bytes.
    whole: usize,
    /// Those that follow just one.
    single: usize,
}

impl Clocks {
    fn of([latch, clock]: [Wire; 2], changes: &[Change]) -> Self {
        let mut counted = Self {
            clock,
            latch,
            latches: 0,
            whole: 0,
            single: 0,
        };
        let mut clocks = 0;
        // The data do not matter here, so any line will do for them.
        survey(counted.with_data(clock), changes, |event| match event {
            SerialEvent::Latched => {
                counted.latches += 1;
                counted.whole += usize::from(clocks > 0 && clocks % 8 == 0);
                counted.single += usize::from(clocks == 8);
                clocks = 0;
            }
            SerialEvent::Shifted(_) => clocks += 1,
            _ => {}
        });
        counted
    }

    fn with_data(self, data: Wire) -> ShiftWires {
        ShiftWires {
            data,
            clock: self.clock,
            latch: Some(self.latch),
            answer: None,
        }
    }

    /// Whether they clock bytes into a latch, as the lines of no parallel bus do.
    fn count_bytes(self) -> bool {
        self.latches >= 8 && 4 * self.whole >= 3 * self.latches
    }
}

/// The addresses that an MCP23S08 or MCP23S17 is called by. None unless most frames call one.
fn spi_addresses(wires: ShiftWires, changes: &[Change]) -> BTreeSet<u8> {
    let mut spi = Spi::default();
    let mut opcode = 0;
    let mut frames = 0;
    let mut called = Vec::new();
    survey(wires, changes, |event| match spi.take(event) {
        Some(byte) if byte.place == 0 => {
            opcode = byte.sent;
            frames += 1;
        }
        // The opcode, a register and its value.
        Some(byte) if byte.place == 2 => called.extend(address_in(opcode)),
        _ => {}
    });
    if 2 * called.len() <= frames {
        called.clear();
    }
    called.into_iter().collect()
}

struct Search<'a> {
    evidence: &'a Evidence<'a>,
    budget: &'a mut Budget,
    chips: &'a [(Via, Wiring)],
    /// The user or the names say that there is such a chip.
    is_known: bool,
    outcome: Outcome,
}

pub(super) fn propose(evidence: &Evidence<'_>, budget: &mut Budget) -> Result<Proposals> {
    let (plan, changes) = (evidence.plan, evidence.lines.changes);
    let chips = evidence.chips_on(TransportKind::Shift)?;
    if chips.is_empty() {
        return Ok(Proposals::default());
    }
    let is_known = plan.transport().is_some();
    let pairs = evidence.data_and_clocks(SerialLine::Rclk, SerialLine::Srclk, false);
    let clocks = pairs.into_iter().map(|wires| Clocks::of(wires, changes));
    let is_likely = |it: &Clocks| is_known || (it.count_bytes() && pauses(it.clock, changes));
    let clocks = clocks.filter(is_likely).max_by_key(|it| it.whole);
    let mut search = Search {
        evidence,
        budget,
        chips: &chips,
        is_known,
        outcome: Outcome::default(),
    };
    if let Some(clocks) = clocks {
        search.on_three_wires(clocks);
    }
    if plan.serial_wire(SerialLine::Rclk).is_none() {
        search.on_two_wires();
    }
    let is_worth_telling = is_known || (clocks.is_some() && !plan.has_lines_for_bytes());
    let near_miss = NearMiss::NoLcdOnShiftLines {
        chips: chips.iter().map(|&(via, _)| via).collect(),
        undriven: search.outcome.undriven,
    };
    Ok(Proposals {
        hypotheses: search.outcome.hypotheses,
        near_miss: is_worth_telling.then_some(near_miss),
    })
}

impl Search<'_> {
    fn on_three_wires(&mut self, clocks: Clocks) {
        let lines = &self.evidence.lines;
        // In a capture, longer frames are more often another chip's than a chain's.
        let may_be_register =
            self.is_known || lines.known.is_unattached || 2 * clocks.single > clocks.latches;
        let has_spi_chip = self.chips.iter().any(|(via, _)| via.is_on_spi());
        let answer = self.answer_line();
        let taken = [Some(clocks.clock), Some(clocks.latch), answer];
        let data_lines = self.evidence.choices(SerialLine::Ser).into_iter();
        for data in data_lines.filter(|&data| !taken.contains(&Some(data))) {
            let wires = clocks.with_data(data);
            let addresses = spi_addresses(wires, lines.changes);
            // A shift register would latch each frame's last byte, and that reads well too.
            if may_be_register && (addresses.is_empty() || !has_spi_chip) {
                self.read(Transport::Latched, wires, clocks.count_bytes(), None);
            }
            for address in addresses {
                self.read(
                    Transport::Spi,
                    ShiftWires { answer, ..wires },
                    true,
                    Some(address),
                );
            }
            if self.outcome.is_convincing {
                return;
            }
        }
    }

    /// Traffic cannot tell it from a line that is not the chip's, so it goes by its name.
    fn answer_line(&self) -> Option<Wire> {
        let plan = self.evidence.plan;
        let is_named = |label: &String| {
            from_name(label).is_some_and(|claim| claim.key == MapKey::Serial(SerialLine::Miso))
        };
        let by_name = plan.direct.labels.iter().position(is_named);
        (plan.serial_wire(SerialLine::Miso)).or(by_name.map(Wire::straight))
    }

    /// A register with no latch has so little to know it by that only a few lines are tried.
    fn on_two_wires(&mut self) {
        let evidence = self.evidence;
        if !self.is_known && evidence.choices(SerialLine::Srclk).len() > 6 {
            return;
        }
        for [data, clock] in evidence.data_and_clocks(SerialLine::Ser, SerialLine::Srclk, false) {
            let is_likely = self.is_known || pauses(clock, evidence.lines.changes);
            if is_likely && !self.outcome.is_convincing {
                let wires = ShiftWires {
                    data,
                    clock,
                    latch: None,
                    answer: None,
                };
                self.read(Transport::Clocked, wires, false, None);
            }
        }
    }

    /// Reads `wires` as each chip that has this transport.
    fn read(
        &mut self,
        transport: Transport,
        wires: ShiftWires,
        expects_bytes: bool,
        spi_address: Option<u8>,
    ) {
        let lines = [
            (SerialLine::Ser, Some(wires.data)),
            (SerialLine::Srclk, Some(wires.clock)),
            (SerialLine::Rclk, wires.latch),
            (SerialLine::Miso, wires.answer),
        ];
        let lines = lines
            .into_iter()
            .filter_map(|(line, wire)| Some((line, wire?)));
        let chips = self.chips.iter();
        for (via, mapped) in chips.filter(|(via, _)| via.kind().transport == transport) {
            let candidate = Candidate {
                via: *via,
                mapped,
                link: Link::Shift(Shift::new(wires, expects_bytes)),
                wires: lines.clone().collect(),
                spi_address,
                certainty: match (mapped.is_complete(), self.is_known || spi_address.is_some()) {
                    (true, _) => Certainty::Given,
                    (false, true) => Certainty::KnownBus,
                    (false, false) => Certainty::Unsure,
                },
            };
            candidate.propose(self.evidence, self.budget, &mut self.outcome);
        }
    }
}
