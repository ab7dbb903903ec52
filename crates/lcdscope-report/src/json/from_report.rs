//! From a report to its saved form.

use lcdscope_check::steps::Outcome;
use lcdscope_check::{
    Busy, Estimate, Finding, Instructions, Listed, MatrixRow, Measured, Occurrence, OpenSetting,
    PastScreen, PinLevels, Pmp, Profile, Report, RuleId, RuleResult, Soak, SourcePlace,
    TraceSummary, Verdict, WaitStates,
};
use lcdscope_core::{Resolution, Volts};
use lcdscope_hd44780::Screen;

use super::v1::{self, SCHEMA, SavedReport, SavedResolution};
use crate::phrases::finding::{Worded, context};
use crate::phrases::headroom::rounded;
use crate::phrases::{self, rules, summary};

const KHZ_DECIMALS: i32 = 2;
const VOLT_DECIMALS: i32 = 3;
const RATIO_DECIMALS: i32 = 4;

impl From<&Report> for SavedReport {
    fn from(report: &Report) -> Self {
        let Report {
            capture,
            profile,
            setup,
            ..
        } = report;
        Self {
            schema: SCHEMA,
            verdict: report.verdict,
            capture: v1::Capture {
                name: capture.name.clone(),
                format: capture.format.to_owned(),
                resolution: capture.resolution.into(),
                strobes: capture.strobes,
                start_ns: capture.start,
                end_ns: capture.end,
                cut_short: capture.cut_short,
            },
            profile: v1::Profile {
                name: profile.name.clone(),
                title: profile.title.clone(),
                source: profile.source.clone(),
                second_hand: profile.second_hand.clone(),
                fosc_hz: profile.fosc,
            },
            bus: v1::Bus {
                width: report.width,
                map: setup.map.clone(),
                map_inferred: setup.is_inferred,
                better_map: setup.better_map.clone(),
                via: setup.via,
                i2c_address: setup.i2c_address,
                start: setup.starts[0],
                start_reason: setup.start_reason,
            },
            target: report.target.clone().map(|target| v1::Target {
                mcu: target.mcu,
                clock_hz: target.clock,
                clock_is_assumed: target.is_clock_assumed,
                passing_clocks_hz: target.passing_clocks,
            }),
            unknowns: report.open_settings.iter().map(unknown).collect(),
            rules: report
                .results
                .iter()
                .map(|result| (result.id.to_string(), rule(report, result)))
                .collect(),
            findings: report
                .findings
                .iter()
                .map(|each| finding(report, each))
                .collect(),
            not_measurable: report
                .not_measurable()
                .map(|rule| rule.rule().title.to_owned())
                .collect(),
            analogue: report.traces.as_ref().map(|it| analogue(it, profile)),
            busy: report
                .busy
                .iter()
                .map(|(&instruction, times)| (instruction, busy(times)))
                .collect(),
            headroom: headroom(report),
            matrix: report.matrix.iter().map(matrix_row).collect(),
            screen: screen(&report.screen),
            screens: report.screens.iter().map(past_screen).collect(),
            meant_screen: report.meant_screen.as_ref().map(screen),
            module_screen: report.module_screen.as_ref().map(screen),
            soak: report.soak.as_ref().map(soak),
            baseline: report.baseline.clone().map(|baseline| v1::Baseline {
                file: baseline.file,
                differences: baseline.differences,
            }),
            scenarios: report.scenarios.iter().map(scenario).collect(),
            notes: summary::notes(report),
            instructions: (&report.instructions).into(),
        }
    }
}

impl From<Resolution> for SavedResolution {
    fn from(resolution: Resolution) -> Self {
        Self {
            resolution_ns: resolution.period,
            samplerate_hz: resolution.rate,
            resolution_source: resolution.source,
        }
    }
}

impl From<&Instructions> for v1::Instructions {
    fn from(instructions: &Instructions) -> Self {
        let listed = |listed: &Listed| v1::Listed {
            at_ns: listed.at,
            instruction: listed.instruction,
            byte: listed.byte,
            detail: listed.detail.clone(),
        };
        Self {
            total: instructions.total,
            counts: instructions.counts.clone(),
            digest: format!("{:016x}", instructions.digest),
            first: instructions.first.iter().map(listed).collect(),
        }
    }
}

fn unknown(open: &OpenSetting) -> v1::Unknown {
    v1::Unknown {
        setting: open.setting.key().to_owned(),
        shown: open.shown.clone(),
        pass: open.values_with(Verdict::Pass),
        inconclusive: open.values_with(Verdict::Inconclusive),
        fail: open.values_with(Verdict::Fail),
    }
}

fn rule(report: &Report, result: &RuleResult) -> v1::Rule {
    let worded = Worded::of_rule(report, result);
    v1::Rule {
        verdict: result.verdict,
        level: result.level,
        limit_ns: result.limit,
        bound: result.rule().bound(),
        checked: result.checked,
        failed: result.failed,
        inconclusive: result.inconclusive,
        reason: rules::why_not_checked(result).map(str::to_owned),
        finding: worded.as_ref().map(|worded| worded.sentence.clone()),
        help: worded.map(|worded| worded.help).unwrap_or_default(),
        settling_samplerate_hz: report.finding(result.id).and_then(Finding::settling_rate),
        worst: result.worst.as_ref().map(|worst| v1::Worst {
            measured: worst.measured.map(measured),
            at_ns: worst.interval.from,
            strobe: worst.strobe,
            context: context(report, result),
        }),
        estimate: result.estimate().map(estimate),
        failures: result.failures.iter().map(failure).collect(),
    }
}

