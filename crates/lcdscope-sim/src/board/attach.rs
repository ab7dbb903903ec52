//! Chooses what goes on the pins for a run.

use lcdscope_core::Time;
use lcdscope_hd44780::{ModuleTimes, Protocol, Via, Width};
use lcdscope_mcu::Part;

use super::attached::Attached;
use super::backpack::Backpack;
use super::bridged::BridgedLcd;
use super::direct::Direct;
use super::lcd::Lcd;
use super::mapped::Mapped;
use super::shift_register::ShiftRegister;
use super::stand_in::{Guesses, StandIn};
use crate::hookup::Hookup;

/// What is on the pins.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Load<'a> {
    /// The trace then has all the pins.
    StandIn(Guesses),
    /// The trace then has the hookup's lines.
    Module(&'a Hookup),
}

/// The modelled module.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Module {
    pub times: ModuleTimes,
    /// When its supply came up.
    pub power_on: Time,
}

pub(super) fn attach(load: Load<'_>, module: Module, part: &Part) -> Box<dyn Attached> {
    let (via, lines) = match load {
        Load::StandIn(guesses) => (guesses.via, Width::Four),
        Load::Module(hookup) => (hookup.bridge().map(|it| it.via), hookup.data_lines()),
    };
    let mut times = module.times;
    let is_bytewise = via.is_some_and(Via::is_own_port);
    times.protocol = Protocol::new(times.protocol.dialect, is_bytewise, lines);
    let lcd = Lcd::new(times, module.power_on);
    let hookup = match load {
        Load::StandIn(guesses) => return Box::new(StandIn::new(guesses, part, lcd)),
        Load::Module(hookup) => hookup,
    };
    match hookup.clone() {
        Hookup::Direct { wires, is_alone } => Box::new(Direct::new(wires, is_alone, lcd)),
        Hookup::Memory(mapping) => Box::new(Mapped::new(mapping, lcd)),
        Hookup::Shift { pins, bridge } => {
            Box::new(ShiftRegister::new(pins, BridgedLcd::new(bridge, lcd)))
        }
        Hookup::I2c {
            pins,
            address,
            bridge,
        } => {
            let module = BridgedLcd::new(bridge, lcd);
            Box::new(Backpack::new(pins, Some(address), module))
        }
    }
}
