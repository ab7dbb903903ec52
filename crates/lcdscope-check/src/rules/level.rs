use lcdscope_analogue::{Phase, Reading, Sketch};
use lcdscope_core::{Interval, Volts};
use lcdscope_hd44780::Scope;

use super::prelude::*;
use crate::measure::advice::Cure;
use crate::measure::volts::{Drawn, latched};
use crate::profile::levels::Levels;
use crate::verdict::Verdict;

pub(super) const RULE: Rule = Rule {
    id: "level",
    level: Level::Error,
    group: None,
    traits: Traits::JUDGES_BENCH.union(Traits::NEEDS_VOLTS),
    title: "voltage levels",
    checks: "In a trace from a scope, that E settles above VIH and below VIL, that it does not \
             ring back past either, and that each line is beyond one of them when it is latched.",
    why: "Between the thresholds a module may read either level, and which it reads changes with \
          the batch, the supply and the temperature. A 3.3 V host is enough for an HD44780U at \
          5 V, and not for the ST7066U that is sold in its place.",
    fix: "For highs that are too low, use a 74HCT buffer, or run the module on the host's supply. \
          For ringing, put a resistor in series at the host, and a ground wire beside E.",
    unexercised: "no line that is latched was recorded in volts",
    unit: "level",
    pins: Pins::empty(),
    timing: None,
};

/// Voltages are given to a hundredth.
const WORTH_SAYING: Volts = Volts(0.005);

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    fn traced_strobe(
        &mut self,
        strobe: &Strobe,
        scope: &Scope,
        context: &Context,
        tally: &mut Tally,
    ) {
        if let Some(levels) = &context.profile.levels {
            Judge {
                strobe,
                scope,
                levels,
                context,
                tally,
            }
            .all();
        }
    }
}

struct Judge<'a> {
    strobe: &'a Strobe,
    scope: &'a Scope,
    levels: &'a Levels,
    context: &'a Context,
    tally: &'a mut Tally,
}

/// A voltage that should be at a valid level.
struct Sighting<'a> {
    pin: Pin,
    is_high: bool,
    reading: Reading,
    interval: Interval,
    sketch: Option<&'a Sketch>,
    /// As in "E `verb` 3.3 V".
    verb: &'static str,
    cure: Cure,
    /// There is enough of it to fail on.
    may_fail: bool,
}

fn cure_for_level(is_high: bool) -> Cure {
    if is_high {
        Cure::RaiseHighs
    } else {
        Cure::LowerLows
    }
}

impl Judge<'_> {
    #[cold]
    fn all(&mut self) {
        let (strobe, scope) = (self.strobe, self.scope);
        let enable = Pin::enable(strobe.controller);
        if scope.pins.has(enable) {
            // Later strobes have had their low phase judged with the strobe before.
            let is_first = strobe.number == 1 && !self.context.wired.has(Pin::Vdd);
            let [before, _] = scope.phases_around(enable, strobe.rise);
            let [during, after] = scope.phases_around(enable, strobe.fall);
            for phase in [during, after, before.filter(|_| is_first)]
                .iter()
                .flatten()
            {
                self.settles(enable, phase);
                self.stays(enable, phase);
            }
        }
        for pin in (latched(strobe) & scope.pins).pins() {
            self.is_latched(pin);
        }
    }

    fn settles(&mut self, pin: Pin, phase: &Phase) {
        match phase.settled {
            Some(reading) if phase.is_long() => self.judge(Sighting {
                pin,
                is_high: phase.is_high,
                reading,
                interval: phase.start.until(phase.start),
                sketch: phase.sketch.as_ref(),
                verb: "settles at",
                cure: cure_for_level(phase.is_high),
                may_fail: true,
            }),
            _ if phase.arrival().is_some() => self.tally.satisfied(),
            _ if phase.is_cut_before() => {}
            _ => self.cannot_tell(
                phase.start,
                format!("{} has too few samples here to show its level", pin.label()),
            ),
        }
    }

    fn stays(&mut self, pin: Pin, phase: &Phase) {
        if let Some(ring) = &phase.ring {
            self.judge(Sighting {
                pin,
                is_high: phase.is_high,
                reading: ring.furthest,
                interval: ring.interval,
                sketch: ring.sketch.as_ref(),
                verb: if phase.is_high {
                    "dips back to"
                } else {
                    "rings back to"
                },
                cure: Cure::Damp,
                may_fail: ring.lasts,
            });
        }
    }

    fn is_latched(&mut self, pin: Pin) {
        let fall = self.strobe.fall;
        let Some(reading) = self.scope.reading(pin, fall) else {
            return self.cannot_tell(
                fall,
                format!("{} has no samples where E falls", pin.label()),
            );
        };
        let [phase, _] = self.scope.phases_around(pin, fall);
        let is_high = self.strobe.levels().has(pin);
        let gets_there = phase.as_ref().and_then(Phase::arrival).is_some();
        self.judge(Sighting {
            pin,
            is_high,
            reading,
            interval: fall.until(fall),
            sketch: phase.as_ref().and_then(|phase| phase.sketch.as_ref()),
            verb: "is latched at",
            cure: if gets_there {
                Cure::LetSettle
            } else {
                cure_for_level(is_high)
            },
            may_fail: true,
        });
    }

    fn cannot_tell(&mut self, at: Time, finding: String) {
        let advice = self.context.advice_on_edges();
        self.tally
            .doubt(at, Some(self.strobe.into()), advice, || finding);
    }

    fn judge(&mut self, seen: Sighting<'_>) {
        let thresholds = self.levels.of(seen.pin);
        let threshold = thresholds.of(seen.is_high);
        let is_valid = |volts: Volts| {
            if seen.is_high {
                volts >= threshold
            } else {
                volts <= threshold
            }
        };
        let Reading { least, most } = seen.reading;
        // A line that is latched may be at the other level by then, which is for the holds to
        // judge.
        let may_be_past =
            seen.cure != Cure::Damp && (least <= thresholds.low || most >= thresholds.high);
        let verdict = match [least, most].map(is_valid) {
            [true, true] => Verdict::Pass,
            [false, false] if seen.may_fail && !may_be_past => Verdict::Fail,
            _ => Verdict::Inconclusive,
        };
        let finding = || {
            let doubt = Some(seen.reading.doubt()).filter(|&doubt| doubt >= WORTH_SAYING);
            let doubt = doubt
                .map(|doubt| format!(" (±{doubt})"))
                .unwrap_or_default();
            format!(
                "{} {} {}{doubt}; {} needs {} {threshold}",
                seen.pin.label(),
                seen.verb,
                seen.reading.middle(),
                self.context.profile.title,
                if seen.is_high { "at least" } else { "at most" },
            )
        };
        let (at, subject) = (seen.interval.from, Some(self.strobe.into()));
        let is_shown = match verdict {
            Verdict::Pass => return self.tally.satisfied(),
            Verdict::Inconclusive => {
                self.tally
                    .doubt_in_volts(at, subject, Advice::LookCloserAtLevel, finding)
            }
            Verdict::Fail => {
                self.tally
                    .fault_in_volts(at, subject, Advice::MendBoard(seen.cure), finding)
            }
        };
        if is_shown && let Some(sketch) = seen.sketch {
            self.tally.draw(Drawn {
                pin: seen.pin,
                sketch: sketch.clone(),
                interval: seen.interval,
                volts: Some(seen.reading.middle()),
            });
        }
    }
}
