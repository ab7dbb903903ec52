//! Each rule's margin over the length of the capture.

use lcdscope_check::{Bound, Report, RuleResult, TimelinePoint};
use lcdscope_core::{Result, Span, Time};

use super::canvas::{self, AXIS_HEIGHT, INK, MUTED, WIDTH, colour_of};

const ROW: f64 = 56.0;
const TOP: f64 = 66.0;
const LEFT: f64 = 90.0;
const RIGHT: f64 = WIDTH - 150.0;
/// How far down its row a rule's line is. Most points lie above it.
const LINE_SHARE: f64 = 0.6;
const HALF_POINT: f64 = 2.0;
/// Fewer show no trend.
const FEWEST_POINTS: usize = 3;
/// Margins are drawn against the limit, or against this where that is smaller.
const LEAST_UNIT: Span = Span::from_ns(10);

pub fn timeline(report: &Report) -> Result<Option<String>> {
    let results: Vec<&RuleResult> = report
        .results
        .iter()
        .filter(|result| result.timeline.len() >= FEWEST_POINTS)
        .collect();
    let times = results
        .iter()
        .flat_map(|result| &result.timeline)
        .map(|point| point.at);
    let Some((start, end)) = times.clone().min().zip(times.max()) else {
        return Ok(None);
    };
    let length = end - start;
    let x_of = |at: Time| LEFT + (at - start).ratio(length.max(Span::PICOSECOND)) * (RIGHT - LEFT);
    let bottom = TOP + ROW * results.len() as f64;
    let svg = canvas::draw(WIDTH, bottom + AXIS_HEIGHT, |canvas| {
        canvas.title(
            "Margin over the capture",
            "The least margin in each stretch of time, on a compressed scale. Below a rule's \
             line, its limit is missed.",
        );
        for quarter in 0..=4 {
            let at = start + length.times(f64::from(quarter) / 4.0);
            canvas.tick(&at.since_zero().to_string(), x_of(at), TOP, bottom);
        }
        for (row, result) in results.iter().enumerate() {
            let line_y = TOP + ROW * (row as f64 + LINE_SHARE);
            let label_y = line_y - 4.0;
            let unit = result.limit.unwrap_or_default().max(LEAST_UNIT);
            canvas.row_label(result.id.id(), LEFT, label_y);
            canvas.line(&[(LEFT, line_y), (RIGHT, line_y)], MUTED, 1);
            for &TimelinePoint { at, margin } in &result.timeline {
                let x = x_of(at);
                let y = line_y - height_of(margin.ratio(unit));
                let verdict =
                    Bound::Minimum.judge(margin, report.capture.resolution.period, Span::ZERO);
                canvas.rectangle(
                    (x - HALF_POINT, y - HALF_POINT),
                    (x + HALF_POINT, y + HALF_POINT),
                    colour_of(verdict),
                );
            }
            let least = result
                .timeline
                .iter()
                .map(|point| point.margin)
                .min()
                .unwrap_or_default();
            canvas.row_value(&format!("least {}", least.signed()), RIGHT, label_y, INK);
        }
    });
    svg.map(Some)
}

/// Over the line. A point always stands clear of it, and inside its row however large the margin.
fn height_of(margin: f64) -> f64 {
    if margin < 0.0 {
        -4.0 - 10.0 * margin.abs().min(1.0)
    } else {
        3.0 + 20.0 * margin / (1.0 + margin)
    }
}
