//! What one rule has found so far, in constant space.

use lcdscope_capture::{Span, Time};

use crate::distribution::{Histogram, Timeline};
use crate::estimate::Estimator;
use crate::rule::Subject;
use crate::{Bound, Evidence, Occurrence, Profile, Rule, Verdict};

/// Failures listed one by one.
const MOST_LISTED: usize = 20;

pub(crate) struct Tally {
    pub rule: &'static Rule,
    bound: Bound,
    period: Span,
    /// Behind an expander, lines that change together are exactly 0 apart.
    pub zero_is_exact: bool,
    pub is_distrusted: bool,
    pub checked: u64,
    pub failed: u64,
    pub inconclusive: u64,
    pub cases: [Case; 3],
    pub worst: Option<Worst>,
    /// The margin of `worst`.
    least_margin: Span,
    pub listed: Vec<Occurrence>,
    pub timeline: Timeline,
}

/// The measurements that share one limit.
pub(crate) struct Case {
    pub limit: Option<Span>,
    /// The measurement nearest the unsafe side, whatever the limit. It settles the verdict under any profile.
    pub tightest: Option<Span>,
    /// From here up, a measurement of a minimum is no record, is of no use to the estimate, and is not to be listed.
    routine_from: Span,
    pub histogram: Histogram,
    pub estimator: Estimator,
}

pub(crate) struct Worst {
    pub from: Time,
    pub to: Time,
    pub subject: Option<Subject>,
    pub what: What,
    /// Taken a little later, once the edges that follow have been seen too.
    pub evidence: Option<Evidence>,
    pub has_waited: bool,
}

pub(crate) enum What {
    Interval { case: usize, limit: Span },
    Event(String),
}

impl Tally {
    pub fn new(rule: &'static Rule, profile: &Profile, period: Span) -> Self {
        let limits = rule.interval.as_ref().map_or([None; 3], |interval| (interval.limits)(profile));
        Self {
            rule,
            bound: rule.interval.as_ref().map_or(Bound::Minimum, |interval| interval.bound),
            period,
            zero_is_exact: false,
            is_distrusted: false,
            checked: 0,
            failed: 0,
            inconclusive: 0,
            cases: limits.map(|limit| Case {
                limit,
                tightest: None,
                routine_from: Span::MAX,
                histogram: Histogram::default(),
                estimator: Estimator::new(period),
            }),
            worst: None,
            least_margin: Span::MAX,
            listed: Vec::new(),
            timeline: Timeline::default(),
        }
    }

    #[inline]
    pub fn uncertainty(&self, measured: Span) -> Span {
        if self.zero_is_exact && measured == Span::ZERO { Span::ZERO } else { self.period }
    }

    /// The rule held, with nothing to measure.
    #[inline]
    pub fn satisfied(&mut self) {
        self.checked += 1;
    }

    /// The rule was broken. The first fault is the one shown: later ones often follow from it.
    #[cold]
    pub fn fault(&mut self, at: Time, subject: Option<Subject>, finding: impl FnOnce() -> String) {
        self.checked += 1;
        if self.failed == 0 {
            self.set_worst(at, subject.map_or(at, |subject| subject.fall), subject, What::Event(finding()));
        }
        self.fail(at, subject.as_ref(), None);
    }

    /// The capture cannot tell whether the rule held.
    pub fn doubt(&mut self, at: Time, reason: &str) {
        (self.checked, self.inconclusive) = (self.checked + 1, self.inconclusive + 1);
        if self.worst.is_none() {
            self.set_worst(at, at, None, What::Event(reason.to_owned()));
        }
    }

    /// Most measurements are routine: like many before them, and only to be counted.
    #[inline(always)]
    pub fn measure(&mut self, case: usize, from: Time, to: Time, subject: impl FnOnce() -> Subject) {
        let (measured, this) = (to - from, &mut self.cases[case]);
        if measured < this.routine_from {
            return self.take_note(case, from, to, &subject(), true);
        }
        let Some(limit) = this.limit else { return };
        let margin = Span::from_ps(measured.ps().wrapping_sub(limit.ps()));
        this.histogram.add(measured);
        self.timeline.add(to, margin);
        self.checked += 1;
        if margin < self.period {
            self.count(Bound::Minimum.judge(measured, self.uncertainty(measured), limit));
        }
    }

