//! Every rule's worst case as a multiple of its limit.

use lcdscope_capture::{Result, Span};
use lcdscope_check::{Bound, Report};

use super::canvas::{self, Align, FAINT, INK, MUTED, WIDTH, colour_of_rule};

const ROW: f64 = 26.0;
const TOP: f64 = 66.0;
const LEFT: f64 = 110.0;
const RIGHT: f64 = WIDTH - 200.0;
/// Logarithms of the ratios at the two ends.
const RANGE: (f64, f64) = (-1.0, 2.0);

pub fn margins(report: &Report) -> Result<Option<String>> {
    let rows: Vec<_> =
        report.results().filter_map(|(rule, result)| Some((rule, result, result.measured()?, result.limit?))).collect();
    let bottom = TOP + ROW * rows.len() as f64;
    let x = |ratio: f64| {
        LEFT + (ratio.max(1e-9).log10().clamp(RANGE.0, RANGE.1) - RANGE.0) / (RANGE.1 - RANGE.0) * (RIGHT - LEFT)
    };
    let svg = canvas::draw(WIDTH, bottom + 30.0, |canvas| {
        canvas.title("Margins at a glance", "Each rule's worst case against its limit. Right of the line is safe; the whisker is the sampling uncertainty.");
        for (ratio, label) in [
            (0.1, "≤ ×0.1"),
            (0.3, "×0.3"),
            (1.0, "limit"),
            (3.0, "×3"),
            (10.0, "×10"),
            (30.0, "×30"),
            (100.0, "≥ ×100"),
        ] {
            canvas.line(&[(x(ratio), TOP), (x(ratio), bottom)], FAINT, 1);
            canvas.text(label, (x(ratio), bottom + 13.0), Align::Centre, 11.0, MUTED);
        }
        for ((rule, result, found, limit), row) in rows.iter().zip(0..) {
            let y = TOP + ROW * (f64::from(row) + 0.5);
            let place = |measured: Span| {
                let [measured, limit] = [measured, *limit].map(|span| span.max(Span::from_ps(1)));
                x(if result.bound == Some(Bound::Maximum) { limit.ratio(measured) } else { measured.ratio(limit) })
            };
            let (colour, end) = (colour_of_rule(result.verdict), place(found.measured));
            canvas.text(rule.id, (LEFT - 12.0, y), Align::Right, 12.5, INK);
            canvas.rectangle((end.min(x(1.0)), y - 7.0), (end.max(x(1.0)), y + 7.0), colour);
            let whisker = [found.measured - found.uncertainty, found.measured + found.uncertainty].map(place);
            if (whisker[0] - whisker[1]).abs() >= 1.0 {
                canvas.line(&[(whisker[0], y), (whisker[1], y)], INK, 1);
                whisker.iter().for_each(|&tip| canvas.line(&[(tip, y - 4.0), (tip, y + 4.0)], INK, 1));
            }
            canvas.text(
                &format!("{}, {}", result.verdict.id(), found.margin.signed()),
                (RIGHT + 16.0, y),
                Align::Left,
                12.0,
                colour,
            );
        }
        canvas.line(&[(x(1.0), TOP), (x(1.0), bottom)], INK, 2);
    });
    svg.map(Some)
}
