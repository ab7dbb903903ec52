//! How long the module stayed busy after each instruction, against the table.

use lcdscope_check::Report;
use lcdscope_core::Result;

use super::canvas::{self, AXIS_HEIGHT, BAD, GOOD, INK, WIDTH, middle_of_row};
use super::scale::{LogScale, OVERHANG};

const ROW: f64 = 28.0;
const HALF_BAR: f64 = 6.0;
const HALF_MARK: f64 = 11.0;
const TOP: f64 = 66.0;
const LEFT: f64 = 140.0;
const RIGHT: f64 = WIDTH - 230.0;

pub fn busy(report: &Report) -> Result<Option<String>> {
    if report.busy.is_empty() {
        return Ok(None);
    }
    let bottom = TOP + ROW * report.busy.len() as f64;
    let times = report
        .busy
        .values()
        .flat_map(|busy| [busy.at_least, busy.at_most].into_iter().chain(busy.limit));
    let scale = LogScale::covering(times, LEFT..RIGHT);
    let svg = canvas::draw(WIDTH, bottom + AXIS_HEIGHT, |canvas| {
        canvas.title(
            "Busy time of each instruction",
            "The longest busy time lies within the bar. The black mark is the profile's figure.",
        );
        scale.draw(canvas, TOP, bottom);
        for (row, (instruction, busy)) in report.busy.iter().enumerate() {
            let y = middle_of_row(TOP, ROW, row);
            let is_slow = busy.limit.is_some_and(|limit| busy.at_least > limit);
            let colour = if is_slow { BAD } else { GOOD };
            let remark = if is_slow { ", slow" } else { "" };
            let left = scale.pixel(busy.at_least) - OVERHANG;
            let right = scale.pixel(busy.at_most) + OVERHANG;
            canvas.row_label(instruction.id(), LEFT, y);
            canvas.rectangle((left, y - HALF_BAR), (right, y + HALF_BAR), colour);
            if let Some(limit) = busy.limit {
                canvas.vertical(scale.pixel(limit), y - HALF_MARK, y + HALF_MARK, INK, 2);
            }
            let range = format!("{} to {}{remark}", busy.at_least, busy.at_most);
            canvas.row_value(&range, RIGHT, y, colour);
        }
    });
    svg.map(Some)
}
