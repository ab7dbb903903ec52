//! Backpacks: which two lines are an I²C bus, and which chips on it may have an LCD behind them.

use std::collections::BTreeMap;

use lcdscope_core::{Change, Result, Span};
use lcdscope_hd44780::bridge::{Heard, I2c, Link, LinkEvent, TransportKind};
use lcdscope_hd44780::{SerialEvent, SerialLine, Via, Wire};

use super::Proposals;
use super::chip::{Candidate, Certainty, Outcome};
use super::frames::Frames;
use crate::budget::Budget;
use crate::evidence::Evidence;
use crate::refusal::NearMiss;

/// Addresses below this are reserved, and are what a line that is mostly low reads as.
const FIRST_DEVICE_ADDRESS: u8 = 8;
/// A real bus carries so many bytes for each broken frame. A capture may open amid as many frames.
const BYTES_PER_BROKEN_FRAME: usize = 8;

/// Two lines, read as I²C.
pub(crate) struct Bus {
    sda: Wire,
    scl: Wire,
    /// The bytes written to each address that answers.
    written: BTreeMap<u8, usize>,
    /// The writes to each address that were not acknowledged.
    refused: BTreeMap<u8, usize>,
    frames: BTreeMap<u8, Frames>,
    /// How often an address that a backpack can have is called, whether or not it answers.
    calls: usize,
    broken_frames: usize,
}

fn is_backpacks(address: u8) -> bool {
    Via::all().any(|via| via.can_have_address(address))
}

impl Bus {
    /// Unless the lines are named, it gives up as soon as they are plainly something else.
    pub fn read(changes: &[Change], [sda, scl]: [Wire; 2], period: Span, is_named: bool) -> Self {
        let mut bus = Self {
            sda,
            scl,
            written: BTreeMap::new(),
            refused: BTreeMap::new(),
            frames: BTreeMap::new(),
            calls: 0,
            broken_frames: 0,
        };
        let mut decoder = I2c::new(sda, scl, changes, period);
        for some in changes.chunks(256) {
            for change in some {
                decoder.step(Some(change), |heard| bus.hear(heard));
            }
            // Two unrelated lines break frames at once, and all the time.
            if !is_named && decoder.broken_frames > BYTES_PER_BROKEN_FRAME + bus.bytes() {
                break;
            }
        }
        decoder.step(None, |heard| bus.hear(heard));
        bus.calls += usize::from(decoder.unanswered_call().is_some_and(is_backpacks));
        bus.broken_frames = decoder.broken_frames;
        bus
    }

    fn hear(&mut self, heard: Heard) {
        let Some(address) = heard.address else { return };
        if let LinkEvent::Serial(event) = heard.event {
            self.frames.entry(address).or_default().hear(event);
        }
        match heard.event {
            LinkEvent::Serial(SerialEvent::Written(_)) => {
                *self.written.entry(address).or_default() += 1
            }
            LinkEvent::Serial(SerialEvent::Read(_)) => _ = self.written.entry(address).or_default(),
            LinkEvent::Serial(SerialEvent::Selected) => {
                self.calls += usize::from(is_backpacks(address))
            }
            LinkEvent::Refused => {
                *self.refused.entry(address).or_default() += 1;
                self.calls += usize::from(is_backpacks(address));
            }
            _ => {}
        }
    }

    fn bytes(&self) -> usize {
        self.written.values().sum()
    }

    /// The calls to a backpack, less the frames that are broken.
    pub fn sound_calls(&self) -> usize {
        self.calls.saturating_sub(self.broken_frames)
    }

    /// It must carry about a wake-up, in frames that are nearly all whole, to few devices.
    fn is_convincing(&self) -> bool {
        let bytes = self.bytes();
        self.written.keys().any(|&it| it >= FIRST_DEVICE_ADDRESS)
            && bytes >= 12
            && bytes > BYTES_PER_BROKEN_FRAME * self.broken_frames
            && bytes > 4 * self.written.len()
    }
}

fn find_bus(evidence: &Evidence<'_>) -> Option<Bus> {
    let is_named = evidence.plan.has_all_lines_of(TransportKind::I2c);
    let pairs = evidence.data_and_clocks(SerialLine::Sda, SerialLine::Scl, is_named);
    let read = |wires| {
        Bus::read(
            evidence.lines.changes,
            wires,
            evidence.plan.period,
            is_named,
        )
    };
    let buses = pairs.into_iter().map(read);
    buses
        .filter(|bus| is_named || bus.is_convincing())
        .max_by_key(Bus::bytes)
}

pub(super) fn propose(evidence: &Evidence<'_>, budget: &mut Budget) -> Result<Proposals> {
    let chips = evidence.chips_on(TransportKind::I2c)?;
    let bus = (!chips.is_empty()).then(|| find_bus(evidence)).flatten();
    let Some(bus) = bus else {
        let is_expected = evidence.plan.transport() == Some(TransportKind::I2c);
        return Ok(Proposals {
            hypotheses: Vec::new(),
            near_miss: is_expected.then_some(NearMiss::NoI2cLines),
        });
    };
    let options = evidence.options;
    let decoder = I2c::new(
        bus.sda,
        bus.scl,
        evidence.lines.changes,
        evidence.plan.period,
    );
    let mut outcome = Outcome::default();
    for &address in bus.written.keys() {
        let frames = bus.frames.get(&address);
        let may_be_plain = options.via.is_some() || frames.is_none_or(Frames::may_be_a_plain_ports);
        let is_wanted = |via: Via| match options.i2c_address {
            Some(wanted) => wanted == address,
            None => via.can_have_address(address),
        };
        for (via, mapped) in &chips {
            if !is_wanted(*via) || (via.is_plain_port() && !may_be_plain) {
                continue;
            }
            let candidate = Candidate {
                via: *via,
                mapped,
                link: Link::I2c {
                    bus: decoder.clone(),
                    address,
                    acts_on_last_bit: via.acts_on_last_bit(),
                },
                wires: vec![(SerialLine::Sda, bus.sda), (SerialLine::Scl, bus.scl)],
                spi_address: None,
                // Another device's traffic is judged only if the user gives its address.
                certainty: match options.i2c_address {
                    Some(_) => Certainty::Given,
                    None => Certainty::KnownBus,
                },
            };
            candidate.propose(evidence, budget, &mut outcome);
        }
    }
    // A scan of the bus tries each address once.
    let is_called_in_vain = |&(address, &calls): &(&u8, &usize)| {
        let may_be_chip = chips.iter().any(|(via, _)| via.can_have_address(*address));
        calls > 1 && may_be_chip && !bus.written.contains_key(address)
    };
    let unanswered = bus.refused.iter().filter(is_called_in_vain);
    let near_miss = NearMiss::NoLcdOnI2c {
        unanswered: unanswered.map(|(&address, _)| address).collect(),
        answering: bus.written.keys().copied().collect(),
        chips: chips.iter().map(|&(via, _)| via).collect(),
        undriven: outcome.undriven,
    };
    Ok(Proposals {
        hypotheses: outcome.hypotheses,
        near_miss: Some(near_miss),
    })
}
