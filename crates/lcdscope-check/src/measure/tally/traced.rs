//! Counting what was measured in volts, where each measurement has a doubt of its own.

use lcdscope_analogue::{Sketch, Timed};
use lcdscope_core::{Span, Time};
use lcdscope_hd44780::Pin;

use super::{Tally, WorstKind};
use crate::measure::advice::{Advice, Cure};
use crate::measure::subject::Subject;
use crate::measure::volts::Drawn;
use crate::verdict::Verdict;

impl Tally {
    /// For a rule with one limit. Of two measurements the worse is that with the worse verdict, and
    /// only then that with less margin.
    pub fn measure_traced(
        &mut self,
        timed: Timed,
        subject: &Subject,
        sketch: Option<Sketch>,
        cure: Option<Cure>,
    ) {
        let Timed { interval, doubt } = timed;
        let measured = interval.length();
        self.period = if self.is_traced {
            self.period.max(doubt)
        } else {
            doubt
        };
        self.is_traced = true;
        let case = &mut self.cases[0];
        case.tightest = Some(
            self.bound
                .tighter(case.tightest.unwrap_or(measured), measured),
        );
        let Some(limit) = case.limit else {
            return;
        };
        let margin = self.bound.margin(measured, limit);
        let verdict = self.bound.judge(measured, doubt, limit);
        let so_far = self.verdict().unwrap_or(Verdict::Pass);
        if verdict > so_far || (verdict == so_far && margin < self.least_margin) {
            self.least_margin = margin;
            let kind = WorstKind::Measurement { case: 0, limit };
            self.set_worst(interval, Some(*subject), kind);
            if let Some(worst) = &mut self.worst {
                worst.doubt = Some(doubt);
                worst.way_out = cure
                    .filter(|_| verdict == Verdict::Fail)
                    .map(Advice::MendBoard);
                worst.drawn = sketch.map(|sketch| Drawn {
                    pin: Pin::enable(subject.strobe.controller),
                    sketch,
                    interval,
                    volts: None,
                });
            }
        }
        self.series[0].histogram.add(measured);
        self.timeline.add(interval.to, margin);
        self.checked += 1;
        match verdict {
            Verdict::Fail => self.fail(interval.from, Some(subject), Some(measured)),
            _ => self.count(verdict),
        }
    }

    /// As [`Self::fault`], with its own way out. Returns whether it is the one to be shown.
    pub fn fault_in_volts(
        &mut self,
        at: Time,
        subject: Option<Subject>,
        way_out: Advice,
        finding: impl FnOnce() -> String,
    ) -> bool {
        self.fault(at, subject, finding);
        let is_first = self.failed == 1;
        if is_first {
            self.set_way_out(way_out);
        }
        is_first
    }

    /// The same for [`Self::doubt`].
    pub fn doubt_in_volts(
        &mut self,
        at: Time,
        subject: Option<Subject>,
        way_out: Advice,
        finding: impl FnOnce() -> String,
    ) -> bool {
        let is_first = self.worst.is_none();
        self.doubt(at, subject, way_out, finding);
        is_first
    }

    /// Whether some interval could not be timed at all.
    pub fn has_untimed(&self) -> bool {
        self.checked > self.distribution(0).map_or(0, |it| it.count())
    }

    /// Gives the worst case its trace.
    pub fn draw(&mut self, drawn: Drawn) {
        if let Some(worst) = &mut self.worst {
            worst.drawn = Some(drawn);
        }
    }

    /// The times that are measured from now on are known no better than this.
    pub fn widen(&mut self, period: Span) {
        self.period = self.period.max(period);
    }
}
