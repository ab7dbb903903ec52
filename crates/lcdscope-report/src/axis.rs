//! The time axis of a timing diagram: to scale near the interval in question, and squeezed
//! elsewhere.

use lcdscope_check::{Evidence, RuleResult, Traits, WorstCase};
use lcdscope_core::{Interval, Span, Time};
use lcdscope_hd44780::{BusInterval, Pin, Pins};

/// Widths, as shares of the interval in question: the least between two marked edges, and that of
/// each margin.
const NARROWEST: f64 = 0.06;
const MARGIN: f64 = 0.2;
/// A stretch is drawn no wider than the interval, and is marked as squeezed from this many times
/// that.
const SQUEEZED_FROM: f64 = 1.5;

/// A finding's edges, laid out from 0 to 1.
pub(crate) struct Diagram<'a> {
    pub worst: &'a WorstCase,
    pub evidence: &'a Evidence,
    /// Where the interval would end if it were just at its limit.
    pub limit_at: Option<Time>,
    knots: Vec<Knot>,
    /// The middle of each stretch that was squeezed.
    pub breaks: Vec<f64>,
}

/// Time is linear between two of these.
#[derive(Clone, Copy)]
struct Knot {
    at: Time,
    position: f64,
}

/// One trace of a diagram: a pin, or the data lines together.
pub(crate) struct Row {
    pub label: &'static str,
    pub pins: Pins,
}

impl Row {
    pub fn is_bus(&self) -> bool {
        self.pins.count() > 1
    }

    /// A value of a bus, with a digit for each four lines.
    pub fn hex(&self, value: u32) -> String {
        format!("{value:0digits$X}", digits = self.pins.count().div_ceil(4))
    }
}

/// A line's value from one position to another. `None` is unknown.
pub(crate) struct Stretch {
    pub from: f64,
    pub to: f64,
    pub value: Option<u32>,
}

impl<'a> Diagram<'a> {
    /// Shows `pins` and E, over the finding and any other `times`.
    pub fn new(result: &'a RuleResult, pins: Pins, times: &[Time]) -> Option<Self> {
        let worst = result.worst.as_ref()?;
        let evidence = worst.evidence.as_ref()?;
        // A fault that was proved long after it happened has lost its edges.
        if evidence.changes.first()?.at > worst.interval.to {
            return None;
        }
        let limit_at = worst
            .measured
            .and(result.limit)
            .map(|limit| worst.interval.from + limit);

        let mut marks = vec![worst.interval.from, worst.interval.to];
        marks.extend(limit_at);
        marks.extend(times);
        if let Some(pulse) = evidence
            .dimensions
            .iter()
            .find(|dimension| dimension.kind == BusInterval::Tw)
        {
            marks.extend([pulse.interval.from, pulse.interval.to]);
        }
        if result.id.has(Traits::JUDGES_BENCH) {
            marks.extend(nearby_edges(worst.interval, evidence));
        }
        marks.sort_unstable();
        marks.dedup();
        let marked = marks.first()?.until(*marks.last()?);

        let mut scale = worst
            .interval
            .length()
            .max(result.limit.unwrap_or_default());
        if scale <= Span::ZERO {
            scale = marked.length().max(Span::PICOSECOND);
        }
        let shown = with_margins(marked, scale, evidence, pins | evidence.enable.mask());
        marks.insert(0, shown.from);
        marks.push(shown.to);

        let mut diagram = Self {
            worst,
            evidence,
            limit_at,
            knots: vec![Knot {
                at: shown.from,
                position: 0.0,
            }],
            breaks: Vec::new(),
        };
        diagram.lay_out(&marks, scale);
        Some(diagram)
    }

    /// The first and last of `marks` are the ends of the margins.
    fn lay_out(&mut self, marks: &[Time], scale: Span) {
        let mut position = 0.0;
        for (index, &[from, to]) in marks.array_windows().enumerate() {
            let natural = (to - from).ratio(scale);
            let is_margin = index == 0 || index + 2 == marks.len();
            let width = if is_margin {
                MARGIN
            } else {
                natural.clamp(NARROWEST, 1.0)
            };
            if natural > SQUEEZED_FROM {
                self.breaks.push(position + width / 2.0);
            }
            position += width;
            self.knots.push(Knot { at: to, position });
        }
        let knots = self.knots.iter_mut().map(|knot| &mut knot.position);
        for place in knots.chain(&mut self.breaks) {
            *place /= position;
        }
    }

