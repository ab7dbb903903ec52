//! A plain chart of counts.

use lcdscope_core::Result;

use super::canvas::{self, Align, GOOD, INK, MUTED, WIDTH, middle_of_row, size};

const ROW: f64 = 24.0;
const HALF_BAR: f64 = 8.0;
const TOP: f64 = 62.0;
const LEFT: f64 = 190.0;
/// Leaves room for the count.
const LONGEST_BAR: f64 = WIDTH - LEFT - 60.0;

/// A bar for each label.
pub fn bars(title: &str, subtitle: &str, counts: &[(String, u64)]) -> Result<String> {
    let most = counts.iter().map(|(_, count)| *count).fold(1, u64::max);
    let bottom = TOP + ROW * counts.len() as f64;
    canvas::draw(WIDTH, bottom + ROW / 2.0, |canvas| {
        canvas.title(title, subtitle);
        for (row, (label, count)) in counts.iter().enumerate() {
            let y = middle_of_row(TOP, ROW, row);
            let end = LEFT + LONGEST_BAR * *count as f64 / most as f64;
            canvas.text(label, (LEFT - 10.0, y), Align::Right, size::ROW_LABEL, INK);
            canvas.rectangle((LEFT, y - HALF_BAR), (end, y + HALF_BAR), GOOD);
            canvas.text(
                &count.to_string(),
                (end + 8.0, y),
                Align::Left,
                size::VALUE,
                INK,
            );
        }
        canvas.vertical(LEFT, TOP, bottom, MUTED, 1);
    })
}
