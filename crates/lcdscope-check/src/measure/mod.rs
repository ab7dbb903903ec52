//! What is kept of a capture as it goes by, in constant space. Knows no rule.

pub(crate) mod advice;
pub(crate) mod budget;
pub(crate) mod busy;
pub(crate) mod busy_wait;
pub(crate) mod corrections;
pub(crate) mod digits;
pub(crate) mod distribution;
pub(crate) mod estimate;
pub(crate) mod evidence;
pub(crate) mod expander_probe;
pub(crate) mod lines;
pub(crate) mod listing;
pub(crate) mod rates;
pub(crate) mod screens;
pub(crate) mod shown;
pub(crate) mod size;
pub(crate) mod source_place;
pub(crate) mod start_up;
pub(crate) mod stretches;
pub(crate) mod subject;
pub(crate) mod swapped;
pub(crate) mod tally;
pub(crate) mod volts;
