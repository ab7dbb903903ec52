//! One line of a rubric: some points, and the test that earns them.

use lcdscope_check::steps::Scenario;
use lcdscope_check::{ExpectedRow, Group, RuleId};
use lcdscope_core::Span;
use lcdscope_hd44780::{Glass, Instruction, Screen, Width};

use super::listed::Listed;
use crate::points::Points;

#[derive(Debug, Clone)]
pub(crate) struct Criterion {
    pub name: String,
    pub points: Points,
    /// Whether meeting part of the test earns part of the points.
    pub is_partial: bool,
    pub test: Test,
    /// For a student who loses its points.
    pub hint: Option<String>,
}

#[derive(Debug, Clone)]
pub(crate) enum Test {
    Rules(Listed),
    StartUp,
    ShowsText,
    Screen(ScreenTest),
    Instructions(Vec<Instruction>),
    BusWidth(Width),
    BusyFlag,
    CustomCharacters(u8),
    TimeBudget(Span),
    Steps(Scenario),
}

#[derive(Debug, Clone)]
pub(crate) struct ScreenTest {
    pub rows: Vec<ExpectedRow>,
    pub at_any_time: bool,
}

impl Criterion {
    /// The rules that have a share of its points.
    pub fn rules(&self) -> Vec<RuleId> {
        match &self.test {
            Test::Rules(listed) => listed.own.clone(),
            Test::StartUp => RuleId::in_group(Group::StartUp).collect(),
            _ => Vec::new(),
        }
    }
}

impl ScreenTest {
    /// The share of rows that match. Blank rows alone earn nothing.
    pub fn share(&self, screen: &Screen) -> f64 {
        let mut matching = 0;
        let mut has_matching_text = false;
        for (row, expected) in self.rows.iter().enumerate() {
            if expected.is_shown(screen, row) {
                matching += 1;
                has_matching_text |= screen
                    .rows
                    .get(row)
                    .is_some_and(|shown| !shown.trim().is_empty());
            }
        }
        if matching == self.rows.len() || has_matching_text {
            matching as f64 / self.rows.len() as f64
        } else {
            0.0
        }
    }

    pub fn fits(&self, glass: Glass) -> bool {
        let row_fits = |row: &ExpectedRow| {
            let text = row.literal_text().unwrap_or_default();
            text.chars().count() <= glass.columns().into()
        };
        self.rows.len() <= glass.rows().into() && self.rows.iter().all(row_fits)
    }
}
