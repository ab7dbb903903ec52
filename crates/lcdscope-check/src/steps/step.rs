//! Steps as a rubric or a bench writes them, and as they are played.

use lcdscope_core::{Error, Result, Span, Time};
use lcdscope_hd44780::Glass;
use serde::Deserialize;
use toml::Spanned;

use super::expectation::{Expectation, Wanted};
use super::stage::Act;
use crate::expected::ExpectedRow;
use crate::toml_text::{Parsed, line_at};

const USUAL_PATIENCE: Span = Span::from_ms(5_000);
const USUAL_PRESS: Span = Span::from_ms(100);
/// Of one step, and of a whole list with every wait at its longest.
const LONGEST: Span = Span::from_ms(3_600_000);
const MOST_STEPS: usize = 1_000;
/// The first version of a rubric or a bench that can hold steps.
const FIRST_VERSION: u32 = 2;

/// A list of steps, as it is read from a file.
#[derive(Debug, Clone, Deserialize)]
#[serde(transparent)]
pub struct WrittenSteps(Spanned<Vec<Spanned<Table>>>);

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Table {
    see: Option<String>,
    number: Option<f64>,
    stays: Option<String>,
    press: Option<String>,
    set: Option<String>,
    pause: Option<Parsed<Span>>,
    row: Option<u8>,
    tolerance: Option<f64>,
    within: Option<Parsed<Span>>,
    #[serde(rename = "for")]
    length: Option<Parsed<Span>>,
}

#[derive(Debug, Clone)]
pub(super) enum Action {
    /// With the longest that it may take.
    See(Expectation, Span),
    Stay(Expectation, Span),
    /// It is held for that long, and then let go for as long.
    Press(String, Span),
    Set(String),
    Pause(Span),
}

#[derive(Debug, Clone)]
pub(super) struct Step {
    pub action: Action,
    /// In its file.
    line: u64,
}

/// A list of steps with a name.
#[derive(Debug, Clone)]
pub struct Scenario {
    /// That of its criterion, or its own.
    pub name: String,
    /// It is a criterion of a rubric, and so counts for the marks and not for the verdict.
    pub is_criterion: bool,
    /// What messages call the file that it is in.
    pub file: Option<String>,
    pub(super) steps: Vec<Step>,
}

impl Table {
    fn action(&self) -> Result<Action> {
        let (mut within, mut length) = (self.within, self.length);
        let (mut row, mut tolerance) = (self.row, self.tolerance);
        let mut patience = || within.take().map_or(USUAL_PATIENCE, Parsed::value);
        let mut expect = |wanted| Expectation::new(wanted, row.take());
        let pattern = |text: &String| ExpectedRow::pattern(text.clone()).map(Wanted::Pattern);
        let mut actions = Vec::new();
        if let Some(text) = &self.see {
            actions.push(Action::See(expect(pattern(text)?)?, patience()));
        }
        if let Some(value) = self.number {
            let wanted = Wanted::number(value, tolerance.take().unwrap_or_default())?;
            actions.push(Action::See(expect(wanted)?, patience()));
        }
        if let Some(text) = &self.stays {
            let missing = || Error::invalid("`stays` has no `for`").help("add for = \"300ms\"");
            let length = length.take().ok_or_else(missing)?.value();
            actions.push(Action::Stay(expect(pattern(text)?)?, length));
        }
        if let Some(key) = &self.press {
            let length = length.take().map_or(USUAL_PRESS, Parsed::value);
            actions.push(Action::Press(key.trim().to_owned(), length));
        }
        actions.extend(self.set.clone().map(Action::Set));
        actions.extend(self.pause.map(Parsed::value).map(Action::Pause));
        let Ok([action]) = <[Action; 1]>::try_from(actions) else {
            let way_out = "give exactly one of see, number, stays, press, set and pause";
            return Err(Error::invalid("a step does one thing").help(way_out));
        };
        let unused = [
            ("within", within.is_some(), "`see` or `number`"),
            ("for", length.is_some(), "`stays` or `press`"),
            ("row", row.is_some(), "`see`, `number` or `stays`"),
            ("tolerance", tolerance.is_some(), "`number`"),
        ];
        if let Some((key, _, others)) = unused.into_iter().find(|&(_, is_unused, _)| is_unused) {
            return Err(Error::invalid(format!("`{key}` goes with {others}")).help("remove it"));
        }
        if (action.time()).is_some_and(|time| time <= Span::ZERO || time > LONGEST) {
            let error = Error::invalid("the step's time is out of range");
            return Err(error.help("give one above zero, and of an hour at most"));
        }
        Ok(action)
    }
}

