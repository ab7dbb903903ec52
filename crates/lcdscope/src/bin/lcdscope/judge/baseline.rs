//! The file that `--baseline` names.

use std::path::{Path, PathBuf};

use lcdscope_capture::text::read_file;
use lcdscope_check::{BaselineOutcome, Report, Verdict};
use lcdscope_core::{Error, Result, Setting, prose};
use lcdscope_report::baseline::{differences, is_baseline};

pub enum Baseline {
    /// Hold the capture to what is recorded.
    Compare { path: PathBuf, recorded: String },
    /// Record the capture.
    Update(PathBuf),
}

impl Baseline {
    pub fn open(path: &Path, is_update: bool) -> Result<Self> {
        if !path.exists() && !is_update {
            let error = Error::missing("there is no such baseline").in_file(path.display());
            return Err(error.help(prose!["record it by adding ", Setting::UpdateBaseline]));
        }
        let recorded = if path.exists() {
            read_file(path)?
        } else {
            String::new()
        };
        let is_new = is_update && recorded.trim().is_empty();
        if !is_new && !is_baseline(&recorded) {
            let error = Error::invalid("this file is not a baseline, and was left alone");
            return Err(error
                .in_file(path.display())
                .help("name another file with --baseline"));
        }
        let path = path.to_owned();
        Ok(if is_update {
            Self::Update(path)
        } else {
            Self::Compare { path, recorded }
        })
    }

    /// Adds the outcome of the comparison to `report`, which fails if it differs.
    pub fn apply(&self, report: &mut Report) -> Result<()> {
        let Self::Compare { path, recorded } = self else {
            return Ok(());
        };
        // A recording that was cut short lacks instructions through no fault of the driver's.
        if report.capture.cut_short {
            return Ok(());
        }
        let file = path.display().to_string();
        let differences = differences(recorded, report).map_err(|error| error.in_file(&file))?;
        if !differences.is_empty() {
            report.verdict = Verdict::Fail;
        }
        report.baseline = Some(BaselineOutcome { file, differences });
        Ok(())
    }
}
