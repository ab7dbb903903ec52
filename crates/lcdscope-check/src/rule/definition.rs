//! A rule's text, and what the rest of lcdscope needs to know of it.

use bitflags::bitflags;
use lcdscope_hd44780::{BusInterval, Pins};
use strum::{IntoStaticStr, VariantArray};

use super::limits::Limits;
use crate::profile::limits::bound_of;
use crate::verdict::{Bound, Level};

/// The constant half of a rule. `explain` and the manual print its text.
#[derive(Debug)]
pub struct Rule {
    /// What users type and reports hold, so it never changes.
    pub id: &'static str,
    /// Unless the user denies it.
    pub level: Level,
    /// The group in which it has a share of a rubric's points. A new rule has none.
    pub group: Option<Group>,
    /// What else is true of it.
    pub traits: Traits,
    /// A few words, for tables.
    pub title: &'static str,
    /// What it checks.
    pub checks: &'static str,
    /// Why that matters.
    pub why: &'static str,
    /// How to fix it, with any `{}` for limits that suit every module.
    pub(crate) fix: &'static str,
    /// Why it is `not-checked` when it counted nothing.
    pub unexercised: &'static str,
    /// What it counts: "strobe", "read".
    pub unit: &'static str,
    /// The pins to draw beside E.
    pub pins: Pins,
    /// `None` for a rule that measures no time.
    pub timing: Option<Timing>,
}

impl Rule {
    /// How to fix it, whatever the module.
    pub fn general_fix(&self) -> String {
        match &self.timing {
            Some(timing) => self.fix.replace("{}", &timing.limits.for_any_module()),
            None => self.fix.to_owned(),
        }
    }

    /// Whether a waveform helps, as it does not with a wrong address.
    pub fn is_about_edges(&self) -> bool {
        let has_edges = self.timing.is_some() || !self.pins.is_empty();
        has_edges && !self.traits.contains(Traits::NEEDS_VOLTS)
    }

    /// Whether it means nothing for a controller that has its own serial port.
    pub(crate) fn needs_pins(&self) -> bool {
        let traits = Traits::NEEDS_PINS | Traits::NEEDS_VOLTS | Traits::NEEDS_READS;
        self.bus_interval().is_some() || self.traits.intersects(traits)
    }

    /// Which side of its limits is safe.
    pub fn bound(&self) -> Option<Bound> {
        Some(self.timing.as_ref()?.bound)
    }

    /// The interval of the bus that it holds to the profile.
    pub fn bus_interval(&self) -> Option<BusInterval> {
        match self.timing.as_ref()?.limits {
            Limits::Bus(interval) => Some(interval),
            _ => None,
        }
    }
}

/// Rules that a rubric can name together. Stored rubrics divide their points among a group's own
/// rules, so none may join or leave one. The grader finds a group for every other error rule.
#[derive(Debug, Clone, Copy, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Group {
    /// The minimums of a single strobe, which set the bus's speed.
    Bus,
    /// The waits for the controller.
    Waits,
    /// The errors that measure no time.
    Protocol,
    /// The start-up procedure.
    StartUp,
    /// What is read back.
    Reads,
}

impl Group {
    /// All of them.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::VARIANTS.iter().copied()
    }

    /// As in a rubric.
    pub fn id(self) -> &'static str {
        self.into()
    }
}

bitflags! {
    /// What the rest of lcdscope needs to know of a rule.
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub struct Traits: u16 {
        /// Only a read can exercise it.
        const NEEDS_READS = 1 << 0;
        /// A strobe that is lost between samples can make it fail.
        const NEEDS_EVERY_STROBE = 1 << 1;
        /// A byte that is misread can make it fail.
        const NEEDS_BYTES = 1 << 2;
        /// The module or chance decides it, and not the driver, so baselines leave it out.
        const VARIES_BETWEEN_RUNS = 1 << 3;
        /// Breaking it garbles the screen, whose points then pay for it.
        const GARBLES_SCREEN = 1 << 4;
        /// It judges the capture or the wires, and not the driver, so it is for a person to review.
        const JUDGES_BENCH = 1 << 5;
        /// Only a trace in volts can exercise it.
        const NEEDS_VOLTS = 1 << 6;
        /// It is about the lines of a parallel bus, though it holds none of its intervals to a
        /// limit.
        const NEEDS_PINS = 1 << 7;
        /// It is about the text that the driver meant, and has nothing to say of garbage.
        const JUDGES_TEXT = 1 << 8;
    }
}

/// What a rule that measures time holds it to, and its words for that.
#[derive(Debug)]
pub struct Timing {
    /// Which side of the limits is safe.
    pub bound: Bound,
    /// Where they come from.
    pub limits: Limits,
    /// A finding, with `{}` for the time measured.
    pub finding: &'static str,
    /// `None` where the driver cannot help it.
    pub remedy: Option<Remedy>,
}

/// The change that lengthens an interval.
#[derive(Debug, Clone, Copy)]
pub struct Remedy {
    /// With `{}` for the time to add.
    pub direct: &'static str,
    /// Behind a bridge, with `{}` for the writes to add.
    pub bridged: &'static str,
}

impl Timing {
    /// For one of the bus's intervals.
    pub(crate) const fn of_bus(
        interval: BusInterval,
        finding: &'static str,
        remedy: Option<Remedy>,
    ) -> Self {
        Self {
            bound: bound_of(interval),
            limits: Limits::Bus(interval),
            finding,
            remedy,
        }
    }
}
