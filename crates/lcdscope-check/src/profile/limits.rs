//! A module's limits.

use lcdscope_core::{Rate, Span};
use lcdscope_hd44780::{BusInterval, Dialect, Instruction, Manner, ModuleTimes, Yardstick};
use strum::VariantArray;

use super::levels::Levels;
use super::start_up::{Procedure, StartUpWaits};
use crate::verdict::Bound;

/// One module's datasheet.
#[derive(Debug, Clone, PartialEq)]
pub struct Profile {
    /// What the user asks for it by.
    pub name: String,
    /// As it reads in a sentence: "the HD44780U at 5 V".
    pub title: String,
    /// The document and pages that its figures come from.
    pub source: String,
    /// The figures that were not taken from the maker's own document.
    pub second_hand: Option<String>,
    /// The wait from the supply coming up to the first strobe.
    pub power_on: Option<Span>,
    /// How it wants to be started.
    pub start_up: Procedure,
    /// Its instructions, if they are not an HD44780's.
    pub dialect: Option<Dialect>,
    /// The wait from an instruction to the first read of the busy flag.
    pub first_poll: Option<Span>,
    /// The oscillator that the execution times hold for.
    pub fosc: Rate,
    /// The oscillators that modules of its kind have.
    pub oscillator: OscillatorRange,
    /// Its thresholds, if the datasheet gives any.
    pub levels: Option<Levels>,
    /// By [`BusInterval`].
    pub(super) bus: [Option<Span>; BusInterval::COUNT],
    /// By [`ExecutionClass`].
    pub(super) execution: [Option<Span>; ExecutionClass::COUNT],
    pub(crate) start_up_waits: StartUpWaits,
}

/// The spread of a controller's RC oscillator.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct OscillatorRange {
    /// What a driver's fixed waits must allow for.
    pub slowest: Rate,
    /// The other end.
    pub fastest: Rate,
}

impl OscillatorRange {
    /// As in the HD44780U, KS0066U and SPLC780D datasheets.
    pub const USUAL: Self = Self {
        slowest: Rate::from_khz(190),
        fastest: Rate::from_khz(350),
    };
}

/// The instructions that share an execution time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, VariantArray)]
pub enum ExecutionClass {
    /// Clear.
    Clear,
    /// Home.
    Home,
    /// Every other command.
    Other,
    /// Reads and writes of data.
    Data,
}

impl ExecutionClass {
    pub(crate) const COUNT: usize = Self::VARIANTS.len();

    #[inline]
    pub(crate) fn of(instruction: Instruction) -> Self {
        match instruction {
            Instruction::Clear => Self::Clear,
            Instruction::Home => Self::Home,
            Instruction::WriteData | Instruction::ReadData => Self::Data,
            _ => Self::Other,
        }
    }
}

/// Only the module's own delay is a maximum.
pub(crate) const fn bound_of(interval: BusInterval) -> Bound {
    match interval {
        BusInterval::Td => Bound::Maximum,
        _ => Bound::Minimum,
    }
}

impl Profile {
    /// For a modelled module that is just this slow.
    pub fn module_times(&self) -> ModuleTimes {
        // For a profile that gives none: the HD44780U's at 5 V.
        const USUAL_OUTPUT_DELAY: Span = Span::from_ns(160);
        const USUAL_OUTPUT_HOLD: Span = Span::from_ns(5);

        ModuleTimes {
            execution: self.execution_times(),
            reset: self.power_on.unwrap_or_default(),
            output_delay: self.limit(BusInterval::Td).unwrap_or(USUAL_OUTPUT_DELAY),
            output_hold: self.limit(BusInterval::Tdh).unwrap_or(USUAL_OUTPUT_HOLD),
            manner: Manner {
                dialect: self.dialect,
                is_bytewise: false,
            },
        }
    }

    /// The limit on one of the bus's intervals, if the datasheet sets one.
    pub fn limit(&self, interval: BusInterval) -> Option<Span> {
        self.bus[interval as usize]
    }

    /// The same for a minimum, where none is as good as zero.
    pub fn minimum(&self, interval: BusInterval) -> Span {
        self.limit(interval).unwrap_or_default()
    }

    /// Whether it limits a parallel bus at all.
    pub fn has_bus(&self) -> bool {
        self.bus.iter().any(Option::is_some)
    }

    /// How long a class of instructions takes, if the datasheet says.
    pub fn class_limit(&self, class: ExecutionClass) -> Option<Span> {
        self.execution[class as usize]
    }

    /// The same, where none is as good as zero.
    pub fn class_time(&self, class: ExecutionClass) -> Span {
        self.class_limit(class).unwrap_or_default()
    }

    /// How long an instruction takes.
    pub fn execution_time(&self, instruction: Instruction) -> Span {
        self.class_time(ExecutionClass::of(instruction))
    }

    /// [`execution_time`](Self::execution_time), by [`Instruction`].
    pub fn execution_times(&self) -> [Span; Instruction::COUNT] {
        let mut times = [Span::ZERO; Instruction::COUNT];
        for instruction in Instruction::all() {
            times[instruction as usize] = self.execution_time(instruction);
        }
        times
    }

    /// What the decoder may count on, in telling how far a capture can be believed.
    pub(crate) fn yardstick(&self) -> Yardstick {
        let usual = Yardstick::default();
        let levels = self.levels.as_ref();
        Yardstick {
            thresholds: levels.map_or(usual.thresholds, Levels::for_timing),
            supply: levels.map_or(usual.supply, |levels| levels.supply),
            shortest_pulse: self.minimum(BusInterval::Tw),
            shortest_set_up: self.minimum(BusInterval::Tsu2),
            execution: self.execution_times(),
        }
    }

    /// The same module on another oscillator. Times round up, to the safe side.
    pub fn at_fosc(&self, fosc: Rate) -> Self {
        /// Leaves room to add such a time to any other.
        const LONGEST_PS: u128 = 1 << 60;

        let scale = |time: Span| {
            let ps = (time.ps() as u128 * u128::from(self.fosc.hz())).div_ceil(fosc.hz().into());
            Span::from_ps(ps.min(LONGEST_PS) as i64)
        };
        Self {
            fosc,
            execution: self.execution.map(|time| time.map(scale)),
            ..self.clone()
        }
    }

    /// The slowest oscillator that applies: the datasheet's, or its own if that is slower.
    pub fn slowest_fosc(&self) -> Rate {
        self.oscillator.slowest.min(self.fosc)
    }

    /// The same module on that oscillator.
    pub fn at_slowest(&self) -> Self {
        self.at_fosc(self.slowest_fosc())
    }

    /// Takes each figure of `other` that is stricter than its own. No fast poller could meet a
    /// wait before the first poll, so that one is left out.
    pub(super) fn tightened_by(mut self, other: Self) -> Self {
        self.power_on = self.power_on.max(other.power_on);
        if let Some(theirs) = &other.levels {
            self.levels = self.levels.map(|own| own.tightened_by(theirs));
        }
        for interval in BusInterval::all() {
            let limits = self
                .limit(interval)
                .into_iter()
                .chain(other.limit(interval));
            self.bus[interval as usize] = match bound_of(interval) {
                Bound::Minimum => limits.max(),
                Bound::Maximum => limits.min(),
            };
        }
        for (own, theirs) in self.execution.iter_mut().zip(other.execution) {
            *own = theirs.max(*own);
        }
        self
    }
}