fn analogue(traces: &TraceSummary, profile: &Profile) -> v1::Analogue {
    let to_the_millivolt = |volts: Volts| rounded(volts.0.into(), VOLT_DECIMALS);
    let levels = |it: &PinLevels| {
        let saved = v1::PinLevels {
            highest_low_v: it.highest_low.map(to_the_millivolt),
            lowest_high_v: it.lowest_high.map(to_the_millivolt),
        };
        (it.pin.key().to_owned(), saved)
    };
    v1::Analogue {
        vcc_v: profile.levels.as_ref().map(|it| it.supply.rounded()),
        low_v: to_the_millivolt(traces.thresholds.low),
        high_v: to_the_millivolt(traces.thresholds.high),
        pins: traces.pins.iter().map(levels).collect(),
    }
}

fn finding(report: &Report, finding: &Finding) -> v1::Finding {
    let Worded {
        result,
        sentence,
        help,
        ..
    } = Worded::new(report, finding);
    let worst = result.worst.as_ref();
    v1::Finding {
        rule: finding.rule.to_string(),
        verdict: result.verdict,
        strobe: worst.and_then(|worst| worst.strobe),
        at_ns: worst.map(|worst| worst.interval.from),
        message: sentence,
        help,
        fix_ns: finding.fix(),
        caused_by: finding.caused_by.map(|cause| cause.to_string()),
        source: finding.source.first().map(source),
        callers: finding.source.iter().skip(1).map(source).collect(),
    }
}

fn source(place: &SourcePlace) -> v1::Source {
    v1::Source {
        file: place.file.clone(),
        line: place.line,
        function: place.function.clone(),
        address: place.address,
    }
}

fn measured(measured: Measured) -> v1::Measured {
    v1::Measured {
        measured_ns: measured.length,
        uncertainty_ns: measured.uncertainty,
        margin_ns: measured.margin,
    }
}

fn estimate(estimate: Estimate) -> v1::Estimate {
    v1::Estimate {
        ns: estimate.value,
        low_ns: estimate.low,
        high_ns: estimate.high,
        repeats: estimate.repeats,
    }
}

fn failure(failure: &Occurrence) -> v1::Failure {
    v1::Failure {
        at_ns: failure.at,
        strobe: failure.strobe,
        measured_ns: failure.measured,
    }
}

fn busy(busy: &Busy) -> v1::Busy {
    v1::Busy {
        count: busy.count,
        at_least_ns: busy.at_least,
        at_most_ns: busy.at_most,
        limit_ns: busy.limit,
    }
}

fn headroom(report: &Report) -> v1::Headroom {
    let headroom = &report.headroom;
    v1::Headroom {
        slowest_fosc_khz: headroom
            .waits
            .as_ref()
            .map(|waits| rounded(waits.slowest_khz, KHZ_DECIMALS)),
        bus_speedup: headroom.bus.map(|bus| rounded(bus.ratio, RATIO_DECIMALS)),
        bus_speedup_rule: headroom.bus.map(|bus| bus.rule.to_string()),
        module_fosc: headroom.module_fosc.map(|range| v1::Oscillator {
            low_khz: rounded(range.low_khz, KHZ_DECIMALS),
            high_khz: rounded(range.high_khz, KHZ_DECIMALS),
        }),
        pmp: headroom.pmp.map(pmp),
        advice: phrases::headroom::sentences(report),
    }
}

fn pmp(pmp: Pmp) -> v1::Pmp {
    v1::Pmp {
        clock_hz: pmp.clock,
        wait_states: pmp
            .wait_states
            .map(|WaitStates { b, m, e }| v1::WaitStates { b, m, e }),
    }
}

fn matrix_row(row: &MatrixRow) -> v1::MatrixRow {
    let ids = |rules: &[RuleId]| rules.iter().map(RuleId::to_string).collect();
    v1::MatrixRow {
        profile: row.profile.clone(),
        verdict: row.verdict,
        failed: ids(&row.failed),
        inconclusive: ids(&row.inconclusive),
    }
}

fn past_screen(screen: &PastScreen) -> v1::PastScreen {
    v1::PastScreen {
        at_ns: screen.at,
        rows: screen.rows.clone(),
    }
}

fn screen(screen: &Screen) -> v1::Screen {
    v1::Screen {
        rows: screen.rows.clone(),
        codes: screen.codes.clone(),
        size: screen.size,
        rom: screen.rom,
        custom: screen.custom,
        custom_lower: screen.custom_lower,
        display_on: screen.display_on,
        has_guessed_places: screen.has_guessed_places,
    }
}

fn soak(soak: &Soak) -> v1::Soak {
    let worst = soak.worst.iter().map(|(rule, worst)| {
        let saved = v1::SoakWorst {
            run: worst.run,
            measured: measured(worst.measured),
        };
        (rule.to_string(), saved)
    });
    v1::Soak {
        runs: soak.runs,
        failed: soak.failed,
        inconclusive: soak.inconclusive,
        reported_run: soak.reported_run,
        worst: worst.collect(),
    }
}

fn scenario(outcome: &Outcome) -> v1::Scenario {
    v1::Scenario {
        name: outcome.name.clone(),
        verdict: outcome.verdict,
        message: outcome.sentence.clone(),
        flags: outcome.flags.clone(),
        timeline: outcome.timeline.clone(),
    }
}
