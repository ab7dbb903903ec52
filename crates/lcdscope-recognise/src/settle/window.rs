//! What settling has to go on, and what it finds there.

use lcdscope_core::{Change, Channel, Result};
use lcdscope_hd44780::bridge::{BridgeStage, Enable, supply_line};
use lcdscope_hd44780::{DecodeOptions, MapKey, Pin, SerialLine, Via, Wire};

use crate::inference::latch::EdgeCounts;
use crate::inference::start::KnownStart;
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
    /// No chip can have been written to before it.
    pub opens_at_reset: bool,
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
    /// The capture does not show that E's pin was an output by the first strobe.
    pub is_enable_assumed: bool,
    /// It does show the driver setting the direction of some pins.
    pub is_set_up: bool,
    /// The module is read through it on SPI, and its output is not among the lines.
    pub lacks_answers: bool,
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

    /// What the user's map says of a chip's outputs.
    pub fn mapped_outputs(&self, via: Via) -> Result<Wiring> {
        let names = via.kind().outputs;
        let supply_line = supply_line(via.kind());
        let direct = &self.plan.direct;
        let mut wiring = Wiring::new(names.iter().map(|&name| name.to_owned()).collect());
        wiring.absent = direct.absent;
        wiring.taken = 1 << supply_line;

        let outputs = self.output_channels(via);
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
                        line: outputs[channel].wire as usize,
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

    /// A chip's outputs, and again under each other name that the user's map has for one.
    fn output_channels(&self, via: Via) -> Vec<Channel> {
        let kind = via.kind();
        let latch = self.plan.serial_wire(SerialLine::Rclk);
        let latch_label = latch.map(|wire| &self.plan.direct.labels[wire.line]);
        let output = |name: &String| match kind.enable {
            Enable::PinOr(line) if Some(name) == latch_label => Some(line),
            _ => kind.output(name),
        };
        let mut named: Vec<(&str, usize)> = kind.outputs.iter().copied().zip(0..).collect();
        for connection in self.options.map.entries().filter_map(|(_, it)| it) {
            let name = &connection.channel;
            if !named
                .iter()
                .any(|(known, _)| known.eq_ignore_ascii_case(name))
            {
                named.extend(output(name).map(|number| (name.as_str(), number)));
            }
        }
        let channel = |(name, number): (&str, usize)| Channel::new(name, number as u32);
        named.into_iter().map(channel).collect()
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
