//! What is on the AVR's pins: the module in one of its hookups, or a stand-in for it.

pub(super) mod attached;
mod backpack;
mod bridged;
mod direct;
mod lcd;
mod mapped;
mod shift_register;
mod spi_stand_in;
mod stand_in;

use lcdscope_hd44780::{Manner, Via, Width};

use self::attached::Attached;
use self::backpack::Backpack;
use self::bridged::BridgedLcd;
use self::direct::Direct;
use self::lcd::Lcd;
use self::mapped::Mapped;
use self::shift_register::ShiftRegister;
use self::stand_in::StandIn;
use crate::hookup::Hookup;
use crate::job::{Job, Task};
use crate::part::Part;

pub(super) fn attach(job: &Job, part: &Part) -> Box<dyn Attached> {
    let (via, lines) = match &job.task {
        Task::Survey(guesses) => (guesses.via, Width::Four),
        Task::Record(hookup) | Task::Locate(hookup, _) => {
            (hookup.bridge().map(|it| it.via), hookup.data_lines())
        }
    };
    let mut module = job.module;
    let is_bytewise = via.is_some_and(Via::is_own_port);
    module.manner = Manner::new(module.manner.dialect, is_bytewise, lines);
    let lcd = Lcd::new(module, job.power_on);
    match &job.task {
        Task::Survey(guesses) => Box::new(StandIn::new(*guesses, part, lcd)),
        Task::Record(hookup) | Task::Locate(hookup, _) => match hookup.clone() {
            Hookup::Direct(wires) => Box::new(Direct::new(wires, lcd)),
            Hookup::Memory(mapping) => Box::new(Mapped::new(mapping, lcd)),
            Hookup::Shift { pins, bridge } => {
                Box::new(ShiftRegister::new(pins, BridgedLcd::new(bridge, lcd)))
            }
            Hookup::I2c {
                pins,
                address,
                bridge,
            } => Box::new(Backpack::new(
                pins,
                Some(address),
                BridgedLcd::new(bridge, lcd),
            )),
        },
    }
}
