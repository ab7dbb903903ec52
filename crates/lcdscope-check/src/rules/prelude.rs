//! What every rule's file uses.

pub(super) use lcdscope_core::{Span, Time};
pub(super) use lcdscope_hd44780::{
    BusInterval, Doubt, Hold, Instruction, Pin, Pins, Scope, Strobe, Transfer,
};

pub(super) use crate::measure::advice::Advice;
pub(super) use crate::measure::subject::Subject;
pub(super) use crate::measure::tally::{Tally, Words};
pub(super) use crate::rule::check::{
    Check, Context, End, measure_hold, measure_strobe, measure_unfinished,
};
pub(super) use crate::rule::definition::{Group, Remedy, Rule, Timing, Traits};
pub(super) use crate::rule::limits::Limits;
pub(super) use crate::verdict::{Bound, Level};
