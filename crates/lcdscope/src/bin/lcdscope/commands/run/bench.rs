//! A bench's file.

use std::path::{Path, PathBuf};

use lcdscope_capture::text::read_file;
use lcdscope_check::toml_text::{Parsed, parse_toml};
use lcdscope_check::{BuildSettings, Settings, TargetSettings};
use lcdscope_core::{Error, Rate, Result, Span, require_version};
use serde::Deserialize;

use super::step::Step;
use crate::build::{Builder, Built};
use crate::console;

const VERSION: u32 = 1;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Bench {
    version: Option<u32>,
    /// How long to wait while another run has the bench.
    pub turn_timeout: Option<Parsed<Span>>,
    pub analyser: AnalyserTable,
    pub target: TargetSettings,
    pub lcd: Settings,
    build: Option<BuildSettings>,
    pub flash: Option<Step>,
    pub reset: Option<Step>,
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

impl Bench {
    pub fn load(path: &Path) -> Result<Self> {
        Self::read(path).map_err(|error| error.in_file(path.display()))
    }

    fn read(path: &Path) -> Result<Self> {
        let mut bench: Self = parse_toml(&read_file(path)?)?;
        require_version("version", bench.version.unwrap_or(1), VERSION)?;
        bench.folder = path.parent().unwrap_or(Path::new("")).to_owned();
        bench.path = path.to_owned();
        bench.lcd.folder = bench.folder.clone();
        if let Some(flash) = &mut bench.flash {
            flash.attach("flash", path)?;
        }
        if let Some(reset) = &mut bench.reset {
            reset.attach("reset", path)?;
        }
        Ok(bench)
    }

    /// Runs its `[build]`, if it has one, in its own folder.
    pub fn build(&self) -> Result<Option<Built>> {
        let Some(settings) = &self.build else {
            return Ok(None);
        };
        let in_bench = |error: Error| error.in_file(self.path.display());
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
