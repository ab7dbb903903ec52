//! What a submission earned, and why.

use serde::{Deserialize, Serialize};

use crate::points::Points;
use crate::rubric::Rubric;
use crate::rubric::criterion::Criterion;

/// One submission's marks. The fields' names are keys of the JSON.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Marks {
    /// The sum of the criteria's.
    pub score: Points,
    /// What the rubric is out of.
    pub max_score: Points,
    /// In the rubric's order.
    pub criteria: Vec<CriterionMark>,
    /// What a person should look at.
    pub review: Vec<String>,
}

/// One criterion's mark. The fields' names are keys of the JSON.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct CriterionMark {
    /// As in the rubric.
    pub name: String,
    /// What it earned.
    pub score: Points,
    /// What it is out of.
    pub max_score: Points,
    /// Why points were lost, or were not.
    pub reasons: Vec<String>,
    /// The rules that cost points here.
    pub broken_rules: Vec<String>,
}

impl Marks {
    /// For a submission that could not be judged.
    pub fn zero(rubric: &Rubric) -> Self {
        let criteria = rubric.criteria.iter().map(CriterionMark::unearned);
        Self::total(criteria.collect(), Vec::new())
    }

    pub(crate) fn total(criteria: Vec<CriterionMark>, review: Vec<String>) -> Self {
        Self {
            score: criteria.iter().map(|mark| mark.score).sum(),
            max_score: criteria.iter().map(|mark| mark.max_score).sum(),
            criteria,
            review,
        }
    }

    /// The criteria that lost points.
    pub(crate) fn shortfalls(&self) -> impl Iterator<Item = &CriterionMark> {
        self.criteria
            .iter()
            .filter(|mark| mark.score < mark.max_score)
    }
}

impl CriterionMark {
    pub(crate) fn unearned(criterion: &Criterion) -> Self {
        Self {
            name: criterion.name.clone(),
            score: Points::default(),
            max_score: criterion.points,
            reasons: Vec::new(),
            broken_rules: Vec::new(),
        }
    }
}
