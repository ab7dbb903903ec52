//! The words for an interval that missed its limit, or might have: by how much, and what to change.

use lcdscope_capture::text::counted;
use lcdscope_capture::{Rate, Span};

use crate::{Bound, Interval, Measured, Profile, Rule, RuleReport};

/// Rates that analysers offer, in kHz.
const USUAL_RATES: [u32; 19] = [
    100, 200, 500, 1_000, 2_000, 4_000, 8_000, 12_000, 16_000, 24_000, 50_000, 100_000, 200_000, 400_000, 500_000,
    1_000_000, 2_000_000, 5_000_000, 10_000_000,
];

pub(crate) fn on_interval(
    result: &mut RuleReport,
    rule: &Rule,
    interval: &Interval,
    found: Measured,
    profile: &Profile,
    clock: Option<Rate>,
) {
    let limit = result.limit.unwrap_or_default();
    let shown = match found.uncertainty {
        Span::ZERO => found.measured.to_string(),
        uncertainty => format!("{} (±{uncertainty})", found.measured),
    };
    let wants = if interval.bound == Bound::Minimum { "needs" } else { "should take at most" };
    result.finding = Some(format!("{}; {} {wants} {limit}", interval.finding.replace("{}", &shown), profile.title));

    // An estimate speaks for the worst case only if that is one of its repeats.
    let estimate = result.estimate.filter(|estimate| (estimate.value - found.measured).abs() < found.uncertainty);
    let estimate = estimate.filter(|estimate| estimate.high - estimate.low < found.uncertainty.times(0.5));
    if let Some(estimate) = estimate {
        let side = match (estimate.low >= limit, estimate.high < limit) {
            (true, _) => ", which would meet the limit",
            (_, true) => ", which is too short",
            _ => "",
        };
        let (value, low, high) = (estimate.value, estimate.low, estimate.high);
        result.help.push(format!(
            "Averaged over {} it is about {value} ({low} to {high}){side}.",
            counted(estimate.repeats, "repeat")
        ));
    }
    if result.failed == 0 {
        let (rate, help) = settle(estimate.map_or(found.measured, |estimate| estimate.value), limit, found.uncertainty);
        result.settling_rate = Some(rate);
        result.help.push(help);
    }
    if interval.remedy.is_empty() {
        result.help.extend((result.failed > 0).then(|| rule.fix.to_owned()));
    } else if result.failed > 0 {
        let least = estimate.map_or(found.measured - found.uncertainty, |estimate| estimate.low);
        result.help.push(sentence(&interval.remedy.replace("{}", &to_add(least, limit, clock))));
    } else if found.uncertainty < limit {
        // It must always measure a whole sample more than the limit.
        let enough = found.uncertainty.times((limit.ratio(found.uncertainty) - 1e-4).ceil() + 1.0);
        let more = to_add(found.measured - found.uncertainty, enough, clock);
        result.help.push(format!("Or, to pass at this rate, {}.", interval.remedy.replace("{}", &more)));
    }
}

/// What to add to an interval of at least `least` for it to reach `wanted`.
fn to_add(least: Span, wanted: Span, clock: Option<Rate>) -> String {
    // Rounded up to three digits, so that doing as told is enough.
    let missing = (wanted - least.max(Span::ZERO)).ps().max(1) as u64;
    let step = 10u64.pow(missing.ilog10().saturating_sub(2).max(3));
    let longer = format!("{} longer", Span::from_ps(missing.next_multiple_of(step) as i64));
    let Some(clock) = clock else { return longer };
    // The interval is a whole number of cycles. The picosecond allows for the rounding of its two ends.
    let cycles = clock.cycles_for(wanted).saturating_sub(clock.cycles_for(least - Span::from_ps(1))).max(1);
    if cycles <= 100 {
        format!("{} at {clock}", counted(cycles, "more cycle"))
    } else {
        format!("{longer} ({cycles} cycles at {clock})")
    }
}

/// An interval of x is always settled once two samples fit between x and the limit.
fn settle(likely: Span, limit: Span, period: Span) -> (Rate, String) {
    let gap = (likely - limit).abs();
    let rates = || USUAL_RATES.into_iter().map(Rate::from_khz);
    let faster = || rates().filter(|rate| rate.period() < period);
    match faster().find(|rate| rate.period() + rate.period() <= gap) {
        Some(rate) => (rate, format!("Sample at {rate} or faster to settle it, if it is really near {likely}.")),
        None => {
            let rate = faster()
                .find(|rate| rate.period().times(4.0) <= period)
                .unwrap_or(Rate::from_khz(USUAL_RATES[USUAL_RATES.len() - 1]));
            (
                rate,
                format!(
                    "It lies so near the limit that no rate is sure to settle it; {rate} would narrow it to ±{}.",
                    rate.period()
                ),
            )
        }
    }
}

fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cycles_are_counted_from_what_the_interval_must_already_be() {
        let at_16_mhz = |least_ps| to_add(Span::from_ps(least_ps), Span::from_ns(230), Some(Rate::from_khz(16_000)));
        assert_eq!(at_16_mhz(187_500), "1 more cycle at 16 MHz");
        // 125 ns seen at 24 MHz is more than one cycle, so it is two.
        assert_eq!(at_16_mhz(83_334), "2 more cycles at 16 MHz");
        assert_eq!(to_add(Span::from_ps(83_334), Span::from_ns(230), None), "147 ns longer");
    }

    #[test]
    fn the_rate_named_puts_two_samples_in_the_gap() {
        let rate = |likely| settle(Span::from_ns(likely), Span::from_ns(40), Span::from_ps(41_666)).0.to_string();
        assert_eq!([rate(0), rate(60), rate(40)], ["50 MHz", "100 MHz", "100 MHz"]);
    }
}
