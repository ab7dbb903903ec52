//! A rule's worst strobe, as a datasheet would draw it.

use lcdscope_capture::{Result, Span, Time};
use lcdscope_check::{Bound, Dimension, Report, Rule, RuleReport, Verdict};
use lcdscope_hd44780::Pins;

use super::canvas::{self, Align, BAND, Canvas, FAINT, INK, MUTED, WIDTH, colour_of, colour_of_rule};
use crate::axis::{Diagram, Stretch, margin_words};
use crate::phrases;

const LEFT: f64 = 72.0;
const RIGHT: f64 = WIDTH - 20.0;
const TOP: f64 = 70.0;
const ROW: f64 = 42.0;
const SWING: f64 = 24.0;
const ARROW_ROW: f64 = 34.0;

pub fn timing(report: &Report, rule: &Rule, result: &RuleReport) -> Result<Option<String>> {
    let Some(worst) = result.worst.as_ref().filter(|_| rule.is_about_edges()) else { return Ok(None) };
    // A strobe's other intervals belong beside one of its own, and would only crowd a long wait.
    let own = worst.evidence.iter().flat_map(|evidence| &evidence.dimensions);
    let is_of_a_strobe = own.clone().any(|dimension| dimension.rule == rule.id);
    let others: Vec<&Dimension> = own.filter(|dimension| is_of_a_strobe && dimension.rule != rule.id).collect();
    let uncertainty = worst.interval.map_or(Span::ZERO, |found| found.uncertainty);
    let pins = rule.pins | Pins::CONTROL | Pins::DATA;
    let times: Vec<Time> = others.iter().flat_map(|dimension| [dimension.from, dimension.to]).collect();
    let Some(diagram) = Diagram::new(result, pins, &times) else { return Ok(None) };

    let rows = diagram.rows(pins, report.bus.wired);
    let arrows_top = TOP + ROW * rows.len() as f64 + 14.0;
    let height =
        arrows_top + ARROW_ROW * (others.len() as f64 + if worst.interval.is_some() { 2.0 } else { 0.5 }) + 12.0;
    let x = |at: Time| LEFT + diagram.position(at) * (RIGHT - LEFT);
    let colour = colour_of_rule(result.verdict);
    let svg = canvas::draw(WIDTH, height, |canvas| {
        canvas
            .title(&format!("{} ({}): {}", rule.id, rule.title, result.verdict.id()), &phrases::location(rule, result));
        if uncertainty > Span::ZERO {
            let (from, to) = (x(worst.until - uncertainty), x(worst.until + uncertainty));
            canvas.rectangle((from.min(to - 2.0), TOP - 6.0), (to, arrows_top + ARROW_ROW + 8.0), BAND);
        }
        let mut y = arrows_top;
        if let (Some(found), Some(limit), Some(limit_at)) = (worst.interval, result.limit, diagram.limit_at) {
            let give = if uncertainty > Span::ZERO { format!(" ±{uncertainty}") } else { String::new() };
            let label = format!("{} = {}{give}: {}", rule.id, found.measured, margin_words(rule, found.margin));
            arrow(canvas, (x(worst.at), x(worst.until)), y, &label, colour, 2);
            let sign = if result.bound == Some(Bound::Maximum) { "at most" } else { "at least" };
            arrow(canvas, (x(worst.at), x(limit_at)), y + ARROW_ROW, &format!("limit: {sign} {limit}"), INK, 1);
            y += 2.0 * ARROW_ROW;
        } else {
            canvas.line(&[(x(worst.at), TOP - 6.0), (x(worst.at), y - 12.0)], colour, 2);
            canvas.text(result.finding.as_deref().unwrap_or_default(), (LEFT, y), Align::Left, 12.0, colour);
        }
        for (dimension, row) in others.iter().zip(0..) {
            let (label, verdict) = describe(dimension, report);
            arrow(
                canvas,
                (x(dimension.from), x(dimension.to)),
                y + ARROW_ROW * f64::from(row),
                &label,
                colour_of(verdict),
                1,
            );
        }
        for (&(label, pins), row) in rows.iter().zip(0..) {
            let top = TOP + ROW * f64::from(row);
            canvas.text(label, (LEFT - 10.0, top + SWING / 2.0), Align::Right, 13.0, INK);
            trace(canvas, &diagram.stretches(pins), pins, top);
            diagram.breaks.iter().for_each(|place| squeeze_mark(canvas, LEFT + place * (RIGHT - LEFT), top));
        }
        let band = if uncertainty > Span::ZERO { "The shaded band is where the interval may really end. " } else { "" };
        canvas.text(&format!("{band}Not to scale."), (RIGHT, height - 12.0), Align::Right, 10.5, MUTED);
    });
    svg.map(Some)
}

