//! One pulse of E, as the controller took it.

use lcdscope_core::{Interval, Time};

use super::interval::BusInterval;
use crate::correction::{Correction, Glitch};
use crate::doubt::{Doubt, Loss};
use crate::instruction::{Instruction, masks};
use crate::interpreter::Part;
use crate::pin::{Pin, Pins};

/// A pulse that no driver meant.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stray {
    /// E was high when the capture began or the supply came up.
    HighAtStart,
    /// The other lines floated with it.
    Floating,
    /// The firmware raised E as it set up its ports, and left it so while it waited for the supply.
    HighFromPowerOn,
    /// Noise amid the traffic. The others are all a floating pin during reset.
    Glitch(Glitch),
}

/// The latest write or data read, and what the busy flag has shown of it since.
#[derive(Debug, Clone, Copy)]
pub struct Executing {
    /// What it was.
    pub instruction: Instruction,
    /// Its whole byte.
    pub byte: u8,
    /// Its last fall of E.
    pub since: Time,
    /// The rise of the last read that showed BF = 1.
    pub last_seen_busy: Option<Time>,
    /// The fall of the first read that showed BF = 0.
    pub seen_ready: Option<Time>,
    /// The address counter before it.
    pub address_before: u8,
    /// Why it, or a poll since, may have been something else.
    pub doubt: Option<Doubt>,
}

/// A change of RS or R/W.
#[derive(Debug, Clone, Copy)]
pub struct ControlChange {
    /// When it came.
    pub at: Time,
    /// Which of the two moved.
    pub pins: Pins,
}

/// One pulse of E, with the levels just before its fall and the edges that its timing is measured
/// from.
#[derive(Debug, Clone, Copy)]
pub struct Strobe {
    /// From 1.
    pub number: u64,
    /// 0 for E, and 1 for E2.
    pub controller: u8,
    /// When E rose.
    pub rise: Time,
    /// When E fell.
    pub fall: Time,
    /// The level of RS.
    pub rs: bool,
    /// The level of R/W.
    pub rw: bool,
    /// The levels of the data lines that count, in their places.
    pub data: u8,
    /// Among the lines that count.
    pub unknown: Pins,
    /// What it carries.
    pub part: Part,
    /// Why no driver can have meant it.
    pub stray: Option<Stray>,
    /// Why its reading, or that of the first half of its byte, may be wrong.
    pub doubt: Option<Doubt>,
    /// A sign that the capture lost something here.
    pub loss: Option<Loss>,
    /// What the second reading does with it. `None` in that reading itself.
    pub correction: Option<Correction>,
    /// It is the first step of a wake-up.
    pub opens_wake_up: bool,
    /// The first change of RS or R/W strictly inside the pulse.
    pub control_moved: Option<ControlChange>,
    /// As it stood before this strobe.
    pub executing: Option<Executing>,
    /// The last change of RS or R/W at or before the rise.
    pub(super) control_set: Option<Time>,
    /// The last change of the data lines before the fall.
    pub(super) data_set: Option<Time>,
    /// In a read: when the module's output appeared, if the lines moved at all.
    pub(super) output_ready: Option<Time>,
    /// This controller's previous pulse, unless that was stray.
    pub(super) previous: Option<Interval>,
}

/// Enough of a [`Strobe`] to find it again.
#[derive(Debug, Clone, Copy)]
pub struct StrobeSummary {
    /// From 1.
    pub number: u64,
    /// 0 for E, and 1 for E2.
    pub controller: u8,
    /// When E rose.
    pub rise: Time,
    /// When E fell.
    pub fall: Time,
    /// The level of RS.
    pub rs: bool,
    /// The level of R/W.
    pub rw: bool,
    /// What it carries.
    pub part: Part,
}

impl Strobe {
    /// One of its intervals, if it has it. A hold is not over yet, and comes later as a
    /// [`Hold`](crate::Hold).
    #[inline(always)]
    pub fn interval(&self, kind: BusInterval) -> Option<Interval> {
        match kind {
            BusInterval::Tc => Some(self.previous?.from.until(self.rise)),
            BusInterval::Tw => Some(self.rise.until(self.fall)),
            BusInterval::TwLow => Some(self.previous?.to.until(self.rise)),
            BusInterval::Tsu1 => Some(self.control_set?.until(self.rise)),
            BusInterval::Tsu2 if self.rw => None,
            BusInterval::Tsu2 => Some(self.data_set?.until(self.fall)),
            BusInterval::Td => Some(self.rise.until(self.output_ready?)),
            BusInterval::Th1 | BusInterval::Th2 | BusInterval::Tdh => None,
        }
    }

    /// The lines that count, and were high.
    pub fn levels(&self) -> Pins {
        let mut levels = Pins::of_data(self.data);
        levels.set(Pin::Rs.mask(), self.rs);
        levels.set(Pin::Rw.mask(), self.rw);
        levels
    }

    /// Enough to find it again.
    #[inline]
    pub fn summary(&self) -> StrobeSummary {
        let Self {
            number,
            controller,
            rise,
            fall,
            rs,
            rw,
            part,
            ..
        } = *self;
        StrobeSummary {
            number,
            controller,
            rise,
            fall,
            rs,
            rw,
            part,
        }
    }

    /// Its own doubt, or that of the instruction which it follows.
    #[inline]
    pub fn doubt_in_context(&self) -> Option<Doubt> {
        self.doubt
            .max(self.executing.and_then(|executing| executing.doubt))
    }

    /// Whether it reads the busy flag or the address counter.
    #[inline]
    pub fn is_status_read(&self) -> bool {
        !self.rs && self.rw
    }

    /// The busy flag, if this strobe shows it.
    #[inline]
    pub fn busy_flag(&self) -> Option<bool> {
        let carries_it = self.is_status_read() && self.part != Part::Low && self.stray.is_none();
        let is_seen = !self.unknown.intersects(Pins::CONTROL | Pin::Db7.mask());
        (carries_it && is_seen).then_some(self.data & masks::BUSY != 0)
    }
}
