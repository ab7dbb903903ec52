//! Where a rule's limits come from.

use lcdscope_hd44780::BusInterval;
use strum::VariantArray;

use crate::measure::advice::rounded_up;
use crate::measure::tally::CaseLimit;
use crate::profile::limits::{ExecutionClass, Profile};
use crate::profile::start_up::StartUpWait;

/// Where a rule's limits come from.
#[derive(Debug, Clone, Copy)]
pub enum Limits {
    /// The profile's figure for one of the bus's intervals.
    Bus(BusInterval),
    /// The profile's output delay, which the host must wait out.
    OutputDelay,
    /// The longest that the profile lets E take to rise.
    RiseTime,
    /// And to fall.
    FallTime,
    /// The profile's wait after power-on.
    PowerOn,
    /// The profile's execution times: a case for each [`ExecutionClass`].
    Execution,
    /// The same on the slowest oscillator that applies.
    SlowestExecution,
    /// The profile's waits in a start-up.
    StartUp,
    /// The profile's wait before the busy flag is read.
    FirstPoll,
}

impl Limits {
    /// The limit of each case under `profile`.
    pub fn under(self, profile: &Profile) -> Vec<CaseLimit> {
        let case = |name, limit| CaseLimit { name, limit };
        let only = |limit| vec![CaseLimit { name: "", limit }];
        let levels = profile.levels.as_ref();
        match self {
            Self::Bus(BusInterval::Td) => only(profile.least_output_delay()),
            Self::Bus(interval) => only(profile.limit(interval)),
            Self::RiseTime => only(levels.and_then(|it| it.tr)),
            Self::FallTime => only(levels.and_then(|it| it.tf)),
            Self::OutputDelay => only(profile.limit(BusInterval::Td)),
            Self::PowerOn => only(profile.power_on),
            Self::FirstPoll => only(profile.first_poll),
            Self::Execution => ExecutionClass::VARIANTS
                .iter()
                .map(|&class| case(class_name(class, profile), profile.class_limit(class)))
                .collect(),
            Self::SlowestExecution => Self::Execution.under(&profile.at_slowest()),
            Self::StartUp => StartUpWait::VARIANTS
                .iter()
                .map(|&wait| case(wait.name(), profile.start_up_waits[wait as usize]))
                .collect(),
        }
    }

    /// The limits that advice aims at: those of the slowest module that `profile` stands for.
    pub(crate) fn at_worst(self, profile: &Profile) -> Vec<CaseLimit> {
        self.under(&profile.at_slowest())
    }

    /// In words, and rounded up: what meets them on every module that `any` stands for.
    pub(crate) fn for_any_module(self) -> String {
        const DIGITS: u32 = 2;

        let limits = Profile::interchangeable().map(|profile| self.at_worst(profile));
        let limits: Vec<Vec<CaseLimit>> = limits.collect();
        let longest = |cases: &[usize]| {
            let of_cases = limits
                .iter()
                .flat_map(|all| cases.iter().map(|&case| all[case].limit));
            rounded_up(of_cases.flatten().max().unwrap_or_default(), DIGITS)
        };
        let of_classes =
            |classes: [ExecutionClass; 2]| longest(&classes.map(|class| class as usize));
        match self {
            Self::Execution | Self::SlowestExecution => format!(
                "{}, and {} after Clear and Home",
                of_classes([ExecutionClass::Other, ExecutionClass::Data]),
                of_classes([ExecutionClass::Clear, ExecutionClass::Home])
            ),
            _ => longest(&[0]).to_string(),
        }
    }
}

fn class_name(class: ExecutionClass, profile: &Profile) -> &'static str {
    let share_a_time =
        profile.class_time(ExecutionClass::Clear) == profile.class_time(ExecutionClass::Home);
    match class {
        ExecutionClass::Clear | ExecutionClass::Home if share_a_time => "Clear and Home",
        ExecutionClass::Clear => "Clear",
        ExecutionClass::Home => "Home",
        ExecutionClass::Other => "other commands",
        ExecutionClass::Data => "data",
    }
}
