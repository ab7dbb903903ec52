//! Pieces of traces, in volts: a rule's worst edge, and all of E's edges laid over each other.

use lcdscope_analogue::{Sketch, Thresholds};
use lcdscope_check::{Drawn, DrawnEdge, Edges, Report, RuleResult, TraceSummary};
use lcdscope_core::text::counted;
use lcdscope_core::{Result, Span, Time, Volts};
use plotters::style::RGBColor;

use super::canvas::{
    self, AXIS_HEIGHT, Align, BAND, Canvas, FAINT, INK, MUTED, Point, WIDTH, colour_of_rule, size,
};
use crate::phrases::finding::{Worded, location, margin};

const TOP: f64 = 84.0;
const BOTTOM: f64 = 330.0;
const LEFT: f64 = 56.0;
/// Leaves room for the thresholds' labels.
const RIGHT: f64 = WIDTH - 92.0;
const BETWEEN_PANELS: f64 = 24.0;
const MOST_TICKS: f64 = 7.0;
const LAID_OVER: RGBColor = RGBColor(0x7F, 0xB2, 0xD6);

/// Axes of time and volts.
struct Panel {
    left: f64,
    right: f64,
    /// In nanoseconds.
    times: (f64, f64),
    volts: (f64, f64),
}

/// 1, 2 or 5 times a power of ten, and its multiples from `low` to `high`.
fn ticks((low, high): (f64, f64), most: f64) -> impl Iterator<Item = f64> {
    let least = (high - low) / most;
    let decade = 10f64.powf(least.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|factor| factor * decade);
    let step = steps
        .into_iter()
        .find(|&step| step >= least)
        .unwrap_or(10.0 * decade);
    ((low / step).ceil() as i64..=(high / step).floor() as i64)
        .map(move |count| count as f64 * step)
}

fn extent(values: impl Iterator<Item = f64>, least_width: f64) -> (f64, f64) {
    let (low, high) = values.fold((0.0, 0.0), |(low, high): (f64, f64), it| {
        (low.min(it), high.max(it))
    });
    (low, high.max(low + least_width))
}

/// Its samples, in nanoseconds since `origin` and in volts.
fn samples(sketch: &Sketch, origin: Time) -> impl Iterator<Item = Point> {
    sketch
        .points()
        .map(move |(at, volts)| ((at - origin).ns(), volts.0.into()))
}

/// With room above and below, and with the thresholds in it.
fn volts_extent(points: impl Iterator<Item = Point>, thresholds: Thresholds) -> (f64, f64) {
    const ROOM: f64 = 0.3;

    let (low, high) = extent(
        points
            .map(|(_, volts)| volts)
            .chain([thresholds.high.0.into()]),
        1.0,
    );
    (low - ROOM, high + ROOM)
}

impl Panel {
    fn x(&self, ns: f64) -> f64 {
        let share = (ns - self.times.0) / (self.times.1 - self.times.0);
        self.left + share.clamp(0.0, 1.0) * (self.right - self.left)
    }

    fn y(&self, volts: f64) -> f64 {
        BOTTOM - (volts - self.volts.0) / (self.volts.1 - self.volts.0) * (BOTTOM - TOP)
    }

    fn level(&self, canvas: &mut Canvas<'_>, volts: f64, colour: RGBColor) {
        let y = self.y(volts);
        canvas.line(&[(self.left, y), (self.right, y)], colour, 1);
    }

    fn frame(&self, canvas: &mut Canvas<'_>, thresholds: Thresholds) {
        let [low, high] = [thresholds.low, thresholds.high].map(|it| f64::from(it.0));
        canvas.rectangle((self.left, self.y(high)), (self.right, self.y(low)), BAND);
        for ns in ticks(
            self.times,
            MOST_TICKS * (self.right - self.left) / (RIGHT - LEFT) + 2.0,
        ) {
            canvas.tick(
                &Span::from_ns(1).times(ns).to_string(),
                self.x(ns),
                TOP,
                BOTTOM,
            );
        }
        for volts in ticks(self.volts, MOST_TICKS) {
            self.level(canvas, volts, FAINT);
            if self.left == LEFT {
                let place = (LEFT - 8.0, self.y(volts));
                canvas.text(
                    &Volts(volts as f32).to_string(),
                    place,
                    Align::Right,
                    size::TICK,
                    MUTED,
                );
            }
        }
        for (name, threshold) in [("VIL", thresholds.low), ("VIH", thresholds.high)] {
            self.level(canvas, threshold.0.into(), MUTED);
            if self.right == RIGHT {
                let place = (RIGHT + 8.0, self.y(threshold.0.into()));
                canvas.text(
                    &format!("{name} {threshold}"),
                    place,
                    Align::Left,
                    size::VALUE,
                    INK,
                );
            }
        }
    }

    fn trace(
        &self,
        canvas: &mut Canvas<'_>,
        points: impl Iterator<Item = Point>,
        colour: RGBColor,
        width: u32,
    ) {
        let points: Vec<Point> = points
            .map(|(ns, volts)| (self.x(ns), self.y(volts)))
            .collect();
        canvas.line(&points, colour, width);
    }
}

