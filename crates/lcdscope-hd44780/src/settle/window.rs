//! What settling has to go on, and what it finds there.

use lcdscope_core::{Change, Channel, Result};

use crate::bridge::Via;
use crate::bridge::stage::{BridgeStage, supply_line};
use crate::bridge::transport::{Link, SerialLine};
use crate::inference::latch::EdgeCounts;
use crate::inference::start::KnownStart;
use crate::map::MapKey;
use crate::options::DecodeOptions;
use crate::pin::Pin;
use crate::wire::Wire;
use crate::wiring::assign::{self, Assignment};
use crate::wiring::pins::Wiring;
use crate::wiring::plan::Plan;

/// Lines tried as each serial line. Every pair of them is tried.
const MOST_SERIAL_CHOICES: usize = 16;

/// The start of a capture, and what was said of it.
pub(super) struct Window<'a> {
    pub plan: &'a Plan,
    pub options: &'a DecodeOptions,
    pub held: &'a [Change],
    pub known_start: KnownStart,
}

/// A wiring, and the start of the capture on the lines that it names.
pub(super) struct Found {
    pub wiring: Wiring,
    pub changes: Vec<Change>,
    pub bridge: Option<FoundBridge>,
}

pub(super) struct FoundBridge {
    pub via: Via,
    pub stage: BridgeStage,
    /// The map's entries for the serial lines.
    pub entries: Vec<String>,
}

impl Window<'_> {
    /// The lines that might be `line`: the one named so, or every spare one that moves.
    pub fn choices(&self, line: SerialLine, edges: &EdgeCounts) -> Vec<Wire> {
        if let Some(wire) = self.plan.serial_wire(line) {
            return vec![wire];
        }
        (0..self.plan.wanted.len())
            .filter(|&line| edges[line] > 0 && self.plan.is_spare(line))
            .take(MOST_SERIAL_CHOICES)
            .map(Wire::straight)
            .collect()
    }

    /// `via` on `link`, whose `wires` are in its transport's order.
    pub fn bridge(&self, via: Via, link: Link, wires: &[Wire]) -> FoundBridge {
        let direct = &self.plan.direct;
        let lines = via.kind().transport_kind().lines();
        FoundBridge {
            via,
            stage: BridgeStage::new(via.kind(), link, direct.wire(Pin::Vdd)),
            entries: lines
                .zip(wires)
                .map(|(line, wire)| direct.entry(line.into(), *wire))
                .collect(),
        }
    }

    /// What the user's map says of a chip's outputs.
    pub fn mapped_outputs(&self, via: Via) -> Result<Wiring> {
        let names = via.kind().outputs;
        let supply_line = supply_line(via.kind());
        let direct = &self.plan.direct;
        let mut wiring = Wiring::new(names.iter().map(|&name| name.to_owned()).collect());
        wiring.absent = direct.absent;
        wiring.taken = 1 << supply_line;

        let outputs: Vec<Channel> = names
            .iter()
            .zip(0..)
            .map(|(&name, number)| Channel::new(name, number))
            .collect();
        let is_output = |key| matches!(key, MapKey::Pin(pin) if pin != Pin::Vdd);
        for Assignment {
            key,
            channel,
            inverted,
            ..
        } in assign::by_map(&outputs, &self.options.map, is_output)?
        {
            if let MapKey::Pin(pin) = key {
                wiring.set(
                    pin,
                    Some(Wire {
                        line: channel,
                        inverted,
                    }),
                );
            }
        }
        if let Some(supply) = direct.wire(Pin::Vdd) {
            wiring.labels.push(direct.labels[supply.line].clone());
            wiring.set(Pin::Vdd, Some(Wire::straight(supply_line)));
        }
        Ok(wiring)
    }

    /// Those of `bridges` that the user's map fits, each with what it says of their outputs. Fails
    /// if it fits none.
    pub fn mapped_bridges(&self, bridges: &[Via]) -> Result<Vec<(Via, Wiring)>> {
        let mut fitting = Vec::new();
        let mut first_error = None;
        for &via in bridges {
            match self.mapped_outputs(via) {
                Ok(wiring) => fitting.push((via, wiring)),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        match first_error {
            Some(error) if fitting.is_empty() => Err(error),
            _ => Ok(fitting),
        }
    }
}
