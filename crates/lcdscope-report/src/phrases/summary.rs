//! Words on the capture as a whole.

use lcdscope_check::{
    OpenSetting, PinLevels, Profile, Report, RuleResult, RuleVerdict, TraceSummary, Verdict,
};
use lcdscope_core::text::{counted, joined, listed};
use lcdscope_core::{Prose, Resolution, ResolutionSource, Setting, prose};
use lcdscope_hd44780::{Pin, Screen, Setup, Start, StartReason};

use super::finding::Worded;
use super::unknown;
use crate::flags;

/// The caption of [`Report::module_screen`].
pub const MODULE_SCREEN: &str =
    "What the simulated module shows, having dropped what came while it was busy";
/// The caption of [`Report::screen`], where there is a [`MEANT_SCREEN`] too.
pub const TAKEN_SCREEN: &str = "As the module took it";
/// The caption of [`Report::meant_screen`].
pub const MEANT_SCREEN: &str = "As the driver meant it";

/// Each of a report's screens, with any caption.
pub(crate) fn screens(report: &Report) -> Vec<(Option<&'static str>, &Screen)> {
    if report.setup.lacks_bytes {
        return Vec::new();
    }
    let meant = report.meant_screen.as_ref();
    let mut screens = vec![(meant.map(|_| TAKEN_SCREEN), &report.screen)];
    screens.extend(meant.map(|screen| (Some(MEANT_SCREEN), screen)));
    let simulated = report.module_screen.as_ref();
    screens.extend(simulated.map(|screen| (Some(MODULE_SCREEN), screen)));
    screens
}

/// What opens a report. It names causes, and leaves out what follows from them.
pub fn lead(report: &Report) -> String {
    match deciding_settings(report).next() {
        Some(open) => flags::spell(&unknown::lead(open)),
        None => verdicts_reason(report),
    }
}

/// The settings that are not known, and without which there is no verdict.
fn deciding_settings(report: &Report) -> impl Iterator<Item = &OpenSetting> {
    let is_open = report.verdict == Verdict::Inconclusive;
    let settings = report.open_settings.iter();
    settings.filter(move |open| is_open && open.decides_verdict())
}

/// The profile, and for a pass those under which it would fail.
pub(crate) fn limits(report: &Report) -> String {
    let failing = report
        .matrix
        .iter()
        .filter(|it| it.verdict == Verdict::Fail);
    let failing = joined(failing.map(|row| row.profile.as_str()), ", ");
    let name = &report.profile.name;
    if report.verdict == Verdict::Fail || failing.is_empty() {
        return format!("Judged by the profile {name}.");
    }
    format!("Judged by the profile {name}. It would fail under {failing}.")
}

fn verdicts_reason(report: &Report) -> String {
    let causes: Vec<Worded<'_>> = Worded::causes(report).collect();
    let named = |is_wanted: &dyn Fn(&Worded<'_>) -> bool| -> Vec<String> {
        let wanted = causes.iter().filter(|cause| is_wanted(cause));
        wanted.map(|cause| cause.result.id.to_string()).collect()
    };
    let mut deciding = named(&|cause| cause.weight() == report.verdict);
    deciding.extend(scenario_names(report, report.verdict));
    match report.verdict {
        Verdict::Fail => {
            deciding.extend(report.broken_baseline().map(|_| "its baseline".to_owned()));
            format!("The capture fails on {}.", listed(&deciding))
        }
        Verdict::Inconclusive if deciding.is_empty() => {
            "The recording was cut short, so it cannot pass.".to_owned()
        }
        Verdict::Inconclusive => {
            format!(
                "Nothing is sure to fail, but the capture leaves doubt on {}.",
                listed(&deciding)
            )
        }
        Verdict::Pass => match &named(&|cause| cause.result.verdict == RuleVerdict::Warning)[..] {
            [] => "The capture passes.".to_owned(),
            warnings => format!(
                "The capture passes, with a warning on {}.",
                listed(warnings)
            ),
        },
    }
}

