//! How a rule's measurements are spread, against its limit.

use lcdscope_check::{Bound, Distribution, Report, RuleResult};
use lcdscope_core::text::counted;
use lcdscope_core::{Result, Span};

use super::canvas::{self, Align, BAND, Canvas, INK, MUTED, WIDTH, colour_of, size};
use super::scale::{LogScale, OVERHANG};

const TITLE_HEIGHT: f64 = 56.0;
/// There is a panel for each limit.
const PANEL: f64 = 150.0;
const FIRST_PANEL_TOP: f64 = 82.0;
const TALLEST_BAR: f64 = 84.0;
/// Room over that bar for its count.
const COUNT_HEIGHT: f64 = 12.0;
const LEFT: f64 = 40.0;
const RIGHT: f64 = WIDTH - 30.0;

pub fn histogram(report: &Report, result: &RuleResult) -> Result<Option<String>> {
    let rule = result.rule();
    let Some(bound) = rule.bound().filter(|_| !result.distributions.is_empty()) else {
        return Ok(None);
    };
    let period = report.capture.resolution.period;
    let height = TITLE_HEIGHT + PANEL * result.distributions.len() as f64;
    let svg = canvas::draw(WIDTH, height, |canvas| {
        let band = if period > Span::ZERO {
            " In the shaded band, this capture cannot tell."
        } else {
            ""
        };
        canvas.title(
            &format!("{} ({}): every measurement", rule.id, rule.title),
            &format!("Both axes are logarithmic, so that one stray case shows.{band}"),
        );
        for (index, distribution) in result.distributions.iter().enumerate() {
            panel(
                canvas,
                distribution,
                bound,
                period,
                FIRST_PANEL_TOP + PANEL * index as f64,
            );
        }
    });
    svg.map(Some)
}

fn panel(
    canvas: &mut Canvas<'_>,
    distribution: &Distribution,
    bound: Bound,
    period: Span,
    top: f64,
) {
    let Distribution {
        case,
        limit,
        ref buckets,
    } = *distribution;
    let bottom = top + TALLEST_BAR + COUNT_HEIGHT;
    let ends = buckets
        .iter()
        .flat_map(|bucket| [bucket.least, bucket.most]);
    let scale = LogScale::covering(ends.chain([limit]), LEFT..RIGHT);
    if period > Span::ZERO {
        canvas.rectangle(
            (scale.pixel(limit - period), top),
            (scale.pixel(limit + period), bottom),
            BAND,
        );
    }
    scale.draw(canvas, top, bottom);

    let tallest = buckets.iter().map(|bucket| bucket.count).max().unwrap_or(1);
    let labelled = buckets.iter().position(|bucket| bucket.count == tallest);
    let log = |count: u64| 1.0 + (count as f64).ln();
    for (index, bucket) in buckets.iter().enumerate() {
        let bar_top = bottom - TALLEST_BAR * log(bucket.count) / log(tallest);
        let left = scale.pixel(bucket.least) - OVERHANG;
        let right = scale.pixel(bucket.most) + OVERHANG;
        let verdict = bound.judge(bound.tighter(bucket.least, bucket.most), period, limit);
        canvas.rectangle((left, bar_top), (right, bottom), colour_of(verdict));
        if labelled == Some(index) {
            let label = format!("{tallest} at {}", bucket.least);
            // Far enough in for the label to fit.
            let x = left.clamp(60.0, WIDTH - 70.0);
            canvas.text(
                &label,
                (x, bar_top - 7.0),
                Align::Centre,
                size::FOOTNOTE,
                MUTED,
            );
        }
    }

    let x = scale.pixel(limit);
    canvas.vertical(x, top - 6.0, bottom, INK, 2);
    let colon = if case.is_empty() { "" } else { ": " };
    let count = counted(distribution.count(), "measurement");
    let label = format!("{case}{colon}limit {limit}, {count}");
    let align = if x < WIDTH / 2.0 {
        Align::Left
    } else {
        Align::Right
    };
    canvas.text(&label, (x, top - 15.0), align, size::VALUE, INK);
}
