//! Every rule's worst case as a multiple of its limit.

use lcdscope_check::{Bound, Report, RuleResult};
use lcdscope_core::{Result, Span};

use super::canvas::{self, AXIS_HEIGHT, Canvas, INK, WIDTH, colour_of_rule, middle_of_row};

const ROW: f64 = 26.0;
const HALF_BAR: f64 = 7.0;
const HALF_WHISKER_TIP: f64 = 4.0;
const TOP: f64 = 66.0;
const LEFT: f64 = 110.0;
const RIGHT: f64 = WIDTH - 200.0;
/// Logarithms of the ratios at the two ends.
const LOWEST: f64 = -1.0;
const HIGHEST: f64 = 2.0;
const TICKS: [(f64, &str); 7] = [
    (0.1, "≤ ×0.1"),
    (0.3, "×0.3"),
    (1.0, "limit"),
    (3.0, "×3"),
    (10.0, "×10"),
    (30.0, "×30"),
    (100.0, "≥ ×100"),
];

fn x_of(ratio: f64) -> f64 {
    let log = ratio.log10().clamp(LOWEST, HIGHEST);
    LEFT + (log - LOWEST) / (HIGHEST - LOWEST) * (RIGHT - LEFT)
}

pub fn margins(report: &Report) -> Result<String> {
    let results: Vec<&RuleResult> = report
        .results
        .iter()
        .filter(|result| result.measured().is_some())
        .collect();
    let bottom = TOP + ROW * results.len() as f64;
    canvas::draw(WIDTH, bottom + AXIS_HEIGHT, |canvas| {
        canvas.title(
            "Margins at a glance",
            "Each rule's worst case against its limit. Right of the line is safe; the whisker is \
             the sampling uncertainty.",
        );
        for (ratio, label) in TICKS {
            canvas.tick(label, x_of(ratio), TOP, bottom);
        }
        for (index, result) in results.iter().enumerate() {
            row(canvas, result, middle_of_row(TOP, ROW, index));
        }
        canvas.vertical(x_of(1.0), TOP, bottom, INK, 2);
    })
}

fn row(canvas: &mut Canvas<'_>, result: &RuleResult, y: f64) {
    let Some((measured, limit)) = result.measured().zip(result.limit) else {
        return;
    };
    let place = |length: Span| {
        let length = length.max(Span::PICOSECOND);
        let limit = limit.max(Span::PICOSECOND);
        match result.rule().bound() {
            Some(Bound::Maximum) => x_of(limit.ratio(length)),
            _ => x_of(length.ratio(limit)),
        }
    };
    let colour = colour_of_rule(result.verdict);
    let end = place(measured.length);
    let at_limit = x_of(1.0);
    canvas.row_label(result.id.id(), LEFT, y);
    canvas.rectangle(
        (end.min(at_limit), y - HALF_BAR),
        (end.max(at_limit), y + HALF_BAR),
        colour,
    );

    let shortest = place(measured.length - measured.uncertainty);
    let longest = place(measured.length + measured.uncertainty);
    if (shortest - longest).abs() >= 1.0 {
        canvas.line(&[(shortest, y), (longest, y)], INK, 1);
        for tip in [shortest, longest] {
            canvas.vertical(tip, y - HALF_WHISKER_TIP, y + HALF_WHISKER_TIP, INK, 1);
        }
    }
    let value = format!("{}, {}", result.verdict.id(), measured.margin.signed());
    canvas.row_value(&value, RIGHT, y, colour);
}
