//! Quartus's SignalTap is an analyser, and its exports do not state their rate.

use lcdscope_core::{Step, Survey, Time};

use crate::formats::shared::values::TimeUnit;
use crate::grid::Timebase;

/// In its `$version`.
pub(super) const MARK: &str = "QUARTUS_VCD_EXPORT";

/// Fewer equal gaps may be a pulse or two of the design's.
const FEWEST_TICKS: usize = 16;

/// The grid that the edges lie on.
pub(super) fn timebase(survey: &Survey, unit: TimeUnit) -> Timebase {
    // The first step of each only gives it a level.
    let signals = survey.tracks.iter().filter(|track| !is_clock(track));
    let steps = signals.flat_map(|track| track.iter().skip(1));
    let mut edges: Vec<Time> = steps.map(|step| step.at).collect();
    edges.sort_unstable();
    edges.dedup();
    Timebase::inferred(&edges, unit.span())
}

/// The export lists the sampling clock too, with two edges in each sample.
fn is_clock(track: &[Step]) -> bool {
    let edges = track.get(2..).unwrap_or_default();
    let mut gaps = edges.array_windows().map(|[edge, next]| next.at - edge.at);
    let first = gaps.next();
    edges.len() >= FEWEST_TICKS && gaps.all(|gap| Some(gap) == first)
}
