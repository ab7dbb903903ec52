//! A microcontroller that is running.

use std::collections::BTreeSet;

use lcdscope_core::{Prose, Rate, Time};

use crate::caveat::Caveat;
use crate::outside::Outside;
use crate::pins::McuPin;

/// What the processor is doing.
#[derive(Debug, Clone, Default)]
pub enum State {
    /// Its program is under way.
    #[default]
    Running,
    /// It is asleep, or in a loop that only an interrupt can disturb.
    Idle,
    /// It has done what no sound program does, and runs no further.
    Crashed(Crash),
}

/// Why a program cannot go on.
#[derive(Debug, Clone)]
pub struct Crash {
    /// In words that can follow "the firmware crashed:".
    pub cause: String,
    /// Of the instruction at fault, as the debug data count.
    pub address: u32,
    /// What to do about it.
    pub way_out: Prose,
}

/// One entry of the call stack.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Call {
    /// An instruction, by its address.
    At(u32),
    /// What comes before this in the stack is an interrupt's handler.
    Interrupt,
}

/// The rate of a serial bus that the chip's own controller works.
#[derive(Debug, Clone)]
pub struct SerialClock {
    /// Where its clock comes out.
    pub pin: McuPin,
    /// Of its last byte.
    pub rate: Rate,
    /// What the family's datasheets call the controller.
    pub controller: &'static str,
}

/// What only the chip knows of a run.
#[derive(Debug, Clone, Default)]
pub struct Observations {
    /// What it did that its programmer may not expect.
    pub notes: Vec<Prose>,
    /// Registers that the program used, whose effect is not modelled and could change a verdict.
    pub unmodelled: BTreeSet<String>,
    /// What may matter, depending on where the module is.
    pub caveats: Vec<Caveat>,
    /// It has set up more than its ports, and so relies on what differs from part to part.
    pub has_used_peripherals: bool,
    /// The UARTs that the program is waiting to hear from.
    pub awaited_uarts: BTreeSet<usize>,
    /// I²C addresses that its controller called, and nothing answered at.
    pub refused_addresses: BTreeSet<u8>,
    /// Of each serial bus that has sent something.
    pub serial_clocks: Vec<SerialClock>,
}

/// A chip that has come out of reset at time zero.
pub trait Mcu: Send {
    /// Runs until `end`, until it crashes, or until `outside` wants a pause.
    fn run_until(&mut self, end: Time, outside: &mut dyn Outside);

    /// How far it has run. The last instruction may have ended a little after `end`.
    fn now(&self) -> Time;

    /// What it is doing there.
    fn state(&self) -> State;

    /// The last instruction that used a peripheral, and then each call that led to it. The calls
    /// are there only if the boot asked for them.
    fn call_stack(&self) -> Vec<Call>;

    /// Up to now.
    fn observations(&self) -> Observations;
}
