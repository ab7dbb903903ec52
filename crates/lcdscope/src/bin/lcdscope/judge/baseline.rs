//! The file that `--baseline` names.

use std::path::{Path, PathBuf};

use lcdscope_capture::text::read_file;
use lcdscope_check::{Report, RuleId, RuleVerdict, Traits, Verdict};
use lcdscope_core::{Error, Result, Setting, prose};
use lcdscope_grade::Breach;
use lcdscope_report::baseline::{hold_to, is_baseline, render};

use crate::output::{PendingFile, require_unprotected};

const START_AGAIN: &str = "to record this capture all the same, remove the baseline first";

pub enum Baseline {
    /// Hold the capture to what is recorded.
    Compare { path: PathBuf, recorded: String },
    /// Record the capture.
    Update { path: PathBuf, is_new: bool },
}

/// What is to become of a baseline that the user asked to update.
pub enum Update {
    Ready(Box<PendingFile>, PathBuf),
    /// For this reason.
    Refused(String),
}

impl Update {
    /// Returns what to tell the user.
    pub fn commit(self) -> Result<String> {
        match self {
            Self::Ready(file, path) => {
                file.commit()?;
                Ok(format!("wrote the baseline {}", path.display()))
            }
            Self::Refused(why) => Ok(format!("the baseline was left alone, since {why}")),
        }
    }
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
        if is_update {
            require_unprotected(path)?;
        }
        let path = path.to_owned();
        Ok(if is_update {
            Self::Update { path, is_new }
        } else {
            Self::Compare { path, recorded }
        })
    }

    /// `None` if it is only to be compared. A capture whose traffic is in doubt is never recorded.
    /// One with only a margin in doubt replaces a baseline only if the user `allows_doubt`.
    /// One with a `breach`, or whose doubt of the traffic is hidden by `--allow`, can start a
    /// baseline and never replaces one.
    pub fn update(
        &self,
        report: &Report,
        breach: Option<Breach>,
        allows_doubt: bool,
    ) -> Result<Option<Update>> {
        let Self::Update { path, is_new } = self else {
            return Ok(None);
        };
        let results = report.results.iter();
        let open = results.filter(|result| result.weight() == Verdict::Inconclusive);
        let open: Vec<RuleId> = open.map(|result| result.id).collect();
        let doubts_traffic =
            |rule: &&RuleId| rule.has(Traits::JUDGES_BENCH) && !rule.has(Traits::NEEDS_VOLTS);
        let mut doubted = report
            .results
            .iter()
            .filter(|result| result.inconclusive > 0);
        let allowed =
            doubted.find(|it| it.verdict == RuleVerdict::Allowed && doubts_traffic(&&it.id));
        let is_inconclusive = report.verdict == Verdict::Inconclusive;
        let has_doubt = is_inconclusive || !open.is_empty();
        let why = if report.capture.cut_short {
            "the recording was cut short".to_owned()
        } else if let Some(rule) = open.iter().find(doubts_traffic) {
            format!("{rule} is inconclusive, so the capture may not show what was sent")
        } else if let Some(rule) = allowed.filter(|_| !is_new).map(|result| result.id) {
            format!("{rule} is in doubt, though allowed; {START_AGAIN}")
        } else if let Some(breach) = breach.filter(|_| !is_new) {
            format!("{}; {START_AGAIN}", breach.sentence())
        } else if let Some(open) = report.open_settings.first().filter(|_| is_inconclusive) {
            format!("the verdict depends on the {}", open.setting.key())
        } else if has_doubt && !is_new && !allows_doubt {
            "the capture leaves a rule unsettled; --allow-inconclusive records it all the same"
                .to_owned()
        } else {
            let file = PendingFile::with_contents(path, render(report).as_bytes())?;
            return Ok(Some(Update::Ready(file.into(), path.clone())));
        };
        Ok(Some(Update::Refused(why)))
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
        hold_to(recorded, file.clone(), report).map_err(|error| error.in_file(&file))
    }
}
