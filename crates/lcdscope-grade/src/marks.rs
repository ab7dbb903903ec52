//! What a submission earned, and why.

use lcdscope_hd44780::Screen;
use serde::{Deserialize, Serialize};

use crate::points::Points;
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
    /// The screen that was marked, if the driver was redrawing it when the run ended.
    #[serde(skip)]
    pub(crate) settled_screen: Option<Box<Screen>>,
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
    pub(crate) fn total(criteria: Vec<CriterionMark>, review: Vec<String>) -> Self {
        Self {
            score: criteria.iter().map(|mark| mark.score).sum(),
            max_score: criteria.iter().map(|mark| mark.max_score).sum(),
            criteria,
            review,
            settled_screen: None,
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
