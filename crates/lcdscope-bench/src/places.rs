//! The lines on which a file gives the texts of its `[target]` table. Only the simulator can find
//! a mistake in one of those, and it has no files.

use lcdscope_check::toml_text::line_at;
use lcdscope_core::Error;
use serde::Deserialize;
use toml::Spanned;

/// Where each text was written.
#[derive(Debug, Clone, Default)]
pub struct Places(Vec<Place>);

#[derive(Debug, Clone)]
struct Place {
    text: String,
    file: Option<String>,
    line: u64,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct File {
    target: Table,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Table {
    mcu: Option<Spanned<String>>,
    inputs: Vec<Spanned<String>>,
    attach: Vec<Spanned<String>>,
}

impl Places {
    /// `toml` is [`as_parsed`](lcdscope_check::toml_text::as_parsed).
    pub fn of(toml: &str) -> Self {
        let table = toml::from_str::<File>(toml).unwrap_or_default().target;
        let texts = table.inputs.into_iter().chain(table.attach);
        let place = |text: Spanned<String>| Place {
            line: line_at(toml, text.span().start),
            text: text.into_inner(),
            file: None,
        };
        Self(texts.chain(table.mcu).map(place).collect())
    }

    pub(crate) fn name_file(&mut self, file: &str) {
        (self.0.iter_mut()).for_each(|place| place.file = Some(file.to_owned()));
    }

    pub(crate) fn and(self, others: Self) -> Self {
        Self([self.0, others.0].concat())
    }

    /// Gives an `error` about `text` its file and its line, if it has them.
    pub fn locate(&self, error: Error, text: &str) -> Error {
        let Some(place) = self.0.iter().find(|place| place.text == text) else {
            return error;
        };
        (place.file.iter()).fold(error.at_line(place.line), Error::in_file)
    }
}