fn describe(dimension: &Dimension, report: &Report) -> (String, Verdict) {
    let measured = dimension.to - dimension.from;
    let Some(limit) = dimension.limit else { return (format!("{} = {measured}", dimension.rule), Verdict::Pass) };
    let is_exact = report.bus.via.is_some() && measured == Span::ZERO;
    let verdict =
        Bound::Minimum.judge(measured, if is_exact { Span::ZERO } else { report.capture.resolution.period }, limit);
    let remark = if verdict == Verdict::Pass { String::new() } else { format!(": {}", verdict.id()) };
    (format!("{} = {measured} (≥ {limit}){remark}", dimension.rule), verdict)
}

/// A dimension line, with its label on whichever side has room.
fn arrow(
    canvas: &mut Canvas<'_>,
    (from, to): (f64, f64),
    y: f64,
    label: &str,
    colour: plotters::style::RGBColor,
    weight: u32,
) {
    for end in [from, to] {
        canvas.line(&[(end, TOP - 6.0), (end, y + 6.0)], FAINT, 1);
        canvas.line(&[(end, y - 6.0), (end, y + 6.0)], colour, 1);
    }
    let head = if to - from < 18.0 { -8.0 } else { 8.0 };
    canvas.line(&[(from, y), (to, y)], colour, weight);
    for (tip, base) in [(from, from + head), (to, to - head)] {
        canvas.polygon(&[(tip, y), (base, y - 3.5), (base, y + 3.5)], colour);
    }
    let width = 6.8 * label.chars().count() as f64;
    let (at, align) = match () {
        () if to - from > width => ((from.midpoint(to), y - 11.0), Align::Centre),
        () if RIGHT - to > width => ((to + 12.0, y), Align::Left),
        () if from > width + 16.0 => ((from - 12.0, y), Align::Right),
        () => ((from.midpoint(to).clamp(width / 2.0, (WIDTH - width / 2.0).max(width / 2.0)), y - 13.0), Align::Centre),
    };
    canvas.text(label, at, align, 12.0, colour);
}

fn trace(canvas: &mut Canvas<'_>, stretches: &[Stretch], pins: Pins, top: f64) {
    let (bottom, middle) = (top + SWING, top + SWING / 2.0);
    let ends = |stretch: &Stretch| (LEFT + stretch.from * (RIGHT - LEFT), LEFT + stretch.to * (RIGHT - LEFT));
    if pins.0.count_ones() == 1 {
        let level = |stretch: &Stretch| stretch.value.map_or(middle, |level| if level == 0 { bottom } else { top });
        let points: Vec<_> = stretches
            .iter()
            .flat_map(|stretch| [(ends(stretch).0, level(stretch)), (ends(stretch).1, level(stretch))])
            .collect();
        return canvas.line(&points, INK, 2);
    }
    for stretch in stretches {
        let (from, to) = ends(stretch);
        let slant = ((to - from) / 2.0).min(4.0);
        let Some(value) = stretch.value else {
            canvas.line(&[(from, middle), (to, middle)], MUTED, 1);
            continue;
        };
        for edge in [top, bottom] {
            let start = if stretch.from > 0.0 { middle } else { edge };
            canvas.line(
                &[
                    (from, start),
                    (from + slant, edge),
                    (to - slant, edge),
                    (to, if stretch.to < 1.0 { middle } else { edge }),
                ],
                INK,
                2,
            );
        }
        if to - from > 38.0 {
            let digits = pins.0.count_ones().div_ceil(4) as usize;
            canvas.text(
                &format!("0x{value:0digits$X}"),
                (from + (to - from).min(60.0) / 2.0, middle),
                Align::Centre,
                12.0,
                INK,
            );
        }
    }
}

fn squeeze_mark(canvas: &mut Canvas<'_>, x: f64, top: f64) {
    let (high, low) = (top - 4.0, top + SWING + 4.0);
    canvas.polygon(&[(x, high), (x + 6.0, high), (x, low), (x - 6.0, low)], plotters::style::WHITE);
    for offset in [0.0, 6.0] {
        canvas.line(&[(x + offset, high), (x + offset - 6.0, low)], MUTED, 1);
    }
}
