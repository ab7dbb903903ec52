//! What a row of the screen should read.

mod example;

use std::fmt;

use lcdscope_core::{Error, Result};
use lcdscope_hd44780::Screen;
use regex_lite::{Regex, RegexBuilder};
use serde::Deserialize;

/// How the usual ROM's degree sign reads.
const DEGREE_IN_ROM: char = '\u{ff9f}';

/// A row's text, or a pattern for it. Trailing blanks do not count.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "RowText")]
pub struct ExpectedRow {
    text: String,
    pattern: Option<Regex>,
}

/// In TOML.
#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "a row is text, or a table such as { pattern = 'T=..' }"
)]
enum RowText {
    Text(String),
    Pattern { pattern: String },
}

impl TryFrom<RowText> for ExpectedRow {
    type Error = Error;

    fn try_from(written: RowText) -> Result<Self> {
        match written {
            RowText::Text(text) => Ok(Self::literal(text)),
            RowText::Pattern { pattern } => Self::pattern(pattern),
        }
    }
}

impl ExpectedRow {
    /// Just this text.
    pub fn literal(text: String) -> Self {
        Self {
            text,
            pattern: None,
        }
    }

    /// A regular expression, which must cover its whole row.
    pub fn pattern(text: String) -> Result<Self> {
        let invalid = |error: regex_lite::Error| {
            Error::invalid(format!("`{text}` is not a regular expression: {error}"))
                .help("write it in single quotes, and escape ( ) [ ] . * + ? with \\")
        };
        // Alone first: the brackets put round it would balance `a)(b`.
        Regex::new(&text).map_err(invalid)?;
        let whole_row = Regex::new(&format!("^(?:{text}) *$")).map_err(invalid)?;
        Ok(Self {
            text,
            pattern: Some(whole_row),
        })
    }

    /// `None` for a pattern.
    pub fn literal_text(&self) -> Option<&str> {
        self.pattern.is_none().then(|| self.text.trim_end())
    }

    /// Whether that row of `screen` reads so.
    pub fn is_shown(&self, screen: &Screen, row: usize) -> bool {
        match &self.pattern {
            Some(pattern) => (screen.rows.get(row)).is_some_and(|shown| pattern.is_match(shown)),
            None => screen.row_reads(row, &self.text),
        }
    }

    /// Whether a row that reads `text` matches the pattern. `°` stands for the ROM's degree sign.
    pub(crate) fn matches(&self, text: &str) -> bool {
        let respelt = text.contains(DEGREE_IN_ROM);
        let respelt = respelt.then(|| text.replace(DEGREE_IN_ROM, "°"));
        let mut spellings = [text].into_iter().chain(respelt.as_deref());
        spellings.any(|it| self.pattern.iter().any(|pattern| pattern.is_match(it)))
    }

    /// The same, whichever letters are capitals.
    pub(crate) fn matches_in_any_case(&self, text: &str) -> bool {
        let build = |it: &Regex| {
            RegexBuilder::new(it.as_str())
                .case_insensitive(true)
                .build()
        };
        let mut patterns = self.pattern.iter().flat_map(build);
        patterns.any(|pattern| pattern.is_match(text))
    }

    /// Whether every text that the pattern matches surely has more than so many characters.
    pub(crate) fn is_wider_than(&self, columns: usize) -> bool {
        let parsed = regex_syntax::parse(&self.text).ok();
        let fewest_bytes = parsed.and_then(|it| it.properties().minimum_len());
        // An escape can spell a character of several bytes.
        let is_ascii = self.text.is_ascii() && !self.text.contains("\\x");
        is_ascii && fewest_bytes.is_some_and(|fewest| fewest > columns)
    }

    /// For a reader who knows no regular expressions. A pattern is told by an example.
    pub fn in_plain_words(&self) -> String {
        if self.pattern.is_none() {
            return self.to_string();
        }
        let example = example::of(&self.text).filter(|it| self.matches(it));
        match example.as_deref().map(str::trim_end) {
            Some("…") => "any text".to_owned(),
            Some("") => "nothing".to_owned(),
            Some(text) if text == self.text => format!("\"{text}\""),
            Some(text) => format!("text such as \"{text}\""),
            None => "the text that the task asks for".to_owned(),
        }
    }

    /// Whether a row with nothing in sight will do.
    pub(crate) fn allows_blank(&self) -> bool {
        match &self.pattern {
            Some(pattern) => pattern.is_match(""),
            None => self.text.trim_end().is_empty(),
        }
    }

    /// The columns at fault. A pattern does not tell which, so any that is in doubt may be.
    pub(crate) fn differences(&self, screen: &Screen, row: usize) -> Vec<usize> {
        if self.pattern.is_none() {
            return screen.differences(row, &self.text);
        }
        let is_sure = &screen.is_sure[row];
        let doubted: Vec<usize> = (0..is_sure.len()).filter(|&it| !is_sure[it]).collect();
        match doubted[..] {
            _ if self.is_shown(screen, row) => Vec::new(),
            [] => (0..is_sure.len()).collect(),
            _ => doubted,
        }
    }
}

impl fmt::Display for ExpectedRow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.literal_text() {
            Some(text) => write!(f, "\"{text}\""),
            None => write!(f, "a match for \"{}\"", self.text),
        }
    }
}

/// A pattern as a flag or a key gives it.
#[derive(Debug, Clone)]
pub struct RowPattern(pub ExpectedRow);

impl std::str::FromStr for RowPattern {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        ExpectedRow::pattern(text.to_owned()).map(Self)
    }
}

impl crate::toml_text::Written for RowPattern {
    const KIND: &str = "a regular expression";
    const EXAMPLE: &str = "T=..";
}
