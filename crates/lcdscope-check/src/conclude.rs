//! Turns the tallies into a report.

use lcdscope_capture::{Ending, Header, Rate, Span};
use lcdscope_hd44780::{Decoded, Instruction, Pins, Screen, Width};

use crate::checker::Checker;
use crate::headroom::headroom;
use crate::report::*;
use crate::tally::{Tally, What};
use crate::{CheckOptions, Distribution, Level, Profile, RuleId, RuleVerdict, Verdict, advice};

pub(crate) fn conclude(
    checker: Checker,
    name: String,
    header: Header,
    decoded: Decoded,
    ending: Ending,
    screen: Screen,
    options: &CheckOptions,
) -> Report {
    let Checker { context, mut rules, busy, listing, start, .. } = checker;
    let (profile, tallies): (_, Vec<&Tally>) = (context.profile, rules.tallies().map(|tally| &*tally).collect());
    let results = tallies.iter().map(|tally| (tally.rule.id.to_owned(), rule_report(tally, &profile, options)));
    // What was not recorded may have failed.
    let at_best = if ending.cut_short { Verdict::Inconclusive } else { Verdict::Pass };
    let (busy, instructions, setup) = (busy.table(), listing.finish(), &decoded.setup);

    let function_sets = instructions.counts.get(&Instruction::FunctionSet).copied().unwrap_or(0);
    let mut notes = [header.notes, setup.notes.clone(), ending.notes].concat();
    notes.extend(remarks(&decoded, &screen, &instructions, &profile, header.resolution.period, ending.cut_short));
    let mut report = Report {
        schema: SCHEMA,
        verdict: at_best,
        capture: CaptureSummary {
            name,
            format: header.format.to_owned(),
            resolution: header.resolution,
            strobes: decoded.strobes,
            start: start.unwrap_or_default(),
            end: ending.at,
            cut_short: ending.cut_short,
        },
        bus: BusSummary {
            width: decoded.width,
            map: setup.map.clone(),
            map_inferred: setup.is_inferred,
            better_map: setup.better_map.clone(),
            via: setup.via,
            i2c_address: setup.i2c_address,
            start: setup.starts[0],
            start_reason: setup.start_reason,
            wired: setup.wired,
        },
        rules: results.collect(),
        not_measurable: vec!["E rise time".to_owned(), "E fall time".to_owned()],
        headroom: headroom(&tallies, &busy, function_sets, &profile, options),
        busy,
        matrix: Profile::built_in()
            .iter()
            .map(|other| matrix_row(&tallies, &options.scaled(other), options, at_best))
            .collect(),
        profile: ProfileSummary {
            name: profile.name,
            title: profile.title,
            source: profile.source,
            second_hand: profile.second_hand,
            fosc: profile.fosc,
        },
        screen,
        module_screen: None,
        soak: None,
        baseline: None,
        notes,
        instructions,
    };
    report.verdict = report.rules.values().map(RuleReport::weight).fold(at_best, Verdict::max);
    report
}

