//! The terms of marking: a rubric, with whatever its user has set laid over its settings. Nothing
//! in them comes from a submission.

use std::path::Path;

use lcdscope_bench::TargetSettings;
use lcdscope_check::toml_text::Parsed;
use lcdscope_check::{CheckOptions, ReadFile, Settings};
use lcdscope_core::Result;
use lcdscope_hd44780::Glass;

use crate::rubric::Rubric;

/// What every submission is judged and marked by.
#[derive(Debug, Clone)]
pub struct Terms {
    /// What earns marks.
    pub rubric: Rubric,
    /// How a bus is read and judged.
    pub options: CheckOptions,
    /// How firmware is run.
    pub target: TargetSettings,
}

impl Terms {
    /// `settings` and `target` overrule the rubric's own. `read_file` fetches a profile's file.
    pub fn new(
        rubric: Rubric,
        settings: Settings,
        target: TargetSettings,
        read_file: ReadFile,
    ) -> Result<Self> {
        let mut target = target.or(rubric.target.clone(), Path::new(""));
        // Everyone gets the same time.
        target.duration.get_or_insert(Parsed(rubric.usual_duration));
        let settings = settings.or(rubric.lcd.clone());
        let options = target.options(&settings, read_file)?;
        let options = CheckOptions {
            is_for_rubric: true,
            keeps_budget: false,
            ..options
        };
        rubric.check_fits(options.decode.glass.unwrap_or(Glass::DEFAULT))?;
        Ok(Self {
            rubric,
            options,
            target,
        })
    }
}
