//! Waits in which the last read of the busy flag showed it set.
//!
//! If that read came after the table's time, the module was *overdue*, and the wait begins again at
//! the read. So a profile with shorter times can fail a wait that one with longer times passes, and
//! the shortest wait alone does not give the verdict under another profile.

use lcdscope_core::{Span, Time};
use lcdscope_hd44780::Executing;

use crate::profile::limits::{ExecutionClass, Profile};
use crate::verdict::{Bound, Verdict};

/// Bounds the memory.
const MOST_KEPT: usize = 64;

#[derive(Clone, Copy)]
pub(crate) struct BusyWait {
    class: ExecutionClass,
    until_read: Span,
    after_read: Span,
}

impl BusyWait {
    /// For a driver that goes on at the time `next`. `None` if it never saw the flag set.
    pub fn new(executing: &Executing, next: Time) -> Option<Self> {
        let read = executing.last_seen_busy?;
        Some(Self {
            class: ExecutionClass::of(executing.instruction),
            until_read: read - executing.since,
            after_read: next - read,
        })
    }

    /// `Pass` if the wait surely begins again, and `Fail` if it surely does not.
    pub fn was_overdue(&self, profile: &Profile, period: Span) -> Verdict {
        let times = profile.class_limit(self.class);
        let Some((most, least)) = times.zip(profile.least_class_time(self.class)) else {
            return Verdict::Fail;
        };
        // Where a profile stands for several modules, only those whose time was over by that read
        // are overdue. None of them needs longer again than the read itself took to come.
        let again = Bound::Minimum.judge(self.after_read, period, self.until_read + period);
        if self.until_read < most && again == Verdict::Pass {
            return Verdict::Fail;
        }
        Bound::Minimum.judge(self.until_read, period, least)
    }

    /// The verdict on what follows the read, if that has to be a whole wait.
    fn verdict(&self, profile: &Profile, period: Span) -> Verdict {
        let again = Bound::Minimum.judge(self.after_read, period, profile.class_time(self.class));
        match self.was_overdue(profile, period) {
            Verdict::Pass => again,
            Verdict::Inconclusive => again.min(Verdict::Inconclusive),
            Verdict::Fail => Verdict::Pass,
        }
    }

    /// Whether it fails under every profile under which `other` does.
    fn is_as_bad_as(&self, other: &Self) -> bool {
        self.class == other.class
            && self.until_read >= other.until_read
            && self.after_read <= other.after_read
    }
}

/// Those of a capture's waits that are the worst under some profile.
#[derive(Clone, Default)]
pub(crate) struct BusyWaits(Vec<BusyWait>);

impl BusyWaits {
    pub fn add(&mut self, mut wait: BusyWait) {
        if self.0.iter().any(|kept| kept.is_as_bad_as(&wait)) {
            return;
        }
        // With no room left, two become one that is as bad as both.
        let of_class = self.0.iter().filter(|kept| kept.class == wait.class);
        let nearest = of_class.min_by_key(|kept| (kept.until_read - wait.until_read).abs());
        if let Some(nearest) = nearest.filter(|_| self.0.len() >= MOST_KEPT) {
            wait.until_read = wait.until_read.max(nearest.until_read);
            wait.after_read = wait.after_read.min(nearest.after_read);
        }
        self.0.retain(|kept| !wait.is_as_bad_as(kept));
        self.0.push(wait);
    }

    pub fn verdict(&self, profile: &Profile, period: Span) -> Option<Verdict> {
        let verdicts = self.0.iter().map(|wait| wait.verdict(profile, period));
        verdicts.max()
    }
}
