//! What one rule has found so far, in constant space.

mod traced;

use std::ops::Range;

use lcdscope_core::{Interval, Span, Time};

use super::advice::Advice;
use super::busy_wait::{BusyWait, BusyWaits};
use super::distribution::{Bucket, Distribution, Histogram, Timeline};
use super::estimate::Estimator;
use super::evidence::Evidence;
use super::subject::Subject;
use super::volts::Drawn;
use crate::profile::limits::Profile;
use crate::profile::start_up::Procedure;
use crate::verdict::{Bound, Verdict};

/// Failures listed one by one.
const MOST_LISTED: usize = 20;
/// The most limits that one rule has.
pub(crate) const MOST_CASES: usize = 6;

/// One failure.
#[derive(Debug, Clone, Copy)]
pub struct Occurrence {
    /// Where it starts.
    pub at: Time,
    /// The number of its strobe.
    pub strobe: Option<u64>,
    /// For a rule that measures time.
    pub measured: Option<Span>,
}

/// A fault, and what to do about it.
pub(crate) struct Words {
    pub finding: String,
    pub help: String,
}

impl Words {
    pub fn new(finding: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            finding: finding.into(),
            help: help.into(),
        }
    }
}

/// One of a rule's limits.
#[derive(Debug, Clone, Copy, Default)]
pub struct CaseLimit {
    /// Empty for a rule that has one. Cases of one name have one limit, and are shown together.
    pub name: &'static str,
    /// `None` where the profile sets none.
    pub limit: Option<Span>,
}

#[derive(Clone)]
pub(crate) struct Tally {
    bound: Bound,
    period: Span,
    /// It has measured between thresholds. The period is then the widest doubt of any measurement.
    pub is_traced: bool,
    /// See [`Self::withdraw`].
    pub is_withdrawn: bool,
    /// Behind a bridge, lines that change together are exactly 0 apart.
    pub zero_is_exact: bool,
    /// While the strobes at hand are in doubt: the way out of that. A failure then counts as
    /// inconclusive.
    excuse: Option<Advice>,
    /// Some failure has been counted so.
    has_excused: bool,
    /// It was broken in a way that no limit measures, and so under any profile.
    has_fault: bool,
    /// A probe is in doubt, so nothing here is a failure under any profile.
    is_distrusted: bool,
    /// When the strobe of the first failure fell, if it has one.
    first_failure_end: Option<Time>,
    /// For a rule about start-up: the procedures under which it is broken.
    broken_under: Option<Vec<Procedure>>,
    busy_waits: BusyWaits,
    pub checked: u64,
    pub failed: u64,
    pub inconclusive: u64,
    pub cases: [Case; MOST_CASES],
    series: [Series; MOST_CASES],
    pub worst: Option<Worst>,
    /// The margin of `worst`.
    least_margin: Span,
    pub listed: Vec<Occurrence>,
    pub timeline: Timeline,
}

/// The measurements that are held to one limit.
#[derive(Clone)]
pub(crate) struct Case {
    pub name: &'static str,
    pub limit: Option<Span>,
    /// The measurement nearest the unsafe side, whatever the limit. It settles the verdict under
    /// any profile.
    pub tightest: Option<Span>,
    /// From here up, a measurement of a minimum is no record, is of no use to the estimate, and is
    /// not to be listed.
    routine_from: Span,
    /// The first case of the same name.
    series: usize,
}

/// The measurements of the cases of one name.
#[derive(Clone)]
struct Series {
    histogram: Histogram,
    estimator: Estimator,
}

/// The measurement with the least margin, or the first fault of a rule that measures no time.
#[derive(Clone)]
pub(crate) struct Worst {
    pub interval: Interval,
    pub subject: Option<Subject>,
    pub kind: WorstKind,
    /// Taken a little later, once the edges that follow have been seen too.
    pub evidence: Option<Evidence>,
    pub has_waited: bool,
    /// Where it is the capture that leaves it in doubt: what to do about that.
    pub way_out: Option<Advice>,
    /// What to do about it, in words that the rule wrote from this capture.
    pub help: Option<String>,
    /// Where it has one of its own.
    pub doubt: Option<Span>,
    pub drawn: Option<Drawn>,
}

