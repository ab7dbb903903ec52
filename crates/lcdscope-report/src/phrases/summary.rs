//! Words on the capture as a whole.

use lcdscope_check::{PinLevels, Profile, Report, TraceSummary, Verdict};
use lcdscope_core::text::{counted, joined};
use lcdscope_core::{Prose, Resolution, ResolutionSource, Setting, prose};
use lcdscope_hd44780::{Pin, Setup, Start, StartReason};

use super::unknown;
pub(crate) use super::verdict::reasons_after_lead;
pub use super::verdict::{lead, reasons};
use crate::flags;

/// The profile, and for a pass those under which it would fail.
pub(crate) fn limits(report: &Report) -> String {
    let name = &report.profile.name;
    match stricter_profiles(report) {
        Some(others) => format!("Judged by the profile {name}. It would fail under {others}."),
        None => format!("Judged by the profile {name}."),
    }
}

/// The modules' profiles that would fail what this one does not. `any` is no module's.
fn stricter_profiles(report: &Report) -> Option<String> {
    let rows = report
        .matrix
        .iter()
        .filter(|row| row.profile != Profile::ANY);
    let failing = rows.filter(|row| row.verdict == Verdict::Fail);
    let names = joined(failing.map(|row| row.profile.as_str()), ", ");
    (report.verdict != Verdict::Fail && !names.is_empty()).then_some(names)
}

/// What was chosen or found for the user, and so may be wrong: the few of the [`facts`] that a
/// short report gives.
pub(crate) fn assumptions(report: &Report) -> Vec<(&'static str, String)> {
    let setup = &report.setup;
    let stricter = stricter_profiles(report).map(|it| format!(" (it would fail under {it})"));
    let mut parts = vec![format!(
        "profile {}{}",
        report.profile.name,
        stricter.unwrap_or_default()
    )];
    parts.extend(report.has_screen().then(|| display(report)));
    parts.push(match &report.target {
        Some(it) if it.is_clock_assumed => {
            format!(
                "simulated {} at each usual clock, shown at {}",
                it.mcu, it.clock
            )
        }
        Some(it) => format!("simulated {} at {}", it.mcu, it.clock),
        None => format!("times {}", resolution(&report.capture.resolution)),
    });
    if setup.start_reason == StartReason::BestFit && !setup.lacks_bytes {
        parts.push(how_it_started(setup));
    }
    let mut lines = vec![("assumed", parts.join("; "))];
    if setup.is_inferred || setup.via.is_some() {
        let map = flags::spell(&Setting::Map.value(&setup.map).into());
        lines.push(("wiring", map + &bridge(setup)));
    }
    lines.extend(
        report
            .traces
            .iter()
            .map(|it| ("volts", volts(it, &report.profile))),
    );
    lines
}

fn display(report: &Report) -> String {
    let origin = if report.is_size_recognised {
        " (from its row addresses)"
    } else {
        ""
    };
    format!("{} display{origin}", report.setup.glass)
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
            if report.target.is_some() {
                "firmware"
            } else {
                "capture"
            },
            format!("{} ({}, {length}, {strobes})", capture.name, capture.format),
        ),
        ("resolution", resolution(&capture.resolution)),
        ("wiring", wiring(setup)),
        ("bus", bus),
        ("size", display(report)),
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
