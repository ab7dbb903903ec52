//! A rubric's file, key by key.

use std::ops::RangeInclusive;

use lcdscope_bench::{BuildSettings, TargetSettings};
use lcdscope_check::steps::WrittenSteps;
use lcdscope_check::toml_text::Parsed;
use lcdscope_check::{ExpectedRow, Settings};
use lcdscope_core::{Error, Result, Span};
use lcdscope_hd44780::{Instruction, Width};
use serde::Deserialize;

use super::criterion::{Criterion, ScreenTest, Test};
use super::listed::Listed;

pub(super) const VERSION: u32 = 2;
/// From the least that shows, to far below any overflow.
const POINTS: RangeInclusive<f64> = 0.01..=1e6;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct File {
    pub version: Option<u32>,
    pub title: Option<String>,
    pub inconclusive: Option<f64>,
    pub consequences: Option<Consequences>,
    #[serde(default)]
    pub lcd: Settings,
    #[serde(default)]
    pub target: TargetSettings,
    pub build: Option<BuildSettings>,
    pub criterion: Vec<CriterionTable>,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Consequences {
    Forgiven,
    Charged,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
enum When {
    End,
    AnyTime,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct CriterionTable {
    pub name: String,
    points: f64,
    hint: Option<String>,
    partial: Option<bool>,
    rules: Option<Vec<String>>,
    start_up: Option<bool>,
    shows_text: Option<bool>,
    screen: Option<Vec<String>>,
    pattern: Option<Vec<String>>,
    when: Option<When>,
    instructions: Option<Vec<Parsed<Instruction>>>,
    bus_width: Option<Width>,
    busy_flag: Option<bool>,
    custom_characters: Option<u8>,
    time_budget: Option<Parsed<Span>>,
    steps: Option<WrittenSteps>,
}

impl CriterionTable {
    /// `toml` and `version` are the file's.
    pub fn criterion(&self, toml: &str, version: u32) -> Result<Criterion> {
        if !POINTS.contains(&self.points) {
            return Err(Error::invalid("its points are out of range").help("give a number above 0"));
        }
        if self.when.is_some() && self.screen.is_none() && self.pattern.is_none() {
            return Err(Error::invalid("`when` goes with `screen` or `pattern`").help("remove it"));
        }
        let Ok([test]) = <[Test; 1]>::try_from(self.tests(toml, version)?) else {
            let way_out = "give exactly one of rules, start-up, shows-text, screen, pattern, \
                           instructions, bus-width, busy-flag, custom-characters, \
                           time-budget and steps";
            return Err(Error::invalid("a criterion tests one thing").help(way_out));
        };
        require_sense(&test)?;
        if self.steps.is_some() && self.partial == Some(true) {
            let error = Error::invalid("steps earn all of their points or none");
            return Err(error.help("remove `partial`, and split the criterion"));
        }
        Ok(Criterion {
            name: self.name.clone(),
            points: self.points.into(),
            is_partial: self.partial.unwrap_or(true),
            test,
            hint: self.hint.clone(),
        })
    }

    /// One for each key that names a test.
    fn tests(&self, toml: &str, version: u32) -> Result<Vec<Test>> {
        let at_any_time = self.when == Some(When::AnyTime);
        let mut tests = Vec::new();
        if let Some(rows) = &self.pattern {
            let rows = rows
                .iter()
                .cloned()
                .map(ExpectedRow::pattern)
                .collect::<Result<_>>()?;
            tests.push(Test::Screen(ScreenTest { rows, at_any_time }));
        }
        if let Some(rows) = &self.screen {
            let rows = rows.iter().cloned().map(ExpectedRow::literal).collect();
            tests.push(Test::Screen(ScreenTest { rows, at_any_time }));
        }
        if let Some(names) = &self.rules {
            tests.push(Test::Rules(Listed::new(names, version)?));
        }
        if let Some(wanted) = &self.instructions {
            tests.push(Test::Instructions(
                wanted.iter().copied().map(Parsed::value).collect(),
            ));
        }
        if self.start_up == Some(true) {
            tests.push(Test::StartUp);
        }
        if self.shows_text == Some(true) {
            tests.push(Test::ShowsText);
        }
        if self.busy_flag == Some(true) {
            tests.push(Test::BusyFlag);
        }
        if let Some(steps) = &self.steps {
            let mut scenario = steps.scenario(&self.name, toml, version)?;
            scenario.is_criterion = true;
            tests.push(Test::Steps(scenario));
        }
        tests.extend(self.bus_width.map(Test::BusWidth));
        tests.extend(self.custom_characters.map(Test::CustomCharacters));
        tests.extend(self.time_budget.map(Parsed::value).map(Test::TimeBudget));
        Ok(tests)
    }
}

fn require_sense(test: &Test) -> Result<()> {
    let empty = |way_out: &str| Err(Error::invalid("its list is empty").help(way_out));
    match test {
        Test::Rules(listed) if listed.own.is_empty() => empty("name a rule or a group"),
        Test::Instructions(all) if all.is_empty() => empty("name an instruction"),
        Test::Screen(screen) if screen.rows.is_empty() => empty("give the rows from the top"),
        Test::CustomCharacters(0 | 9..) => {
            Err(Error::invalid("a module has eight custom characters").help("ask for 1 to 8"))
        }
        _ => Ok(()),
    }
}