#[derive(Clone)]
pub(crate) enum WorstKind {
    Measurement {
        case: usize,
        limit: Span,
    },
    /// What happened, in the rule's own words.
    Event(String),
}

impl Tally {
    pub fn new(bound: Bound, limits: &[CaseLimit], period: Span) -> Self {
        let case = |index: usize| {
            let CaseLimit { name, limit } = limits.get(index).copied().unwrap_or_default();
            let first_of_name = limits.iter().position(|other| other.name == name);
            Case {
                name,
                limit,
                tightest: None,
                routine_from: Span::MAX,
                series: first_of_name.unwrap_or(index),
            }
        };
        let series = |_| Series {
            histogram: Histogram::default(),
            estimator: Estimator::new(period),
        };
        Self {
            bound,
            period,
            is_traced: false,
            is_withdrawn: false,
            zero_is_exact: false,
            excuse: None,
            has_excused: false,
            has_fault: false,
            is_distrusted: false,
            first_failure_end: None,
            broken_under: None,
            busy_waits: BusyWaits::default(),
            checked: 0,
            failed: 0,
            inconclusive: 0,
            cases: std::array::from_fn(case),
            series: std::array::from_fn(series),
            worst: None,
            least_margin: Span::MAX,
            listed: Vec::new(),
            timeline: Timeline::default(),
        }
    }

    pub fn period(&self) -> Span {
        self.period
    }

    #[inline]
    pub fn uncertainty(&self, measured: Span) -> Span {
        if self.zero_is_exact && measured == Span::ZERO {
            Span::ZERO
        } else {
            self.period
        }
    }

    /// The rule held, with nothing to measure.
    #[inline]
    pub fn satisfied(&mut self) {
        self.checked += 1;
    }

    /// The same for one case, which counts only if the profile limits it.
    #[inline]
    pub fn satisfied_case(&mut self, index: usize) {
        self.checked += u64::from(self.cases[index].limit.is_some());
    }

    /// The rule was broken. The first fault is the one shown: later ones often follow from it.
    #[cold]
    pub fn fault(&mut self, at: Time, subject: Option<Subject>, finding: impl FnOnce() -> String) {
        if let Some(way_out) = self.excuse {
            self.has_excused = true;
            return self.doubt(at, subject, way_out, finding);
        }
        self.checked += 1;
        if self.failed == 0 {
            let until = subject.map_or(at, |subject| subject.strobe.fall);
            self.set_worst(
                at.until(until.max(at)),
                subject,
                WorstKind::Event(finding()),
            );
            self.least_margin = -Span::MAX;
        }
        self.has_fault = true;
        self.fail(at, subject.as_ref(), None);
    }

    /// As [`fault`](Self::fault), for a rule that writes its help from the capture too.
    #[cold]
    pub fn fault_with_help(
        &mut self,
        at: Time,
        subject: Option<Subject>,
        words: impl FnOnce() -> Words,
    ) {
        let mut help = None;
        self.fault(at, subject, || {
            let words = words();
            help = Some(words.help);
            words.finding
        });
        if let Some(worst) = self.worst.as_mut().filter(|_| help.is_some()) {
            worst.help = help;
        }
    }

    /// Forgets all that it counted, since that was of garbled text.
    pub fn withdraw(&mut self) {
        *self = Self {
            is_withdrawn: true,
            ..Self::new(self.bound, &[], self.period)
        };
    }

    /// The capture cannot tell whether the rule held.
    #[cold]
    pub fn doubt(
        &mut self,
        at: Time,
        subject: Option<Subject>,
        way_out: Advice,
        finding: impl FnOnce() -> String,
    ) {
        let hides_a_pass = self.is_traced && self.verdict() == Some(Verdict::Pass);
        self.checked += 1;
        self.inconclusive += 1;
        if self.worst.is_none() || hides_a_pass {
            let until = subject.map_or(at, |subject| subject.strobe.fall);
            self.set_worst(at.until(until), subject, WorstKind::Event(finding()));
            self.set_way_out(way_out);
        }
    }

