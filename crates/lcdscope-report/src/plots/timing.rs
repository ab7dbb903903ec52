//! A rule's worst strobe, as a datasheet would draw it.

use lcdscope_check::{Bound, Dimension, Report, RuleResult, Verdict};
use lcdscope_core::{Interval, Result, Span, Time};
use lcdscope_hd44780::Pins;
use plotters::style::{RGBColor, WHITE};

use super::canvas::{
    self, Align, BAND, Canvas, FAINT, INK, MUTED, Point, WIDTH, colour_of, colour_of_rule, size,
};
use super::volts;
use crate::axis::{Diagram, Row, Stretch};
use crate::phrases::finding::{Worded, location, margin};

const LEFT: f64 = 72.0;
const RIGHT: f64 = WIDTH - 20.0;
const TOP: f64 = 70.0;
/// Where the lines that mark an edge begin.
const MARK_TOP: f64 = TOP - 6.0;
const ROW: f64 = 42.0;
/// From a low level to a high one.
const SWING: f64 = 24.0;
const ARROW_ROW: f64 = 34.0;
const FOOTNOTE_HEIGHT: f64 = 12.0;

fn x_at(position: f64) -> f64 {
    LEFT + position * (RIGHT - LEFT)
}

/// A dimension line.
struct Arrow {
    from: f64,
    to: f64,
    label: String,
    colour: RGBColor,
    weight: u32,
}

impl Arrow {
    fn over(diagram: &Diagram<'_>, interval: Interval, label: String, colour: RGBColor) -> Self {
        Self {
            from: x_at(diagram.position(interval.from)),
            to: x_at(diagram.position(interval.to)),
            label,
            colour,
            weight: 1,
        }
    }
}

/// The diagram of a rule's worst case, where it has one.
pub fn timing(report: &Report, result: &RuleResult) -> Result<Option<String>> {
    let rule = result.rule();
    if let Some(drawn) = result.worst.as_ref().and_then(|worst| worst.drawn.as_ref()) {
        return volts::worst(report, result, drawn);
    }
    let mut others = other_dimensions(result);
    // These run between the changes that were decoded, and not between the thresholds.
    others.retain(|_| report.traces.is_none());
    let times: Vec<Time> = others
        .iter()
        .flat_map(|other| [other.interval.from, other.interval.to])
        .collect();
    let pins = rule.pins | Pins::CONTROL | Pins::DATA;
    let Some(diagram) = Diagram::new(result, pins, &times).filter(|_| rule.is_about_edges()) else {
        return Ok(None);
    };
    let worst = diagram.worst;
    let uncertainty = worst
        .measured
        .map_or(Span::ZERO, |measured| measured.uncertainty);
    let x_of = |at: Time| x_at(diagram.position(at));

    let mut arrows = own_arrows(&diagram, result);
    arrows.extend(
        others
            .iter()
            .map(|other| other_arrow(&diagram, other, report)),
    );
    let rows = diagram.rows(pins, report.setup.wired);
    let arrows_top = TOP + ROW * rows.len() as f64 + 14.0;
    // A fault that is no interval has a line of text in place of arrows.
    let arrow_rows = if worst.measured.is_some() {
        arrows.len() as f64
    } else {
        0.5
    };
    let height = arrows_top + ARROW_ROW * arrow_rows + FOOTNOTE_HEIGHT;
    let svg = canvas::draw(WIDTH, height, |canvas| {
        let title = format!("{} ({}): {}", rule.id, rule.title, result.verdict.id());
        canvas.title(&title, &location(report, result));
        let mut footnote = "Not to scale.".to_owned();
        if report.traces.is_some() && rule.bus_interval().is_some() {
            footnote.insert_str(0, "It is timed at the thresholds. ");
        }
        if uncertainty > Span::ZERO {
            let right = x_of(worst.interval.to + uncertainty);
            let left = x_of(worst.interval.to - uncertainty).min(right - 2.0);
            canvas.rectangle(
                (left, MARK_TOP),
                (right, arrows_top + ARROW_ROW + 8.0),
                BAND,
            );
            footnote.insert_str(0, "The shaded band is where the interval may really end. ");
        }
        if worst.measured.is_none() {
            let colour = colour_of_rule(result.verdict);
            let sentence = Worded::of_rule(report, result)
                .map(|worded| worded.sentence)
                .unwrap_or_default();
            canvas.vertical(
                x_of(worst.interval.from),
                MARK_TOP,
                arrows_top - 12.0,
                colour,
                2,
            );
            canvas.text(
                &sentence,
                (LEFT, arrows_top),
                Align::Left,
                size::VALUE,
                colour,
            );
        }
        for (index, arrow) in arrows.iter().enumerate() {
            draw_arrow(canvas, arrow, arrows_top + ARROW_ROW * index as f64);
        }
        for (index, row) in rows.iter().enumerate() {
            draw_row(canvas, &diagram, row, TOP + ROW * index as f64);
        }
        canvas.text(
            &footnote,
            (RIGHT, height - FOOTNOTE_HEIGHT),
            Align::Right,
            size::FOOTNOTE,
            MUTED,
        );
    });
    svg.map(Some)
}

