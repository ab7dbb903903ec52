//! A rubric, and the checks that it makes sense as a whole.

pub(crate) mod criterion;
mod file;
mod listed;

use std::path::Path;

use lcdscope_bench::{BuildSettings, Places, TargetSettings};
use lcdscope_capture::text::read_file;
use lcdscope_check::steps::Scenario;
use lcdscope_check::toml_text::{as_parsed, parse_toml};
use lcdscope_check::{RuleResult, Settings};
use lcdscope_core::{Action, Error, Result, Span, prose, require_version};
use lcdscope_hd44780::Glass;

use self::criterion::{Criterion, Test};
use self::file::{Consequences, File};
use crate::points::Points;

const MOST_CRITERIA: usize = 200;

/// What earns marks, and the settings that every submission is judged by.
#[derive(Debug, Clone)]
pub struct Rubric {
    /// Heads every page.
    pub title: String,
    /// Its `[lcd]` table.
    pub lcd: Settings,
    /// Its `[target]` table, with the steps of its criteria.
    pub target: TargetSettings,
    /// Its `[build]` table.
    pub build: Option<BuildSettings>,
    /// The share of its points that an inconclusive rule earns. Without one, doubt gives no mark.
    pub(crate) inconclusive: Option<f64>,
    pub(crate) forgives_consequences: bool,
    /// How long firmware runs, if nobody says.
    pub(crate) usual_duration: Span,
    pub(crate) criteria: Vec<Criterion>,
}

impl Rubric {
    /// The text of the rubric that is used when none is given.
    pub const BUILT_IN: &str = include_str!("../../rubric.toml");

    /// The built-in rubric if there is no `path`.
    pub fn load(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path else {
            return Self::parse(Self::BUILT_IN);
        };
        let text = read_file(path)?;
        let mut rubric = Self::parse(&text).map_err(|error| error.in_file(path.display()))?;
        rubric.lcd.folder = path.parent().unwrap_or(Path::new("")).to_owned();
        rubric.target.name_file(&path.display().to_string());
        Ok(rubric)
    }

    /// Reads a rubric's text.
    pub fn parse(toml: &str) -> Result<Self> {
        let toml = &as_parsed(toml);
        let file: File = parse_toml(toml)?;
        let version = file.version.unwrap_or(1);
        require_version("version", version, file::VERSION)?;
        let inconclusive = file.inconclusive;
        if inconclusive.is_some_and(|share| !(0.0..=1.0).contains(&share)) {
            let error = Error::invalid("`inconclusive` is out of range");
            return Err(error.help("give a share from 0 to 1"));
        }
        if file.target.firmware.is_some() {
            let error = Error::invalid("a rubric cannot name `firmware`");
            return Err(error.help("remove it: the firmware is the student's"));
        }
        if (file.build.iter().flat_map(BuildSettings::commands))
            .any(|(_, command)| !BuildSettings::has_output(command))
        {
            let error = Error::invalid("the build command has no {output}");
            return Err(error.help("put {output} where it names the ELF or HEX file to make"));
        }
        if !(1..=MOST_CRITERIA).contains(&file.criterion.len()) {
            let error = Error::invalid(format!("a rubric has 1 to {MOST_CRITERIA} criteria"));
            return Err(error.help(prose![Action::PrintRubric, " prints one to start from"]));
        }
        let mut criteria = Vec::new();
        for table in &file.criterion {
            let at_table = |error: Error| error.at(format_args!("criterion `{}`", table.name));
            let criterion = table.criterion(toml, version).map_err(at_table)?;
            refuse_repeat(&criterion, &criteria).map_err(at_table)?;
            criteria.push(criterion);
        }
        let mut rubric = Self {
            title: file.title.unwrap_or_else(|| "LCD driver".to_owned()),
            lcd: file.lcd,
            target: file.target,
            build: file.build,
            inconclusive,
            forgives_consequences: file.consequences != Some(Consequences::Charged),
            usual_duration: match version {
                1 => TargetSettings::BRIEF_DURATION,
                _ => TargetSettings::USUAL_DURATION,
            },
            criteria,
        };
        rubric.target.places = Places::of(toml);
        rubric.target.scenarios = rubric.scenarios().cloned().collect();
        Ok(rubric)
    }

    /// Those of the criteria that are lists of steps.
    pub(crate) fn scenarios(&self) -> impl Iterator<Item = &Scenario> {
        (self.criteria.iter()).filter_map(|criterion| match &criterion.test {
            Test::Steps(scenario) => Some(scenario),
            _ => None,
        })
    }

