//! Judges under each value that the evidence leaves open, and combines the results.
//!
//! A setting is *open* when nobody gave it and nothing shows it, as with the clock of most
//! firmware. A *trial* is the report for one of its values. A pass or a fail stands only if every
//! trial agrees on it, and otherwise it is inconclusive. The same goes for each rule, for each
//! warning, and for the verdict under each other profile.
//!
//! The user sees the measurements of one trial, the *shown* one. Nothing here knows what the values
//! mean, so any setting that can be left open is dealt with in the same way.

use std::fmt::Display;

use lcdscope_core::{Error, ErrorKind, Result, Setting};

use crate::report::finding::{Dependence, Finding};
use crate::report::result::RuleResult;
use crate::report::{MatrixRow, OpenSetting, Report};
use crate::rules::RuleId;
use crate::verdict::{Level, RuleVerdict, Verdict};

/// The report for each value of one open setting.
pub struct Trials<V> {
    setting: Setting,
    /// Never empty. The likeliest value comes first.
    trials: Vec<Trial<V>>,
    /// That one is shown, whatever is wrong under it.
    shows_first: bool,
}

struct Trial<V> {
    value: V,
    report: Report,
}

impl<V: Clone + Ord + Display> Trials<V> {
    /// Judges under each of `values`, which has the likeliest first. A value under which there is
    /// no traffic to judge cannot be the real one, and is left out unless all are so.
    pub fn run(
        setting: Setting,
        values: impl IntoIterator<Item = V>,
        mut judge: impl FnMut(&V) -> Result<Report>,
    ) -> Result<Self> {
        let mut trials = Vec::new();
        let mut first_refusal = None;
        for value in values {
            match judge(&value) {
                Ok(report) => trials.push(Trial { value, report }),
                Err(error) if matches!(error.kind(), ErrorKind::NothingToJudge(_)) => {
                    first_refusal.get_or_insert(error);
                }
                Err(error) => return Err(error),
            }
        }
        if trials.is_empty() {
            return Err(first_refusal.unwrap_or_else(|| Error::internal("no value was tried")));
        }
        Ok(Self {
            setting,
            trials,
            shows_first: false,
        })
    }

    /// From `reports` that are made already, of which there must be some.
    pub(crate) fn showing_first(setting: Setting, reports: Vec<(V, Report)>) -> Self {
        let trial = |(value, report)| Trial { value, report };
        Self {
            setting,
            trials: reports.into_iter().map(trial).collect(),
            shows_first: true,
        }
    }

    /// The value to show: the likeliest of those under which least is wrong. The screen is right
    /// there if it is right anywhere.
    pub fn shown(&self) -> &V {
        let harm = |trial: &&Trial<V>| {
            let results = trial.report.results.iter();
            let failures = results.filter(|result| result.weight() == Verdict::Fail);
            (trial.report.verdict, failures.count())
        };
        &self
            .trials
            .iter()
            .min_by_key(harm)
            .filter(|_| !self.shows_first)
            .unwrap_or(&self.trials[0])
            .value
    }

    /// Each value that was judged, in ascending order, with its own verdict.
    pub fn verdicts(&self) -> Vec<(V, Verdict)> {
        let trials = self.trials.iter();
        let mut verdicts: Vec<(V, Verdict)> = trials
            .map(|trial| (trial.value.clone(), trial.report.verdict))
            .collect();
        verdicts.sort();
        verdicts
    }

    /// Makes `report`, which is for the [`shown`](Self::shown) value, true for every value.
    ///
    /// Where a rule holds in `report` and not in another trial, that trial's finding is taken over
    /// as a doubt. `complete` may first add to that trial's report what takes more work to find.
    pub fn combine(
        &self,
        report: &mut Report,
        mut complete: impl FnMut(&V, &mut Report) -> Result<()>,
    ) -> Result<()> {
        let mut disputed = self.disputed_rules(report);
        let shown = self.shown();
        let own_findings = report.findings.clone();
        self.take_doubts(shown, &own_findings, &mut disputed, report);
        for Trial { value, report: own } in &self.trials {
            if !disputed.iter().any(|&rule| own.finding(rule).is_some()) {
                continue;
            }
            let mut other = own.clone();
            complete(value, &mut other)?;
            for &rule in disputed.iter().filter(|&&it| other.finding(it).is_some()) {
                report.results[rule as usize].clone_from(other.result(rule));
            }
            self.take_doubts(value, &other.findings, &mut disputed, report);
        }
        put_in_order(report);

        for row in &mut report.matrix {
            let rows = self.trials.iter().flat_map(|trial| &trial.report.matrix);
            let profile = row.profile.clone();
            rows.filter(|other| other.profile == profile)
                .for_each(|other| combine_rows(row, other));
        }
        let verdicts = self.verdicts();
        let of_trials = verdicts.iter().map(|(_, verdict)| *verdict);
        report.verdict = of_trials.fold(report.verdict, Verdict::agreed_with);
        let mut in_order: Vec<&Trial<V>> = self.trials.iter().collect();
        in_order.sort_by_key(|trial| &trial.value);
        report.open_settings.push(OpenSetting {
            reports: in_order.iter().map(|it| it.report.clone()).collect(),
            setting: self.setting,
            shown: shown.to_string(),
            verdicts: verdicts
                .into_iter()
                .map(|(value, verdict)| (value.to_string(), verdict))
                .collect(),
        });
        Ok(())
    }

