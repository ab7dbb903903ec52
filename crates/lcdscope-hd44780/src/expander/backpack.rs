//! PCF8574 backpacks: which lines are the I²C bus, which device is the LCD, and how its outputs are laid out.

use std::collections::BTreeMap;

use lcdscope_capture::{Change, Error, Result, Time};

use super::i2c::I2c;
use super::{Chip, Expander, choices, mapped_outputs, serial_map};
use crate::latch::edge_counts;
use crate::setup::Found;
use crate::start::Given;
use crate::wiring::{Plan, Wire, Wiring, infer, score};
use crate::{DecodeOptions, MapKey, Pin, Via};

/// The outputs on RS, R/W, E and DB4, which DB5–7 follow. The first is that of nearly every backpack.
const LAYOUTS: [[usize; 4]; 4] = [[0, 1, 2, 4], [6, 5, 4, 0], [4, 5, 6, 0], [4, 5, 7, 0]];
/// With only a few layouts to choose from, a little evidence is enough. A wake-up alone scores below zero.
const PLAUSIBLE_BITS: f32 = -4.0;

#[derive(Debug, Clone)]
pub(super) struct Pcf8574 {
    bus: I2c,
    pub address: u8,
    written: Option<u8>,
}

impl Pcf8574 {
    pub fn step(&mut self, change: Option<&Change>, mut set: impl FnMut(Time, u8)) {
        self.bus.step(change, |byte| match (byte.is_read, self.written) {
            _ if byte.address != self.address => {}
            // An output that is written high is only pulled up, so a read shows what the module puts on it.
            (true, Some(written)) => set(byte.at, written & byte.value),
            (true, None) => {}
            (false, _) => {
                self.written = Some(byte.value);
                set(byte.at, byte.value);
            }
        });
    }
}

/// SDA, SCL, and the bytes written to each address.
type Survey = ([Wire; 2], BTreeMap<u8, usize>);

fn find_bus(plan: &Plan, held: &[Change]) -> Option<Survey> {
    let edges = edge_counts(held);
    let is_named = Via::Pcf8574.lines().iter().all(|&key| plan.serial_wire(key).is_some());
    let clocks = choices(MapKey::Scl, plan, &edges);
    let pairs =
        choices(MapKey::Sda, plan, &edges).into_iter().flat_map(|sda| clocks.iter().map(move |&scl| [sda, scl]));
    let survey = |wires @ [sda, scl]: [Wire; 2]| {
        let (mut bus, mut written) = (I2c::new(sda, scl, held, plan.period), BTreeMap::new());
        for (index, change) in held.iter().map(Some).chain([None]).enumerate() {
            bus.step(change, |byte| *written.entry(byte.address).or_default() += usize::from(!byte.is_read));
            // Two unrelated lines break frames at once, and all the time.
            if !is_named && index % 256 == 0 && bus.broken_frames > 8 + written.values().sum::<usize>() {
                return None;
            }
        }
        let bytes: usize = written.values().sum();
        // Addresses below 8 are reserved, and are what a line that is mostly low reads as.
        let has_device = written.keys().any(|&address| address >= 8);
        (is_named || (has_device && bytes >= 12 && bytes > 8 * bus.broken_frames && written.len() * 4 < bytes))
            .then_some((wires, written))
    };
    pairs
        .filter(|[sda, scl]| sda.line != scl.line)
        .filter_map(survey)
        .max_by_key(|(_, written)| written.values().sum::<usize>())
}

pub(crate) fn is_i2c(plan: &Plan, held: &[Change]) -> bool {
    find_bus(plan, held).is_some()
}

pub(super) fn find(plan: &Plan, held: &[Change], given: Given, options: &DecodeOptions) -> Result<Found> {
    let (wires @ [sda, scl], written) = find_bus(plan, held).ok_or_else(|| {
        Error::new(format!("no two of the channels {} carry I²C", plan.direct.labels.join(", ")))
            .help("name them, as in --map sda=D0,scl=D1")
    })?;
    let mapped = mapped_outputs(Via::Pcf8574, plan, options)?;
    let is_wanted = |address: u8| {
        options.i2c_address.map_or(matches!(address, 0x20..=0x27 | 0x38..=0x3F), |wanted| wanted == address)
    };
    let mut devices = Vec::new();
    for &address in written.keys().filter(|&&address| is_wanted(address)) {
        let chip = Pcf8574 { bus: I2c::new(sda, scl, held, plan.period), address, written: None };
        let expander = Expander::new(Chip::Pcf8574(chip), plan);
        let changes = expander.preview(held);
        let (wiring, is_plausible) = lay_out(&mapped, &changes, given);
        let serial_map = serial_map(Via::Pcf8574, &wires, plan);
        devices.push((address, is_plausible, Found { wiring, changes, expander: Some(expander), serial_map }));
    }
    // Where the user names the chip and only one device can be it, its traffic need not make sense.
    let is_vouched_for = devices.len() == 1 && (plan.via.is_some() || options.i2c_address.is_some());
    devices.retain(|(_, is_plausible, _)| *is_plausible || is_vouched_for);

    let list =
        |addresses: Vec<u8>| addresses.iter().map(|address| format!("0x{address:02X}")).collect::<Vec<_>>().join(", ");
    if devices.len() > 1 {
        let addresses = list(devices.iter().map(|device| device.0).collect());
        return Err(Error::new(format!("there are LCDs at the I²C addresses {addresses}"))
            .help("choose one with --i2c-address"));
    }
    let (_, _, mut found) = devices.pop().ok_or_else(|| match written.is_empty() {
        true => Error::new("the capture holds no strobe: no device acknowledges a byte on SDA and SCL")
            .help("check the backpack's address and supply, and that the two probes are not swapped"),
        false => Error::new(format!(
            "the I²C traffic, to {}, does not read as an LCD behind a PCF8574",
            list(written.keys().copied().collect())
        ))
        .help(
            "if it is one, give --via pcf8574 and --i2c-address, and its outputs in --map (rs=P0,rw=P1,e=P2,db4=P4,…)",
        ),
    })?;
    found.wiring.is_inferred |= plan.serial.len() < 2;
    Ok(found)
}

/// Completes `mapped` from a common layout or else by search, and says whether the result reads as an LCD.
fn lay_out(mapped: &Wiring, changes: &[Change], given: Given) -> (Wiring, bool) {
    let complete = |[rs, rw, e, db4]: [usize; 4]| {
        let mut wiring = mapped.clone();
        let data = Pin::DATA[4..].iter().copied().zip(db4..);
        for (pin, line) in [(Pin::Rs, rs), (Pin::Rw, rw), (Pin::E, e)].into_iter().chain(data) {
            if !(wiring.wired() | wiring.absent).has(pin) && wiring.spare_lines().any(|spare| spare == line) {
                wiring.set(pin, Some(Wire { line, inverted: false }));
            }
        }
        wiring
    };
    let usual = complete(LAYOUTS[0]);
    let layouts = LAYOUTS.into_iter().map(complete).filter(Wiring::is_complete);
    let scored = layouts.filter_map(|wiring| Some((score(&wiring, changes, given)?, wiring)));
    match scored.rev().max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((gain, mut wiring)) if gain >= PLAUSIBLE_BITS => {
            wiring.is_inferred = !mapped.is_complete() && wiring.map_text() != usual.map_text();
            (wiring, true)
        }
        _ if mapped.is_complete() => (usual, false),
        _ => infer(mapped, changes, given).map_or((usual, false), |wiring| (wiring, true)),
    }
}
