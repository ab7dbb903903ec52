//! What a gradebook's column is out of, and how its numbers are written.

use std::ops::Range;

use lcdscope_core::{Error, Result, Setting, prose};

use crate::points::Points;

const BELIEVABLE_MAXIMUM: Range<f64> = 0.01..1e9;

/// With either decimal mark.
pub(super) fn number_in(cell: &str) -> Option<f64> {
    cell.replace(',', ".").parse().ok()
}

pub(super) struct Scale {
    pub maximum: Points,
    has_decimal_comma: bool,
}

impl Scale {
    /// `stated` is the gradebook's own cell, and `given` the user's figure.
    pub fn new(stated: Option<&str>, given: Option<f64>) -> Result<Self> {
        let is_believable = |maximum: &f64| BELIEVABLE_MAXIMUM.contains(maximum);
        let give_one = || {
            prose![
                "say what it is out of, as in ",
                Setting::OutOf.example("100")
            ]
        };
        if given.is_some_and(|given| !is_believable(&given)) {
            return Err(Error::invalid("no column can have that maximum").help(give_one()));
        }
        let number = stated.and_then(number_in);
        let number = number.filter(is_believable).map(Points::from);
        let maximum = match (number, given.map(Points::from)) {
            (Some(stated), Some(given)) if stated != given => {
                let error = Error::invalid(format!("its column is out of {stated}, not {given}"));
                return Err(error.help(prose!["leave out ", Setting::OutOf]));
            }
            (Some(maximum), _) | (None, Some(maximum)) => maximum,
            (None, None) => {
                return Err(Error::missing("it states no maximum for the column").help(give_one()));
            }
        };
        Ok(Self {
            maximum,
            has_decimal_comma: stated.is_some_and(|text| text.contains(',')),
        })
    }

    /// What a `score` out of `max_score` is in the column.
    pub fn scaled(&self, score: Points, max_score: Points) -> Points {
        score.times(f64::from(self.maximum) / f64::from(max_score))
    }

    /// As the gradebook writes numbers.
    pub fn cell(&self, number: Points) -> String {
        let point = if self.has_decimal_comma { "," } else { "." };
        number.to_string().replace('.', point)
    }
}