    /// From now on the strobes are in doubt, with this way out of it, or are not.
    pub fn set_excuse(&mut self, excuse: Option<Advice>) {
        self.excuse = excuse;
        if excuse.is_some() {
            // No measurement in doubt is routine.
            for case in &mut self.cases {
                case.routine_from = Span::MAX;
            }
        }
    }

    /// Counts a measurement in doubt as inconclusive if it would fail. Returns whether it did.
    #[cold]
    fn is_excused(&mut self, case: usize, interval: Interval, subject: &Subject) -> bool {
        let measured = interval.length();
        let Some((limit, way_out)) = self.cases[case].limit.zip(self.excuse) else {
            return false;
        };
        if self
            .bound
            .judge(measured, self.uncertainty(measured), limit)
            != Verdict::Fail
        {
            return false;
        }
        self.checked += 1;
        self.inconclusive += 1;
        // It is shown in place of any measurement that passes, and gives way to any that does not.
        if !self.has_excused && self.least_margin >= self.period {
            self.least_margin = self.period;
            self.set_worst(
                interval,
                Some(*subject),
                WorstKind::Measurement { case, limit },
            );
            self.set_way_out(way_out);
        }
        self.has_excused = true;
        true
    }

    /// For a measurement that something leaves in doubt: it is inconclusive where it would fail.
    #[cold]
    pub fn measure_in_doubt(
        &mut self,
        case: usize,
        interval: Interval,
        subject: Subject,
        way_out: Advice,
    ) {
        let excuse = self.excuse;
        self.set_excuse(excuse.or(Some(way_out)));
        self.measure_case(case, interval, || subject);
        self.set_excuse(excuse);
    }

    /// For a wait of `whole` in which the busy flag was seen set. `measure` judges it under this
    /// profile, which may count only a part of it. Other profiles get the whole.
    #[cold]
    pub fn measure_busy_wait(
        &mut self,
        case: usize,
        whole: Span,
        wait: BusyWait,
        measure: impl FnOnce(&mut Self),
    ) {
        if self.excuse.is_some() {
            return measure(self);
        }
        let before = (self.cases[case].tightest, self.has_excused);
        measure(self);
        self.has_excused = before.1;
        self.cases[case].tightest = Some(before.0.unwrap_or(whole).min(whole));
        self.cases[case].routine_from = Span::MAX;
        self.busy_waits.add(wait);
    }

    /// The verdict of another profile on what followed a read of the busy flag that showed it set.
    pub fn verdict_after_busy(&self, profile: &Profile) -> Option<Verdict> {
        let verdict = self.busy_waits.verdict(profile, self.period)?;
        Some(self.in_view_of_doubt(verdict))
    }

    /// What to know of the worst case, in place of the general fix.
    pub fn set_way_out(&mut self, way_out: Advice) {
        if let Some(worst) = &mut self.worst {
            worst.way_out = Some(way_out);
        }
    }

    /// For a rule with one limit.
    #[inline(always)]
    pub fn measure(&mut self, interval: Interval, subject: impl FnOnce() -> Subject) {
        self.measure_case(0, interval, subject);
    }

    /// Most measurements are routine: like many before them, and only to be counted.
    #[inline(always)]
    pub fn measure_case(
        &mut self,
        index: usize,
        interval: Interval,
        subject: impl FnOnce() -> Subject,
    ) {
        let measured = interval.length();
        let case = &self.cases[index];
        if measured < case.routine_from {
            self.take_note(index, interval, &subject(), true);
            return;
        }
        let Some(limit) = case.limit else { return };
        // Both are at least zero here, so this cannot wrap.
        let margin = Span::from_ps(measured.ps().wrapping_sub(limit.ps()));
        // The first case leads its series, and saying so spares most rules a look-up.
        let series = if index == 0 { 0 } else { case.series };
        self.series[series].histogram.add(measured);
        self.timeline.add(interval.to, margin);
        self.checked += 1;
        if margin < self.period {
            self.count(Bound::Minimum.judge(measured, self.uncertainty(measured), limit));
        }
    }

