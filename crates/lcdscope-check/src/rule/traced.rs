//! Measuring between thresholds, for the rules that can.

use lcdscope_analogue::Sketch;
use lcdscope_core::{Interval, Span, Time};
use lcdscope_hd44780::{BusInterval, Pin, Scope, Strobe, StrobeSummary, Timing};

use crate::measure::advice::{Advice, Cure};
use crate::measure::subject::Subject;
use crate::measure::tally::Tally;
use crate::profile::limits::Profile;

/// An instrument's own edges last up to about this many of its samples, so that much of a slow edge
/// may not be the board's.
const SAMPLES_OF_OWN_EDGE: f64 = 2.0;

/// What else there is to show of a measurement, should it be the worst.
#[derive(Default)]
pub(crate) struct Extras {
    pub sketch: Option<Sketch>,
    /// What to do if it fails, where a delay is not the cure.
    pub cure: Option<Cure>,
}

#[cold]
pub(crate) fn measure_interval(
    kind: BusInterval,
    strobe: &StrobeSummary,
    decoded: Interval,
    scope: &Scope,
    profile: &Profile,
    tally: &mut Tally,
) {
    let mut timing = scope.interval(kind, strobe, decoded);
    // The highest threshold makes every other interval shortest. A set-up is shortest on the module
    // that sees E rise first, which may be anywhere on the edge.
    if kind == BusInterval::Tsu1
        && profile.stands_for_several()
        && let Timing::Timed(set_up) = &mut timing
        && let Timing::Timed(edge) = scope
            .edge(Pin::enable(strobe.controller), decoded.to)
            .timing
    {
        set_up.doubt = set_up.doubt + edge.interval.length();
    }
    measure(
        timing,
        decoded.from,
        strobe.into(),
        Extras::default(),
        tally,
    );
}

/// The edge of E that was decoded `at` some time. `period` is that of the samples.
#[cold]
pub(crate) fn measure_edge(
    at: Time,
    strobe: &Strobe,
    scope: &Scope,
    period: Span,
    cure: Cure,
    tally: &mut Tally,
) {
    let enable = Pin::enable(strobe.controller);
    let Some(limit) = tally.cases[0].limit.filter(|_| scope.pins.has(enable)) else {
        return;
    };
    let mut edge = scope.edge(enable, at);
    if let Timing::Timed(timed) = &mut edge.timing
        && timed.interval.length() > limit
    {
        timed.doubt = timed.doubt + period.times(SAMPLES_OF_OWN_EDGE);
    }
    let extras = Extras {
        sketch: edge.sketch,
        cure: Some(cure),
    };
    measure(edge.timing, at, strobe.into(), extras, tally);
}

fn measure(timing: Timing, at: Time, subject: Subject, extras: Extras, tally: &mut Tally) {
    match timing {
        Timing::Timed(timed) => tally.measure_traced(timed, &subject, extras.sketch, extras.cure),
        Timing::Unsure(pin) if tally.cases[0].limit.is_some() => {
            tally.is_traced = true;
            tally.doubt(at, Some(subject), Advice::MendLevelFirst, || {
                format!(
                    "{} does not surely cross its threshold, so this cannot be timed",
                    pin.label()
                )
            });
        }
        Timing::Unsure(_) | Timing::Cut => {}
    }
}
