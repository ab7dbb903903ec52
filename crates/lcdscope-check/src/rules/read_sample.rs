use lcdscope_hd44780::{Part, PinChange};

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "read-sample",
    level: Level::Error,
    group: None,
    traits: Traits::NEEDS_READS,
    title: "answer read in time",
    checks: "That the host takes the module's answer once the output delay has passed, and before \
             E falls. An AVR latches its pins half a cycle before the instruction that reads \
             them. Only the simulator can see it.",
    why: "Outside that window nothing drives the lines. The host gets whatever charge is left on \
          them, so the busy flag works on one board and not on the next.",
    fix: "Raise E, wait {}, read the pins, and only then lower E.",
    unexercised: "only a read on the simulated target can show it",
    unit: "read",
    pins: Pins::CONTROL,
    timing: Some(Timing {
        bound: Bound::Minimum,
        limits: Limits::OutputDelay,
        finding: "the host took the module's answer {} after E rose",
        remedy: Some(Remedy {
            direct: "wait {} between raising E and reading the pins",
            bridged: "let {} go by between raising E and reading the port",
        }),
    }),
};

#[derive(Clone, Default)]
pub(super) struct State {
    is_enabled: bool,
    /// The first sample since E rose.
    inside: Option<Time>,
    /// The first and the last sample while E was low.
    first_outside: Option<Sample>,
    last_outside: Option<Time>,
    /// The last strobe, if it was a read in which the host took nothing.
    unread: Option<Subject>,
    /// The host took the first half of the byte at hand in time.
    took_high_half: bool,
}

#[derive(Clone, Copy)]
struct Sample {
    at: Time,
    is_reading: bool,
}

impl Check for State {
    #[inline(always)]
    fn simulated_change(&mut self, change: &PinChange, moved: Pins, _: &mut Tally) {
        if moved.intersects(Pin::Sample.mask() | Pins::ENABLES) {
            self.note(change, moved);
        }
    }

    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        if context.wired.has(Pin::Sample) {
            self.judge(&strobe.to_owned(), context, tally);
        }
    }

    fn finish(&mut self, _: &End<'_>, _: &Context, tally: &mut Tally) {
        self.judge_late(tally);
    }
}

impl State {
    #[inline(always)]
    fn note(&mut self, change: &PinChange, moved: Pins) {
        self.is_enabled = change.high.intersects(Pins::ENABLES);
        if (moved & change.high).intersects(Pins::ENABLES) {
            self.inside = None;
        }
        if !moved.has(Pin::Sample) {
            return;
        }
        if self.is_enabled {
            self.inside.get_or_insert(change.at);
            return;
        }
        self.last_outside = Some(change.at);
        self.first_outside.get_or_insert(Sample {
            at: change.at,
            is_reading: change.high.has(Pin::Rw),
        });
    }

    #[inline(never)]
    fn judge(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        let inside = self.inside.take().filter(|_| strobe.rw);
        let is_unread = strobe.rw && inside.is_none();
        // A sample between two strobes was meant for the nearer.
        let is_nearer = |&at: &Time| {
            let since_last = self.unread.map(|last| at - last.strobe.fall);
            let is_for_last = self.took_high_half && strobe.part == Part::Low;
            !is_for_last && since_last.is_none_or(|since| strobe.rise - at < since)
        };
        match self.last_outside.filter(|_| is_unread).filter(is_nearer) {
            Some(at) => tally.fault(at, Some(strobe.into()), || {
                let early = strobe.rise - at;
                format!("the host took the module's answer {early} before E rose")
            }),
            None => self.judge_late(tally),
        }
        match inside {
            Some(_) if context.profile.limit(BusInterval::Td).is_none() => tally.satisfied(),
            Some(at) => tally.measure(strobe.rise.until(at), || strobe.into()),
            None => {}
        }
        if strobe.part != Part::Low {
            self.took_high_half = inside.is_some();
        }
        self.unread = is_unread.then(|| strobe.into());
        self.first_outside = None;
        self.last_outside = None;
    }

    /// Most drivers clock out the second half of the status and never look at it.
    fn judge_late(&self, tally: &mut Tally) {
        if let (Some(sample), Some(subject)) = (self.first_outside, self.unread)
            && (sample.is_reading || !self.took_high_half)
        {
            tally.fault(sample.at, Some(subject), || {
                let late = sample.at - subject.strobe.fall;
                format!("the host took the module's answer {late} after E fell")
            });
        }
    }
}
