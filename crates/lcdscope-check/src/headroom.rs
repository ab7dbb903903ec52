//! How far the board is from trouble, and where it waits longer than it need.

use std::collections::BTreeMap;

use lcdscope_capture::Span;
use lcdscope_hd44780::Instruction;

use crate::tally::Tally;
use crate::{Busy, CheckOptions, ExecutionClass, Headroom, Oscillator, Profile, SLOWEST_FOSC, pmp};

/// A wait is called wasteful from this many times what the slowest module needs.
const WASTEFUL: f64 = 2.0;

pub(crate) fn headroom(
    tallies: &[&Tally],
    busy: &BTreeMap<Instruction, Busy>,
    function_sets: u64,
    profile: &Profile,
    options: &CheckOptions,
) -> Headroom {
    let mut headroom = Headroom::default();
    bus_speed(&mut headroom, tallies);
    if let Some(exec) = tallies.iter().find(|tally| tally.rule.id == "exec") {
        waits(&mut headroom, exec, function_sets, profile);
    }
    module_oscillator(&mut headroom, busy, profile);
    if let Some(clock) = options.pmp_clock {
        let (pmp, advice) = pmp::advise(clock, profile);
        headroom.pmp = Some(pmp);
        headroom.advice.push(advice);
    }
    headroom
}

fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals)
}

fn bus_speed(headroom: &mut Headroom, tallies: &[&Tally]) {
    let bus =
        tallies.iter().filter(|tally| tally.rule.interval.as_ref().is_some_and(|interval| interval.is_bus_minimum));
    let ratios = bus.filter_map(|tally| {
        let limit = tally.cases[0].limit.filter(|&limit| limit > Span::ZERO)?;
        Some((tally.cases[0].tightest?.ratio(limit), tally))
    });
    let Some((ratio, tally)) = ratios.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
    let (rule, case) = (tally.rule.id, &tally.cases[0]);
    (headroom.bus_speedup, headroom.bus_speedup_rule) = (Some(rounded(ratio, 4)), Some(rule.to_owned()));
    let is_sure = case
        .tightest
        .zip(case.limit)
        .is_some_and(|(tightest, limit)| (tightest - limit).abs() >= tally.uncertainty(tightest));
    headroom.advice.push(match ratio {
        _ if !is_sure => {
            format!("The bus has no headroom that this capture can show: {rule} is within a sample of its limit.")
        }
        1.0.. => format!(
            "The bus could run {} times as fast before {rule} reaches its limit.",
            rounded(ratio, if ratio < 10.0 { 2 } else { 0 })
        ),
        0.001.. => {
            format!("The bus must slow to {} % of its speed for {rule} to meet its limit.", (ratio * 100.0).floor())
        }
        _ => format!("No slower clock will mend {rule}: its two edges come together."),
    });
}

fn waits(headroom: &mut Headroom, exec: &Tally, function_sets: u64, profile: &Profile) {
    let shortest = || exec.cases.iter().enumerate().filter_map(|(class, case)| Some((class, case.tightest?)));
    // From the least that each wait can really have been.
    let covers = |(class, wait): (usize, Span)| {
        let least = (wait - exec.uncertainty(wait)).max(Span::from_ns(1));
        (profile.fosc.hz() as f64 / 1e3 * profile.execution[class].ratio(least), class)
    };
    let Some((khz, class)) = shortest().map(covers).max_by(|a, b| a.0.total_cmp(&b.0)) else { return };
    headroom.slowest_fosc_khz = Some(rounded(khz, 2));
    let (slow, name) = (profile.at_fosc(SLOWEST_FOSC), ExecutionClass::NAMES[class]);
    let enough = |class: usize| Span::from_us((slow.execution[class].ns() / 1e3).ceil() as i64);
    headroom.advice.push(match khz {
        ..=190.0 => format!("The fixed waits cover an oscillator down to {:.0} kHz, below the datasheet's 190–350 kHz.", khz.ceil()),
        ..=350.0 => format!(
            "Warning: the fixed waits cover an oscillator only down to {:.0} kHz, inside the datasheet's 190–350 kHz. A slow module will drop bytes; wait {} after {name}.",
            khz.ceil(),
            enough(class)
        ),
        _ => format!("Warning: the fixed waits are too short even for the datasheet's fastest oscillator, 350 kHz. Wait {} after {name}.", enough(class)),
    });
    // The waits of a wake-up must be long, and a driver that polls has no others.
    let count = |class: usize| exec.cases[class].histogram.buckets().iter().map(|bucket| bucket.count).sum::<u64>();
    let is_beyond_wake_up = |class: usize| class != ExecutionClass::Other as usize || count(class) > function_sets;
    for (class, wait) in
        shortest().filter(|&(class, wait)| is_beyond_wake_up(class) && wait.ratio(enough(class)) >= WASTEFUL)
    {
        let name = ExecutionClass::NAMES[class];
        headroom.advice.push(format!("After {name} the driver waits {wait} or more where {} would do.", enough(class)));
    }
}

/// Takes the module to need the profile's number of cycles, and uses the instruction that was timed most closely.
fn module_oscillator(headroom: &mut Headroom, busy: &BTreeMap<Instruction, Busy>, profile: &Profile) {
    let timed = busy.values().filter(|busy| busy.at_least > Span::ZERO);
    let Some(best) = timed.min_by(|a, b| a.at_most.ratio(a.at_least).total_cmp(&b.at_most.ratio(b.at_least))) else {
        return;
    };
    let khz = |time: Span| profile.fosc.hz() as f64 / 1e3 * best.limit.ratio(time);
    let (low, high) = (khz(best.at_most), khz(best.at_least));
    headroom.module_fosc = Some(Oscillator { low_khz: rounded(low, 2), high_khz: rounded(high, 2) });
    headroom.advice.push(format!(
        "By its busy flag, this module's oscillator runs at {:.0} to {:.0} kHz.",
        low.floor(),
        high.ceil()
    ));
}
