use lcdscope_hd44780::{Glitch, Stray};

use super::prelude::*;
use crate::measure::rates;

pub(super) const RULE: Rule = Rule {
    id: "glitch",
    level: Level::Error,
    group: None,
    traits: Traits::JUDGES_BENCH.union(Traits::NEEDS_PINS),
    title: "E clean",
    checks: "That E has no pulse or gap that the driver did not mean: one that is far shorter than \
             its strobes, and without which the traffic reads better. No other bus rule counts \
             it. One that lasts a single sample is inconclusive.",
    why: "The module takes it for a strobe. On an 8-bit bus that repeats a byte, and on a 4-bit \
          bus it turns all that follows to garbage. No delay in the driver fixes it.",
    fix: "It looks like ringing or noise. Shorten the cable, run a ground wire beside E, and put \
          about 100 Ω in series with E at the host. If the host's own pin shows it too, look for \
          other code that writes E's port.",
    unexercised: "E is rebuilt from a bridge's traffic, and not probed",
    unit: "pulse",
    pins: Pins::CONTROL,
    timing: None,
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    #[inline(always)]
    fn pulse(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        match strobe.stray {
            Some(Stray::Glitch(glitch)) => judge(glitch, &strobe.to_owned(), context, tally),
            _ if context.behind_bridge => {}
            _ => tally.satisfied(),
        }
    }
}

#[cold]
fn judge(glitch: Glitch, strobe: &Strobe, context: &Context, tally: &mut Tally) {
    let at = if glitch.is_gap {
        strobe.fall
    } else {
        strobe.rise
    };
    let finding = || finding(glitch, strobe);
    if glitch.is_one_sample {
        let rate = rates::against(Doubt::Sequence, context.period, &context.profile);
        tally.doubt(at, Some(strobe.into()), Advice::LookCloser(rate), finding);
    } else {
        tally.fault(at, Some(strobe.into()), finding);
    }
}

fn finding(Glitch { is_gap, length, .. }: Glitch, strobe: &Strobe) -> String {
    if is_gap {
        return format!("E dropped for {length} inside a strobe, which splits it in two");
    }
    match strobe.interval(BusInterval::TwLow) {
        Some(gap) => format!(
            "E has an extra pulse of {length}, {} after a strobe",
            gap.length()
        ),
        None => format!("E has an extra pulse of {length}"),
    }
}
