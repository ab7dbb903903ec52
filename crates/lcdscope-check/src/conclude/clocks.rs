//! Firmware whose clock is assumed must not fail for what a slower clock would mend.

use lcdscope_core::{Rate, Result};

use crate::measure::advice::Advice;
use crate::report::Report;
use crate::report::result::RuleResult;
use crate::rules::RuleId;
use crate::verdict::{RuleVerdict, Verdict};

/// Crystals and internal oscillators that AVRs are commonly run on, fastest first.
const USUAL_CLOCKS_KHZ: [u32; 5] = [12_000, 8_000, 4_000, 2_000, 1_000];

/// For each rule that is broken: the fastest of the usual clocks at which it is not.
pub struct SlowerClocks {
    mended_at: [Option<Rate>; RuleId::COUNT],
    /// Those at which nothing fails, fastest first.
    pub passing: Vec<Rate>,
}

fn is_broken(result: &RuleResult) -> bool {
    matches!(result.verdict, RuleVerdict::Fail | RuleVerdict::Warning)
}

impl SlowerClocks {
    /// `judge_at` runs the same firmware at another clock. A slower one only lengthens intervals.
    pub fn try_out(report: &Report, judge_at: impl Fn(Rate) -> Result<Report>) -> Result<Self> {
        let clocks = USUAL_CLOCKS_KHZ.map(Rate::from_khz);
        let [faster @ .., slowest] = clocks;
        let at_slowest = judge_at(slowest)?;
        let can_be_mended =
            |id: RuleId| is_broken(report.result(id)) && !is_broken(at_slowest.result(id));
        let mut mended_at = RuleId::ALL.map(|id| can_be_mended(id).then_some(slowest));
        let mut fastest_pass = (at_slowest.verdict == Verdict::Pass).then_some(slowest);
        let is_open =
            |mended_at: &[Option<Rate>], id: RuleId| mended_at[id as usize] == Some(slowest);
        for clock in faster {
            let fails = |id: RuleId| report.result(id).verdict == RuleVerdict::Fail;
            if !RuleId::ALL
                .into_iter()
                .any(|id| fails(id) && is_open(&mended_at, id))
            {
                break;
            }
            let trial = judge_at(clock)?;
            for id in RuleId::ALL {
                if is_open(&mended_at, id) && !is_broken(trial.result(id)) {
                    mended_at[id as usize] = Some(clock);
                }
            }
            if trial.verdict == Verdict::Pass && fastest_pass == Some(slowest) {
                fastest_pass = Some(clock);
            }
        }
        let passing = clocks.into_iter().filter(|&it| Some(it) <= fastest_pass);
        Ok(Self {
            mended_at,
            passing: passing.collect(),
        })
    }

    /// Turns each failure that hangs on the clock into a doubt.
    pub fn cast_doubt(&self, report: &mut Report) {
        for (result, mended_at) in report.results.iter_mut().zip(self.mended_at) {
            if mended_at.is_some() {
                result.verdict = RuleVerdict::Inconclusive;
                result.inconclusive += std::mem::take(&mut result.failed);
                result.failures.clear();
            }
        }
        let mended_at = |rule: RuleId| self.mended_at[rule as usize];
        for finding in &mut report.findings {
            if let Some(clock) = mended_at(finding.rule) {
                finding.advice.insert(0, Advice::GiveClock(clock));
            }
            // What fails at any clock is no consequence of what does not.
            let is_own = mended_at(finding.rule).is_none();
            (finding.caused_by).take_if(|&mut cause| is_own && mended_at(cause).is_some());
        }
        let is_in_doubt = |cause: RuleId| mended_at(cause).is_some();
        (report.findings).sort_by_key(|it| is_in_doubt(it.caused_by.unwrap_or(it.rule)));
        for row in &mut report.matrix {
            let doubted = row.failed.extract_if(.., |rule| is_in_doubt(*rule));
            row.inconclusive.extend(doubted);
            if row.failed.is_empty() {
                row.verdict = row.verdict.min(Verdict::Inconclusive);
            }
        }
        if [RuleId::Exec, RuleId::PowerOn].into_iter().any(is_in_doubt) {
            report.module_screen = None;
        }
        let weights = report.results.iter().map(RuleResult::weight);
        report.verdict = weights.fold(Verdict::Inconclusive, Verdict::max);
    }
}
