//! A rubric's file, and the checks that it makes sense.

use std::path::Path;

use lcdscope_capture::text::{self, Parsed};
use lcdscope_capture::{Error, Result, Span, did_you_mean};
use lcdscope_check::{RULES, Rule, Settings, TargetSettings};
use lcdscope_hd44780::{Glass, Instruction, Screen, Width};
use regex_lite::Regex;
use serde::Deserialize;

use crate::Points;

const GROUPS: [(&str, &[&str]); 5] = [
    ("bus", &["tsu1", "tw", "tw-low", "th1", "tsu2", "th2", "tc"]),
    ("waits", &["exec", "power-on"]),
    ("protocol", &["control-stable", "unknown-level", "nibble-sync", "contention"]),
    ("start-up", &["init-sequence", "init-wait"]),
    ("reads", &["readback", "read-without-address"]),
];
const MOST_CRITERIA: usize = 200;

#[derive(Debug, Clone)]
pub struct Rubric {
    pub title: String,
    pub lcd: Settings,
    pub target: TargetSettings,
    /// The share of its points that an inconclusive rule earns.
    pub(crate) inconclusive: f64,
    pub(crate) forgives_consequences: bool,
    pub(crate) criteria: Vec<Criterion>,
}

#[derive(Debug, Clone)]
pub(crate) struct Criterion {
    pub name: String,
    pub points: Points,
    pub is_partial: bool,
    pub test: Test,
}

