//! What came of playing one list of steps.

use super::step::Scenario;
use crate::verdict::Verdict;

/// What came of one scenario.
#[derive(Debug, Clone)]
pub struct Outcome {
    /// The scenario's.
    pub name: String,
    /// It is a criterion of a rubric, and so counts for the marks and not for the verdict.
    pub is_criterion: bool,
    /// It is inconclusive if the run could not show whether a step holds.
    pub verdict: Verdict,
    /// For a step that did not hold: what was expected, and what was seen.
    pub sentence: String,
    /// What may explain that, and a person should know.
    pub flags: Vec<String>,
    /// The inputs and the screens that led up to it, a line for each.
    pub timeline: Vec<String>,
}

impl Outcome {
    /// For a `scenario` that could not be played, and `why`.
    pub fn unsettled(scenario: &Scenario, why: &str) -> Self {
        Self {
            name: scenario.name.clone(),
            is_criterion: scenario.is_criterion,
            verdict: Verdict::Inconclusive,
            sentence: why.to_owned(),
            flags: Vec::new(),
            timeline: Vec::new(),
        }
    }

    /// All that there is to say, the sentence first.
    pub fn lines(&self) -> Vec<String> {
        let all = [&self.sentence].into_iter().chain(&self.flags);
        all.chain(&self.timeline).cloned().collect()
    }
}