    /// For a rule with one limit: takes all of some `intervals`, if they are routine, pass, and
    /// share a slot of the timeline. Returns whether it did.
    #[inline(always)]
    pub fn takes_at_once<I: Iterator<Item = Interval>>(
        &mut self,
        intervals: impl Fn() -> I,
    ) -> bool {
        let mut all = Bucket::EMPTY;
        let mut end = Time::ZERO;
        for interval in intervals() {
            all.merge(Bucket::of(interval.length()));
            end = interval.to;
        }
        let [case, ..] = &self.cases;
        if all.count == 0 || all.least < case.routine_from {
            return all.count == 0;
        }
        let Some(limit) = case.limit else { return true };
        let margin = all.least - limit;
        if margin < self.period || !self.timeline.is_in_latest_slot(end) {
            return false;
        }
        let [Series { histogram, .. }, ..] = &mut self.series;
        if all.is_narrow() {
            histogram.merge(all);
        } else {
            for interval in intervals() {
                histogram.add(interval.length());
            }
        }
        self.timeline.add(end, margin);
        self.checked += all.count;
        true
    }

    /// For an interval that lasted at least this long: it can prove a maximum broken, and nothing
    /// else.
    pub fn measure_lower_bound(&mut self, index: usize, interval: Interval, subject: &Subject) {
        self.take_note(index, interval, subject, false);
    }

    #[inline]
    fn count(&mut self, verdict: Verdict) {
        self.failed += u64::from(verdict == Verdict::Fail);
        self.inconclusive += u64::from(verdict == Verdict::Inconclusive);
    }

    #[inline(never)]
    fn take_note(&mut self, index: usize, interval: Interval, subject: &Subject, may_doubt: bool) {
        if self.excuse.is_some() && self.is_excused(index, interval, subject) {
            return;
        }
        let measured = interval.length();
        let is_minimum = self.bound == Bound::Minimum;
        let case = &mut self.cases[index];
        let tightest = self
            .bound
            .tighter(case.tightest.unwrap_or(measured), measured);
        case.tightest = Some(tightest);
        let Some(limit) = case.limit else {
            if is_minimum {
                case.routine_from = tightest;
            }
            return;
        };
        let series = &mut self.series[case.series];
        series.histogram.add(measured);
        if is_minimum {
            series.estimator.add(interval, &subject.strobe);
            case.routine_from = tightest
                .max(series.estimator.wants_below())
                .max(Span::PICOSECOND);
            // Until the list is full, any failure is news.
            if self.listed.len() < MOST_LISTED {
                case.routine_from = case
                    .routine_from
                    .max(limit - self.period + Span::PICOSECOND);
            }
        }
        if self.excuse.is_some() {
            case.routine_from = Span::MAX;
        }
        let margin = self.bound.margin(measured, limit);
        self.timeline.add(interval.to, margin);
        if margin < self.least_margin {
            self.least_margin = margin;
            self.set_worst(
                interval,
                Some(*subject),
                WorstKind::Measurement { case: index, limit },
            );
        }
        self.checked += 1;
        match self
            .bound
            .judge(measured, self.uncertainty(measured), limit)
        {
            Verdict::Fail => self.fail(interval.from, Some(subject), Some(measured)),
            verdict if may_doubt => self.count(verdict),
            _ => {}
        }
    }

    #[cold]
    fn set_worst(&mut self, interval: Interval, subject: Option<Subject>, kind: WorstKind) {
        self.worst = Some(Worst {
            interval,
            subject,
            kind,
            evidence: None,
            has_waited: false,
            way_out: None,
            help: None,
            doubt: None,
            drawn: None,
        });
    }

