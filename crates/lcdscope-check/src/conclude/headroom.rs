//! Works out how far the board is from trouble.

use lcdscope_core::Span;
use lcdscope_hd44780::Instruction;
use strum::VariantArray;

use super::pmp;
use crate::measure::advice::{rounded_up, sure_to_pass};
use crate::measure::busy::Busy;
use crate::profile::limits::ExecutionClass;
use crate::report::headroom::{BusHeadroom, Headroom, Oscillator, Wait, WaitHeadroom};
use crate::rule::definition::{Group, Traits};
use crate::rules::RuleId;
use crate::settings::options::CheckOptions;
use crate::watch::{Observations, Tallies};

/// A wait is called wasteful from this many times what the slowest module needs.
const WASTEFUL: f64 = 2.0;
/// A wait that would do is given to this many.
const DIGITS: u32 = 2;

pub(super) fn of(seen: &Observations, period: Span, options: &CheckOptions) -> Headroom {
    Headroom {
        bus: bus(&seen.tallies),
        waits: waits(seen, period),
        module_fosc: module_oscillator(seen),
        pmp: options
            .pmp_clock
            .map(|clock| pmp::settings(clock, &seen.profile)),
    }
}

fn bus(tallies: &Tallies) -> Option<BusHeadroom> {
    // No change of speed mends an edge or a level.
    let is_board_faulty = |rule: RuleId| rule.has(Traits::NEEDS_VOLTS) && tallies[rule].failed > 0;
    let is_untimed = |rule: RuleId| tallies[rule].is_traced && tallies[rule].has_untimed();
    if RuleId::ALL.into_iter().any(is_board_faulty) || RuleId::in_group(Group::Bus).any(is_untimed)
    {
        return None;
    }
    let of_rule = |rule: RuleId| {
        let tally = &tallies[rule];
        let limit = tally.cases[0].limit.filter(|&limit| limit > Span::ZERO)?;
        let tightest = tally.cases[0].tightest?;
        let least = (tightest - tally.uncertainty(tightest)).max(Span::ZERO);
        Some(BusHeadroom {
            rule,
            speed_to_pass: least.ratio(sure_to_pass(limit, tally.period())),
            ratio: tightest.ratio(limit),
            is_certain: (tightest - limit).abs() >= tally.uncertainty(tightest),
        })
    };
    let rules = || RuleId::in_group(Group::Bus).filter_map(of_rule);
    let tightest = rules().min_by(|a, b| a.ratio.total_cmp(&b.ratio))?;
    let broken = rules().filter(|each| tallies[each.rule].failed > 0);
    let speed_to_pass = broken
        .map(|each| each.speed_to_pass)
        .fold(tightest.speed_to_pass, f64::min);
    Some(BusHeadroom {
        speed_to_pass,
        ..tightest
    })
}

fn waits(seen: &Observations, period: Span) -> Option<WaitHeadroom> {
    let exec = &seen.tallies[RuleId::Exec];
    let slowest_module = seen.profile.at_slowest();
    let function_sets = seen
        .instructions
        .counts
        .get(&Instruction::FunctionSet)
        .copied()
        .unwrap_or(0);
    let mut covered = Vec::new();
    let mut wasteful = Vec::new();
    for &class in ExecutionClass::VARIANTS {
        let Some(distribution) = exec.distribution(class as usize) else {
            continue;
        };
        let wait = Wait {
            after: distribution.case,
            shortest: distribution.quantile(0.0)?,
            enough: rounded_up(
                sure_to_pass(slowest_module.class_time(class), period),
                DIGITS,
            ),
        };
        // From the least that the wait can really have been.
        let least = (wait.shortest - exec.uncertainty(wait.shortest)).max(Span::from_ns(1));
        covered.push(seen.profile.fosc.khz() * distribution.limit.ratio(least));
        // The waits of a wake-up must be long, and a driver that polls has no others.
        let is_only_wake_up =
            class == ExecutionClass::Other && distribution.count() <= function_sets;
        if !is_only_wake_up && wait.shortest.ratio(wait.enough) >= WASTEFUL {
            wasteful.push(wait);
        }
    }
    Some(WaitHeadroom {
        slowest_khz: covered.into_iter().max_by(f64::total_cmp)?,
        wasteful,
    })
}

/// Takes the module to need the profile's number of cycles, and uses the instruction that was timed
/// most closely.
fn module_oscillator(seen: &Observations) -> Option<Oscillator> {
    let spread = |busy: &Busy| busy.at_most.ratio(busy.at_least);
    let closest = seen
        .busy
        .values()
        .filter(|busy| busy.at_least > Span::ZERO && busy.limit.is_some())
        .min_by(|a, b| spread(a).total_cmp(&spread(b)))?;
    let limit = closest.limit?;
    let khz = |time: Span| seen.profile.fosc.khz() * limit.ratio(time);
    Some(Oscillator {
        low_khz: khz(closest.at_most),
        high_khz: khz(closest.at_least),
    })
}
