//! The wording that every renderer shares. It is plain text, not yet escaped for any medium.

use lcdscope_capture::text::{counted, shell_word};
use lcdscope_check::{Bound, Busy, Level, MatrixRow, Report, Rule, RuleReport, RuleVerdict, Verdict};
use lcdscope_hd44780::{Instruction, StartReason};

/// Why the verdict is what it is: "tw fails; 1 warning".
pub fn reasons(report: &Report) -> String {
    let ids = |wanted: &dyn Fn(&RuleReport) -> bool| -> Vec<&str> {
        report.results().filter(|(_, result)| wanted(result)).map(|(rule, _)| rule.id).collect()
    };
    let clause = |ids: Vec<&str>, one: &str, many: &str| match ids.len() {
        0 => None,
        count => Some(format!("{} {}", ids.join(", "), if count == 1 { one } else { many })),
    };
    let differs = report.baseline.as_ref().is_some_and(|baseline| !baseline.differences.is_empty());
    let held = ids(&|result| result.verdict == RuleVerdict::Pass).len();
    let clauses = [
        clause(ids(&|result| result.weight() == Verdict::Fail), "fails", "fail"),
        differs.then(|| "the capture differs from its baseline".to_owned()),
        clause(
            ids(&|result| result.weight() == Verdict::Inconclusive),
            "cannot be settled by this capture",
            "cannot be settled by this capture",
        ),
        report.capture.cut_short.then(|| "the recording was cut short".to_owned()),
        Some(format!("{held} {}", if held == 1 { "rule holds" } else { "rules hold" })),
        clause(ids(&|result| result.verdict == RuleVerdict::Warning), "warns", "warn"),
        clause(ids(&|result| result.verdict == RuleVerdict::Allowed), "is allowed", "are allowed"),
        report.bus.better_map.as_ref().map(|_| "the wiring looks wrong (see the note)".to_owned()),
    ];
    clauses.into_iter().flatten().collect::<Vec<_>>().join("; ")
}

/// What was read, and how.
pub fn facts(report: &Report) -> Vec<(&'static str, String)> {
    let (capture, bus, profile) = (&report.capture, &report.bus, &report.profile);
    let via = match (bus.via, bus.i2c_address) {
        (Some(via), Some(address)) => format!(" behind a {} at 0x{address:02X}", via.name()),
        (Some(via), None) => format!(" behind a {}", via.name()),
        (None, _) => String::new(),
    };
    let start = match bus.start_reason {
        StartReason::PowerOn => "followed from power-on".to_owned(),
        StartReason::WakeUp => "followed from its wake-up".to_owned(),
        StartReason::Flag => format!("starting {}, by --bus", bus.start.describe()),
        StartReason::BestFit => format!("taken to start {}, which fits best", bus.start.describe()),
    };
    let wiring = if bus.map_inferred {
        format!("inferred from the traffic: --map {}", shell_word(&bus.map))
    } else {
        bus.map.clone()
    };
    let tied = if bus.wired.has(lcdscope_hd44780::Pin::Rw) { "" } else { " (R/W tied low)" };
    let second_hand = if profile.second_hand.is_some() { "; has second-hand figures" } else { "" };
    vec![
        (
            "capture",
            format!(
                "{} ({}, {}, {})",
                capture.name,
                capture.format,
                capture.end - capture.start,
                counted(capture.strobes, "strobe")
            ),
        ),
        ("resolution", capture.resolution.to_string()),
        ("wiring", wiring + tied),
        ("bus", format!("{}-bit{via}, {start}", u8::from(bus.width))),
        ("profile", format!("{} ({}, oscillator {}{second_hand})", profile.name, profile.title, profile.fosc)),
    ]
}

/// The word that opens a finding.
pub fn severity(result: &RuleReport) -> &'static str {
    match (result.verdict, result.level) {
        (RuleVerdict::Fail, _) => "error",
        (RuleVerdict::Inconclusive, Level::Warning) => "unsettled",
        (verdict, _) => verdict.id(),
    }
}

