//! How far the board is from trouble, and where it waits longer than it need.

use lcdscope_core::{Rate, Span};

use crate::rules::RuleId;

/// Each part is there if the capture shows it.
#[derive(Debug, Clone, Default)]
pub struct Headroom {
    /// Of the bus's minimums.
    pub bus: Option<BusHeadroom>,
    /// Of the waits that were not polled.
    pub waits: Option<WaitHeadroom>,
    /// The module's own oscillator, from its busy flag.
    pub module_fosc: Option<Oscillator>,
    /// If the user gave its clock.
    pub pmp: Option<Pmp>,
}

/// The bus minimum that is nearest its limit.
#[derive(Debug, Clone, Copy)]
pub struct BusHeadroom {
    /// Which.
    pub rule: RuleId,
    /// Its measure over its limit.
    pub ratio: f64,
    /// The share of its speed at which each broken minimum is sure to pass at this sample rate.
    pub speed_to_pass: f64,
    /// Whether it is a sample or more from the limit.
    pub is_certain: bool,
}

/// What the driver's fixed waits allow for.
#[derive(Debug, Clone)]
pub struct WaitHeadroom {
    /// The slowest oscillator that they cover.
    pub slowest_khz: f64,
    /// Those that are far longer than any module needs.
    pub wasteful: Vec<Wait>,
}

/// The driver's wait after one class of instructions.
#[derive(Debug, Clone, Copy)]
pub struct Wait {
    /// The name of the class.
    pub after: &'static str,
    /// The shortest that was seen.
    pub shortest: Span,
    /// What passes on the slowest module at this sample rate, rounded up.
    pub enough: Span,
}

/// Bounds on a module's oscillator.
#[derive(Debug, Clone, Copy)]
pub struct Oscillator {
    /// The slowest that it can be.
    pub low_khz: f64,
    /// The fastest that it can be.
    pub high_khz: f64,
}

/// Settings for the Parallel Master Port of a PIC32.
#[derive(Debug, Clone, Copy)]
pub struct Pmp {
    /// Its peripheral clock.
    pub clock: Rate,
    /// `None` if no setting meets the profile.
    pub wait_states: Option<WaitStates>,
    /// In that case, the fastest clock at which one does.
    pub workable_clock: Option<Rate>,
}

/// In periods of the peripheral clock, under Microchip's letters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct WaitStates {
    /// The set-up.
    pub b: u64,
    /// The strobe, less one.
    pub m: u64,
    /// The hold.
    pub e: u64,
}

impl WaitStates {
    /// The periods in a whole cycle.
    pub fn cycle(self) -> u64 {
        self.b + self.m + 1 + self.e
    }
}