    /// Refuses an expected screen that no driver could show.
    pub fn check_fits(&self, glass: Glass) -> Result<()> {
        for Criterion { name, test, .. } in &self.criteria {
            if let Test::Screen(screen) = test
                && !screen.fits(glass)
            {
                let cause =
                    format!("the screen of the criterion `{name}` does not fit a {glass} glass");
                return Err(Error::invalid(cause).help("set `size` under [lcd]"));
            }
        }
        Ok(())
    }

    /// Whether an open group of `criterion` takes the rule in. One that the rubric lists anywhere
    /// is charged there alone.
    pub(crate) fn adds_to(&self, criterion: &Criterion, result: &RuleResult) -> bool {
        let has_a_share = |other: &Criterion| other.rules().contains(&result.id);
        matches!(&criterion.test, Test::Rules(listed) if listed.takes_in(result))
            && !self.criteria.iter().any(has_a_share)
    }

    /// What it is out of.
    pub fn max_score(&self) -> Points {
        self.criteria.iter().map(|criterion| criterion.points).sum()
    }

    /// Each test of the screen, with the index of its criterion.
    pub(crate) fn screen_tests(&self) -> impl Iterator<Item = (usize, &criterion::ScreenTest)> {
        let criteria = self.criteria.iter().enumerate();
        criteria.filter_map(|(index, criterion)| match &criterion.test {
            Test::Screen(test) => Some((index, test)),
            _ => None,
        })
    }

    /// In order.
    pub fn criterion_names(&self) -> impl Iterator<Item = &str> {
        self.criteria
            .iter()
            .map(|criterion| criterion.name.as_str())
    }
}

fn refuse_repeat(criterion: &Criterion, earlier: &[Criterion]) -> Result<()> {
    if earlier.iter().any(|other| other.name == criterion.name) {
        return Err(Error::invalid("another criterion has the same name").help("rename one"));
    }
    for other in earlier {
        let theirs = other.rules();
        if let Some(rule) = criterion.rules().iter().find(|rule| theirs.contains(rule)) {
            let name = &other.name;
            let cause =
                format!("`{rule}` is also in `{name}`, so one mistake would be charged twice");
            return Err(Error::invalid(cause).help("keep it in one of them"));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use lcdscope_check::{Level, RuleId, RuleVerdict, check};

    use super::*;

    #[test]
    fn the_built_in_rubric_charges_once_for_each_rule_that_is_or_is_made_an_error() {
        let vcd = "$timescale 1 us $end $var wire 1 r RS $end $var wire 1 e E $end \
                   $var wire 8 d DB $end $enddefinitions $end #0 1r 0e b1000001 d #5 1e #9 0e #99";
        let capture = lcdscope_capture::open_bytes("bus", vcd.into(), &Default::default());
        let options = Settings::default().resolve(read_file);
        let report = check(capture.unwrap(), &options.unwrap()).unwrap();
        let rubric = Rubric::load(None).unwrap();
        for id in RuleId::ALL {
            let mut result = report.result(id).clone();
            (result.level, result.verdict) = (Level::Error, RuleVerdict::Fail);
            let charges = |it: &&Criterion| it.rules().contains(&id) || rubric.adds_to(it, &result);
            assert_eq!(rubric.criteria.iter().filter(charges).count(), 1, "{id}");
        }
    }

    #[test]
    fn mistakes_are_refused_by_name() {
        for (from, to, message) in [
            ("points = 13", "pionts = 13", "unknown field `pionts`"),
            ("size =", "sise =", "unknown field `sise`"),
            ("[\"bus\"]", "[\"buss\"]", "did you mean `bus`?"),
            ("[\"waits\"]", "[\"waits\", \"tw\"]", "charged twice"),
            (
                "points = 13",
                "points = 13\nbus-width = 4",
                "tests one thing",
            ),
            ("points = 13", "points = -1", "out of range"),
            (
                "shows-text = true",
                "pattern = ['a)(b']",
                "not a regular expression",
            ),
            ("# inconclusive = 0.5", "inconclusive = 2", "out of range"),
        ] {
            let error = Rubric::parse(&Rubric::BUILT_IN.replace(from, to))
                .unwrap_err()
                .to_string();
            assert!(error.contains(message), "{error}");
        }
    }
}
