//! Settles, from the start of a capture, how its lines reach the module and where the controller stood.

use lcdscope_capture::text::shell_word;
use lcdscope_capture::{Change, Error, Result};

use crate::expander::{self, Expander};
use crate::latch::latches;
use crate::start::{Given, best_reading};
use crate::wiring::{Plan, Router, Wiring, better_order, infer};
use crate::{DecodeOptions, Glass, Pin, Pins, Rom, Start, StartReason, Via};

/// How a capture is being read.
#[derive(Debug, Clone)]
pub struct Setup {
    pub wired: Pins,
    /// The wiring, as `--map` would give it.
    pub map: String,
    pub is_inferred: bool,
    pub via: Option<Via>,
    pub i2c_address: Option<u8>,
    /// For each controller.
    pub starts: [Start; 2],
    pub start_reason: StartReason,
    pub glass: Glass,
    pub rom: Rom,
    /// A wiring that makes far more sense of the traffic than the one given.
    pub better_map: Option<String>,
    pub notes: Vec<String>,
}

/// The path from the capture's lines to the module's pins.
pub(crate) struct Route {
    pub expander: Option<Expander>,
    pub router: Router,
}

/// A wiring, and the start of the capture on the lines that it names.
pub(crate) struct Found {
    pub wiring: Wiring,
    pub changes: Vec<Change>,
    pub expander: Option<Expander>,
    /// The `--map` entries of the serial lines.
    pub serial_map: Vec<String>,
}

pub(crate) fn settle(plan: &Plan, held: &[Change], options: &DecodeOptions) -> Result<(Setup, Route)> {
    let mut given = Given { width: options.bus, power_on: options.power_on.is_some() };
    if let (Some(supply), Some(first)) = (plan.direct.wire(Pin::Vdd), held.first()) {
        given.power_on |= (first.high >> supply.line & 1 == 1) == supply.inverted;
    }
    let Found { wiring, changes, expander, serial_map } = find_wiring(plan, held, given, options)?;
    let mut notes = Vec::new();
    let (router, wired) = (wiring.router(), wiring.wired());
    let glass = choose_glass(options.glass, wired)?;

    let on_pins = router.in_pin_order(&changes);
    let reading =
        |pin: Pin| best_reading(&latches(&on_pins, pin as usize, u64::MAX), given, wired.meets(Pins::LOW_DATA));
    let (first, second) = (reading(Pin::E), reading(Pin::E2));
    let map_of = |wiring: &Wiring| serial_map.iter().cloned().chain(wiring.entries()).collect::<Vec<_>>().join(",");
    let better_map =
        if wiring.is_inferred { None } else { better_order(&wiring, &changes, given).map(|better| map_of(&better)) };
    if let Some(better) = &better_map {
        notes.push(format!(
            "As wired, the traffic reads as nonsense, and with --map {} it reads well. Two probes, or two wires to the module, may be swapped.",
            shell_word(better)
        ));
    }
    let missing = Pins::LOW_DATA & !wired;
    if missing != Pins::LOW_DATA && missing != Pins::NONE {
        notes.push(format!("Not in the capture, and so read as 0: {}.", missing.labels()));
    }
    let setup = Setup {
        wired,
        map: map_of(&wiring),
        is_inferred: wiring.is_inferred,
        via: expander.as_ref().map(Expander::via),
        i2c_address: expander.as_ref().and_then(Expander::i2c_address),
        starts: [first.start, second.start],
        start_reason: first.reason,
        glass,
        rom: options.rom,
        better_map,
        notes,
    };
    Ok((setup, Route { expander, router }))
}

fn find_wiring(plan: &Plan, held: &[Change], given: Given, options: &DecodeOptions) -> Result<Found> {
    let direct = |wiring| Found { wiring, changes: held.to_vec(), expander: None, serial_map: Vec::new() };
    if let Some(via) = plan.via {
        return expander::find(via, plan, held, given, options);
    }
    if plan.direct.is_complete() {
        return Ok(direct(plan.direct.clone()));
    }
    let backpack = match plan.direct.wire(Pin::E) {
        None => match expander::find(Via::Pcf8574, plan, held, given, options) {
            Ok(found) => return Ok(found),
            Err(error) => expander::is_i2c(plan, held).then_some(error),
        },
        Some(_) => None,
    };
    infer(&plan.direct, held, given).map(direct).map_err(|error| backpack.unwrap_or(error))
}

fn choose_glass(given: Option<Glass>, wired: Pins) -> Result<Glass> {
    match (given, wired.has(Pin::E2)) {
        (None, true) => Ok(Glass::TWO_CONTROLLERS),
        (None, false) => Ok(Glass::DEFAULT),
        (Some(glass), has_second) if has_second == (glass.controllers() == 2) => Ok(glass),
        (Some(glass), true) => Err(Error::new(format!("there are two E lines, and a {glass} module has one"))
            .help("give --size 40x4, or leave one out with --map e2=none")),
        (Some(glass), false) => Err(Error::new(format!("a {glass} module has two E lines, and only one was found"))
            .help("name the other, as in --map e2=D3")),
    }
}