    #[inline]
    fn fail(&mut self, at: Time, subject: Option<&Subject>, measured: Option<Span>) {
        if self.failed == 0 {
            self.first_failure_end = subject.map(|subject| subject.strobe.fall);
        }
        self.failed += 1;
        if self.listed.len() < MOST_LISTED {
            self.listed.push(Occurrence {
                at,
                strobe: subject.map(|subject| subject.strobe.number),
                measured,
            });
        }
    }

    /// Turns its failures into doubts, since a probe may have been loose: throughout, or `since`
    /// some time. A failure before that stands, and the rest with it.
    pub fn distrust(&mut self, since: Option<Time>) {
        if self
            .first_failure_end
            .zip(since)
            .is_some_and(|(end, since)| end <= since)
        {
            return;
        }
        self.is_distrusted |= since.is_none() || self.failed > 0;
        if self.failed > 0 {
            self.set_way_out(Advice::MendProbeFirst);
        }
        self.inconclusive += std::mem::take(&mut self.failed);
        self.listed.clear();
    }

    /// From the start of its first failure to the end of that strobe. With no failure, the same for
    /// its worst case.
    pub fn first_trouble(&self) -> Option<Range<Time>> {
        match self.listed.first() {
            Some(first) => Some(first.at..self.first_failure_end.unwrap_or(first.at)),
            None => {
                let Interval { from, to } = self.worst.as_ref()?.interval;
                Some(from..to)
            }
        }
    }

    pub fn least_margin(&self) -> Span {
        self.least_margin
    }

    /// `None` if it counted nothing.
    pub fn verdict(&self) -> Option<Verdict> {
        if self.failed > 0 {
            Some(Verdict::Fail)
        } else if self.inconclusive > 0 {
            Some(Verdict::Inconclusive)
        } else {
            (self.checked > 0).then_some(Verdict::Pass)
        }
    }

    /// The verdict that the same measurements get from other limits.
    pub fn verdict_under(&self, limits: &[CaseLimit]) -> Option<Verdict> {
        let judge = |(case, other): (&Case, &CaseLimit)| {
            let tightest = case.tightest?;
            Some(
                self.bound
                    .judge(tightest, self.uncertainty(tightest), other.limit?),
            )
        };
        let worst = self
            .cases
            .iter()
            .zip(limits)
            .filter_map(judge)
            .chain(self.has_fault.then_some(Verdict::Fail))
            .max()
            .or(self.has_excused.then_some(Verdict::Pass))?;
        Some(self.in_view_of_doubt(worst))
    }

    /// Notes how a start-up fares under a procedure, whichever the profile's is.
    pub fn note_under(&mut self, procedure: Procedure, is_broken: bool) {
        let broken_under = self.broken_under.get_or_insert_default();
        if is_broken && self.excuse.is_none() && !broken_under.contains(&procedure) {
            broken_under.push(procedure);
        }
    }

    /// The verdict of a rule that measures no time, under a profile that wants this start-up.
    pub fn verdict_with(&self, procedure: Procedure) -> Option<Verdict> {
        let Some(broken_under) = &self.broken_under else {
            return self.verdict();
        };
        let verdict = if broken_under.contains(&procedure) {
            Verdict::Fail
        } else {
            Verdict::Pass
        };
        Some(self.in_view_of_doubt(verdict))
    }

    fn in_view_of_doubt(&self, verdict: Verdict) -> Verdict {
        match verdict {
            Verdict::Fail if self.is_distrusted => Verdict::Inconclusive,
            Verdict::Pass if self.has_excused => Verdict::Inconclusive,
            _ => verdict,
        }
    }

    pub fn estimator(&self, case: usize) -> &Estimator {
        &self.series[self.cases[case].series].estimator
    }

    /// The measurements of a case and of the others of its name. `None` if there are none, or if it
    /// is not the first of that name.
    pub fn distribution(&self, index: usize) -> Option<Distribution> {
        let buckets = self.series[index].histogram.buckets();
        let case = &self.cases[index];
        let limit = case.limit.filter(|_| !buckets.is_empty())?;
        Some(Distribution {
            case: case.name,
            limit,
            buckets,
        })
    }
}

