//! The declarations at the top of a VCD.

use lcdscope_core::units::{picosecond_power, split_quantity};
use lcdscope_core::{Error, Result, Time};

use super::codes::Codes;
use crate::formats::shared::declarations::{Declarations, too_many_signals};
use crate::formats::shared::provenance::Provenance;
use crate::formats::shared::values::TimeUnit;
use crate::text::{decode, quote};
use crate::window::Window;
use crate::{limits, saved_keys};

/// Words outside any section, after which the file is taken to have no declarations.
const MOST_LOOSE_WORDS: usize = 10_000;
/// Simulators' codes are at most four or five letters.
const LONGEST_CODE: usize = 32;

#[derive(Default)]
pub(super) struct Definitions {
    pub declarations: Declarations,
    pub codes: Codes,
    pub unit: Option<TimeUnit>,
    pub power_on: Option<Time>,
    pub provenance: Provenance,
}

impl Definitions {
    /// Reads up to the end of `$enddefinitions`.
    pub fn read(window: &mut Window) -> Result<Self> {
        Self::read_sections(window).map_err(|error| error.at_line(window.line_of_word()))
    }

    fn read_sections(window: &mut Window) -> Result<Self> {
        let mut definitions = Self::default();
        let mut loose_words = 0;
        loop {
            let Some(word) = window.word()? else {
                return Err(Error::cut_short("its declarations"));
            };
            let keyword = word.to_ascii_lowercase();
            // A title, or a line of sigrok-cli's own, may stand outside any section.
            if !keyword.starts_with(b"$") || keyword == b"$end" {
                // Passing over a comment that states a rate would leave the rate to be guessed.
                if keyword.ends_with(b"$comment") {
                    let word = quote(&keyword);
                    let error = Error::invalid(format!("{word} is not a keyword"));
                    return Err(error.help("take out what stands before its `$`"));
                }
                loose_words += 1;
                if loose_words > MOST_LOOSE_WORDS {
                    return Err(Error::corrupt("it has no $enddefinitions"));
                }
                continue;
            }
            let text = section_text(window)?;
            // Migen and LiteX end theirs with an empty `$dumpvars` instead.
            if keyword == b"$enddefinitions" || (keyword == b"$dumpvars" && text.is_empty()) {
                return Ok(definitions);
            }
            definitions.take_section(&keyword, &text)?;
        }
    }

    fn take_section(&mut self, keyword: &[u8], text: &str) -> Result<()> {
        match keyword {
            b"$timescale" => {
                let malformed = || Error::corrupt(format_args!("`{text}` is not a timescale"));
                self.unit = Some(time_unit(text).ok_or_else(malformed)?);
            }
            b"$scope" => {
                let (_kind, name) = text.split_once(' ').unwrap_or_default();
                self.declarations.enter(name)?;
            }
            b"$version" => self.provenance.take_version(text),
            b"$upscope" => self.declarations.leave(),
            b"$var" => self.declare(text)?,
            b"$comment" => match text.strip_prefix(saved_keys::POWER_ON) {
                Some(time) => self.power_on = Some(time.parse()?),
                None => self.provenance.take_comment(text)?,
            },
            _ => {}
        }
        Ok(())
    }

    fn declare(&mut self, text: &str) -> Result<()> {
        let malformed = || Error::corrupt("a $var needs a type, a width, a code and a name");
        let words: Vec<&str> = text.splitn(4, ' ').collect();
        let [kind, width, code, reference] = words[..] else {
            return Err(malformed());
        };
        if code.len() > LONGEST_CODE {
            return Err(malformed());
        }
        let variable = self.codes.declare(code.as_bytes());
        if variable >= limits::DECLARED_CHANNELS {
            return Err(too_many_signals());
        }
        // An analyser records volts as reals, and what it decodes as strings.
        self.provenance.has_state |= !matches!(kind, "wire" | "real" | "string");
        if matches!(
            kind,
            "real" | "realtime" | "string" | "event" | "parameter" | "real_parameter"
        ) {
            return Ok(());
        }
        let width = width.parse().map_err(|_| malformed())?;
        self.declarations.declare(variable, width, reference)
    }
}

/// The words up to `$end`, a blank between each.
pub(super) fn section_text(window: &mut Window) -> Result<String> {
    let mut words = Vec::new();
    loop {
        let word = window
            .word()?
            .ok_or_else(|| Error::cut_short("a section"))?;
        if word.eq_ignore_ascii_case(b"$end") {
            return Ok(decode(words.trim_ascii_end()).into_owned());
        }
        if words.len() > limits::LINE_BYTES {
            return Err(Error::over_size_limit(
                "a section",
                limits::LINE_BYTES as u64,
            ));
        }
        words.extend_from_slice(word);
        words.push(b' ');
    }
}

fn time_unit(text: &str) -> Option<TimeUnit> {
    let (number, unit) = split_quantity(text)?;
    let femtosecond_power = picosecond_power(&unit)? + 3;
    let femtoseconds = u64::try_from(number.scaled(femtosecond_power)?).ok()?;
    (femtoseconds > 0).then_some(TimeUnit { femtoseconds })
}
