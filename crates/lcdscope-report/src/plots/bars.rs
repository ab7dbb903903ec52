//! A plain chart of counts.

use lcdscope_capture::Result;

use super::canvas::{self, Align, GOOD, INK, MUTED, WIDTH};

const ROW: f64 = 24.0;
const TOP: f64 = 62.0;
const LEFT: f64 = 190.0;

pub fn bars(title: &str, subtitle: &str, counts: &[(String, u64)]) -> Result<String> {
    let most = counts.iter().map(|(_, count)| *count).max().unwrap_or(0).max(1);
    let bottom = TOP + ROW * counts.len() as f64;
    canvas::draw(WIDTH, bottom + 12.0, |canvas| {
        canvas.title(title, subtitle);
        for ((label, count), row) in counts.iter().zip(0..) {
            let (y, end) =
                (TOP + ROW * (f64::from(row) + 0.5), LEFT + (WIDTH - LEFT - 60.0) * *count as f64 / most as f64);
            canvas.text(label, (LEFT - 10.0, y), Align::Right, 12.5, INK);
            canvas.rectangle((LEFT, y - 8.0), (end, y + 8.0), GOOD);
            canvas.text(&count.to_string(), (end + 8.0, y), Align::Left, 12.0, INK);
        }
        canvas.line(&[(LEFT, TOP), (LEFT, bottom)], MUTED, 1);
    })
}