fn rule_report(tally: &Tally, profile: &Profile, options: &CheckOptions) -> RuleReport {
    let rule = tally.rule;
    let level = if options.deny.contains(&RuleId(rule)) { Level::Error } else { rule.level };
    let verdict = match tally.verdict() {
        None => RuleVerdict::NotChecked,
        Some(Verdict::Fail | Verdict::Inconclusive) if options.allow.contains(&RuleId(rule)) => RuleVerdict::Allowed,
        Some(Verdict::Fail) if level == Level::Warning => RuleVerdict::Warning,
        Some(verdict) => verdict.into(),
    };
    let has_no_limit = rule.interval.is_some() && tally.cases.iter().all(|case| case.limit.is_none());
    let case_names = rule.interval.iter().flat_map(|interval| interval.cases).copied().chain([""]);
    let distributions = tally.cases.iter().zip(case_names).filter_map(|(case, name)| {
        Some(Distribution { case: name, limit: case.limit?, buckets: case.histogram.buckets() })
    });
    let mut result = RuleReport {
        verdict,
        level,
        limit: tally.cases[0].limit.filter(|_| tally.cases[1].limit.is_none()),
        bound: rule.interval.as_ref().map(|interval| interval.bound),
        checked: tally.checked,
        failed: tally.failed,
        inconclusive: tally.inconclusive,
        reason: (tally.checked == 0)
            .then(|| if has_no_limit { "the profile sets no limit" } else { rule.unexercised }.to_owned()),
        finding: None,
        help: Vec::new(),
        settling_rate: None,
        worst: None,
        estimate: None,
        failures: tally.listed.clone(),
        distributions: distributions.filter(|distribution| !distribution.buckets.is_empty()).collect(),
        timeline: tally.timeline.points(),
    };
    let Some(worst) = &tally.worst else { return result };
    let mut case = WorstCase {
        interval: None,
        at: worst.from,
        strobe: worst.subject.map(|subject| subject.number),
        context: worst.evidence.as_ref().and_then(|evidence| evidence.context.clone()),
        until: worst.to,
        evidence: worst.evidence.clone(),
    };
    match (&worst.what, &rule.interval) {
        (&What::Interval { case: index, limit }, Some(interval)) => {
            let measured = worst.to - worst.from;
            let found = Measured {
                measured,
                uncertainty: tally.uncertainty(measured),
                margin: interval.bound.margin(measured, limit),
            };
            (case.interval, result.limit, result.estimate) =
                (Some(found), Some(limit), tally.cases[index].estimator.estimate());
            if tally.verdict() > Some(Verdict::Pass) {
                advice::on_interval(&mut result, rule, interval, found, profile, options.clock);
            }
        }
        (What::Event(finding), _) => {
            let help = if tally.failed > 0 {
                rule.fix
            } else {
                "Start the capture before the driver clears the screen or sets an address."
            };
            (result.finding, result.help) = (Some(finding.clone()), vec![help.to_owned()]);
        }
        (What::Interval { .. }, None) => {}
    }
    if tally.is_distrusted {
        let help = "The samples are too coarse to be sure of every byte, so this may be the capture's fault. Sample at 24 MHz or faster.";
        (result.help, result.settling_rate) = (vec![help.to_owned()], Some(Rate::from_khz(24_000)));
    }
    result.worst = Some(case);
    result
}

fn matrix_row(tallies: &[&Tally], profile: &Profile, options: &CheckOptions, at_best: Verdict) -> MatrixRow {
    let counted =
        tallies.iter().filter(|tally| tally.rule.level == Level::Error && !options.allow.contains(&RuleId(tally.rule)));
    let verdicts: Vec<(&str, Verdict)> =
        counted.filter_map(|tally| Some((tally.rule.id, tally.verdict_under(profile)?))).collect();
    let rules_at = |wanted: Verdict| {
        verdicts.iter().filter(|(_, verdict)| *verdict == wanted).map(|(id, _)| (*id).to_owned()).collect()
    };
    MatrixRow {
        profile: profile.name.clone(),
        verdict: verdicts.iter().map(|(_, verdict)| *verdict).fold(at_best, Verdict::max),
        failed: rules_at(Verdict::Fail),
        inconclusive: rules_at(Verdict::Inconclusive),
    }
}

/// Things that break no rule, and that the capture's owner would want to know.
fn remarks(
    decoded: &Decoded,
    screen: &Screen,
    instructions: &Instructions,
    profile: &Profile,
    period: Span,
    cut_short: bool,
) -> Vec<String> {
    let (setup, has_data) = (&decoded.setup, instructions.counts.contains_key(&Instruction::WriteData));
    let is_one_line = !decoded.module.controllers[0].cursor().two_lines && setup.glass.rows() > 1;
    let remarks = [
        (cut_short, "The recording was cut short, so it cannot pass.".to_owned()),
        (
            setup.via.is_none() && period > profile.tw,
            format!("A sample lasts {period}, longer than the shortest legal strobe ({}). A pulse between two samples would not be seen at all.", profile.tw),
        ),
        (
            decoded.width == Width::Eight && has_data && !setup.wired.meets(Pins::LOW_DATA),
            "The controller ends in 8-bit mode, and DB0–3 are not in the capture. Either the switch to 4 bits went wrong, or four lines went unchecked.".to_owned(),
        ),
        (screen.has_guessed_places, "Some text was written before the capture shows any address. It is drawn from the top left, which is a guess.".to_owned()),
        (has_data && screen.display_on == Some(false), "The display is off at the end, so the glass would be blank.".to_owned()),
        (has_data && is_one_line, "The controller ends in one-line mode, in which row 2 shows nothing.".to_owned()),
    ];
    remarks.into_iter().filter_map(|(applies, remark)| applies.then_some(remark)).collect()
}
