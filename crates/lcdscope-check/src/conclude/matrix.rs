//! The same measurements under each profile that can stand in for the one chosen.

use lcdscope_analogue::Thresholds;
use lcdscope_hd44780::Pin;

use crate::profile::limits::Profile;
use crate::report::MatrixRow;
use crate::rule::definition::Traits;
use crate::rules::RuleId;
use crate::settings::options::CheckOptions;
use crate::verdict::{Level, Verdict};
use crate::watch::Tallies;

pub(super) fn rows(tallies: &Tallies, options: &CheckOptions, at_best: Verdict) -> Vec<MatrixRow> {
    let row = |profile: &Profile| row(tallies, &options.scaled(profile), options, at_best);
    let mut profiles: Vec<&Profile> = Profile::interchangeable().collect();
    let own = Profile::named(&options.profile.name).filter(|own| !profiles.contains(own));
    profiles.extend(own);
    profiles.retain(|profile| options.vcc.is_none_or(|vcc| profile.suits_supply(vcc)));
    profiles.into_iter().map(row).collect()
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
    let own = options.scaled(&options.profile);
    for id in RuleId::ALL {
        if options.level_of(id) != Level::Error || options.allow.contains(&id) {
            continue;
        }
        let tally = &tallies[id];
        let is_in_volts = tally.checked > 0 && (tally.is_traced || id.has(Traits::NEEDS_VOLTS));
        let verdict = match &id.rule().timing {
            _ if is_in_volts && profile.name == own.name => tally.verdict(),
            _ if id.has(Traits::NEEDS_VOLTS) && profile.levels.is_none() => None,
            // The crossings of other thresholds were not looked for.
            _ if is_in_volts && thresholds(profile) != thresholds(&own) => {
                Some(Verdict::Inconclusive)
            }
            Some(_) if is_in_volts && tally.has_untimed() => Some(Verdict::Inconclusive),
            Some(timing) => (tally.verdict_under(&timing.limits.under(profile)))
                .max(tally.verdict_after_busy(profile)),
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

fn thresholds(profile: &Profile) -> [Thresholds; 3] {
    match &profile.levels {
        Some(levels) => [levels.for_timing(), levels.of(Pin::E), levels.of(Pin::Rs)],
        None => [profile.typical_timings().thresholds; 3],
    }
}
