//! Turns what was observed into a report.

mod advice;
mod causes;
mod controller;
mod distrust;
mod dividers;
mod findings;
mod garbled;
mod headroom;
mod matrix;
mod pmp;
mod readings;
mod remarks;
mod results;
mod unitless;

use lcdscope_core::{Header, Result};
use lcdscope_hd44780::Instruction;
use lcdscope_recognise::{Decoded, reads_far_better};

use self::advice::Adviser;
use crate::report::result::RuleResult;
use crate::report::{CaptureSummary, Report};
use crate::rules::RuleId;
use crate::settings::options::CheckOptions;
use crate::verdict::Verdict;
use crate::watch::Readings;

pub(crate) fn report(
    name: String,
    header: Header,
    mut decoded: Decoded,
    Readings {
        taken: mut seen,
        mut meant,
    }: Readings,
    options: &CheckOptions,
) -> Result<Report> {
    let period = header.resolution.period;
    for reading in std::iter::once(&mut seen).chain(&mut meant) {
        distrust::spoilt_rules(&mut reading.tallies, &reading.line_faults);
        // With the halves of a reply swapped, the busy flag is an address bit.
        if reading.tallies[RuleId::NibbleSync].failed > 0 {
            reading.busy.clear();
        }
    }
    let is_size_recognised = decoded.setup.glass != seen.screen.size;
    decoded.setup.glass = seen.screen.size;
    let board = decoded.ending.board.as_ref();
    let mut by_reading = match &meant {
        Some(meant) => readings::compare(&mut seen, meant),
        None => [None; RuleId::COUNT],
    };
    garbled::withdraw_findings(&mut seen);
    causes::add_simulated(&mut by_reading, &seen, board, options);
    causes::add_by_meaning(&mut by_reading, &seen);
    let is_text_undriven = garbled::is_text_undriven(&seen, board);
    if is_text_undriven && !options.is_for_rubric {
        garbled::blank_screens(&mut seen);
    }
    let (causes, shortening) = causes::find(by_reading, &seen.tallies, header.is_design);
    // What the driver has to spare, and what it should be told, are not in the garbage of a slip.
    let drivers_own = meant.as_ref().unwrap_or(&seen);
    let adviser = Adviser {
        profile: &seen.profile,
        period,
        clock: board.map(|board| board.clock).or(options.clock),
        write_time: seen.write_time,
        is_design: header.is_design,
        shortening,
        reads_own_lines: seen.hosts_own_polls > 0,
        can_poll: seen
            .instructions
            .counts
            .contains_key(&Instruction::ReadStatus),
        is_dark: seen.screen.is_dark.iter().all(|&is_dark| is_dark),
    };
    let results =
        RuleId::ALL.map(|id| results::of_rule(id, &seen.tallies[id], &decoded.setup, options));
    let ending = &decoded.ending;
    // What was not recorded may have failed.
    let at_best = if ending.cut_short {
        Verdict::Inconclusive
    } else {
        Verdict::Pass
    };
    let remarks = remarks::on_capture(&decoded, drivers_own, &seen, period);
    let busy = drivers_own.busy.clone();
    let better_size = drivers_own.better_size.map(|(size, _)| size);
    let budget = drivers_own.budget.clone();
    let is_captures_fault = |rule: RuleId| {
        matches!(
            causes[rule as usize],
            Some(RuleId::Probe | RuleId::Sampling)
        )
    };
    let mut headroom = headroom::of(drivers_own, period, options);
    headroom.waits.take_if(|_| is_captures_fault(RuleId::Exec));
    // With a line wrong, nothing shows what the driver meant.
    let shows_meaning = drivers_own.line_faults.is_empty()
        && !is_text_undriven
        && seen.tallies[RuleId::Reentry].failed == 0;
    let has_slipped = seen.corrections.has_lone_nibble;
    let mut report = Report {
        verdict: results
            .iter()
            .map(RuleResult::weight)
            .fold(at_best, Verdict::max),
        capture: CaptureSummary {
            name,
            format: header.format,
            resolution: header.resolution,
            strobes: decoded.strobes,
            beginning: decoded.beginning,
            start: seen.start,
            end: ending.at,
            cut_short: ending.cut_short,
        },
        findings: findings::in_order(&results, &seen.tallies, &causes, &adviser),
        results,
        traces: seen.traces,
        stretches: seen.stretches,
        headroom,
        budget,
        is_size_recognised,
        better_size,
        is_text_undriven,
        matrix: matrix::rows(&seen.tallies, options, at_best),
        notes: [
            header.notes,
            decoded.setup.notes.clone(),
            decoded.ending.notes,
            remarks,
        ]
        .concat(),
        setup: decoded.setup,
        width: decoded.outcome.width,
        profile: seen.profile,
        busy,
        meant_screen: meant
            .map(|meant| meant.screen)
            .filter(|screen| shows_meaning && screen.codes != seen.screen.codes)
            .filter(|screen| !has_slipped || reads_far_better(&screen.codes, &seen.screen.codes)),
        screen: seen.screen,
        screens: seen.screens,
        instructions: seen.instructions,
        module_screen: seen.module_screen,
        target: None,
        open_settings: Vec::new(),
        changing_rows: (0..options.expect.len())
            .filter(|&row| options.expect[row].literal_text().is_none())
            .collect(),
        soak: None,
        baseline: None,
        scenarios: Vec::new(),
    };
    report.notes.extend(remarks::on_settings(&report, options));
    if header.lacks_unit {
        return unitless::by_order_alone(report);
    }
    Ok(report)
}
