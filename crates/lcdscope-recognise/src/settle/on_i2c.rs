//! Backpacks: which lines are the I²C bus, and which device is the LCD's.

use std::collections::BTreeMap;

use lcdscope_core::text::joined;
use lcdscope_core::{Error, Result, Setting, prose};
use lcdscope_hd44780::bridge::{Heard, I2c, Layout, Link, LinkEvent, TransportKind};
use lcdscope_hd44780::{Pin, SerialEvent, SerialLine, Via, Wire};

use super::device::{Candidate, Device};
use super::layout::Likeness;
use super::registers::Frames;
use super::window::{Found, Window};
use crate::inference::latch::edge_counts;

/// Addresses below this are reserved, and are what a line that is mostly low reads as.
const FIRST_DEVICE_ADDRESS: u8 = 8;
/// About a wake-up. Unnamed lines that carry less are not taken for I²C.
const FEWEST_BYTES: usize = 12;
/// A real bus carries many bytes for each broken frame, and for each address.
const BYTES_PER_BROKEN_FRAME: usize = 8;
const BYTES_PER_ADDRESS: usize = 4;
/// A capture may open in the middle of a frame or two.
const FORGIVEN_FRAMES: usize = 8;
/// How often a survey asks whether to give up.
const CHANGES_BETWEEN_LOOKS: usize = 256;

/// Two lines, read as I²C.
struct Survey {
    sda: Wire,
    scl: Wire,
    /// The bytes written to each address.
    written: BTreeMap<u8, usize>,
    /// The writes to each address that were not acknowledged.
    refused: BTreeMap<u8, usize>,
    frames: BTreeMap<u8, Frames>,
}

impl Survey {
    fn bytes(&self) -> usize {
        self.written.values().sum()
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
            LinkEvent::Refused => *self.refused.entry(address).or_default() += 1,
            _ => {}
        }
    }

    /// `None` if the lines are unnamed and do not look like I²C.
    fn of(window: &Window<'_>, sda: Wire, scl: Wire) -> Option<Self> {
        let is_named = window.plan.has_all_lines_of(TransportKind::I2c);
        let mut survey = Self {
            sda,
            scl,
            written: BTreeMap::new(),
            refused: BTreeMap::new(),
            frames: BTreeMap::new(),
        };
        let mut bus = I2c::new(sda, scl, window.held, window.plan.period);
        for (index, change) in window.held.iter().map(Some).chain([None]).enumerate() {
            bus.step(change, |heard| survey.hear(heard));
            // Two unrelated lines break frames at once, and all the time.
            if !is_named
                && index % CHANGES_BETWEEN_LOOKS == 0
                && bus.broken_frames > FORGIVEN_FRAMES + survey.bytes()
            {
                return None;
            }
        }
        (is_named || survey.is_convincing(bus.broken_frames)).then_some(survey)
    }

    fn is_convincing(&self, broken_frames: usize) -> bool {
        let bytes = self.bytes();
        self.written
            .keys()
            .any(|&address| address >= FIRST_DEVICE_ADDRESS)
            && bytes >= FEWEST_BYTES
            && bytes > BYTES_PER_BROKEN_FRAME * broken_frames
            && bytes > BYTES_PER_ADDRESS * self.written.len()
    }
}

fn find_bus(window: &Window<'_>) -> Option<Survey> {
    let edges = edge_counts(window.held);
    let clocks = window.choices(SerialLine::Scl, &edges);
    let mut surveys = Vec::new();
    for sda in window.choices(SerialLine::Sda, &edges) {
        for &scl in clocks.iter().filter(|scl| scl.line != sda.line) {
            surveys.extend(Survey::of(window, sda, scl));
        }
    }
    surveys.into_iter().max_by_key(Survey::bytes)
}

pub(super) fn is_i2c(window: &Window<'_>) -> bool {
    find_bus(window).is_some()
}

/// Finds the LCD behind one of `bridges`, which are on I²C.
pub(super) fn find(window: &Window<'_>, bridges: &[Via]) -> Result<Found> {
    let Some(survey) = find_bus(window) else {
        let channels = window.plan.direct.labels.join(", ");
        let way_out = prose!["name them, as in ", Setting::Map.example("sda=D0,scl=D1")];
        return Err(
            Error::missing(format!("no two of the channels {channels} carry I²C")).help(way_out),
        );
    };
    let mut devices = devices(window, &survey, bridges)?;
    // Another device's traffic is judged only if the user gives its address.
    let least = if window.options.i2c_address.is_some() {
        Likeness::None
    } else {
        Likeness::Strobes
    };
    let undriven = devices.iter().find_map(|(_, device)| device.undriven());
    let likest = devices
        .iter()
        .map(|(_, device)| device.likeness)
        .fold(least, Likeness::max);
    devices.retain(|(_, device)| device.likeness == likest);

    let mut addresses: Vec<u8> = devices.iter().map(|&(address, _)| address).collect();
    addresses.dedup();
    if addresses.len() > 1 {
        return Err(several_lcds(&addresses));
    }
    let best = Device::best(devices.into_iter().map(|(_, device)| device));
    let best = best.ok_or_else(|| no_lcd(&survey, bridges, undriven))?;
    let mut found = best.found;
    found.wiring.is_inferred |= !window.plan.has_all_lines_of(TransportKind::I2c);
    Ok(found)
}

