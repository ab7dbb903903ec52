//! What a module really shows, having dropped what came while it was busy.

use lcdscope_core::Time;
use lcdscope_hd44780::{ModelledModule, Module, ModuleTimes, PinChange, Pins, Protocol};

use crate::profile::limits::Profile;

/// Follows a simulated bus with the same module that the simulation had on it.
#[derive(Clone)]
pub struct Shown {
    module: ModelledModule,
    high: Pins,
}

impl Shown {
    /// For a module as slow as `profile` says, whose supply came up at `power_on`.
    pub fn new(profile: &Profile, protocol: Protocol, power_on: Time) -> Self {
        let times = ModuleTimes {
            protocol,
            ..profile.module_times()
        };
        Self {
            module: ModelledModule::new(times, power_on),
            high: Pins::empty(),
        }
    }

    /// Takes each change of the bus.
    pub fn hear(&mut self, change: &PinChange) {
        let before = std::mem::replace(&mut self.high, change.high);
        self.module.hear(change.at, before, change.high);
    }

    /// The transfers that it has ignored.
    pub fn dropped(&self) -> u64 {
        self.module.dropped()
    }

    /// As it stands, with the glass and the ROM of `sent`.
    pub fn module(&self, sent: &Module) -> Module {
        Module {
            glass: sent.glass,
            rom: sent.rom,
            controllers: self.module.controllers(),
        }
    }
}
