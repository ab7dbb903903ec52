//! What a submission earned, and why.

use lcdscope_hd44780::Screen;
use serde::{Deserialize, Serialize};

use crate::points::{Points, Score};

/// One submission's marks. The fields' names are keys of the JSON.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Marks {
    /// The sum of the criteria's.
    #[serde(flatten)]
    pub score: Score,
    /// What the rubric is out of.
    pub max_score: Points,
    /// In the rubric's order.
    pub criteria: Vec<CriterionMark>,
    /// If the score is not sure: each thing that is open, and what would settle it.
    pub doubts: Vec<String>,
    /// What else a person should look at.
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
    #[serde(flatten)]
    pub score: Score,
    /// What it is out of.
    pub max_score: Points,
    /// Why points were lost, or were not.
    pub reasons: Vec<String>,
    /// The rules that cost points here.
    pub broken_rules: Vec<String>,
    /// The teacher's, if it may have lost points.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
    /// For a step that did not hold: the inputs and the screens that led up to it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub timeline: Vec<String>,
}

impl Marks {
    pub(crate) fn total(criteria: Vec<CriterionMark>) -> Self {
        Self {
            score: Score {
                least: criteria.iter().map(|mark| mark.score.least).sum(),
                most: criteria.iter().map(|mark| mark.score.most).sum(),
            },
            max_score: criteria.iter().map(|mark| mark.max_score).sum(),
            criteria,
            doubts: Vec::new(),
            review: Vec::new(),
            settled_screen: None,
        }
    }

    /// "19 of 20", or "no mark (12 to 20 of 20)".
    pub fn headline(&self) -> String {
        let figures = format!("{} of {}", self.score, self.max_score);
        match self.score.sure() {
            Some(_) => figures,
            None => format!("no mark ({figures})"),
        }
    }

    /// The criteria that surely lost points.
    pub(crate) fn shortfalls(&self) -> impl Iterator<Item = &CriterionMark> {
        self.criteria.iter().filter(|mark| mark.lost().is_some())
    }
}

impl CriterionMark {
    /// The points that it surely lost, if there are any.
    pub(crate) fn lost(&self) -> Option<Points> {
        (self.score.most < self.max_score).then(|| self.max_score.less(self.score.most))
    }
}