/// A strobe's other intervals belong beside one of its own, and would only crowd a long wait.
fn other_dimensions(result: &RuleResult) -> Vec<&Dimension> {
    let evidence = result
        .worst
        .iter()
        .filter_map(|worst| worst.evidence.as_ref());
    let all = evidence.flat_map(|evidence| &evidence.dimensions);
    let is_own = |dimension: &Dimension| Some(dimension.kind) == result.rule().bus_interval();
    if !all.clone().any(is_own) {
        return Vec::new();
    }
    all.filter(|dimension| !is_own(dimension)).collect()
}

/// The interval in question, and its limit.
fn own_arrows(diagram: &Diagram<'_>, result: &RuleResult) -> Vec<Arrow> {
    let rule = result.rule();
    let interval = diagram.worst.interval;
    let Some((measured, limit)) = diagram.worst.measured.zip(result.limit) else {
        return Vec::new();
    };
    let mut label = format!("{} = {}", rule.id, measured.length);
    if measured.uncertainty > Span::ZERO {
        label += &format!(" ±{}", measured.uncertainty);
    }
    label += &format!(": {}", margin(rule, measured.margin));
    let side = if rule.bound() == Some(Bound::Maximum) {
        "at most"
    } else {
        "at least"
    };
    let allowed = interval.from.until(interval.from + limit);
    vec![
        Arrow {
            weight: 2,
            ..Arrow::over(diagram, interval, label, colour_of_rule(result.verdict))
        },
        Arrow::over(diagram, allowed, format!("limit: {side} {limit}"), INK),
    ]
}

fn other_arrow(diagram: &Diagram<'_>, dimension: &Dimension, report: &Report) -> Arrow {
    let length = dimension.interval.length();
    let mut label = format!("{} = {length}", dimension.kind.key());
    let mut verdict = Verdict::Pass;
    if let Some(limit) = dimension.limit {
        let is_exact = report.setup.via.is_some() && length == Span::ZERO;
        let uncertainty = if is_exact {
            Span::ZERO
        } else {
            report.capture.resolution.period
        };
        verdict = Bound::Minimum.judge(length, uncertainty, limit);
        label += &format!(" (≥ {limit})");
    }
    if verdict != Verdict::Pass {
        label += &format!(": {}", verdict.id());
    }
    Arrow::over(diagram, dimension.interval, label, colour_of(verdict))
}

fn draw_arrow(canvas: &mut Canvas<'_>, arrow: &Arrow, y: f64) {
    const HALF_END: f64 = 6.0;
    const HEAD: f64 = 8.0;
    const HALF_HEAD: f64 = 3.5;
    /// On a shorter arrow the heads go outside.
    const ROOM_FOR_HEADS: f64 = 18.0;

    let Arrow {
        from, to, colour, ..
    } = *arrow;
    for end in [from, to] {
        canvas.vertical(end, MARK_TOP, y + HALF_END, FAINT, 1);
        canvas.vertical(end, y - HALF_END, y + HALF_END, colour, 1);
    }
    let head = if to - from < ROOM_FOR_HEADS {
        -HEAD
    } else {
        HEAD
    };
    canvas.line(&[(from, y), (to, y)], colour, arrow.weight);
    for (tip, base) in [(from, from + head), (to, to - head)] {
        canvas.polygon(
            &[(tip, y), (base, y - HALF_HEAD), (base, y + HALF_HEAD)],
            colour,
        );
    }
    let (at, align) = place_label(arrow, y);
    canvas.text(&arrow.label, at, align, size::VALUE, colour);
}

