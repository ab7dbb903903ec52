//! The registers that every port expander has, whatever their addresses.

use super::kind::{Account, Onset, Outputs};

/// What a register is for. Each port of eight pins has its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Register {
    /// A 1 makes an input.
    Direction,
    /// A 1 inverts what is read of an input.
    Polarity,
    PullUp,
    /// The pins themselves, when read. A write goes to the latch.
    Pins,
    /// The same where a write goes nowhere.
    PinsToRead,
    Latch,
    /// One that can be written, and does nothing to the pins.
    Other,
    /// One that cannot be written, or is not there.
    Missing,
}

pub(super) struct Ports {
    inputs: u16,
    latch: u16,
    polarity: u16,
    pull_ups: u16,
    assumed: u16,
    is_latch_known: bool,
    /// The inputs that have been read since the last write, and their levels.
    seen: u16,
    seen_high: u16,
    account: Account,
}

fn byte_of(word: u16, port: usize) -> u8 {
    word.to_le_bytes()[port]
}

fn set_byte(word: &mut u16, port: usize, byte: u8) {
    let mut bytes = word.to_le_bytes();
    bytes[port] = byte;
    *word = u16::from_le_bytes(bytes);
}

impl Ports {
    /// `pins` has a bit for each that it has, and `latch` is their latch after a reset.
    pub fn new(onset: Onset, pins: u16, latch: u16) -> Self {
        Self {
            inputs: if onset.is_reset { pins } else { 0 },
            assumed: if onset.is_reset { 0 } else { pins },
            is_latch_known: onset.is_reset,
            latch,
            polarity: 0,
            pull_ups: 0,
            seen: 0,
            seen_high: 0,
            account: Account::default(),
        }
    }

    pub fn account(&self) -> Account {
        Account {
            inputs: self.inputs,
            ..self.account
        }
    }

    /// A frame has named `register`, and is about to write to it.
    pub fn note_frame(&mut self, register: Register) {
        match register {
            Register::Direction => self.account.is_set_up = true,
            Register::PinsToRead | Register::Missing => {
                self.account.unexplained = self.account.unexplained.saturating_add(1);
            }
            _ => {}
        }
    }

    pub fn write(&mut self, register: Register, port: usize, byte: u8) -> Option<Outputs> {
        match register {
            Register::Direction => self.set_directions(port, byte),
            Register::Polarity => set_byte(&mut self.polarity, port, byte),
            Register::PullUp => set_byte(&mut self.pull_ups, port, byte),
            Register::Pins | Register::Latch => {
                set_byte(&mut self.latch, port, byte);
                self.is_latch_known = true;
                self.account.to_pins = self.account.to_pins.saturating_add(1);
            }
            Register::PinsToRead | Register::Other | Register::Missing => return None,
        }
        self.seen = 0;
        self.outputs()
    }

    /// The chip has sent `byte`, which shows what it holds.
    pub fn hear(&mut self, register: Register, port: usize, byte: u8) -> Option<Outputs> {
        match register {
            Register::Direction => self.set_directions(port, byte),
            Register::Pins | Register::PinsToRead => {
                set_byte(&mut self.seen, port, u8::MAX);
                set_byte(
                    &mut self.seen_high,
                    port,
                    byte ^ byte_of(self.polarity, port),
                );
            }
            _ => return None,
        }
        self.outputs()
    }

    /// What it sends for `register`, while its pins are pulled low wherever `outside` has a 0.
    pub fn read(&self, register: Register, port: usize, outside: u16) -> u8 {
        let word = match register {
            Register::Direction => self.inputs,
            Register::Polarity => self.polarity,
            Register::PullUp => self.pull_ups,
            Register::Latch => self.latch,
            Register::Pins | Register::PinsToRead => {
                self.latch & !self.inputs | (outside ^ self.polarity) & self.inputs
            }
            Register::Other | Register::Missing => 0,
        };
        byte_of(word, port)
    }

    fn set_directions(&mut self, port: usize, byte: u8) {
        set_byte(&mut self.inputs, port, byte);
        set_byte(&mut self.assumed, port, 0);
    }

    fn outputs(&self) -> Option<Outputs> {
        let unseen = self.inputs & !self.seen;
        let inputs_high = self.seen_high & self.inputs & self.seen | self.pull_ups & unseen;
        self.is_latch_known.then_some(Outputs {
            high: self.latch & !self.inputs | inputs_high,
            floating: unseen & !self.pull_ups,
            assumed: self.assumed,
        })
    }
}
