//! A bench's file, and the commands in it.

use std::path::{Path, PathBuf};
use std::process::Command;

use lcdscope_capture::text::{self, Parsed, shell_word};
use lcdscope_capture::{Error, Rate, Result, Span};
use lcdscope_check::{Settings, TargetSettings};
use serde::Deserialize;

use crate::{child, console};

const DEFAULT_TIMEOUT: Span = Span::from_ms(60_000);
const OUTPUT_SHOWN: u64 = 8 << 10;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Bench {
    version: Option<u32>,
    /// How long to wait while another run has the bench.
    pub turn_timeout: Option<Parsed<Span>>,
    pub analyser: AnalyserTable,
    pub target: TargetSettings,
    pub lcd: Settings,
    pub flash: Option<Step>,
    pub reset: Option<Step>,
    /// Where its paths start from.
    #[serde(skip)]
    pub folder: PathBuf,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct AnalyserTable {
    pub device: Option<String>,
    pub samplerate: Option<Parsed<Rate>>,
    pub duration: Option<Parsed<Span>>,
    pub watchdog: Option<Parsed<Span>>,
}

/// A program and its arguments. No shell reads them.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    command: Vec<String>,
    timeout: Option<Parsed<Span>>,
    #[serde(skip)]
    name: &'static str,
    #[serde(skip)]
    bench: PathBuf,
}

impl Bench {
    pub fn load(path: &Path) -> Result<Self> {
        let parse = || {
            let mut bench: Self = text::parse_toml(&text::read_file(path)?)?;
            text::require_version("version", bench.version.unwrap_or(1), 1)?;
            bench.folder = path.parent().unwrap_or(Path::new("")).to_owned();
            bench.lcd.folder = bench.folder.clone();
            for (name, step) in [("flash", &mut bench.flash), ("reset", &mut bench.reset)] {
                let Some(step) = step else { continue };
                if step.command.is_empty() {
                    return Err(Error::new(format!("the {name} command is empty"))
                        .help("list the program and its arguments, or remove the table"));
                }
                (step.name, step.bench) = (name, path.to_owned());
            }
            Ok(bench)
        };
        parse().map_err(|error| error.in_file(path.display()))
    }
}

impl Step {
    /// Runs in the bench's folder.
    pub fn run(&self) -> Result<()> {
        let (name, timeout) = (self.name, self.timeout.map_or(DEFAULT_TIMEOUT, |timeout| timeout.0));
        let shown = self.command.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" ");
        let failed = |how: String, help: &str| {
            Error::new(format!("the {name} command {how}: {shown}")).in_file(self.bench.display()).help(help)
        };
        let folder = std::path::absolute(&self.bench)?.parent().map(Path::to_owned).unwrap_or_default();
        let Some((program, arguments)) = self.command.split_first() else { return Ok(()) };
        let program = if program.contains(['/', '\\']) { folder.join(program) } else { program.into() };

        let finished = child::run(Command::new(program).args(arguments).current_dir(folder), timeout);
        let mut finished = finished.map_err(|error| {
            failed(format!("cannot be started ({error})"), "install the program, or correct its name")
        })?;
        if finished.status.is_some_and(|status| status.success()) {
            return Ok(());
        }
        console::quote(&finished.output(OUTPUT_SHOWN)?);
        Err(match finished.status {
            Some(status) => {
                failed(format!("failed ({status})"), "see its output above, and check the board's cable and port")
            }
            None => {
                failed(format!("timed out after {timeout}"), "check the board's cable and port, or raise its `timeout`")
            }
        })
    }
}