    /// The rules on which the trials do not agree.
    fn disputed_rules(&self, shown: &Report) -> Vec<RuleId> {
        let is_disputed = |rule: &RuleId| {
            let own = standing(shown.result(*rule));
            let mut trials = self.trials.iter();
            trials.any(|trial| standing(trial.report.result(*rule)) != own)
        };
        let fails = |rule: &RuleId| shown.result(*rule).weight() == Verdict::Fail;
        let all_fail = (self.trials.iter()).all(|trial| trial.report.verdict == Verdict::Fail);
        // Each trial may fail on a rule of its own. The shown failures then stand for them all.
        let keeps_failures = all_fail && RuleId::ALL.iter().filter(|it| fails(it)).all(is_disputed);
        let disputed = RuleId::ALL.into_iter().filter(is_disputed);
        disputed
            .filter(|rule| !(keeps_failures && fails(rule)))
            .collect()
    }

    /// Puts those of the `findings` under `value` that are `disputed` into `report` as doubts, and
    /// takes their rules off that list. The report already has their results.
    fn take_doubts(
        &self,
        value: &V,
        findings: &[Finding],
        disputed: &mut Vec<RuleId>,
        report: &mut Report,
    ) {
        for finding in findings.iter().filter(|it| disputed.contains(&it.rule)) {
            let result = &mut report.results[finding.rule as usize];
            result.verdict = RuleVerdict::Inconclusive;
            result.inconclusive += std::mem::take(&mut result.failed);
            result.failures.clear();
            let mut doubt = finding.clone();
            doubt.depends_on.push(self.dependence(finding.rule, value));
            match report.findings.iter_mut().find(|it| it.rule == doubt.rule) {
                Some(own) => *own = doubt,
                None => report.findings.push(doubt),
            }
        }
        disputed.retain(|&rule| findings.iter().all(|finding| finding.rule != rule));
    }

    fn dependence(&self, rule: RuleId, measured_with: &V) -> Dependence {
        let holds = |Trial { report, .. }: &&Trial<V>| {
            let result = report.result(rule);
            // A wait that is too short for `exec` is not counted again as a warning.
            let may_be_hidden = result.level == Level::Warning && report.verdict == Verdict::Fail;
            standing(result) == Verdict::Pass && !may_be_hidden
        };
        let holding = self.trials.iter().filter(holds);
        let mut values: Vec<&V> = holding.map(|trial| &trial.value).collect();
        values.sort();
        Dependence {
            setting: self.setting,
            measured_with: measured_with.to_string(),
            holds_with: values.into_iter().map(V::to_string).collect(),
        }
    }
}

/// Whether a rule holds, is in doubt or is broken, be it an error or a warning. One that the user
/// allows is never in dispute.
fn standing(result: &RuleResult) -> Verdict {
    match result.verdict {
        RuleVerdict::Fail | RuleVerdict::Warning => Verdict::Fail,
        RuleVerdict::Inconclusive => Verdict::Inconclusive,
        RuleVerdict::Pass | RuleVerdict::NotChecked | RuleVerdict::Allowed => Verdict::Pass,
    }
}

/// Findings from several trials may name causes that have causes of their own, or none in the
/// report. Each gets the first cause in its chain, and the gravest causes come first.
fn put_in_order(report: &mut Report) {
    let before = report.findings.clone();
    let cause_of = |rule: &RuleId| {
        let cause = before.iter().find(|it| it.rule == *rule)?.caused_by?;
        before.iter().any(|it| it.rule == cause).then_some(cause)
    };
    for finding in &mut report.findings {
        let chain = std::iter::successors(cause_of(&finding.rule), cause_of);
        finding.caused_by = chain
            .take(RuleId::COUNT)
            .find(|cause| cause_of(cause).is_none());
    }
    let root_of = |finding: &Finding| finding.caused_by.unwrap_or(finding.rule);
    let rooted = report.findings.clone();
    let results = &report.results;
    report.findings.sort_by_cached_key(|finding| {
        let root = root_of(finding);
        let family = rooted.iter().filter(|other| root_of(other) == root);
        let gravity = family.map(|it| results[it.rule as usize].gravity()).max();
        let place = rooted.iter().position(|other| other.rule == root);
        (
            std::cmp::Reverse(gravity),
            place,
            finding.caused_by.is_some(),
        )
    });
}

fn combine_rows(row: &mut MatrixRow, other: &MatrixRow) {
    row.verdict = row.verdict.agreed_with(other.verdict);
    let lists = [
        &row.failed,
        &row.inconclusive,
        &other.failed,
        &other.inconclusive,
    ];
    let is_listed = |rule: &RuleId| lists.iter().any(|list| list.contains(rule));
    let fails_in_both = |rule: &RuleId| row.failed.contains(rule) && other.failed.contains(rule);
    let listed = RuleId::ALL.into_iter().filter(is_listed);
    (row.failed, row.inconclusive) = listed.partition(fails_in_both);
}