/// On whichever side has room.
fn place_label(arrow: &Arrow, y: f64) -> (Point, Align) {
    /// There is no font to measure with.
    const LETTER_WIDTH: f64 = 6.8;
    const GAP: f64 = 12.0;

    let Arrow { from, to, .. } = *arrow;
    let width = LETTER_WIDTH * arrow.label.chars().count() as f64;
    if to - from > width {
        ((from.midpoint(to), y - 11.0), Align::Centre)
    } else if RIGHT - to > width {
        ((to + GAP, y), Align::Left)
    } else if from > width + 16.0 {
        ((from - GAP, y), Align::Right)
    } else {
        let half = width / 2.0;
        let x = from.midpoint(to).clamp(half, (WIDTH - half).max(half));
        ((x, y - 13.0), Align::Centre)
    }
}

fn draw_row(canvas: &mut Canvas<'_>, diagram: &Diagram<'_>, row: &Row, top: f64) {
    canvas.text(
        row.label,
        (LEFT - 10.0, top + SWING / 2.0),
        Align::Right,
        size::PIN,
        INK,
    );
    let stretches = diagram.stretches(row);
    if row.is_bus() {
        for stretch in &stretches {
            draw_bus_value(canvas, row, stretch, top);
        }
    } else {
        draw_levels(canvas, &stretches, top);
    }
    for &place in &diagram.breaks {
        draw_break(canvas, x_at(place), top);
    }
}

fn draw_levels(canvas: &mut Canvas<'_>, stretches: &[Stretch], top: f64) {
    let mut points = Vec::new();
    for stretch in stretches {
        let y = match stretch.value {
            None => top + SWING / 2.0,
            Some(0) => top + SWING,
            Some(_) => top,
        };
        points.extend([(x_at(stretch.from), y), (x_at(stretch.to), y)]);
    }
    canvas.line(&points, INK, 2);
}

fn draw_bus_value(canvas: &mut Canvas<'_>, row: &Row, stretch: &Stretch, top: f64) {
    const SLANT: f64 = 4.0;
    const ROOM_FOR_DIGITS: f64 = 38.0;
    /// The digits keep to the start of a long stretch.
    const WIDEST_LABEL: f64 = 60.0;

    let middle = top + SWING / 2.0;
    let from = x_at(stretch.from);
    let to = x_at(stretch.to);
    let Some(value) = stretch.value else {
        canvas.line(&[(from, middle), (to, middle)], MUTED, 1);
        return;
    };
    let slant = ((to - from) / 2.0).min(SLANT);
    for edge in [top, top + SWING] {
        // The lines cross only where the value changes in view.
        let start = if stretch.from > 0.0 { middle } else { edge };
        let end = if stretch.to < 1.0 { middle } else { edge };
        canvas.line(
            &[
                (from, start),
                (from + slant, edge),
                (to - slant, edge),
                (to, end),
            ],
            INK,
            2,
        );
    }
    if to - from > ROOM_FOR_DIGITS {
        let x = from + (to - from).min(WIDEST_LABEL) / 2.0;
        canvas.text(
            &format!("0x{}", row.hex(value)),
            (x, middle),
            Align::Centre,
            size::VALUE,
            INK,
        );
    }
}

/// Two slanting strokes, where time was squeezed.
fn draw_break(canvas: &mut Canvas<'_>, x: f64, top: f64) {
    const GAP: f64 = 6.0;
    const OVERSHOOT: f64 = 4.0;

    let high = top - OVERSHOOT;
    let low = top + SWING + OVERSHOOT;
    canvas.polygon(
        &[(x, high), (x + GAP, high), (x, low), (x - GAP, low)],
        WHITE,
    );
    for offset in [0.0, GAP] {
        canvas.line(&[(x + offset, high), (x + offset - GAP, low)], MUTED, 1);
    }
}
