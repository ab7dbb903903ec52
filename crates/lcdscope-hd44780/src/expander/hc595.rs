//! 74HC595 shift registers.

use lcdscope_capture::{Change, Error, Result, Time};

use super::{Chip, Expander, choices, level, mapped_outputs, serial_map};
use crate::latch::edge_counts;
use crate::setup::Found;
use crate::start::Given;
use crate::wiring::{Plan, Wire, infer};
use crate::{DecodeOptions, MapKey, Via};

#[derive(Debug, Clone)]
pub(super) struct Hc595 {
    /// SER, SRCLK and RCLK.
    wires: [Wire; 3],
    levels: Option<[bool; 3]>,
    register: u8,
    /// Up to 8: until then the register holds bits from before the capture.
    shifted: u8,
}

impl Hc595 {
    pub fn step(&mut self, change: &Change, mut set: impl FnMut(Time, u8)) {
        let now @ [data, clock, latch] = self.wires.map(|wire| level(change, wire));
        let Some([_, clock_before, latch_before]) = self.levels.replace(now) else { return };
        // Seen in one sample, the edges are taken in the order that a working driver gives them.
        if clock && !clock_before {
            (self.register, self.shifted) = (self.register << 1 | u8::from(data), (self.shifted + 1).min(8));
        }
        if latch && !latch_before && self.shifted == 8 {
            set(change.at, self.register);
        }
    }
}

/// The latches that follow a whole number of bytes.
fn whole_bytes(held: &[Change], clock: Wire, latch: Wire) -> usize {
    let (mut clocks, mut whole) = (0usize, 0);
    for pair in held.windows(2).take(20_000) {
        let rose = |wire: Wire| level(&pair[1], wire) && !level(&pair[0], wire);
        clocks += usize::from(rose(clock));
        if rose(latch) {
            whole += usize::from([8, 16, 24].contains(&std::mem::take(&mut clocks)));
        }
    }
    whole
}

pub(super) fn find(plan: &Plan, held: &[Change], given: Given, options: &DecodeOptions) -> Result<Found> {
    let not_found = || {
        Error::new(format!(
            "the channels {} do not show a 74HC595's SER, SRCLK and RCLK",
            plan.direct.labels.join(", ")
        ))
        .help("name them, as in --map ser=D0,srclk=D1,rclk=D2")
    };
    let edges = edge_counts(held);
    let latches = choices(MapKey::Rclk, plan, &edges);
    let pairs = choices(MapKey::Srclk, plan, &edges)
        .into_iter()
        .flat_map(|clock| latches.iter().map(move |&latch| (clock, latch)));
    let (clock, latch) = pairs.max_by_key(|&(clock, latch)| whole_bytes(held, clock, latch)).ok_or_else(not_found)?;
    let mapped = mapped_outputs(Via::Hc595, plan, options)?;

    let candidates: Vec<Wire> =
        choices(MapKey::Ser, plan, &edges).into_iter().filter(|data| ![clock, latch].contains(data)).collect();
    if candidates.len() > 1 && mapped.is_complete() {
        return Err(not_found());
    }
    let mut outcome = Err(not_found());
    for data in candidates {
        let wires = [data, clock, latch];
        let expander = Expander::new(Chip::Hc595(Hc595 { wires, levels: None, register: 0, shifted: 0 }), plan);
        let changes = expander.preview(held);
        let wiring = if mapped.is_complete() { Ok(mapped.clone()) } else { infer(&mapped, &changes, given) };
        let serial_map = serial_map(Via::Hc595, &wires, plan);
        outcome = wiring.map(|wiring| Found { wiring, changes, expander: Some(expander), serial_map });
        if let Ok(found) = &mut outcome {
            found.wiring.is_inferred |= plan.serial.len() < 3;
            break;
        }
    }
    outcome
}
