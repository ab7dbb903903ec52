//! A module's limits.

use std::fmt;

use lcdscope_core::{Rate, Span, Volts};
use lcdscope_hd44780::{BusInterval, Dialect, Instruction, ModuleTimes, Protocol, TypicalTimings};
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
    /// The wait after the second function set of an 8-bit start-up, where the datasheet gives a
    /// shorter one there than in its table of instructions.
    pub(crate) after_second_function_set: Option<Span>,
    /// The oscillator that the execution times hold for.
    pub fosc: Rate,
    /// The oscillators that modules of its kind have.
    pub oscillator: OscillatorRange,
    /// The supplies that its figures hold for, if it says.
    pub supply_range: Option<SupplyRange>,
    /// Its thresholds, if the datasheet gives any.
    pub levels: Option<Levels>,
    /// By [`BusInterval`].
    pub(super) bus: [Option<Span>; BusInterval::COUNT],
    /// By [`ExecutionClass`].
    pub(super) execution: [Option<Span>; ExecutionClass::COUNT],
    pub(crate) start_up_waits: StartUpWaits,
    /// For a profile that stands for several modules. Its other figures are the slowest one's.
    pub(super) quickest: Option<Quickest>,
}

/// The least figures among several modules, for the few checks that a quick module is harder on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Quickest {
    /// A quick module drives the data lines sooner, and its own delay has a tighter limit.
    output_delay: Option<Span>,
    /// A quick module is sooner overdue. By [`ExecutionClass`].
    execution: [Option<Span>; ExecutionClass::COUNT],
}

/// The supplies that a datasheet's table is for, with both ends.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SupplyRange {
    /// The lower end.
    pub lowest: Volts,
    /// The upper end.
    pub highest: Volts,
}

impl SupplyRange {
    pub(crate) fn contains(self, supply: Volts) -> bool {
        (self.lowest..=self.highest).contains(&supply)
    }

    fn joined_with(self, other: Self) -> Self {
        Self {
            lowest: Volts(self.lowest.0.min(other.lowest.0)),
            highest: Volts(self.highest.0.max(other.highest.0)),
        }
    }
}

impl fmt::Display for SupplyRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", self.lowest, self.highest)
    }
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
            output_delay: self.least_output_delay().unwrap_or(USUAL_OUTPUT_DELAY),
            output_hold: self.limit(BusInterval::Tdh).unwrap_or(USUAL_OUTPUT_HOLD),
            protocol: Protocol {
                dialect: self.dialect,
                ..Protocol::default()
            },
        }
    }

    /// The limit on one of the bus's intervals, if the datasheet sets one.
    pub fn limit(&self, interval: BusInterval) -> Option<Span> {
        self.bus[interval as usize]
    }

    /// The output delay of the quickest module that it stands for. A host that reads must wait for
    /// the slowest, which is the [`limit`](Self::limit).
    pub(crate) fn least_output_delay(&self) -> Option<Span> {
        self.quickest().output_delay
    }

    /// How long a class of instructions takes on the quickest module that it stands for.
    pub(crate) fn least_class_time(&self, class: ExecutionClass) -> Option<Span> {
        self.quickest().execution[class as usize]
    }

    /// Whether it has the strictest figures of several modules.
    pub(crate) fn stands_for_several(&self) -> bool {
        self.quickest.is_some()
    }

    fn quickest(&self) -> Quickest {
        self.quickest.unwrap_or(Quickest {
            output_delay: self.limit(BusInterval::Td),
            execution: self.execution,
        })
    }

    /// Whether its figures hold on this supply, as far as it says.
    pub fn suits_supply(&self, supply: Volts) -> bool {
        self.supply_range.is_none_or(|range| range.contains(supply))
    }

    /// The limit on a minimum, where none is as good as zero.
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
    pub(crate) fn typical_timings(&self) -> TypicalTimings {
        let usual = TypicalTimings::default();
        let levels = self.levels.as_ref();
        TypicalTimings {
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
            quickest: self.quickest.map(|quickest| Quickest {
                execution: quickest.execution.map(|time| time.map(scale)),
                ..quickest
            }),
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

    /// The same module on any oscillator from its typical one down to the slowest.
    pub(super) fn down_to_slowest(&self) -> Self {
        Self {
            quickest: Some(self.quickest()),
            ..self.at_slowest()
        }
    }

    /// Takes each figure of `other` that asks more of a driver than its own. No fast poller could
    /// meet a wait before the first poll, so that one is left out.
    pub(super) fn tightened_by(mut self, other: Self) -> Self {
        let least = |one: Option<Span>, other| one.into_iter().chain(other).min();
        let (own, theirs) = (self.quickest(), other.quickest());
        self.quickest = Some(Quickest {
            output_delay: least(own.output_delay, theirs.output_delay),
            execution: std::array::from_fn(|it| least(own.execution[it], theirs.execution[it])),
        });
        self.power_on = self.power_on.max(other.power_on);
        let ranges = self.supply_range.into_iter().chain(other.supply_range);
        self.supply_range = ranges.reduce(SupplyRange::joined_with);
        if let Some(theirs) = &other.levels {
            self.levels = self.levels.map(|own| own.tightened_by(theirs));
        }
        let own_times = self.bus.iter_mut().chain(&mut self.execution);
        for (own, theirs) in own_times.zip(other.bus.into_iter().chain(other.execution)) {
            *own = theirs.max(*own);
        }
        self
    }
}
