//! Set-ups for other viewers, with the pins named and the view at the first finding.

mod gtkwave;
mod pulseview;

use lcdscope_check::Report;
use lcdscope_core::{Interval, Span, Time};

/// Of all the [`files`] that there can be.
pub const FILE_NAMES: [&str; 3] = ["capture.pvs", gtkwave::DUMP, "pins.gtkw"];

/// A finding is shown with at least this much round it.
const LEAST_VIEW: Span = Span::from_us(4);
/// Behind a backpack, with this many highs and lows of SCL: a byte on each side.
const VIEW_TO_I2C_PULSE: f64 = 40.0;
/// And so many times its own length.
const VIEW_TO_FINDING: f64 = 4.0;
/// About the width of a viewer's window, without its labels.
const VIEW_PIXELS: f64 = 800.0;

/// What a viewer opens on.
struct Focus {
    from: Time,
    length: Span,
    /// The first finding, under its rule's id.
    finding: Option<(&'static str, Interval)>,
}

impl Focus {
    fn of(report: &Report) -> Self {
        let mut findings = report.findings.iter();
        let finding = findings.find_map(|it| Some((it.rule.id(), report.place_of(it)?)));
        let Some((_, interval)) = finding else {
            let from = report.capture.start;
            return Self {
                from,
                length: (report.capture.end - from).max(LEAST_VIEW),
                finding,
            };
        };
        let i2c_pulse = report.setup.i2c_clock_pulse.unwrap_or_default();
        let least = i2c_pulse.times(VIEW_TO_I2C_PULSE).max(LEAST_VIEW);
        let length = interval.length().times(VIEW_TO_FINDING).max(least);
        let from = interval.from - (length - interval.length()).times(0.5);
        Self {
            from,
            length,
            finding,
        }
    }
}

/// Each file's name, with its text if this report has one.
pub fn files(report: &Report) -> [(&'static str, Option<String>); 3] {
    let focus = Focus::of(report);
    let pins = gtkwave::Pins::of(report);
    // A simulation has no capture for PulseView to open.
    let has_capture = !report.setup.is_simulated;
    let [for_pulseview, dump, for_gtkwave] = FILE_NAMES;
    [
        (
            for_pulseview,
            has_capture.then(|| pulseview::set_up(report, &focus)),
        ),
        (dump, pins.as_ref().map(gtkwave::Pins::dump)),
        (for_gtkwave, pins.map(|pins| pins.set_up(&focus))),
    ]
}
