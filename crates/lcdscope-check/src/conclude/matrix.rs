//! The same measurements under every built-in profile.

use crate::profile::limits::Profile;
use crate::report::MatrixRow;
use crate::rules::RuleId;
use crate::settings::options::CheckOptions;
use crate::verdict::{Level, Verdict};
use crate::watch::Tallies;

pub(super) fn rows(tallies: &Tallies, options: &CheckOptions, at_best: Verdict) -> Vec<MatrixRow> {
    let row = |profile: &Profile| row(tallies, &options.scaled(profile), options, at_best);
    Profile::built_in().iter().map(row).collect()
}

fn row(
    tallies: &Tallies,
    profile: &Profile,
    options: &CheckOptions,
    at_best: Verdict,
) -> MatrixRow {
    let mut row = MatrixRow {
        profile: profile.name.clone(),
        verdict: at_best,
        failed: Vec::new(),
        inconclusive: Vec::new(),
    };
    for id in RuleId::ALL {
        if options.level_of(id) != Level::Error || options.allow.contains(&id) {
            continue;
        }
        let verdict = match &id.rule().timing {
            Some(timing) => tallies[id].verdict_under(&timing.limits.under(profile)),
            None => tallies[id].verdict_with(profile.start_up),
        };
        let Some(verdict) = verdict else { continue };
        row.verdict = row.verdict.max(verdict);
        match verdict {
            Verdict::Pass => {}
            Verdict::Inconclusive => row.inconclusive.push(id),
            Verdict::Fail => row.failed.push(id),
        }
    }
    row
}
