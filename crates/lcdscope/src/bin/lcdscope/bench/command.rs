//! A command of a bench, such as the one that flashes its board.

use std::path::{Path, PathBuf};
use std::process::Command;

use lcdscope_bench::BuildSettings;
use lcdscope_capture::interrupt;
use lcdscope_check::toml_text::Parsed;
use lcdscope_core::text::{joined, shell_word};
use lcdscope_core::{Error, Result, Span};
use serde::Deserialize;

use crate::{child, console};

const DEFAULT_TIMEOUT: Span = Span::from_ms(60_000);
const OUTPUT_BYTES_SHOWN: u64 = 8 << 10;

/// What came of commands that could be started. An error is that one of them failed.
pub type Done<T = ()> = Result<T>;

/// A program and its arguments. No shell reads them.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BenchCommand {
    command: Vec<String>,
    timeout: Option<Parsed<Span>>,
    #[serde(skip)]
    name: &'static str,
    #[serde(skip)]
    bench: PathBuf,
}

impl BenchCommand {
    /// Tells it which table of which file it came from, and checks it.
    pub fn attach(&mut self, name: &'static str, bench: &Path) -> Result<()> {
        if self.command.is_empty() {
            let error = Error::invalid(format!("the {name} command is empty"));
            return Err(error.help("list the program and its arguments, or remove the table"));
        }
        self.name = name;
        self.bench = bench.to_owned();
        Ok(())
    }

    /// With what the bench has built in place of `{output}`.
    pub fn with_firmware(&self, firmware: Option<&PathBuf>) -> Self {
        match firmware {
            Some(firmware) => self.with(BuildSettings::OUTPUT, &firmware.to_string_lossy()),
            None => self.clone(),
        }
    }

    pub fn with(&self, placeholder: &str, text: &str) -> Self {
        let words = self.command.iter().map(|it| it.replace(placeholder, text));
        Self {
            command: words.collect(),
            ..self.clone()
        }
    }

    pub fn has_output(&self) -> bool {
        (self.command.iter()).any(|word| word.contains(BuildSettings::OUTPUT))
    }

    /// Runs in the bench's folder.
    pub fn run(&self) -> Result<Done> {
        let Some((program, arguments)) = self.command.split_first() else {
            return Ok(Ok(()));
        };
        let mut folder = std::path::absolute(&self.bench)?;
        folder.pop();
        let is_path = program.contains(['/', '\\']);
        let mut command = Command::new(if is_path {
            folder.join(program)
        } else {
            program.into()
        });
        command.args(arguments).current_dir(folder);

        let timeout = self.timeout.map_or(DEFAULT_TIMEOUT, Parsed::value);
        let mut finished = child::run(&mut command, timeout).map_err(|error| {
            self.failure(&format!("cannot be started ({error})"))
                .help("install the program, or correct its name")
        })?;
        let error = match finished.status {
            Some(status) if status.success() => return Ok(Ok(())),
            None if interrupt::is_requested() => return Err(Error::interrupted()),
            Some(status) => self
                .failure(&format!("failed ({status})"))
                .help("see its output above, and check the board's cable and port"),
            None => self
                .failure(&format!("timed out after {timeout}"))
                .help("check the board's cable and port, or raise its `timeout`"),
        };
        console::quote(&finished.last_output(OUTPUT_BYTES_SHOWN)?);
        Ok(Err(error))
    }

    fn failure(&self, how: &str) -> Error {
        let shown = joined(self.command.iter().map(|word| shell_word(word)), " ");
        let cause = format!("the {} command {how}: {shown}", self.name);
        Error::equipment(cause).in_file(self.bench.display())
    }
}
