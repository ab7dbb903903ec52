//! What a microcontroller asks of the board round it.

use lcdscope_core::Time;

use crate::pads::Pads;
use crate::pins::PinSet;

/// The voltages on the pins, with all that drives them taken together.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct PinLevels {
    /// The pins that read 1.
    pub high: PinSet,
    /// The pins that nothing holds. They read 0.
    pub floating: PinSet,
}

/// What a program gets when it reads a port.
#[derive(Debug, Clone, Copy)]
pub struct Sampled {
    /// The pins that read 1.
    pub high: PinSet,
    /// The board records such reads, so a loop that makes them must not be skipped.
    pub is_recorded: bool,
}

/// One load or store on an external memory bus.
#[derive(Debug, Clone, Copy)]
pub struct BusAccess {
    /// Where it goes.
    pub address: u16,
    /// `None` for a load.
    pub written: Option<u8>,
    /// When the address comes out.
    pub address_at: Time,
    /// When the processor puts its data on the bus, or lets go of it.
    pub data_at: Time,
    /// When the read or write strobe begins.
    pub strobe_from: Time,
    /// When it ends.
    pub strobe_to: Time,
    /// When a load needs its data.
    pub sampled_at: Time,
}

/// The board. Calls come in order of time, but for [`sample`](Self::sample).
pub trait Outside {
    /// The pins are as `pads` has them from `at` on.
    fn hear(&mut self, at: Time, pads: &Pads) -> PinLevels;

    /// When it must next [`hear`](Self::hear), whether or not a pin has moved.
    fn next_event(&self) -> Option<Time>;

    /// The pins on which it must hear every edge, even a timer's or a UART's.
    fn heeded(&self) -> PinSet;

    /// The program reads a port, and is after the inputs `wanted`. They were latched `at`, which
    /// may be just before the last change.
    fn sample(&mut self, at: Time, wanted: PinSet) -> Sampled;

    /// Returns what a load gets, if a device answers it in place of memory.
    fn access(&mut self, access: &BusAccess) -> Option<u8>;

    /// The voltage on an analogue input.
    fn millivolts(&mut self, channel: u8) -> u32;

    /// The next byte that is waiting to be sent to a UART.
    fn receive(&mut self, uart: usize) -> Option<u8>;

    /// The instruction that ends `at` has moved `pins`, or handed a serial bus something to send on
    /// them.
    fn commanded(&mut self, at: Time, pins: PinSet);

    /// The processor enters the handler of the interrupt that its compilers call `name`.
    fn interrupted(&mut self, _name: &'static str) {}

    /// It returns from the latest handler.
    fn resumed(&mut self) {}

    /// Whether the run should return before another instruction.
    fn wants_pause(&self) -> bool;
}
