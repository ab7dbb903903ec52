//! Chips between the host and the module. Each turns serial traffic into changes of its eight outputs.

mod backpack;
mod hc595;
mod i2c;

use std::str::FromStr;

use lcdscope_capture::{Change, Channel, Error, Result};
use serde::{Deserialize, Serialize};

use self::backpack::Pcf8574;
pub(crate) use self::backpack::is_i2c;
use self::hc595::Hc595;
use crate::setup::Found;
use crate::start::Given;
use crate::wiring::{Plan, Wire, Wiring, assign};
use crate::{DecodeOptions, MapKey, Pin};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Via {
    #[serde(rename = "pcf8574")]
    Pcf8574,
    #[serde(rename = "74hc595")]
    Hc595,
}

impl Via {
    pub fn name(self) -> &'static str {
        if self == Self::Pcf8574 { "PCF8574" } else { "74HC595" }
    }

    pub(crate) fn lines(self) -> &'static [MapKey] {
        if self == Self::Pcf8574 { &[MapKey::Sda, MapKey::Scl] } else { &[MapKey::Ser, MapKey::Srclk, MapKey::Rclk] }
    }

    /// The chip that has an output of this name.
    pub(crate) fn of_output(name: &str) -> Option<Self> {
        match name.as_bytes() {
            [b'P' | b'p', b'0'..=b'7'] => Some(Self::Pcf8574),
            [b'Q' | b'q', b'0'..=b'7'] => Some(Self::Hc595),
            _ => None,
        }
    }

    fn outputs(self) -> Vec<Channel> {
        (0..8).map(|bit| Channel::new(format!("{}{bit}", if self == Self::Pcf8574 { 'P' } else { 'Q' }), bit)).collect()
    }
}

impl FromStr for Via {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_lowercase().as_str() {
            "pcf8574" | "pcf8574a" => Ok(Self::Pcf8574),
            "74hc595" => Ok(Self::Hc595),
            _ => Err(Error::new(format!("`{text}` is not a chip that lcdscope knows")).help("give pcf8574 or 74hc595")),
        }
    }
}

/// The supply passes by the chip, and follows its outputs as a ninth line.
const SUPPLY_LINE: usize = 8;

#[derive(Debug, Clone)]
enum Chip {
    Pcf8574(Pcf8574),
    Hc595(Hc595),
}

#[derive(Debug, Clone)]
pub(crate) struct Expander {
    chip: Chip,
    supply: Option<Wire>,
    /// The outputs are unknown until they are first set, and that is where the module's capture begins.
    outputs: Option<u8>,
    is_powered: Option<bool>,
}

impl Expander {
    fn new(chip: Chip, plan: &Plan) -> Self {
        Self { chip, supply: plan.direct.wire(Pin::Vdd), outputs: None, is_powered: None }
    }

    pub fn via(&self) -> Via {
        if matches!(self.chip, Chip::Pcf8574(_)) { Via::Pcf8574 } else { Via::Hc595 }
    }

    pub fn i2c_address(&self) -> Option<u8> {
        if let Chip::Pcf8574(chip) = &self.chip { Some(chip.address) } else { None }
    }

    pub fn step(&mut self, change: &Change, mut emit: impl FnMut(Change)) {
        let powered = |is_powered: Option<bool>| u64::from(is_powered == Some(true)) << SUPPLY_LINE;
        let set = |at, outputs| {
            self.outputs = Some(outputs);
            emit(Change { at, high: u64::from(outputs) | powered(self.is_powered), unknown: 0 });
        };
        match &mut self.chip {
            Chip::Pcf8574(chip) => chip.step(Some(change), set),
            Chip::Hc595(chip) => chip.step(change, set),
        }
        let is_powered = self.supply.map(|wire| level(change, wire));
        if std::mem::replace(&mut self.is_powered, is_powered) != is_powered {
            let unknown = if self.outputs.is_none() { 0xFF } else { 0 };
            emit(Change { at: change.at, high: u64::from(self.outputs.unwrap_or(0)) | powered(is_powered), unknown });
        }
    }

    /// Lets out what a filter still holds at the end of the capture.
    pub fn finish(&mut self, mut emit: impl FnMut(Change)) {
        let supply = u64::from(self.is_powered == Some(true)) << SUPPLY_LINE;
        if let Chip::Pcf8574(chip) = &mut self.chip {
            chip.step(None, |at, outputs| emit(Change { at, high: u64::from(outputs) | supply, unknown: 0 }));
        }
    }

    /// The outputs over `held`, leaving this expander at its start.
    fn preview(&self, held: &[Change]) -> Vec<Change> {
        let (mut copy, mut outputs) = (self.clone(), Vec::new());
        held.iter().for_each(|change| copy.step(change, |change| outputs.push(change)));
        copy.finish(|change| outputs.push(change));
        outputs
    }
}

fn level(change: &Change, wire: Wire) -> bool {
    (change.high >> wire.line & 1 == 1) != wire.inverted
}

/// What `--map` says of the chip's outputs.
fn mapped_outputs(via: Via, plan: &Plan, options: &DecodeOptions) -> Result<Wiring> {
    let outputs = via.outputs();
    let mut wiring = Wiring::new(outputs.iter().map(|output| output.name.clone()).collect());
    (wiring.absent, wiring.taken) = (plan.direct.absent, 1 << SUPPLY_LINE);
    for (key, line, inverted) in
        assign(&outputs, &options.map, |key| key.via().is_none() && key != MapKey::Pin(Pin::Vdd))?
    {
        if let MapKey::Pin(pin) = key {
            wiring.set(pin, Some(Wire { line, inverted }));
        }
    }
    if let Some(supply) = plan.direct.wire(Pin::Vdd) {
        wiring.labels.push(plan.direct.labels[supply.line].clone());
        wiring.set(Pin::Vdd, Some(Wire { line: SUPPLY_LINE, inverted: false }));
    }
    Ok(wiring)
}

fn serial_map(via: Via, wires: &[Wire], plan: &Plan) -> Vec<String> {
    via.lines().iter().zip(wires).map(|(key, wire)| plan.direct.entry(key.key(), *wire)).collect()
}

/// The lines that might be `key`: the one named so, or every spare one.
fn choices(key: MapKey, plan: &Plan, edges: &[usize; 64]) -> Vec<Wire> {
    let spare = || (0..plan.wanted.len()).filter(|&line| edges[line] > 0 && plan.is_spare(line)).take(16);
    plan.serial_wire(key)
        .map_or_else(|| spare().map(|line| Wire { line, inverted: false }).collect(), |wire| vec![wire])
}

pub(crate) fn find(via: Via, plan: &Plan, held: &[Change], given: Given, options: &DecodeOptions) -> Result<Found> {
    match via {
        Via::Pcf8574 => backpack::find(plan, held, given, options),
        Via::Hc595 => hc595::find(plan, held, given, options),
    }
}
