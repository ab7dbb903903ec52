//! The registers of the ports.

use lcdscope_mcu::Drive;

use super::io::Io;
use crate::part::catalogue::PortFacts;
use crate::part::field::Field;
use crate::part::names::Names;
use crate::part::port::Port;

#[derive(Debug, Clone, Copy)]
pub(crate) struct IoPort {
    pub port: Port,
    /// The pins that it has.
    pub mask: u8,
    /// PINx.
    pub input: u16,
    /// DDRx.
    pub directions: u16,
    /// PORTx.
    pub levels: u16,
    /// PUEx, or on most parts PORTx again.
    pub pull_ups: u16,
    /// PUD.
    has_no_pull_ups: Field,
}

impl IoPort {
    pub(super) fn find(names: &Names, facts: &PortFacts) -> Option<Self> {
        let register = |stem: &str| names.register(format!("{stem}{}", facts.port.letter()));
        Some(Self {
            port: facts.port,
            mask: facts.mask,
            input: facts.address,
            directions: register("DDR")?,
            levels: register("PORT")?,
            pull_ups: register("PUE").or(register("PORT"))?,
            has_no_pull_ups: names.field("PUD"),
        })
    }

    /// `drive`, with this port's pins as its registers ask.
    #[inline]
    pub fn drive(&self, io: &Io, drive: Drive) -> Drive {
        let outputs = io.byte(self.directions);
        let may_pull = !io.is_set(self.has_no_pull_ups);
        let pulled = io.byte(self.pull_ups) & !outputs & (self.mask * u8::from(may_pull));
        let own = Drive {
            strong: self.port.pins(outputs),
            weak: self.port.pins(pulled),
            high: self.port.pins(io.byte(self.levels) & outputs | pulled),
        };
        drive.overlaid(self.port.pins(u8::MAX), own)
    }
}
