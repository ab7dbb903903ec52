//! What to change, and by how much.

use lcdscope_core::{Rate, Span};

use crate::measure::advice::{Advice, Extension, Shortening, rounded_up, sure_to_pass};
use crate::measure::estimate::Estimate;
use crate::measure::rates;
use crate::measure::tally::{Tally, WorstKind};
use crate::profile::limits::Profile;
use crate::report::finding::Observed;
use crate::report::result::{Measured, RuleResult};
use crate::rule::definition::Traits;
use crate::rules::RuleId;
use crate::verdict::{Bound, Verdict};

/// A fix is given to this many.
const DIGITS: u32 = 3;

/// What advice has to allow for.
pub(super) struct Adviser<'a> {
    pub profile: &'a Profile,
    /// Of the capture's samples.
    pub period: Span,
    /// The target's.
    pub clock: Option<Rate>,
    /// Of one write to the bridge, if there is one.
    pub write_time: Option<Span>,
    /// The lines are the signals of a simulated design.
    pub is_design: bool,
    /// Every wait of a design is short.
    pub shortening: Option<Shortening>,
    /// Some of the driver's polls were answered by its own pins.
    pub reads_own_lines: bool,
    /// The driver reads the busy flag somewhere, so R/W is not tied low.
    pub can_poll: bool,
    /// The display is off at the end.
    pub is_dark: bool,
}

/// What one of a rule's cases needs, since it does not pass.
struct Shortfall {
    case: &'static str,
    extension: Extension,
}

impl Adviser<'_> {
    pub fn on(&self, result: &RuleResult, observed: &Observed, tally: &Tally) -> Vec<Advice> {
        if let Some(way_out) = tally.worst.as_ref().and_then(|worst| worst.way_out) {
            return vec![way_out];
        }
        if tally
            .worst
            .as_ref()
            .is_some_and(|worst| worst.help.is_some())
        {
            return Vec::new();
        }
        if self.is_design && matches!(result.id, RuleId::Glitch | RuleId::StrayStrobe) {
            return vec![Advice::RegisterEnable];
        }
        if result.id == RuleId::Screen && self.is_dark {
            return vec![Advice::TurnDisplayOn];
        }
        let Observed::Interval { measured, limit } = *observed else {
            return vec![Advice::GeneralFix];
        };
        if let Some(shortening) = self.shortening.filter(|_| result.id == RuleId::Exec) {
            let worst = self.shortfalls(result, tally).into_iter().take(1);
            let extend = worst.map(|worst| Advice::Extend(worst.extension));
            let restore = Advice::RestoreDividers(shortening);
            return std::iter::once(restore).chain(extend).collect();
        }
        let mut advice = Vec::new();
        let subject = tally.worst.as_ref().and_then(|worst| worst.subject);
        if subject.is_some_and(|subject| subject.ignores_busy_flag) {
            advice.push(Advice::HeedBusyFlag);
        }
        if result.id == RuleId::SlowModule && result.failed > 0 {
            advice.push(Advice::OnlyOnSlowModules);
        }
        if result.id == RuleId::Exec && self.reads_own_lines && result.failed > 0 {
            advice.push(Advice::ReleaseDataLines);
        }
        let estimate = result
            .estimate()
            .filter(|estimate| sharpens(estimate, measured));
        advice.extend(estimate.map(|estimate| Advice::Averaged { estimate, limit }));
        let is_broken = result.failed > 0;
        if !is_broken {
            let likely = estimate.map_or(measured.length, |estimate| estimate.value);
            advice.push(if tally.is_traced {
                self.sharper_trace(result.id, measured, limit)
            } else {
                faster_rate(likely, limit, measured.uncertainty)
            });
        }
        let mut shortfalls = self.shortfalls(result, tally).into_iter();
        match shortfalls.next() {
            Some(worst) if is_broken => advice.push(Advice::Extend(worst.extension)),
            Some(worst) => advice.push(Advice::ExtendToSettle(worst.extension)),
            None if is_broken => advice.push(Advice::GeneralFix),
            None => {}
        }
        advice.extend(
            shortfalls.map(|Shortfall { case, extension }| Advice::ExtendToo { case, extension }),
        );
        let is_wait = matches!(result.id, RuleId::Exec | RuleId::SlowModule);
        let has_polled = self.reads_own_lines || subject.is_some_and(|it| it.ignores_busy_flag);
        if is_wait && is_broken && self.can_poll && !has_polled {
            advice.push(Advice::OrPoll);
        }
        advice
    }

    fn sharper_trace(&self, rule: RuleId, measured: Measured, limit: Span) -> Advice {
        /// The samples alone leave no more doubt than so many of them.
        const SAMPLES_OF_DOUBT: f64 = 4.0;

        if measured.uncertainty > self.period.times(SAMPLES_OF_DOUBT) {
            return Advice::LowerNoise;
        }
        match rates::for_edges(self.period).filter(|_| rule.has(Traits::NEEDS_VOLTS)) {
            Some(rate) => Advice::SampleEdges(rate),
            None => faster_rate(measured.length, limit, self.period),
        }
    }

    /// One for each name among the cases, that of the worst first.
    fn shortfalls(&self, result: &RuleResult, tally: &Tally) -> Vec<Shortfall> {
        let timing = result.rule().timing.as_ref();
        let Some(timing) = timing.filter(|timing| timing.remedy.is_some()) else {
            return Vec::new();
        };
        let goals = timing.limits.at_worst(self.profile);
        let mut by_tightness: Vec<usize> = (0..goals.len()).collect();
        by_tightness.sort_by_key(|&index| {
            let is_worst = tally.worst.as_ref().is_some_and(
                |worst| matches!(worst.kind, WorstKind::Measurement { case, .. } if case == index),
            );
            (!is_worst, tally.cases[index].tightest)
        });
        let shortfall = |index: usize| {
            let case = &tally.cases[index];
            let tightest = case.tightest?;
            let uncertainty = tally.uncertainty(tightest);
            let passes = Bound::Minimum.judge(tightest, uncertainty, case.limit?) == Verdict::Pass;
            let wanted = sure_to_pass(goals[index].limit?, tally.period());
            (!passes).then(|| Shortfall {
                case: case.name,
                extension: self.extension(tightest - uncertainty, wanted),
            })
        };
        let mut shortfalls: Vec<Shortfall> = Vec::new();
        for next in by_tightness.into_iter().filter_map(shortfall) {
            if shortfalls.iter().all(|known| known.case != next.case) {
                shortfalls.push(next);
            }
        }
        shortfalls
    }

    /// What to add to an interval of at least `least` for it to reach `wanted`.
    fn extension(&self, least: Span, wanted: Span) -> Extension {
        // The interval is a whole number of cycles. The picosecond allows for the rounding of its
        // two ends.
        let cycles_at = |clock: Rate| {
            let already = clock.cycles_for(least - Span::PICOSECOND);
            clock.cycles_for(wanted).saturating_sub(already).max(1)
        };
        let time = rounded_up(wanted - least.max(Span::ZERO), DIGITS);
        let writes_of = |write_time: Span| {
            let quickest = (write_time - self.period).max(write_time.times(0.5));
            time.ratio(quickest).ceil() as u64
        };
        Extension {
            time,
            cycles: self.clock.map(|clock| (cycles_at(clock), clock)),
            writes: self.write_time.map(writes_of),
        }
    }
}

