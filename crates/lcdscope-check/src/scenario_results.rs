//! How a scenario bears on a report: by its outcome, and by the faults on its own bus.
//!
//! Code that runs only after a press can break a rule too. So the bus of each scenario is judged,
//! and a rule that does worse there than in the run with no steps takes that result.

use lcdscope_core::Result;

use crate::report::Report;
use crate::rules::RuleId;
use crate::settings::options::CheckOptions;
use crate::steps::Outcome;
use crate::verdict::Level;

impl CheckOptions {
    /// For the bus of a scenario, which ends on a screen of its own.
    pub fn for_scenario(&self) -> Self {
        Self {
            expect: Vec::new(),
            keeps_stretches: false,
            ..self.clone()
        }
    }
}

impl Report {
    /// A bench's scenario counts for the verdict. A criterion is only kept, until it is marked.
    pub fn add_outcome(&mut self, outcome: Outcome) {
        if !outcome.is_criterion {
            self.verdict = self.verdict.max(outcome.verdict);
        }
        self.scenarios.push(outcome);
    }

    /// Takes what is worse in `own`, the report on the scenario of that `name`. `complete` may
    /// first add to the findings that are taken.
    pub fn take_faults(
        &mut self,
        mut own: Self,
        name: &str,
        complete: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let is_worse = |rule: &RuleId| {
            let result = own.result(*rule);
            // A list of steps may be over before there is anything to see.
            let counts = result.level == Level::Error && *rule != RuleId::Blank;
            counts && result.weight() > self.result(*rule).weight()
        };
        let worse: Vec<RuleId> = RuleId::ALL.into_iter().filter(is_worse).collect();
        own.findings.retain(|it| worse.contains(&it.rule));
        complete(&mut own)?;
        for &rule in &worse {
            self.verdict = self.verdict.max(own.result(rule).weight());
            self.results[rule as usize].clone_from(own.result(rule));
            let note = format!("What is said of {rule} comes from the steps of \"{name}\".");
            self.notes.push(note.into());
        }
        for finding in &mut own.findings {
            finding.caused_by.take_if(|cause| !worse.contains(cause));
        }
        self.findings.retain(|it| !worse.contains(&it.rule));
        self.findings.splice(..0, own.findings);
        for (row, other) in self.matrix.iter_mut().zip(own.matrix) {
            if other.verdict > row.verdict {
                *row = other;
            }
        }
        Ok(())
    }
}