    /// For an interval that lasted at least this long: it can prove a maximum broken, and nothing else.
    pub fn measure_lower_bound(&mut self, case: usize, from: Time, to: Time, subject: &Subject) {
        self.take_note(case, from, to, subject, false);
    }

    #[inline]
    fn count(&mut self, verdict: Verdict) {
        self.failed += u64::from(verdict == Verdict::Fail);
        self.inconclusive += u64::from(verdict == Verdict::Inconclusive);
    }

    #[inline(never)]
    fn take_note(&mut self, case: usize, from: Time, to: Time, subject: &Subject, may_doubt: bool) {
        let measured = to - from;
        let (uncertainty, this) = (self.uncertainty(measured), &mut self.cases[case]);
        let tightest =
            this.tightest.filter(|&tightest| self.bound.margin(measured, tightest) >= Span::ZERO).unwrap_or(measured);
        this.tightest = Some(tightest);
        let Some(limit) = this.limit else {
            return this.routine_from = if self.bound == Bound::Minimum { tightest } else { Span::MAX };
        };
        this.histogram.add(measured);
        if self.bound == Bound::Minimum {
            this.estimator.add(from, measured, subject);
            // Until the list is full, any failure is news.
            let listed_below =
                if self.listed.len() < MOST_LISTED { limit - self.period + Span::from_ps(1) } else { tightest };
            this.routine_from = tightest.max(this.estimator.wants_below()).max(listed_below).max(Span::from_ps(1));
        }
        let margin = self.bound.margin(measured, limit);
        self.timeline.add(to, margin);
        if margin < self.least_margin {
            self.least_margin = margin;
            self.set_worst(from, to, Some(*subject), What::Interval { case, limit });
        }
        self.checked += 1;
        match self.bound.judge(measured, uncertainty, limit) {
            Verdict::Fail => self.fail(from, Some(subject), Some(measured)),
            verdict if may_doubt => self.count(verdict),
            _ => {}
        }
    }

    #[cold]
    fn set_worst(&mut self, from: Time, to: Time, subject: Option<Subject>, what: What) {
        self.worst = Some(Worst { from, to, subject, what, evidence: None, has_waited: false });
    }

    #[inline]
    fn fail(&mut self, at: Time, subject: Option<&Subject>, measured: Option<Span>) {
        self.failed += 1;
        if self.listed.len() < MOST_LISTED {
            self.listed.push(Occurrence { at, strobe: subject.map(|subject| subject.number), measured });
        }
    }

    /// Turns its failures into doubts, since the bytes that they rest on may have been misread.
    pub fn distrust(&mut self) {
        self.is_distrusted = self.failed > 0;
        self.inconclusive += std::mem::take(&mut self.failed);
        self.listed.clear();
    }

    pub fn verdict(&self) -> Option<Verdict> {
        match self {
            Self { failed: 1.., .. } => Some(Verdict::Fail),
            Self { inconclusive: 1.., .. } => Some(Verdict::Inconclusive),
            Self { checked, .. } => (*checked > 0).then_some(Verdict::Pass),
        }
    }

    /// The verdict that the same measurements get from another profile.
    pub fn verdict_under(&self, profile: &Profile) -> Option<Verdict> {
        let Some(interval) = &self.rule.interval else { return self.verdict() };
        let cases = self.cases.iter().zip((interval.limits)(profile));
        cases
            .filter_map(|(case, limit)| {
                Some(self.bound.judge(case.tightest?, self.uncertainty(case.tightest?), limit?))
            })
            .map(|verdict| if self.is_distrusted { verdict.min(Verdict::Inconclusive) } else { verdict })
            .max()
    }
}