/// A rule's worst case, where it has a trace.
pub(super) fn worst(report: &Report, result: &RuleResult, drawn: &Drawn) -> Result<Option<String>> {
    /// Samples that lie at least this far apart are each marked.
    const DOT_SPACING: f64 = 8.0;

    let Some(levels) = &report.profile.levels else {
        return Ok(None);
    };
    let thresholds = match drawn.volts {
        Some(_) => levels.of(drawn.pin),
        None => levels.for_timing(),
    };
    let first = drawn.sketch.points().next().map(|(at, _)| at);
    let is_in_view = drawn
        .sketch
        .points()
        .any(|(at, _)| at >= drawn.interval.from);
    // A line may be latched long after the edge that is drawn.
    let origin = first.filter(|_| !is_in_view).unwrap_or(drawn.interval.from);
    let points = || samples(&drawn.sketch, origin);
    let limit = result.limit.filter(|_| drawn.volts.is_none());
    let panel = Panel {
        left: LEFT,
        right: RIGHT,
        times: extent(points().map(|(ns, _)| ns).chain(limit.map(Span::ns)), 1.0),
        volts: volts_extent(points(), thresholds),
    };
    let colour = colour_of_rule(result.verdict);
    let svg = canvas::draw(WIDTH, BOTTOM + AXIS_HEIGHT, |canvas| {
        let rule = result.rule();
        let title = format!("{} ({}): {}", rule.id, rule.title, result.verdict.id());
        canvas.title(
            &title,
            &format!("{}, {}", drawn.pin.label(), location(report, result)),
        );
        panel.frame(canvas, thresholds);
        for ns in [0.0, drawn.interval.length().ns()]
            .into_iter()
            .filter(|_| is_in_view)
        {
            canvas.vertical(panel.x(ns), TOP, BOTTOM, colour, 2);
        }
        if let Some(volts) = drawn.volts {
            panel.level(canvas, volts.0.into(), colour);
        }
        if let Some(limit) = limit {
            let x = panel.x(limit.ns());
            canvas.vertical(x, TOP, BOTTOM, INK, 1);
            canvas.text(
                &format!("limit {limit}"),
                (x + 5.0, TOP + 9.0),
                Align::Left,
                size::TICK,
                INK,
            );
        }
        panel.trace(canvas, points(), INK, 2);
        if points().count() as f64 * DOT_SPACING <= RIGHT - LEFT {
            for (x, y) in points().map(|(ns, volts)| (panel.x(ns), panel.y(volts))) {
                canvas.rectangle((x - 2.0, y - 2.0), (x + 3.0, y + 3.0), INK);
            }
        }
        let caption = match result.measured() {
            Some(it) => format!(
                "{} = {} ±{}: {}",
                rule.id,
                it.length,
                it.uncertainty,
                margin(rule, it.margin)
            ),
            None => Worded::of_rule(report, result)
                .map(|it| it.sentence)
                .unwrap_or_default(),
        };
        canvas.text(
            &caption,
            (LEFT, TOP - 14.0),
            Align::Left,
            size::VALUE,
            colour,
        );
    });
    svg.map(Some)
}

/// All of E's edges, each from the moment that it leaves its level.
pub(super) fn edges(summary: &TraceSummary) -> Result<Option<String>> {
    fn own(edge: &DrawnEdge) -> impl Iterator<Item = Point> {
        samples(&edge.sketch, edge.interval.from)
    }
    fn all(edges: &Edges) -> impl Iterator<Item = Point> {
        edges.drawn.iter().chain(&edges.slowest).flat_map(own)
    }
    let TraceSummary {
        rises,
        falls,
        thresholds,
        ..
    } = summary;
    if rises.drawn.is_empty() && falls.drawn.is_empty() {
        return Ok(None);
    }
    let middle = LEFT.midpoint(RIGHT);
    let panels = [
        ("rise", rises, LEFT, middle - BETWEEN_PANELS),
        ("fall", falls, middle + BETWEEN_PANELS, RIGHT),
    ];
    let volts = volts_extent(all(rises).chain(all(falls)), *thresholds);
    let svg = canvas::draw(WIDTH, BOTTOM + AXIS_HEIGHT, |canvas| {
        let subtitle = "Each starts at 0 as it leaves its level. The slowest is dark. In the \
            shaded band a line is neither low nor high.";
        canvas.title("E's edges, laid over each other", subtitle);
        for (noun, edges, left, right) in panels {
            let times = extent(all(edges).map(|(ns, _)| ns), 1.0);
            let panel = Panel {
                left,
                right,
                times,
                volts,
            };
            panel.frame(canvas, *thresholds);
            for edge in &edges.drawn {
                panel.trace(canvas, own(edge), LAID_OVER, 1);
            }
            let mut caption = counted(edges.count, noun);
            if (edges.drawn.len() as u64) < edges.count {
                caption = format!("{} of {caption}", edges.drawn.len());
            }
            if let Some(slowest) = &edges.slowest {
                panel.trace(canvas, own(slowest), INK, 2);
                caption += &format!(", the slowest {}", slowest.interval.length());
            }
            canvas.text(&caption, (left, TOP - 14.0), Align::Left, size::VALUE, INK);
        }
    });
    svg.map(Some)
}
