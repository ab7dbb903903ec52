//! How a rule's measurements are spread, against its limit.

use lcdscope_capture::text::counted;
use lcdscope_capture::{Result, Span};
use lcdscope_check::{Bound, Report, Rule, RuleReport};

use super::canvas::{self, Align, BAND, INK, MUTED, WIDTH, colour_of};
use super::scale::LogScale;

const PANEL: f64 = 150.0;
const BARS: f64 = 84.0;

pub fn histogram(report: &Report, rule: &Rule, result: &RuleReport) -> Result<Option<String>> {
    if result.distributions.is_empty() {
        return Ok(None);
    }
    let (period, bound) = (report.capture.resolution.period, result.bound.unwrap_or(Bound::Minimum));
    let svg = canvas::draw(WIDTH, 56.0 + PANEL * result.distributions.len() as f64, |canvas| {
        let band = if period > Span::ZERO { " In the shaded band, this capture cannot tell." } else { "" };
        canvas.title(
            &format!("{} ({}): every measurement", rule.id, rule.title),
            &format!("Both axes are logarithmic, so that one stray case shows.{band}"),
        );
        for (distribution, panel) in result.distributions.iter().zip(0..) {
            let (top, limit) = (82.0 + PANEL * f64::from(panel), distribution.limit);
            let bottom = top + BARS + 12.0;
            let ends = distribution.buckets.iter().flat_map(|bucket| [bucket.least, bucket.most]);
            let scale = LogScale::covering(ends.chain([limit]), (40.0, WIDTH - 30.0));
            if period > Span::ZERO {
                canvas.rectangle((scale.pixel(limit - period), top), (scale.pixel(limit + period), bottom), BAND);
            }
            scale.draw(canvas, top, bottom);
            let tallest = distribution.buckets.iter().map(|bucket| bucket.count).max().unwrap_or(1);
            let mut is_labelled = false;
            for bucket in &distribution.buckets {
                let height = BARS * (1.0 + (bucket.count as f64).ln()) / (1.0 + (tallest as f64).ln());
                let tightest = if bound == Bound::Minimum { bucket.least } else { bucket.most };
                let (left, right) = (scale.pixel(bucket.least) - 2.0, scale.pixel(bucket.most) + 2.0);
                canvas.rectangle(
                    (left, bottom - height),
                    (right, bottom),
                    colour_of(bound.judge(tightest, period, limit)),
                );
                if bucket.count == tallest && !std::mem::replace(&mut is_labelled, true) {
                    canvas.text(
                        &format!("{tallest} at {}", bucket.least),
                        (left.clamp(60.0, WIDTH - 70.0), bottom - height - 7.0),
                        Align::Centre,
                        10.5,
                        MUTED,
                    );
                }
            }
            let x = scale.pixel(limit);
            canvas.line(&[(x, top - 6.0), (x, bottom)], INK, 2);
            let case = if distribution.case.is_empty() { String::new() } else { format!("{}: ", distribution.case) };
            let label = format!("{case}limit {limit}, {}", counted(distribution.count(), "measurement"));
            canvas.text(&label, (x, top - 15.0), if x < WIDTH / 2.0 { Align::Left } else { Align::Right }, 12.0, INK);
        }
    });
    svg.map(Some)
}