#[derive(Debug, Clone)]
pub(crate) enum Test {
    Rules(Vec<&'static Rule>),
    StartUp,
    Screen(ScreenTest),
    Instructions(Vec<Instruction>),
    BusWidth(Width),
    BusyFlag,
    CustomCharacters(u8),
    TimeBudget(Span),
}

#[derive(Debug, Clone)]
pub(crate) struct ScreenTest {
    /// Each row as it was written, and as a pattern if it is one.
    pub rows: Vec<(String, Option<Regex>)>,
    pub at_any_time: bool,
}

impl ScreenTest {
    /// The share of rows that match. Blank rows alone earn nothing.
    pub fn share(&self, screen: &Screen) -> f64 {
        let matches = |row: &usize| match &self.rows[*row] {
            (_, Some(pattern)) => screen.rows.get(*row).is_some_and(|shown| pattern.is_match(shown)),
            (text, None) => screen.row_reads(*row, text),
        };
        let matching: Vec<usize> = (0..self.rows.len()).filter(matches).collect();
        let is_earned =
            matching.len() == self.rows.len() || matching.iter().any(|&row| !screen.rows[row].trim().is_empty());
        if is_earned { matching.len() as f64 / self.rows.len() as f64 } else { 0.0 }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    version: Option<u32>,
    title: Option<String>,
    inconclusive: Option<f64>,
    consequences: Option<Consequences>,
    #[serde(default)]
    lcd: Settings,
    #[serde(default)]
    target: TargetSettings,
    criterion: Vec<CriterionTable>,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
enum Consequences {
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
struct CriterionTable {
    name: String,
    points: f64,
    partial: Option<bool>,
    rules: Option<Vec<String>>,
    start_up: Option<bool>,
    screen: Option<Vec<String>>,
    pattern: Option<Vec<String>>,
    when: Option<When>,
    instructions: Option<Vec<Parsed<Instruction>>>,
    bus_width: Option<Width>,
    busy_flag: Option<bool>,
    custom_characters: Option<u8>,
    time_budget: Option<Parsed<Span>>,
}

impl Rubric {
    pub const BUILT_IN: &str = include_str!("../rubric.toml");

    /// The built-in rubric if there is no `path`.
    pub fn load(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path else { return Self::parse(Self::BUILT_IN) };
        let mut rubric = Self::parse(&text::read_file(path)?).map_err(|error| error.in_file(path.display()))?;
        rubric.lcd.folder = path.parent().unwrap_or(Path::new("")).to_owned();
        Ok(rubric)
    }

    pub fn parse(toml: &str) -> Result<Self> {
        let file: File = text::parse_toml(toml)?;
        text::require_version("version", file.version.unwrap_or(1), 1)?;
        let inconclusive = file.inconclusive.unwrap_or(1.0);
        if !(0.0..=1.0).contains(&inconclusive) {
            return Err(Error::new("`inconclusive` is out of range").help("give a share from 0 to 1"));
        }
        if file.target.firmware.is_some() {
            return Err(Error::new("a rubric cannot name `firmware`").help("remove it: the firmware is the student's"));
        }
        if !(1..=MOST_CRITERIA).contains(&file.criterion.len()) {
            return Err(Error::new(format!("a rubric has 1 to {MOST_CRITERIA} criteria"))
                .help("`lcdscope grade --print-rubric` prints one to start from"));
        }
        let mut criteria: Vec<Criterion> = Vec::new();
        for table in file.criterion {
            let place = format!("criterion `{}`", table.name);
            criteria.push(
                table
                    .into_criterion()
                    .and_then(|criterion| criterion.unless_it_repeats(&criteria))
                    .map_err(|error| error.at(place))?,
            );
        }
        let (title, forgives_consequences) =
            (file.title.unwrap_or_else(|| "LCD driver".to_owned()), file.consequences != Some(Consequences::Charged));
        Ok(Self { title, lcd: file.lcd, target: file.target, inconclusive, forgives_consequences, criteria })
    }

    /// Refuses an expected screen that no driver could show.
    pub fn check_fits(&self, glass: Glass) -> Result<()> {
        let is_too_large = |screen: &ScreenTest| {
            let is_too_long = |(text, pattern): &(String, Option<Regex>)| {
                pattern.is_none() && text.trim_end().chars().count() > glass.columns().into()
            };
            screen.rows.len() > glass.rows().into() || screen.rows.iter().any(is_too_long)
        };
        match self
            .criteria
            .iter()
            .find(|criterion| matches!(&criterion.test, Test::Screen(screen) if is_too_large(screen)))
        {
            Some(criterion) => Err(Error::new(format!(
                "the screen of the criterion `{}` does not fit a {glass} glass",
                criterion.name
            ))
            .help("set `size` under [lcd]")),
            None => Ok(()),
        }
    }

    pub fn max_score(&self) -> Points {
        self.criteria.iter().map(|criterion| criterion.points).sum()
    }

    pub fn criterion_names(&self) -> impl Iterator<Item = &str> {
        self.criteria.iter().map(|criterion| criterion.name.as_str())
    }
}

impl Criterion {
    fn rule_ids(&self) -> Vec<&'static str> {
        match &self.test {
            Test::Rules(rules) => rules.iter().map(|rule| rule.id).collect(),
            Test::StartUp => vec!["init-sequence", "init-wait"],
            _ => Vec::new(),
        }
    }

    fn unless_it_repeats(self, earlier: &[Self]) -> Result<Self> {
        if earlier.iter().any(|other| other.name == self.name) {
            return Err(Error::new("another criterion has the same name").help("rename one"));
        }
        let shared = |other: &Self| {
            Some((other.name.clone(), self.rule_ids().into_iter().find(|id| other.rule_ids().contains(id))?))
        };
        match earlier.iter().find_map(shared) {
            Some((other, id)) => {
                Err(Error::new(format!("`{id}` is also in `{other}`, so one mistake would be charged twice"))
                    .help("keep it in one of them"))
            }
            None => Ok(self),
        }
    }
}

impl CriterionTable {
    fn into_criterion(self) -> Result<Criterion> {
        let invalid = |cause: &str, help: &str| Err(Error::new(cause).help(help));
        if !(0.01..=1e6).contains(&self.points) {
            return invalid("its points are out of range", "give a number above 0");
        }
        if self.when.is_some() && self.screen.is_none() && self.pattern.is_none() {
            return invalid("`when` goes with `screen` or `pattern`", "remove it");
        }
        let screen = |rows| Test::Screen(ScreenTest { rows, at_any_time: self.when == Some(When::AnyTime) });
        let patterns =
            self.pattern.map(|rows| rows.into_iter().map(compile).collect::<Result<Vec<_>>>()).transpose()?;
        let tests = [
            self.rules.map(|names| rules_named(&names).map(Test::Rules)).transpose()?,
            self.start_up.filter(|&wanted| wanted).map(|_| Test::StartUp),
            self.screen.map(|rows| screen(rows.into_iter().map(|row| (row, None)).collect())),
            patterns.map(screen),
            self.instructions.map(|all| Test::Instructions(all.iter().map(|each| each.0).collect())),
            self.bus_width.map(Test::BusWidth),
            self.busy_flag.filter(|&wanted| wanted).map(|_| Test::BusyFlag),
            self.custom_characters.map(Test::CustomCharacters),
            self.time_budget.map(|budget| Test::TimeBudget(budget.0)),
        ];
        let mut tests = tests.into_iter().flatten();
        let (Some(test), None) = (tests.next(), tests.next()) else {
            let keys = "rules, start-up, screen, pattern, instructions, bus-width, busy-flag, custom-characters and time-budget";
            return invalid("a criterion tests one thing", &format!("give exactly one of {keys}"));
        };
        match &test {
            Test::Rules(rules) if rules.is_empty() => invalid("its list is empty", "name a rule or a group"),
            Test::Instructions(all) if all.is_empty() => invalid("its list is empty", "name an instruction"),
            Test::Screen(screen) if screen.rows.is_empty() => {
                invalid("its list is empty", "give the rows from the top")
            }
            Test::CustomCharacters(0 | 9..) => invalid("a module has eight custom characters", "ask for 1 to 8"),
            _ => Ok(Criterion {
                name: self.name,
                points: self.points.into(),
                is_partial: self.partial.unwrap_or(true),
                test,
            }),
        }
    }
}

/// A pattern must cover its whole row, trailing blanks aside.
fn compile(pattern: String) -> Result<(String, Option<Regex>)> {
    let compiled = Regex::new(&pattern).and_then(|_| Regex::new(&format!("^(?:{pattern}) *$")));
    let regex = compiled.map_err(|error| {
        Error::new(format!("`{pattern}` is not a regular expression: {error}"))
            .help("write it in single quotes, and escape ( ) [ ] . * + ? with \\")
    })?;
    Ok((pattern, Some(regex)))
}

fn rules_named(names: &[String]) -> Result<Vec<&'static Rule>> {
    let is_named = |name: &str, rule: &Rule| {
        let name = name.trim().to_lowercase();
        name == rule.id || GROUPS.iter().any(|(group, ids)| *group == name && ids.contains(&rule.id))
    };
    match names.iter().find(|name| !RULES.iter().any(|rule| is_named(name, rule))) {
        Some(name) => Err(Error::new(format!("there is no rule or group `{name}`"))
            .help(did_you_mean(name, GROUPS.iter().map(|group| group.0).chain(RULES.iter().map(|rule| rule.id))))),
        None => Ok(RULES.iter().copied().filter(|rule| names.iter().any(|name| is_named(name, rule))).collect()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_built_in_rubric_covers_every_error_rule() {
        let covered: Vec<&str> = Rubric::load(None).unwrap().criteria.iter().flat_map(Criterion::rule_ids).collect();
        for rule in RULES {
            assert_eq!(covered.contains(&rule.id), rule.level == lcdscope_check::Level::Error, "{}", rule.id);
        }
    }

    #[test]
    fn mistakes_are_refused_by_name() {
        for (from, to, message) in [
            ("points = 13", "pionts = 13", "unknown field `pionts`"),
            ("size =", "sise =", "unknown field `sise`"),
            ("[\"bus\"]", "[\"buss\"]", "did you mean `bus`?"),
            ("[\"waits\"]", "[\"waits\", \"tw\"]", "charged twice"),
            ("points = 13", "points = 13\nbus-width = 4", "tests one thing"),
            ("points = 13", "points = -1", "out of range"),
            ("instructions = [\"write-data\"]", "pattern = ['a)(b']", "not a regular expression"),
            ("inconclusive = 1.0", "inconclusive = 2", "out of range"),
        ] {
            let error = Rubric::parse(&Rubric::BUILT_IN.replace(from, to)).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }
}
