//! What a step looks for on the screen.

use std::fmt;
use std::sync::LazyLock;

use lcdscope_core::{Error, Result};
use lcdscope_hd44780::Glass;
use regex_lite::Regex;

use crate::expected::ExpectedRow;

/// As a share of the figures, so that 2.52 is within 0.02 of 2.5 however those are rounded.
const ROUNDING_ALLOWANCE: f64 = 1e-12;

/// A dash is a minus sign unless it follows a word or stands between spaces. A point after a word
/// ends an abbreviation. A comma between digits is a decimal point.
static NUMBER: LazyLock<Option<Regex>> =
    LazyLock::new(|| Regex::new(r"(?:(?:^|[:=])- |\B-)?(?:\d+(?:[.,]\d+)?|\B\.\d+)").ok());

#[derive(Debug, Clone)]
pub(super) enum Wanted {
    Pattern(ExpectedRow),
    Number { value: f64, tolerance: f64 },
}

#[derive(Debug, Clone)]
pub(super) struct Expectation {
    pub wanted: Wanted,
    /// Counted from 0. `None` for any.
    pub row: Option<usize>,
}

/// From the left.
pub(super) fn numbers_in(text: &str) -> impl Iterator<Item = f64> {
    let found = NUMBER.iter().flat_map(move |it| it.find_iter(text));
    found.filter_map(|it| {
        it.as_str()
            .replace([' ', ':', '='], "")
            .replace(',', ".")
            .parse()
            .ok()
    })
}

impl Wanted {
    pub fn number(value: f64, tolerance: f64) -> Result<Self> {
        if !value.is_finite() || !tolerance.is_finite() || tolerance < 0.0 {
            let error = Error::invalid("the number or its tolerance is out of range");
            return Err(error.help("give plain numbers, and a tolerance of 0 or more"));
        }
        Ok(Self::Number { value, tolerance })
    }

    pub fn accepts_number(&self, shown: f64) -> bool {
        let Self::Number { value, tolerance } = *self else {
            return false;
        };
        (shown - value).abs() <= tolerance + (value.abs() + tolerance) * ROUNDING_ALLOWANCE
    }

    pub fn accepts(&self, text: &str) -> bool {
        match self {
            Self::Pattern(pattern) => pattern.matches(text),
            Self::Number { .. } => numbers_in(text).take(1).any(|it| self.accepts_number(it)),
        }
    }
}

impl Expectation {
    /// `row` is counted from 1.
    pub fn new(wanted: Wanted, row: Option<u8>) -> Result<Self> {
        if row == Some(0) {
            return Err(Error::invalid("there is no row 0").help("count the rows from 1"));
        }
        let row = row.map(|row| usize::from(row) - 1);
        Ok(Self { wanted, row })
    }

    pub fn check_fits(&self, glass: Glass) -> Result<()> {
        if let Wanted::Pattern(pattern) = &self.wanted
            && pattern.is_wider_than(glass.columns().into())
        {
            let error = Error::invalid(format!("the text is too long for a {glass} glass"));
            return Err(error.help("shorten it, or set `size` under [lcd]"));
        }
        match self.row.filter(|&row| row >= glass.rows().into()) {
            Some(row) => {
                let error = Error::invalid(format!("a {glass} glass has no row {}", row + 1));
                Err(error.help("correct the row, or set `size` under [lcd]"))
            }
            None => Ok(()),
        }
    }

    /// The rows that it looks at, each with its index.
    pub fn rows_of<'a>(&self, rows: &'a [String]) -> impl Iterator<Item = (usize, &'a str)> {
        let wanted = self.row;
        let rows = rows.iter().map(String::as_str).enumerate();
        rows.filter(move |&(index, _)| wanted.is_none_or(|row| row == index))
    }

    /// The first row that meets it, with its index.
    pub fn find<'a>(&self, rows: &'a [String]) -> Option<(usize, &'a str)> {
        (self.rows_of(rows)).find(|(_, text)| self.wanted.accepts(text))
    }
}

/// As in `row 1 should show "Count: 2"`.
impl fmt::Display for Expectation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.row {
            Some(row) => write!(f, "row {} should show ", row + 1)?,
            None => write!(f, "the screen should show ")?,
        }
        match &self.wanted {
            Wanted::Pattern(pattern) => f.write_str(&pattern.in_plain_words()),
            Wanted::Number { value, tolerance } if *tolerance == 0.0 => {
                write!(f, "the number {value}")
            }
            Wanted::Number { value, tolerance } => {
                write!(f, "the number {value} (give or take {tolerance})")
            }
        }
    }
}