#[cfg(test)]
mod tests {
    use lcdscope_hd44780::{Part, StrobeSummary};

    use super::*;

    fn limits(cases: [(&'static str, i64); 2]) -> [CaseLimit; 2] {
        cases.map(|(name, ns)| CaseLimit {
            name,
            limit: Some(Span::from_ns(ns)),
        })
    }

    fn measure(tally: &mut Tally, case: usize, ns: i64) {
        let strobe = StrobeSummary {
            number: 1,
            controller: 0,
            rise: Time::ZERO,
            fall: Time::ZERO,
            rs: false,
            rw: false,
            part: Part::Whole,
        };
        let interval = Time::ZERO.until(Time::ZERO + Span::from_ns(ns));
        tally.measure_case(case, interval, || (&strobe).into());
    }

    #[test]
    fn the_first_failures_are_listed_though_none_is_the_worst() {
        let limits = limits([("one", 1_000), ("other", 1_000)]);
        let mut tally = Tally::new(Bound::Minimum, &limits, Span::from_ns(10));
        for ns in [100].into_iter().chain([990; 30]) {
            measure(&mut tally, 0, ns);
        }
        assert_eq!((tally.failed, tally.listed.len()), (31, MOST_LISTED));
    }

    #[test]
    fn a_failure_in_doubt_gives_way_to_a_sure_one() {
        let limits = limits([("one", 1_000), ("other", 1_000)]);
        let mut tally = Tally::new(Bound::Minimum, &limits, Span::from_ns(10));
        measure(&mut tally, 0, 900);
        tally.set_excuse(Some(Advice::KeepDumping));
        measure(&mut tally, 0, 100);
        assert_eq!((tally.checked, tally.failed, tally.inconclusive), (2, 1, 1));
        assert_eq!(tally.worst.unwrap().interval.length(), Span::from_ns(900));
    }

    #[test]
    fn of_two_failures_in_doubt_the_first_is_shown() {
        let limits = limits([("one", 1_000), ("other", 1_000)]);
        let mut tally = Tally::new(Bound::Minimum, &limits, Span::from_ns(10));
        measure(&mut tally, 0, 2_000);
        tally.set_excuse(Some(Advice::KeepDumping));
        measure(&mut tally, 0, 500);
        measure(&mut tally, 0, 100);
        assert_eq!(tally.worst.unwrap().interval.length(), Span::from_ns(500));
    }

    #[test]
    fn a_probe_that_came_loose_later_excuses_nothing_under_stricter_limits() {
        let later = Time::ZERO + Span::from_ms(1);
        for (since, expected) in [(Some(later), Verdict::Fail), (None, Verdict::Inconclusive)] {
            let own = limits([("one", 100), ("other", 100)]);
            let mut tally = Tally::new(Bound::Minimum, &own, Span::ZERO);
            measure(&mut tally, 0, 200);
            tally.distrust(since);
            let stricter = limits([("one", 300), ("other", 300)]);
            assert_eq!(tally.verdict_under(&stricter), Some(expected));
            assert!(tally.worst.unwrap().way_out.is_none());
        }
    }

    #[test]
    fn cases_that_are_shown_together_are_still_judged_apart_under_other_limits() {
        let mut tally = Tally::new(
            Bound::Minimum,
            &limits([("both", 100), ("both", 100)]),
            Span::ZERO,
        );
        for (case, ns) in [(1, 120), (1, 120), (1, 120), (1, 120), (0, 700), (0, 600)] {
            measure(&mut tally, case, ns);
        }
        assert_eq!(tally.distribution(0).unwrap().count(), 6);
        assert!(tally.distribution(1).is_none());
        assert_eq!(
            tally.verdict_under(&limits([("one", 600), ("other", 100)])),
            Some(Verdict::Pass)
        );
        assert_eq!(
            tally.verdict_under(&limits([("one", 601), ("other", 100)])),
            Some(Verdict::Fail)
        );
    }
}