    pub fn position(&self, at: Time) -> f64 {
        let next = self
            .knots
            .partition_point(|knot| knot.at < at)
            .clamp(1, self.knots.len() - 1);
        let before = self.knots[next - 1];
        let after = self.knots[next];
        let share = (at - before.at).ratio(after.at - before.at).clamp(0.0, 1.0);
        before.position + (after.position - before.position) * share
    }

    /// The rows to draw for `pins`.
    pub fn rows(&self, pins: Pins, wired: Pins) -> Vec<Row> {
        let mut rows: Vec<Row> = [Pin::Vdd, Pin::Rs, Pin::Rw]
            .into_iter()
            .filter(|&pin| (pins & wired).has(pin))
            .chain([self.evidence.enable])
            .map(|pin| Row {
                label: pin.label(),
                pins: pin.mask(),
            })
            .collect();
        let data = self.evidence.data_lines & wired;
        if pins.intersects(data) {
            let label = if data.intersects(Pins::LOW_DATA) {
                "DB0-7"
            } else {
                "DB4-7"
            };
            rows.push(Row { label, pins: data });
        }
        rows
    }

    /// The values of a row's pins, shifted down to their lowest. Nothing is given for times outside
    /// the evidence.
    pub fn stretches(&self, row: &Row) -> Vec<Stretch> {
        let lowest = row.pins.bits().trailing_zeros();
        let end = self
            .evidence
            .known_until
            .map_or(1.0, |at| self.position(at));
        let mut stretches: Vec<Stretch> = Vec::new();
        for change in &self.evidence.changes {
            let is_known = !change.unknown.intersects(row.pins);
            let value = is_known.then_some((change.high & row.pins).bits().unbounded_shr(lowest));
            let from = self.position(change.at);
            match stretches.last_mut() {
                Some(last) if last.value == value => continue,
                Some(last) => last.to = from,
                None => {}
            }
            stretches.push(Stretch {
                from,
                to: end,
                value,
            });
        }
        stretches.retain(|stretch| stretch.to > 0.0 && stretch.from < 1.0);
        stretches
    }
}

/// The edges of E on each side of `interval`, if they are near enough to be its cause or its echo.
fn nearby_edges(interval: Interval, evidence: &Evidence) -> impl Iterator<Item = Time> {
    const NEAR: f64 = 8.0;

    let edges = edges_of(evidence.enable.mask(), evidence);
    let reach = interval.length().times(NEAR);
    let before = edges.iter().rfind(|&&at| at < interval.from);
    let after = edges.iter().find(|&&at| at > interval.to);
    // A gap has no length here, since its finding is dated from the fall that opens it.
    let is_gap = reach == Span::ZERO;
    let before = before.copied().filter(|&at| interval.from - at <= reach);
    let after = after
        .copied()
        .filter(|&at| is_gap || at - interval.to <= reach);
    before.into_iter().chain(after)
}

fn edges_of(pins: Pins, evidence: &Evidence) -> Vec<Time> {
    evidence
        .changes
        .windows(2)
        .filter(|pair| pair[1].moved_from(&pair[0]).intersects(pins))
        .map(|pair| pair[1].at)
        .collect()
}

/// The margins stop short of the next edge of `pins`, so they show nothing that is not so.
fn with_margins(marked: Interval, scale: Span, evidence: &Evidence, pins: Pins) -> Interval {
    let edges = edges_of(pins, evidence);
    let known_from = evidence.changes.first().map(|change| change.at);
    let before = known_from
        .iter()
        .chain(&edges)
        .rfind(|&&at| at < marked.from);
    let after = edges
        .iter()
        .chain(&evidence.known_until)
        .find(|&&at| at > marked.to);
    let room = |gap: Option<Span>| {
        gap.map_or(scale, |gap| gap.min(scale).times(0.5))
            .max(Span::PICOSECOND)
    };
    Interval {
        from: marked.from - room(before.map(|&at| marked.from - at)),
        to: marked.to + room(after.map(|&at| at - marked.to)),
    }
}