impl Action {
    /// As the file gives it.
    fn time(&self) -> Option<Span> {
        match *self {
            Self::See(_, time) | Self::Stay(_, time) | Self::Press(_, time) => Some(time),
            Self::Pause(time) => Some(time),
            Self::Set(_) => None,
        }
    }

    fn longest(&self) -> Span {
        match *self {
            Self::Press(_, time) => time + time,
            _ => self.time().unwrap_or_default(),
        }
    }

    pub fn expectation(&self) -> Option<&Expectation> {
        match self {
            Self::See(expectation, _) | Self::Stay(expectation, _) => Some(expectation),
            _ => None,
        }
    }

    /// Each with its time from the start of the step.
    pub fn acts(&self) -> Vec<(Span, Act)> {
        match self {
            Self::Set(input) => vec![(Span::ZERO, Act::Set(input.clone()))],
            Self::Press(key, length) => vec![
                (Span::ZERO, Act::Press(key.clone())),
                (*length, Act::Release(key.clone())),
            ],
            _ => Vec::new(),
        }
    }
}

impl WrittenSteps {
    /// Where they begin in the text that they were read from.
    pub fn line_in(&self, toml: &str) -> u64 {
        line_at(toml, self.0.span().start)
    }

    /// `toml` is the text that they were read from, and `version` is that file's.
    pub fn scenario(&self, name: &str, toml: &str, version: u32) -> Result<Scenario> {
        let refuse = |error: Error| Err(error.at_line(self.line_in(toml)));
        if version < FIRST_VERSION {
            let way_out = format!("put `version = {FIRST_VERSION}` at the top of the file");
            return refuse(Error::invalid("a file of version 1 has no steps").help(way_out));
        }
        if self.0.get_ref().len() > MOST_STEPS {
            let error = Error::over_limit("the number of steps", MOST_STEPS);
            return refuse(error.help("split the list"));
        }
        let step = |table: &Spanned<Table>| {
            let line = line_at(toml, table.span().start);
            let action = table.get_ref().action().map_err(|it| it.at_line(line))?;
            Ok(Step { action, line })
        };
        let scenario = Scenario {
            name: name.to_owned(),
            is_criterion: false,
            file: None,
            steps: self.0.get_ref().iter().map(step).collect::<Result<_>>()?,
        };
        if (scenario.steps.iter()).all(|step| step.action.expectation().is_none()) {
            let error = Error::invalid("no step looks at the screen, so the list cannot fail");
            return refuse(error.help("add a `see`, a `number` or a `stays`"));
        }
        if scenario.longest() > LONGEST {
            let error = Error::over_limit("the time that the steps may take", "an hour");
            return refuse(error.help("shorten them, or split the list"));
        }
        Ok(scenario)
    }
}

impl Scenario {
    /// The time that it takes if every wait is at its longest.
    pub fn longest(&self) -> Span {
        let times = self.steps.iter().map(|step| step.action.longest());
        times.fold(Span::ZERO, |sum, time| sum + time)
    }

    /// Each act, with its time if every wait is at its longest.
    pub fn timetable(&self) -> Vec<(Time, Act)> {
        self.timetable_with(Span::MAX)
    }

    /// The same if no wait for the screen is longer than `patience`.
    pub fn timetable_with(&self, patience: Span) -> Vec<(Time, Act)> {
        let mut now = Time::ZERO;
        let mut acts = Vec::new();
        for Step { action, .. } in &self.steps {
            let own = action.acts().into_iter();
            acts.extend(own.map(|(delay, act)| (now + delay, act)));
            let is_wait = matches!(action, Action::See(..));
            now = now
                + action
                    .longest()
                    .min(if is_wait { patience } else { Span::MAX });
        }
        acts
    }

    /// Whether any step gives an input.
    pub fn has_acts(&self) -> bool {
        !self.timetable().is_empty()
    }

    /// Has `require` approve each act. An error names the step's line.
    pub fn check_acts(&self, mut require: impl FnMut(&Act) -> Result<()>) -> Result<()> {
        self.check_steps(|action| action.acts().iter().try_for_each(|(_, act)| require(act)))
    }

    /// Refuses a row that the glass lacks.
    pub fn check_fits(&self, glass: Glass) -> Result<()> {
        self.check_steps(|action| {
            action
                .expectation()
                .map_or(Ok(()), |it| it.check_fits(glass))
        })
    }

    fn check_steps(&self, mut require: impl FnMut(&Action) -> Result<()>) -> Result<()> {
        let placed = |error: Error, line| match &self.file {
            Some(file) => error.at_line(line).in_file(file),
            None => error.at_line(line),
        };
        let mut steps = self.steps.iter();
        steps.try_for_each(|step| require(&step.action).map_err(|it| placed(it, step.line)))
    }
}