/// Where a finding is, and how often it occurs.
pub fn location(rule: &Rule, result: &RuleReport) -> String {
    let Some(worst) = &result.worst else { return String::new() };
    let strobe = worst.strobe.map(|number| format!("strobe {number}"));
    let place = [Some(format!("at {}", worst.at)), strobe, worst.context.clone()];
    let place = place.into_iter().flatten().collect::<Vec<_>>().join(", ");
    let of = counted(result.checked, rule.unit);
    match (result.failed, result.inconclusive) {
        _ if result.checked == 1 => place,
        (0, 0) => format!("{place}; the worst of {of}"),
        (failed, 0) => format!("{place}; {failed} of {of}"),
        (0, unsettled) => format!("{place}; {unsettled} of {of}"),
        (failed, unsettled) => format!("{place}; {failed} of {of}, and {unsettled} more unsettled"),
    }
}

/// A finding as paragraphs: what, where, and what to do.
pub fn paragraphs(rule: &Rule, result: &RuleReport) -> Vec<String> {
    result.finding.iter().cloned().chain([location(rule, result)]).chain(result.help.iter().cloned()).collect()
}

pub const RULE_HEADINGS: [&str; 7] = ["rule", "", "verdict", "worst", "limit", "margin", "checked"];

/// The rules that were checked, under [`RULE_HEADINGS`].
pub fn rule_rows(report: &Report) -> Vec<(RuleVerdict, [String; 7])> {
    let row = |(rule, result): (&Rule, &RuleReport)| {
        let found = result.measured();
        let limit = result.limit.filter(|_| found.is_some());
        let sign = if result.bound == Some(Bound::Maximum) { '≤' } else { '≥' };
        let cells = [
            rule.id.to_owned(),
            rule.title.to_owned(),
            result.verdict.id().to_owned(),
            found.map(|found| found.measured.to_string()).unwrap_or_default(),
            limit.map(|limit| format!("{sign} {limit}")).unwrap_or_default(),
            found.map(|found| found.margin.signed()).unwrap_or_default(),
            result.checked.to_string(),
        ];
        (result.verdict, cells)
    };
    report.results().filter(|(_, result)| result.verdict != RuleVerdict::NotChecked).map(row).collect()
}

pub const NOT_MEASURABLE: &str = "E's rise and fall times, which need an analogue trace";

pub const BUSY_HEADINGS: [&str; 5] = ["busy after", "polled", "at least", "at most", "table"];

pub fn busy_rows(report: &Report) -> Vec<[String; 5]> {
    let row = |(instruction, busy): (&Instruction, &Busy)| {
        [
            instruction.id().to_owned(),
            busy.count.to_string(),
            busy.at_least.to_string(),
            busy.at_most.to_string(),
            busy.limit.to_string(),
        ]
    };
    report.busy.iter().map(row).collect()
}

/// The rules behind a profile's verdict.
pub fn matrix_rules(row: &MatrixRow) -> String {
    (if row.failed.is_empty() { &row.inconclusive } else { &row.failed }).join(", ")
}

pub const SOAK_HEADINGS: [&str; 4] = ["over all runs", "worst", "margin", "in run"];

/// A sentence on a soak, and its worst margins under [`SOAK_HEADINGS`].
pub fn soak(report: &Report) -> Option<(String, Vec<[String; 4]>)> {
    let soak = report.soak.as_ref()?;
    let rows = report.results().filter_map(|(rule, _)| {
        let worst = soak.worst.get(rule.id)?;
        Some([
            rule.id.to_owned(),
            worst.interval.measured.to_string(),
            worst.interval.margin.signed(),
            worst.run.to_string(),
        ])
    });
    let (runs, failed, inconclusive, reported) =
        (counted(soak.runs, "run"), soak.failed, soak.inconclusive, soak.reported_run);
    Some((
        format!("{runs}: {failed} failed, {inconclusive} inconclusive. This is the report of run {reported}."),
        rows.collect(),
    ))
}

pub const MODULE_SCREEN: &str = "What the simulated module shows, having dropped what came while it was busy";
