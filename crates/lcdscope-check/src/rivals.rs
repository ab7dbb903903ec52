//! Judges a capture under each reading that its traffic supports about as well as the best.
//!
//! Such a *rival* has another start or another wiring. A verdict stands only if every reading gives
//! it, and a pass only if they also show one screen. Failing that, rival starts make the verdict
//! inconclusive, and rival wirings are for the user to choose between.

use lcdscope_core::{Error, Header, Result, Setting};
use lcdscope_hd44780::{Setup, Start};
use lcdscope_recognise::{Decoded, RivalReading};

use crate::conclude;
use crate::report::Report;
use crate::settings::options::CheckOptions;
use crate::trials::Trials;
use crate::verdict::Verdict;
use crate::watch::RuleRunner;

/// What `setting` is in one reading, in words.
fn value_of(setting: Setting, setup: &Setup) -> String {
    let start = match setup.starts[0] {
        Start::EightBit => "8 bits",
        Start::HighNibble => "4 bits from a high nibble",
        Start::LowNibble => "4 bits from a low nibble",
    };
    match setting {
        Setting::Bus => start.to_owned(),
        _ => format!("{} ({start})", setup.map),
    }
}

/// `best` is what the best reading came to, with the rules that heard it.
pub(crate) fn report(
    name: &str,
    header: &Header,
    best: (Decoded, RuleRunner),
    rivals: Vec<RivalReading<RuleRunner>>,
    options: &CheckOptions,
) -> Result<Report> {
    let mut readings = vec![best];
    let mut refusal: Option<Error> = None;
    // One that has nothing to judge cannot be the real one.
    for rival in rivals {
        if let Some(decoded) = rival.decoded.ok().filter(|decoded| decoded.has_write) {
            readings.push((decoded, rival.listener));
            refusal = refusal.or(rival.refusal);
        }
    }
    let setting = if refusal.is_some() {
        Setting::Map
    } else {
        Setting::Bus
    };
    let screen_of = |(decoded, _): &(Decoded, RuleRunner)| decoded.outcome.module.screen().codes;
    let mut others = readings[1..].iter();
    let other_screen = others.find(|it| screen_of(it) != screen_of(&readings[0]));
    let rival = other_screen.map(|(decoded, _)| value_of(setting, &decoded.setup));

    let mut reports = Vec::new();
    for (mut decoded, runner) in readings {
        decoded.setup.rival.clone_from(&rival);
        let seen = runner.finish(&decoded)?;
        let value = value_of(setting, &decoded.setup);
        reports.push((
            value,
            conclude::report(name.to_owned(), header.clone(), decoded, seen, options)?,
        ));
    }
    if reports.len() == 1 {
        return Ok(reports.remove(0).1);
    }
    let mut report = reports[0].1.clone();
    let trials = Trials::showing_first(setting, reports);
    trials.combine(&mut report, |_, _| Ok(()))?;
    let is_disputed = rival.is_some() || report.open_settings.iter().any(|it| it.decides_verdict());
    match refusal.filter(|_| is_disputed && report.verdict == Verdict::Inconclusive) {
        Some(refusal) => Err(refusal.in_file(name)),
        None => Ok(report),
    }
}
