//! What to know or to do about a finding, as data.

use lcdscope_core::{Rate, Span};
use lcdscope_hd44780::Glass;

use super::estimate::Estimate;
use super::lines::LineFault;

/// One thing to know or to do about a finding.
#[derive(Debug, Clone, Copy)]
pub enum Advice {
    /// The worst case repeats, and so is known to below a sample.
    Averaged {
        /// Its length.
        estimate: Estimate,
        /// What it is held to.
        limit: Span,
    },
    /// A faster rate would settle it.
    SampleFaster {
        /// The slowest of the usual rates that is sure to.
        rate: Rate,
        /// The length that this takes the interval to have.
        likely: Span,
    },
    /// It is too near the limit for any rate to be sure of. This one would narrow it.
    SampleToNarrow(Rate),
    /// The driver saw the busy flag set, and went on.
    HeedBusyFlag,
    /// The capture ends in the strobe after a short wait, which may yet be spent with E high.
    RecordLonger,
    /// The datasheet's start-up has this wait here, and its table of instructions a longer one.
    DatasheetConflict(Span),
    /// The driver's polls read back its own pins.
    ReleaseDataLines,
    /// The text may be there, and cannot be seen.
    TurnDisplayOn,
    /// This much more would pass at the capture's own rate, on the slowest module.
    Extend(Extension),
    /// The same for another of the rule's cases.
    ExtendToo {
        /// Its name.
        case: &'static str,
        /// What it needs.
        extension: Extension,
    },
    /// As [`Extend`](Self::Extend), for an interval that may be long enough as it is.
    ExtendToSettle(Extension),
    /// The driver can read the busy flag, and need not wait at all.
    OrPoll,
    /// A typical module is fast enough for the driver as it is.
    OnlyOnSlowModules,
    /// A display of this size would show the text.
    TrySize(Glass),
    /// The rule's own general advice.
    GeneralFix,
    /// The capture began too late to tell.
    StartEarlier,
    /// Strobes near it may have been lost or misread, and would not be at this rate.
    SampleToBeSure(Rate),
    /// It lasts one sample, and this rate would show whether it is real.
    LookCloser(Rate),
    /// An I²C frame near it is broken, and not for want of samples.
    MendI2c,
    /// A design's E has a pulse that it did not mean.
    RegisterEnable,
    /// Dumping was switched off near it.
    KeepDumping,
    /// Every wait is short, as when a test bench shortens a divider.
    RestoreDividers(Shortening),
    /// This is what is wrong with the capture's lines.
    MendProbe(LineFault),
    /// RS may be stuck low, or its probe may be loose.
    CheckRs,
    /// It rests on a line that is in doubt.
    MendProbeFirst,
    /// No delay mends it, and this change to the board would.
    MendBoard(Cure),
    /// It is timed at a threshold that a line does not surely reach.
    MendLevelFirst,
    /// The trace is too coarse to show an edge, and would not be at this rate.
    SampleEdges(Rate),
    /// It is the trace's noise that leaves the time in doubt, or a simulator's steps.
    LowerNoise,
    /// A voltage lies within the noise of its threshold, or has too few samples.
    LookCloserAtLevel,
}

/// What to change on a board.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cure {
    /// A resistor pulls E up, and too weakly.
    PullUpHarder,
    /// E's driver is too weak for its load.
    LightenLoad,
    /// E rings.
    Damp,
    /// A line's highs are too low.
    RaiseHighs,
    /// A line's lows are too high.
    LowerLows,
    /// A line is on its way when it is latched.
    LetSettle,
}

/// How many times too short the waits are.
#[derive(Debug, Clone, Copy)]
pub struct Shortening {
    /// Of the kind of wait that comes nearest its limit.
    pub least: f64,
    /// Of the one that falls furthest short.
    pub most: f64,
}

/// What to add to an interval.
#[derive(Debug, Clone, Copy)]
pub struct Extension {
    /// Rounded up, so that doing as told is enough.
    pub time: Span,
    /// The same in cycles of the target's clock, where that is known.
    pub cycles: Option<(u64, Rate)>,
    /// The same in writes to the bridge, if there is one.
    pub writes: Option<u64>,
}

/// The least that an interval must last to pass wherever the samples fall: it can be measured a
/// sample short, and a pass needs a sample to spare.
pub(crate) fn sure_to_pass(limit: Span, period: Span) -> Span {
    limit + period + period
}

/// To so many digits, and to whole nanoseconds.
pub(crate) fn rounded_up(time: Span, digits: u32) -> Span {
    const NANOSECOND_PLACE: u32 = 3;

    let ps = time.ps().max(1) as u64;
    let last_place = (ps.ilog10() + 1).saturating_sub(digits);
    let step = 10u64.pow(last_place.max(NANOSECOND_PLACE));
    Span::from_ps(ps.next_multiple_of(step) as i64)
}
