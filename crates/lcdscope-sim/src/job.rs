//! What the simulator's process is asked, and what it answers beside the levels.

use std::collections::BTreeSet;

use lcdscope_core::{Rate, Span, Time};
use lcdscope_hd44780::{ModuleTimes, Via};
use serde::{Deserialize, Serialize};

use crate::hookup::{Hookup, MemoryMapping, ShiftPins};
use crate::input::Input;
use crate::part::family::{SleepMode, TwiPins};
use crate::part::pin::{PortPin, PortPins};

/// A chip with its program, its fuses and its surroundings.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Chip {
    /// As in the table of parts.
    pub part: String,
    pub flash: Vec<u8>,
    pub eeprom: Vec<u8>,
    pub oscillator: Rate,
    /// CLKPR after a reset: the clock is the oscillator over 2 to this power.
    pub prescaler: u8,
    pub reset_delay: Span,
    /// The fuse is programmed, or may be.
    pub has_jtag: bool,
    pub has_crystal: bool,
    pub inputs: Vec<Input>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Job {
    pub chip: Chip,
    pub task: Task,
    pub module: ModuleTimes,
    pub power_on: Time,
    pub duration: Span,
    /// While the first screen is still to be finished, the run goes on by `duration` at a time, up
    /// to this.
    pub longest: Span,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) enum Task {
    /// Gives the levels of all the ports' pins, with no module on them.
    Survey(Guesses),
    /// Gives the levels of the lines to the module.
    Record(Hookup),
    /// Finds the instructions that moved those lines at these times, which are in order.
    Locate(Hookup, Vec<Time>),
}

/// What stands in for a module whose wiring is not known yet.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Guesses {
    /// An output that is made an input reads low, like the flag of a module that is never busy. If
    /// not, it is pulled up.
    pub is_never_busy: bool,
    /// Pins with a backpack on them, beside the TWI's.
    pub backpack: Option<TwiPins>,
    /// The chip that the user named.
    pub via: Option<Via>,
    /// Its pins, if it is on SPI.
    pub spi: Option<ShiftPins>,
}

/// The lines from `at` on. In a survey they are the ports' pins, and otherwise the hookup's.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Levels {
    pub at: Time,
    pub high: u128,
    pub unknown: u128,
}

/// What happened in a run.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Log {
    pub end: Time,
    pub stop: Stop,
    pub activity: Activity,
    /// When the clock was first changed, and what it became in the end.
    pub prescaled: Option<Prescaled>,
    pub conflicts: Vec<Conflict>,
    /// Inputs that it kept reading at the end, with nothing sent to the module since.
    pub awaited_pins: PortPins,
    /// The pins that read high at the end.
    pub high_pins: PortPins,
    /// UARTs, by index, that were listening at the end.
    pub awaited_uarts: BTreeSet<usize>,
    /// ADC channels that were converted with no voltage given.
    pub open_channels: BTreeSet<u8>,
    /// I²C addresses that it called, and nothing answers at.
    pub absent_devices: BTreeSet<u8>,
    /// The first pin that it tried to toggle through a PINx that is read-only.
    pub untoggled: Option<PortPin>,
    /// When SLEEP first did nothing, since SE was clear.
    pub sleepless: Option<Time>,
    pub unmodelled: BTreeSet<String>,
    pub watchdog_resets: u64,
    /// The TWI's or the SPI's, when it last sent a byte.
    pub serial_clock: Option<Rate>,
    /// In a survey: the pins that were ever outputs.
    pub outputs: PortPins,
    /// In a survey: it made a difference that the stand-in is never busy.
    pub has_turned_pins_round: bool,
    /// In a survey: an LCD on the external memory bus.
    pub memory_mapping: Option<MemoryMapping>,
    /// For each time to locate: the instruction, and then each call that led to it.
    pub sites: Vec<Vec<u32>>,
}

/// What the module has heard.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Activity {
    pub strobes: u64,
    pub has_text: bool,
    pub has_redrawn: bool,
    pub last_write: Option<Time>,
    /// The longest between two writes.
    pub longest_pause: Span,
    /// At the last strobe.
    pub clock: Option<Rate>,
}

impl Activity {
    /// Whether the pause that lasts until `now` may be one more like those before.
    pub fn is_writing(&self, now: Time) -> bool {
        const ALLOWANCE: f64 = 1.25;

        let quiet = self.last_write.map(|at| now - at);
        quiet.is_some_and(|quiet| quiet <= self.longest_pause.times(ALLOWANCE))
    }
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Prescaled {
    pub since: Time,
    pub clock: Rate,
}

/// What the CPU was doing at the end.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Stop {
    #[default]
    Running,
    /// In a loop of one instruction, or asleep with something that may wake it.
    Idle,
    /// With no clock left that could wake it.
    Asleep {
        mode: SleepMode,
        since: Time,
    },
    Crashed {
        cause: Crash,
        address: u32,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Crash {
    LeftProgram,
    InvalidInstruction,
    StackBeyondRam,
    StackNeverSet,
}

/// Pins of the module's that something else has, from `at` on.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Conflict {
    pub at: Time,
    pub pins: PortPins,
    pub owner: Owner,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Owner {
    /// By index.
    Uart(usize),
    Twi,
    Spi,
    Timer(char),
    MemoryBus,
    Jtag,
    Crystal,
    Reset,
}

impl Owner {
    /// The fuses may be otherwise, so the simulation leaves such pins to their port.
    pub fn depends_on_fuses(self) -> bool {
        matches!(self, Self::Jtag | Self::Crystal | Self::Reset)
    }
}