fn scenario_names(report: &Report, verdict: Verdict) -> impl Iterator<Item = String> {
    let outcomes = report.scenarios_with(verdict);
    outcomes.map(|outcome| format!("the scenario \"{}\"", outcome.name))
}

/// Why the verdict is what it is: "tw fails; 1 warning".
pub fn reasons(report: &Report) -> String {
    let unknown = deciding_settings(report).map(unknown::sides);
    joined(unknown.chain([reasons_after_lead(report)]), "; ")
}

/// The same, less what the [`lead`] says of a setting that is not known.
pub(crate) fn reasons_after_lead(report: &Report) -> String {
    const UNSETTLED: &str = "cannot be settled by this capture";

    let rules_that = |one: &str, many: &str, is_wanted: fn(&RuleResult) -> bool| {
        let ids: Vec<&str> = report
            .results
            .iter()
            .filter(|result| is_wanted(result))
            .map(|result| result.id.id())
            .collect();
        let verb = if ids.len() == 1 { one } else { many };
        (!ids.is_empty()).then(|| format!("{} {verb}", ids.join(", ")))
    };
    let say_if = |applies: bool, clause: &str| applies.then(|| clause.to_owned());
    let held = report
        .results
        .iter()
        .filter(|result| result.verdict == RuleVerdict::Pass)
        .count();
    let hold = if held == 1 {
        "rule holds"
    } else {
        "rules hold"
    };
    let scenarios_that = |verdict, what: &str| {
        let names: Vec<String> = scenario_names(report, verdict).collect();
        (!names.is_empty()).then(|| format!("it {what} {}", listed(&names)))
    };
    let clauses = [
        rules_that("fails", "fail", |result| result.weight() == Verdict::Fail),
        say_if(
            report.broken_baseline().is_some(),
            "the capture differs from its baseline",
        ),
        scenarios_that(Verdict::Fail, "fails"),
        scenarios_that(Verdict::Inconclusive, "cannot settle"),
        rules_that(UNSETTLED, UNSETTLED, |result| {
            result.weight() == Verdict::Inconclusive
        }),
        say_if(report.capture.cut_short, "the recording was cut short"),
        Some(format!("{held} {hold}")),
        rules_that("warns", "warn", |result| {
            result.verdict == RuleVerdict::Warning
        }),
        rules_that("is allowed", "are allowed", |result| {
            result.verdict == RuleVerdict::Allowed
        }),
        say_if(
            report.setup.better_map.is_some(),
            "the wiring looks wrong (see the note)",
        ),
    ];
    joined(clauses.into_iter().flatten(), "; ")
}

/// What was read, and how: each fact under its label.
pub fn facts(report: &Report) -> Vec<(&'static str, String)> {
    let Report {
        capture,
        setup,
        profile,
        ..
    } = report;
    let length = capture.end - capture.start;
    let strobes = counted(capture.strobes, "strobe");
    let second_hand = if profile.second_hand.is_some() {
        "; has second-hand figures"
    } else {
        ""
    };
    let bus = if setup.lacks_bytes {
        "not decoded: there are too few lines".to_owned()
    } else {
        format!(
            "{}{}, {}",
            report.width,
            bridge(setup),
            how_it_started(setup)
        )
    };
    let mut facts = vec![
        (
            "capture",
            format!("{} ({}, {length}, {strobes})", capture.name, capture.format),
        ),
        ("resolution", resolution(&capture.resolution)),
        ("wiring", wiring(setup)),
        ("bus", bus),
        (
            "profile",
            format!(
                "{} ({}, oscillator {}{second_hand})",
                profile.name, profile.title, profile.fosc
            ),
        ),
    ];
    let open = report.open_settings.iter();
    facts.extend(open.map(|it| (it.setting.key(), unknown::fact(it))));
    facts.extend(report.traces.iter().map(|it| ("volts", volts(it, profile))));
    facts
}

