//! The header of one analysis's results.

use std::io::{BufRead, BufReader, Read, Seek};

use lcdscope_core::{Error, Result};

use crate::input::{SharedBytes, read_array};
use crate::limits;
use crate::text::{decode, quote};

const MOST_VARIABLES: usize = 10_000;
const MOST_HEADER_LINES: usize = 2 * MOST_VARIABLES;

/// Lines of text, between which there may be binary data.
pub(super) struct Text {
    reader: BufReader<SharedBytes>,
    is_utf16: bool,
}

impl Text {
    pub fn new(bytes: &SharedBytes) -> Result<Self> {
        let opening: [u8; 4] = read_array(&mut bytes.at(0))?;
        Ok(Self {
            reader: BufReader::new(bytes.at(0)),
            is_utf16: opening[3] == 0,
        })
    }

    /// Without its end. `None` at the end of the file.
    pub fn line(&mut self) -> Result<Option<String>> {
        let mut line = Vec::new();
        let mut limited = self.reader.by_ref().take(limits::LINE_BYTES as u64);
        if limited.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        if self.is_utf16 {
            // The other half of the line feed.
            self.reader.seek_relative(1)?;
            line.retain(|&byte| byte != 0);
        }
        Ok(Some(decode(&line).trim().to_owned()))
    }

    pub fn position(&mut self) -> Result<u64> {
        Ok(self.reader.stream_position()?)
    }
}

pub(super) struct Variable {
    pub name: String,
    pub is_voltage: bool,
}

#[derive(Default)]
pub(super) struct Plot {
    flags: String,
    is_by_ltspice: bool,
    declared_variables: usize,
    pub points: u64,
    /// In seconds, to add to each time.
    pub offset: f64,
    pub variables: Vec<Variable>,
    pub is_binary: bool,
}

impl Plot {
    /// Reads up to its first point. `None` at the end of the file.
    pub fn read(text: &mut Text) -> Result<Option<Self>> {
        let mut plot = Self::default();
        let mut is_begun = false;
        for _ in 0..MOST_HEADER_LINES {
            let Some(line) = text.line()? else {
                return if is_begun {
                    Err(Error::cut_short("its header"))
                } else {
                    Ok(None)
                };
            };
            is_begun |= !line.is_empty();
            let (key, value) = line.split_once(':').unwrap_or_default();
            let value = value.trim();
            let malformed =
                || Error::corrupt(format_args!("`{key}` is {}", quote(value.as_bytes())));
            match key.to_lowercase().as_str() {
                "flags" => plot.flags = value.to_lowercase(),
                "command" => plot.is_by_ltspice |= value.contains("LTspice"),
                "offset" => plot.offset = value.parse().map_err(|_| malformed())?,
                "no. variables" => {
                    plot.declared_variables = value.parse().map_err(|_| malformed())?
                }
                "no. points" => plot.points = value.parse().map_err(|_| malformed())?,
                "variables" => plot.read_variables(text)?,
                "binary" | "values" => {
                    plot.is_binary = key.eq_ignore_ascii_case("binary");
                    plot.is_by_ltspice |= text.is_utf16;
                    return Ok(Some(plot));
                }
                _ => {}
            }
        }
        Err(Error::corrupt("its header has no end"))
    }

    fn read_variables(&mut self, text: &mut Text) -> Result<()> {
        if self.variables.len().saturating_add(self.declared_variables) > MOST_VARIABLES {
            let error = Error::over_limit("the number of variables", MOST_VARIABLES);
            return Err(error.help("keep only the LCD's nodes, with `.save`"));
        }
        for _ in 0..self.declared_variables {
            let line = text
                .line()?
                .ok_or_else(|| Error::cut_short("its list of variables"))?;
            let words: Vec<&str> = line.split_whitespace().collect();
            let [_, name, kind, ..] = words[..] else {
                return Err(Error::corrupt(format_args!(
                    "{} is no variable",
                    quote(line.as_bytes())
                )));
            };
            if name.len() > limits::NAME_BYTES {
                return Err(Error::over_size_limit("a name", limits::NAME_BYTES as u64));
            }
            self.variables.push(Variable {
                name: name.to_owned(),
                is_voltage: kind == "voltage" && !name.eq_ignore_ascii_case("time"),
            });
        }
        Ok(())
    }

    pub fn has_flag(&self, flag: &str) -> bool {
        self.flags.split_whitespace().any(|word| word == flag)
    }

    pub fn is_transient(&self) -> bool {
        let first = self.variables.first();
        first.is_some_and(|it| it.name.eq_ignore_ascii_case("time")) && !self.has_flag("complex")
    }

    /// Of any variable but the first, which always has eight.
    pub fn value_bytes(&self) -> u64 {
        match (
            self.has_flag("complex"),
            self.is_by_ltspice && !self.has_flag("double"),
        ) {
            (true, _) => 16,
            (false, true) => 4,
            (false, false) => 8,
        }
    }

    pub fn point_bytes(&self) -> u64 {
        let others = self.variables.len().saturating_sub(1) as u64;
        self.value_bytes().max(8) + others * self.value_bytes()
    }

    pub fn skip_points(&self, text: &mut Text) -> Result<()> {
        if self.is_binary {
            let bytes = self.points.saturating_mul(self.point_bytes());
            return Ok(text
                .reader
                .seek_relative(bytes.min(i64::MAX as u64 / 2) as i64)?);
        }
        let mut values = self.points.saturating_mul(self.variables.len() as u64);
        while values > 0
            && let Some(line) = text.line()?
        {
            values -= u64::from(!line.is_empty());
        }
        Ok(())
    }
}