/// An estimate speaks for the worst case only if that is one of its repeats, and is worth giving
/// only if it is narrow.
fn sharpens(estimate: &Estimate, measured: Measured) -> bool {
    let is_same_interval = (estimate.value - measured.length).abs() < measured.uncertainty;
    let is_narrow = estimate.high - estimate.low < measured.uncertainty.times(0.5);
    is_same_interval && is_narrow
}

/// An interval of x is always settled once two samples fit between x and the limit.
fn faster_rate(likely: Span, limit: Span, period: Span) -> Advice {
    /// A smaller gain is not worth another capture.
    const WORTHWHILE_GAIN: f64 = 4.0;

    let gap = (likely - limit).abs();
    let rates = rates::usual();
    let faster = || rates.into_iter().filter(|rate| rate.period() < period);
    if let Some(rate) = faster().find(|rate| rate.period() + rate.period() <= gap) {
        return Advice::SampleFaster { rate, likely };
    }
    let [.., fastest] = rates;
    let worthwhile = faster().find(|rate| rate.period().times(WORTHWHILE_GAIN) <= period);
    Advice::SampleToNarrow(worthwhile.unwrap_or(fastest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cycles_are_counted_from_what_the_interval_must_already_be() {
        let clock = Rate::from_khz(16_000);
        let adviser = Adviser {
            profile: &Profile::built_in()[0],
            period: Span::ZERO,
            clock: Some(clock),
            write_time: None,
            is_design: false,
            shortening: None,
            reads_own_lines: false,
            can_poll: false,
            is_dark: false,
        };
        let from = |least_ps| adviser.extension(Span::from_ps(least_ps), Span::from_ns(230));
        assert_eq!(from(187_500).cycles, Some((1, clock)));
        // 125 ns seen at 24 MHz is more than one cycle, so it is two.
        assert_eq!(from(83_334).cycles, Some((2, clock)));
        assert_eq!(from(83_334).time, Span::from_ns(147));
    }

    #[test]
    fn the_rate_named_puts_two_samples_in_the_gap() {
        let advice = |likely| {
            faster_rate(
                Span::from_ns(likely),
                Span::from_ns(40),
                Span::from_ps(41_666),
            )
        };
        assert!(matches!(advice(0), Advice::SampleFaster { rate, .. } if rate.hz() == 50_000_000));
        assert!(matches!(advice(60), Advice::SampleFaster { rate, .. } if rate.khz() == 100e3));
        assert!(matches!(advice(40), Advice::SampleToNarrow(rate) if rate.khz() == 100e3));
    }
}