/// The thresholds, and the levels that came nearest them.
fn volts(traces: &TraceSummary, profile: &Profile) -> String {
    let of_pin = |levels: &PinLevels| {
        let low = levels
            .highest_low
            .map(|volts| format!("low at most {volts}"));
        let high = levels
            .lowest_high
            .map(|volts| format!("high at least {volts}"));
        let both = joined(low.into_iter().chain(high), ", ");
        (!both.is_empty()).then(|| format!("; {} {both}", levels.pin.label()))
    };
    let supply = profile
        .levels
        .as_ref()
        .map(|it| format!(", on a supply of {}", it.supply));
    format!(
        "timed at {} and {}{}{}",
        traces.thresholds.low,
        traces.thresholds.high,
        supply.unwrap_or_default(),
        String::from_iter(traces.pins.iter().filter_map(of_pin)),
    )
}

/// How finely a capture tells time, and how that is known.
pub fn resolution(resolution: &Resolution) -> String {
    let origin = match resolution.source {
        ResolutionSource::Exact => return "exact (a simulator's output)".to_owned(),
        ResolutionSource::SaidExact => return "exact (on your word)".to_owned(),
        ResolutionSource::File => "stated in the file",
        ResolutionSource::User => "given with --samplerate",
        ResolutionSource::Device => "reported by the analyser",
        ResolutionSource::Grid => "not stated: the coarsest grid that fits the edges",
        ResolutionSource::Rounding => "widened to the rounding of the file's times",
    };
    match resolution.rate {
        Some(rate) => format!("±{} ({rate}, {origin})", resolution.period),
        None => format!("±{} ({origin})", resolution.period),
    }
}

fn inferred_wiring(setup: &Setup) -> Prose {
    prose![
        "inferred from the traffic: ",
        Setting::Map.value(&setup.map)
    ]
}

fn wiring(setup: &Setup) -> String {
    let map = if setup.is_inferred {
        flags::spell(&inferred_wiring(setup))
    } else {
        setup.map.clone()
    };
    let tied = if setup.wired.has(Pin::Rw) || setup.lacks_bytes || setup.protocol.is_bytewise {
        ""
    } else {
        " (R/W tied low)"
    };
    map + tied
}

fn bridge(setup: &Setup) -> String {
    let Some(via) = setup.via else {
        return String::new();
    };
    match setup.i2c_address {
        Some(address) if via.is_own_port() => {
            format!(" on the controller's own port at 0x{address:02X}")
        }
        Some(address) => format!(" behind {} at 0x{address:02X}", via.with_article()),
        None => format!(" behind {}", via.with_article()),
    }
}

fn how_it_started(setup: &Setup) -> String {
    let mode = match setup.starts[0] {
        Start::EightBit => "in 8-bit mode",
        Start::HighNibble => "in 4-bit mode on a high nibble",
        Start::LowNibble => "in 4-bit mode on a low nibble",
    };
    match setup.start_reason {
        StartReason::PowerOn => "followed from power-on".to_owned(),
        StartReason::WakeUp => "followed from its wake-up".to_owned(),
        StartReason::OwnPort => "in whole bytes".to_owned(),
        StartReason::Pins => "as the controller's pins set it".to_owned(),
        StartReason::User => format!("starting {mode}, by --bus"),
        StartReason::BestFit => format!("taken to start {mode}, which fits best"),
    }
}

/// What was inferred, for an output that has no [`facts`].
pub fn inferences(setup: &Setup) -> Vec<Prose> {
    let mut notes = Vec::new();
    if setup.is_inferred {
        notes.push(prose!["The wiring was ", inferred_wiring(setup)]);
    }
    if setup.start_reason == StartReason::BestFit {
        notes.push(format!("The capture is {}.", how_it_started(setup)).into());
    }
    notes
}

/// The report's notes.
pub fn notes(report: &Report) -> Vec<String> {
    report.notes.iter().map(flags::spell).collect()
}