fn several_lcds(addresses: &[u8]) -> Error {
    let mut way_out = prose!["choose one"];
    for (index, &address) in addresses.iter().enumerate() {
        let joint = if index == 0 { " with " } else { " or " };
        way_out = prose![way_out, joint, Setting::I2cAddress.value(listed([address]))];
    }
    let addresses = listed(addresses.iter().copied());
    Error::ambiguous(format!("there are LCDs at the I²C addresses {addresses}")).help(way_out)
}

/// Each address with each chip that it may be, in the order of the addresses.
fn devices(window: &Window<'_>, survey: &Survey, bridges: &[Via]) -> Result<Vec<(u8, Device)>> {
    let mapped_bridges = window.mapped_bridges(bridges)?;
    let bus = I2c::new(survey.sda, survey.scl, window.held, window.plan.period);
    let mut devices = Vec::new();
    for &address in survey.written.keys() {
        let frames = survey.frames.get(&address);
        let may_be_plain =
            window.options.via.is_some() || frames.is_none_or(Frames::may_be_a_plain_ports);
        for (via, mapped) in &mapped_bridges {
            let is_wanted = match window.options.i2c_address {
                Some(wanted) => wanted == address,
                None => via.can_have_address(address),
            };
            if !is_wanted || (via.is_plain_port() && !may_be_plain) {
                continue;
            }
            let candidate = Candidate {
                via: *via,
                mapped,
                link: Link::I2c {
                    bus: bus.clone(),
                    address,
                    acts_on_last_bit: via.acts_on_last_bit(),
                },
                wires: vec![(SerialLine::Sda, survey.sda), (SerialLine::Scl, survey.scl)],
                spi_address: None,
            };
            devices.extend(
                candidate
                    .readings(window)
                    .into_iter()
                    .map(|it| (address, it)),
            );
        }
    }
    Ok(devices)
}

fn listed(addresses: impl IntoIterator<Item = u8>) -> String {
    joined(
        addresses
            .into_iter()
            .map(|address| format!("0x{address:02X}")),
        ", ",
    )
}

/// `undriven` tells of pins that are written to, and are inputs.
fn no_lcd(survey: &Survey, bridges: &[Via], undriven: Option<String>) -> Error {
    // A scan of the bus tries each address once.
    let is_called_in_vain = |address: &u8| {
        survey.refused[address] > 1
            && !survey.written.contains_key(address)
            && bridges
                .iter()
                .any(|via| via.kind().can_have_address(*address))
    };
    let unanswered: Vec<u8> = survey
        .refused
        .keys()
        .copied()
        .filter(is_called_in_vain)
        .collect();
    if !unanswered.is_empty() {
        let mut cause = format!(
            "the capture holds no strobe: nothing acknowledges the writes to {}",
            listed(unanswered)
        );
        if !survey.written.is_empty() {
            cause += &format!(
                ", and the traffic to {} is not an LCD's",
                listed(survey.written.keys().copied())
            );
        }
        let way_out = "check the backpack's address jumpers and its supply: a PCF8574 answers at \
                       0x20–0x27, and a PCF8574A at 0x38–0x3F";
        return Error::nothing_to_judge(cause).help(way_out);
    }
    let Some(first) = bridges.first().filter(|_| !survey.written.is_empty()) else {
        return Error::nothing_to_judge(
            "the capture holds no strobe: no device acknowledges a byte on SDA and SCL",
        )
        .help("check the backpack's address and supply, and that the two probes are not swapped");
    };
    let kind = first.kind();
    let example: String = kind
        .layouts
        .iter()
        .take(1)
        .flat_map(Layout::pins)
        .filter(|(pin, _)| !matches!(pin, Pin::Db5 | Pin::Db6 | Pin::Db7))
        .map(|(pin, output)| format!("{}={},", pin.key(), kind.outputs[output]))
        .collect();
    let way_out = prose![
        "if it is one, give ",
        Setting::Via.example(first.id()),
        " and ",
        Setting::I2cAddress,
        ", and its outputs in ",
        Setting::Map,
        format!(" ({example}…)"),
    ];
    let cause = format!(
        "the I²C traffic, to {}, does not read as an LCD behind any of: {}",
        listed(survey.written.keys().copied()),
        joined(bridges.iter().map(|via| via.name()), ", ")
    );
    match undriven {
        Some(undriven) => Device::still_inputs(&cause, &undriven),
        None => Error::nothing_to_judge(cause).help(way_out),
    }
}
