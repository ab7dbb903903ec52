//! A bench: its file, and the real board that it may describe.

pub mod board;
pub mod command;
mod lock;
pub mod session;

use std::fs::File;
use std::path::{Path, PathBuf};

use lcdscope_bench::{BuildSettings, Places, TargetSettings};
use lcdscope_capture::text::read_file;
use lcdscope_check::Settings;
use lcdscope_check::steps::WrittenSteps;
use lcdscope_check::toml_text::{Parsed, as_parsed, parse_toml};
use lcdscope_core::{Error, Rate, Result, Span, require_version};
use serde::Deserialize;

use self::board::{Board, Commands};
use self::command::BenchCommand;
use crate::build::{Builder, Built};
use crate::console;

const VERSION: u32 = 2;
const DEFAULT_WATCHDOG: Span = Span::from_ms(5_000);
const DEFAULT_TURN_TIMEOUT: Span = Span::from_ms(30 * 60 * 1_000);

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Bench {
    version: Option<u32>,
    /// How long to wait while another run has the bench.
    turn_timeout: Option<Parsed<Span>>,
    analyser: AnalyserTable,
    pub target: TargetSettings,
    pub lcd: Settings,
    pub build: Option<BuildSettings>,
    pub flash: Option<BenchCommand>,
    reset: Option<BenchCommand>,
    press: Option<BenchCommand>,
    release: Option<BenchCommand>,
    set: Option<BenchCommand>,
    scenario: Vec<ScenarioTable>,
    #[serde(skip)]
    path: PathBuf,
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

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct ScenarioTable {
    name: String,
    steps: WrittenSteps,
}

impl Bench {
    pub fn load(path: &Path) -> Result<Self> {
        Self::read(path).map_err(|error| error.in_file(path.display()))
    }

    fn read(path: &Path) -> Result<Self> {
        let toml = as_parsed(&read_file(path)?);
        let mut bench: Self = parse_toml(&toml)?;
        let version = bench.version.unwrap_or(1);
        require_version("version", version, VERSION)?;
        bench.folder = path.parent().unwrap_or(Path::new("")).to_owned();
        bench.path = path.to_owned();
        bench.lcd.folder = bench.folder.clone();
        for (name, command) in [
            ("flash", &mut bench.flash),
            ("reset", &mut bench.reset),
            ("press", &mut bench.press),
            ("release", &mut bench.release),
            ("set", &mut bench.set),
        ] {
            (command.iter_mut()).try_for_each(|command| command.attach(name, path))?;
        }
        for ScenarioTable { name, steps } in &bench.scenario {
            let scenarios = &mut bench.target.scenarios;
            if scenarios.iter().any(|other| other.name == *name) {
                let error = Error::invalid(format!("two scenarios are named `{name}`"));
                return Err(error.help("rename one").at_line(steps.line_in(&toml)));
            }
            scenarios.push(steps.scenario(name, &toml, version)?);
        }
        bench.target.places = Places::of(&toml);
        bench.target.name_file(&path.display().to_string());
        Ok(bench)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Names its file in `error`.
    pub fn blame(&self, error: Error) -> Error {
        error.in_file(self.path.display())
    }

    /// Its board, with the `flags` laid over its analyser's settings. `None` with no analyser.
    pub fn board(&self, flags: AnalyserTable, usual_duration: Span) -> Option<Board> {
        let table = &self.analyser;
        Some(Board {
            spec: flags.device.or(table.device.clone())?,
            rate: flags.samplerate.or(table.samplerate).map(Parsed::value),
            duration: (flags.duration.or(table.duration)).map_or(usual_duration, Parsed::value),
            watchdog: (flags.watchdog.or(table.watchdog)).map_or(DEFAULT_WATCHDOG, Parsed::value),
            commands: Commands {
                reset: self.reset.clone(),
                press: self.press.clone(),
                release: self.release.clone(),
                set: self.set.clone(),
            },
            device: None,
        })
    }

    /// Waits until no other run has it, or the analyser `device`. The turn lasts as the files do.
    pub fn take_turn(&self, device: Option<&str>) -> Result<Vec<File>> {
        let path = Some(self.path()).filter(|path| !path.as_os_str().is_empty());
        let patience = self
            .turn_timeout
            .map_or(DEFAULT_TURN_TIMEOUT, Parsed::value);
        lock::take_turn(path, device, patience)
    }

    /// Runs its `[build]`, if it has one, in its own folder.
    pub fn build(&self) -> Result<Option<Built>> {
        let Some(settings) = &self.build else {
            return Ok(None);
        };
        let in_bench = |error| self.blame(error);
        let folder = Path::new(".").join(&self.folder);
        // These sources are the user's own, and their tools may need their home and the network.
        let builder = Builder::new(settings, &folder, false).map_err(in_bench)?;
        match builder.build(&folder).map_err(in_bench)? {
            Ok(built) => Ok(Some(built)),
            Err(failure) => {
                console::quote(&failure.output);
                Err(in_bench(failure.error))
            }
        }
    }

    pub fn has_analyser(&self) -> bool {
        self.analyser.device.is_some()
    }

    /// A bench with no analyser has one wiring, and may give it in either table.
    pub fn target_settings(&self) -> TargetSettings {
        let mut target = self.target.clone();
        if target.map.is_none() && !self.has_analyser() {
            target.map = self.lcd.map.clone();
        }
        target
    }
}
