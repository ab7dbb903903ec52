//! The time axis of a timing diagram: to scale near the interval in question, and squeezed elsewhere.

use lcdscope_capture::{Span, Time};
use lcdscope_check::{Evidence, Rule, RuleReport, WorstCase};
use lcdscope_hd44780::{Pin, Pins};

/// The least width between two marked edges, as a share of the interval in question.
const NARROWEST: f64 = 0.06;

/// A finding's edges, laid out from 0 to 1.
pub(crate) struct Diagram<'a> {
    pub worst: &'a WorstCase,
    pub evidence: &'a Evidence,
    /// Where the interval would end if it were just at its limit.
    pub limit_at: Option<Time>,
    knots: Vec<(Time, f64)>,
    /// The middle of each stretch that was squeezed.
    pub breaks: Vec<f64>,
}

/// A line's value from one position to another. `None` is unknown.
pub(crate) struct Stretch {
    pub from: f64,
    pub to: f64,
    pub value: Option<u16>,
}

impl<'a> Diagram<'a> {
    /// Shows `pins` and E, over the finding and any other `times`.
    pub fn new(result: &'a RuleReport, pins: Pins, times: &[Time]) -> Option<Self> {
        let worst = result.worst.as_ref()?;
        let evidence = worst.evidence.as_ref()?;
        let limit_at = result.limit.filter(|_| worst.interval.is_some()).map(|limit| worst.at + limit);
        let pulse = evidence
            .dimensions
            .iter()
            .filter(|dimension| dimension.rule == "tw")
            .flat_map(|pulse| [pulse.from, pulse.to]);
        let mut marks: Vec<Time> =
            [worst.at, worst.until].into_iter().chain(limit_at).chain(pulse).chain(times.iter().copied()).collect();
        let (first, last) = (*marks.iter().min()?, *marks.iter().max()?);

        let shown = pins | evidence.enable.mask();
        let edges: Vec<Time> = evidence
            .changes
            .windows(2)
            .filter(|pair| pair[1].moved_from(&pair[0]).meets(shown))
            .map(|pair| pair[1].at)
            .collect();

        marks.sort_unstable();
        marks.dedup();
        let scale = (worst.until - worst.at).max(result.limit.unwrap_or_default());
        let scale = if scale > Span::ZERO { scale } else { (last - first).max(Span::from_ps(1)) };
        let known_from = evidence.changes.first().map(|change| change.at);
        // The margins stop short of the next edge, so they show nothing that is not so.
        let room = |gap: Option<Span>| gap.map_or(scale, |gap| gap.min(scale).times(0.5)).max(Span::from_ps(1));
        marks.insert(0, first - room(known_from.iter().chain(&edges).rfind(|&&at| at < first).map(|&at| first - at)));
        marks.push(last + room(edges.iter().chain(&evidence.known_until).find(|&&at| at > last).map(|&at| at - last)));

        let (mut knots, mut breaks, mut position) = (vec![(marks[0], 0.0)], Vec::new(), 0.0);
        for (index, pair) in marks.windows(2).enumerate() {
            let natural = (pair[1] - pair[0]).ratio(scale);
            let width = if index == 0 || index + 2 == marks.len() { 0.2 } else { natural.clamp(NARROWEST, 1.0) };
            breaks.extend((natural > 1.5).then_some(position + width / 2.0));
            position += width;
            knots.push((pair[1], position));
        }
        knots.iter_mut().map(|knot| &mut knot.1).chain(&mut breaks).for_each(|place| *place /= position);
        Some(Self { worst, evidence, limit_at, knots, breaks })
    }

    pub fn position(&self, at: Time) -> f64 {
        let next = self.knots.partition_point(|knot| knot.0 < at).clamp(1, self.knots.len() - 1);
        let ((start, from), (end, to)) = (self.knots[next - 1], self.knots[next]);
        from + (to - from) * (at - start).ratio(end - start).clamp(0.0, 1.0)
    }

    /// The rows to draw: a label and the pins in it. The data lines share one.
    pub fn rows(&self, pins: Pins, wired: Pins) -> Vec<(&'static str, Pins)> {
        let single = [Pin::Vdd, Pin::Rs, Pin::Rw]
            .into_iter()
            .filter(|&pin| (pins & wired).has(pin))
            .chain([self.evidence.enable]);
        let data = self.evidence.data_lines & wired;
        let bus = (if data.meets(Pins::LOW_DATA) { "DB0-7" } else { "DB4-7" }, data);
        single.map(|pin| (pin.label(), pin.mask())).chain(pins.meets(data).then_some(bus)).collect()
    }

    /// The values of `pins`, shifted down to their lowest. Nothing is given for times outside the evidence.
    pub fn stretches(&self, pins: Pins) -> Vec<Stretch> {
        let mut stretches: Vec<Stretch> = Vec::new();
        for change in &self.evidence.changes {
            let value =
                (!change.unknown.meets(pins)).then(|| (change.high & pins).0 >> pins.0.trailing_zeros().min(15));
            if stretches.last().is_none_or(|last| last.value != value) {
                let from = self.position(change.at);
                stretches.last_mut().into_iter().for_each(|last| last.to = from);
                stretches.push(Stretch {
                    from,
                    to: self.evidence.known_until.map_or(1.0, |at| self.position(at)),
                    value,
                });
            }
        }
        stretches.retain(|stretch| stretch.to > 0.0 && stretch.from < 1.0);
        stretches
    }
}

/// "105 ns short", for the mark under a diagram.
pub(crate) fn margin_words(rule: &Rule, margin: Span) -> String {
    let is_maximum = rule.interval.as_ref().is_some_and(|interval| interval.bound == lcdscope_check::Bound::Maximum);
    match margin {
        Span::ZERO => "at the limit".to_owned(),
        _ if margin > Span::ZERO => format!("{margin} to spare"),
        _ => format!("{} {}", -margin, if is_maximum { "over" } else { "short" }),
    }
}
