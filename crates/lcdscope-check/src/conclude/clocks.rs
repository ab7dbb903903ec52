//! Firmware whose clock nobody knows must neither pass nor fail for the clock that is assumed.

use lcdscope_core::{Rate, Result};

use crate::measure::advice::Advice;
use crate::report::Report;
use crate::report::finding::Finding;
use crate::verdict::{RuleVerdict, Verdict};

/// Crystals and internal oscillators that AVRs are commonly run on, below an Arduino's.
const SLOWER_CLOCKS_KHZ: [u32; 5] = [12_000, 8_000, 4_000, 2_000, 1_000];

/// What slower clocks make of firmware that fails at the fastest. They only lengthen intervals.
pub enum SlowerClocks {
    /// It fails even at this one, the slowest.
    NoneMends(Rate),
    /// It does not fail at these, fastest first.
    Mend {
        /// Never empty.
        clocks: Vec<Rate>,
        /// At the slowest clock at which it fails, unless that is the fastest.
        next_faster: Option<(Rate, Box<Report>)>,
    },
}

impl SlowerClocks {
    /// `judge_at` runs the firmware at a clock.
    pub fn try_out(judge_at: impl Fn(Rate) -> Result<Report>) -> Result<Self> {
        let mut clocks = Vec::new();
        let mut next_faster = None;
        for clock in SLOWER_CLOCKS_KHZ.map(Rate::from_khz).into_iter().rev() {
            let trial = judge_at(clock)?;
            if trial.verdict != Verdict::Fail {
                clocks.insert(0, clock);
            } else if clocks.is_empty() {
                return Ok(Self::NoneMends(clock));
            } else {
                next_faster = Some((clock, Box::new(trial)));
                break;
            }
        }
        Ok(Self::Mend {
            clocks,
            next_faster,
        })
    }
}

impl Report {
    /// Takes over, as doubts, the causes that fail the same firmware at the `faster` clock.
    pub fn doubt_clock(&mut self, faster: Rate, at_faster: &Report) {
        let fails = |finding: &Finding| at_faster.result(finding.rule).weight() == Verdict::Fail;
        let mut doubts = Vec::new();
        for finding in at_faster.findings.iter().filter(|finding| fails(finding)) {
            let cause = finding.caused_by.and_then(|rule| at_faster.finding(rule));
            if cause.is_some_and(fails) {
                continue;
            }
            let result = &mut self.results[finding.rule as usize];
            result.clone_from(at_faster.result(finding.rule));
            result.verdict = RuleVerdict::Inconclusive;
            result.inconclusive += std::mem::take(&mut result.failed);
            result.failures.clear();
            let mut doubt = finding.clone();
            doubt.caused_by = None;
            doubt.advice.insert(0, Advice::GiveClock(faster));
            doubts.push(doubt);
        }
        let is_replaced = |own: &Finding| doubts.iter().any(|doubt| doubt.rule == own.rule);
        self.findings.retain(|own| !is_replaced(own));
        for row in &mut self.matrix {
            row.verdict = row.verdict.max(Verdict::Inconclusive);
            let doubted = doubts.iter().map(|doubt| doubt.rule);
            let new =
                doubted.filter(|it| !row.failed.contains(it) && !row.inconclusive.contains(it));
            row.inconclusive.extend(Vec::from_iter(new));
        }
        self.findings.splice(..0, doubts);
        self.verdict = self.verdict.max(Verdict::Inconclusive);
    }
}
