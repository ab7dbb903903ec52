//! How long the module stayed busy after each instruction, against the table.

use lcdscope_capture::Result;
use lcdscope_check::Report;

use super::canvas::{self, Align, BAD, GOOD, INK, WIDTH};
use super::scale::LogScale;

const ROW: f64 = 28.0;
const TOP: f64 = 66.0;
const LEFT: f64 = 140.0;
const RIGHT: f64 = WIDTH - 230.0;

pub fn busy(report: &Report) -> Result<Option<String>> {
    if report.busy.is_empty() {
        return Ok(None);
    }
    let bottom = TOP + ROW * report.busy.len() as f64;
    let scale = LogScale::covering(
        report.busy.values().flat_map(|busy| [busy.at_least, busy.at_most, busy.limit]),
        (LEFT, RIGHT),
    );
    let svg = canvas::draw(WIDTH, bottom + 30.0, |canvas| {
        canvas.title(
            "Busy time of each instruction",
            "The longest busy time lies within the bar. The black mark is the profile's figure.",
        );
        scale.draw(canvas, TOP, bottom);
        for ((instruction, busy), row) in report.busy.iter().zip(0..) {
            let y = TOP + ROW * (f64::from(row) + 0.5);
            let (colour, remark) = if busy.at_least > busy.limit { (BAD, ", slow") } else { (GOOD, "") };
            canvas.text(instruction.id(), (LEFT - 12.0, y), Align::Right, 12.5, INK);
            canvas.rectangle(
                (scale.pixel(busy.at_least) - 2.0, y - 6.0),
                (scale.pixel(busy.at_most) + 2.0, y + 6.0),
                colour,
            );
            canvas.line(&[(scale.pixel(busy.limit), y - 11.0), (scale.pixel(busy.limit), y + 11.0)], INK, 2);
            canvas.text(
                &format!("{} to {}{remark}", busy.at_least, busy.at_most),
                (RIGHT + 16.0, y),
                Align::Left,
                12.0,
                colour,
            );
        }
    });
    svg.map(Some)
}
