//! Whether the lines go straight to the module, or through a chip, and in what order.

use lcdscope_core::text::joined;
use lcdscope_core::{Error, ErrorKind, Result, Setting, prose};
use lcdscope_hd44780::bridge::TransportKind;
use lcdscope_hd44780::{Pin, Via};

use super::window::{Found, Window};
use super::{on_i2c, on_shift};
use crate::inference::infer::{confirm_defaults, infer};
use crate::wiring::pins::Wiring;

pub(super) fn find(window: &Window<'_>) -> Result<Found> {
    let plan = window.plan;
    let is_unknown = plan.direct.wire(Pin::E).is_none()
        && plan.by_default.is_empty()
        && !plan.direct.is_complete();
    match plan.transport() {
        Some(TransportKind::I2c) => on_i2c::find(window, &plan.bridges),
        Some(TransportKind::Shift) => on_shift::find(window, &plan.bridges),
        None if is_unknown => without_enable(window),
        None => Ok(direct(window, direct_wiring(window)?)),
    }
}

fn direct(window: &Window<'_>, wiring: Wiring) -> Found {
    Found {
        wiring,
        changes: window.held.to_vec(),
        bridge: None,
    }
}

/// Where the names or the map show a parallel bus, whole or in part.
fn direct_wiring(window: &Window<'_>) -> Result<Wiring> {
    let plan = window.plan;
    let can_judge_edges = plan.has_traces && plan.direct.wire(Pin::E).is_some();
    if can_judge_edges && !plan.has_lines_for_bytes() {
        return Ok(plan.direct.clone().for_edges_alone());
    }
    if !plan.by_default.is_empty() {
        return confirm_defaults(
            &plan.direct,
            plan.by_default,
            window.held,
            window.known_start,
        );
    }
    if plan.direct.is_complete() {
        return Ok(plan.direct.clone());
    }
    match infer(&plan.direct, window.held, window.known_start) {
        Err(error) if can_judge_edges && finds_no_bus(&error) => {
            Ok(plan.direct.clone().for_edges_alone())
        }
        inferred => inferred,
    }
}

/// Tries I²C, then a parallel bus, then a shift register.
fn without_enable(window: &Window<'_>) -> Result<Found> {
    let plan = window.plan;
    let backpack_error = match on_i2c::find(window, &chips_on(TransportKind::I2c)) {
        Ok(found) => return Ok(found),
        Err(error) => error,
    };
    let error = match infer(&plan.direct, window.held, window.known_start) {
        Ok(wiring) => return Ok(direct(window, wiring)),
        Err(error) => error,
    };
    // If nothing reads as an LCD but the lines are I²C, that is the more useful thing to say.
    if on_i2c::is_i2c(window) {
        return Err(backpack_error);
    }
    if !finds_no_bus(&error) {
        return Err(error);
    }
    match on_shift::find(window, &chips_on(TransportKind::Shift)) {
        Ok(found) => Ok(found),
        Err(_) if plan.has_lines_for_bytes() => Err(error),
        Err(shift_error) if on_shift::is_latching(window) => Err(shift_error),
        Err(_) if plan.has_traces => Err(no_enable(&plan.direct.labels)),
        Err(_) => Err(error),
    }
}

fn finds_no_bus(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Missing(_))
}

fn chips_on(transport: TransportKind) -> Vec<Via> {
    Via::all()
        .filter(|via| via.kind().transport_kind() == transport)
        .collect()
}

/// A scope's few channels are too few to find a bus by its traffic.
fn no_enable(labels: &[String]) -> Error {
    let example = ["e", "rs"].into_iter().zip(labels);
    let example = joined(example.map(|(key, label)| format!("{key}={label}")), ",");
    Error::missing(format!(
        "no channel is named as E; the channels are {}",
        labels.join(", ")
    ))
    .help(prose![
        "say which pin each is on, in the form ",
        Setting::Map.value(example)
    ])
}
