//! A save file for GTKWave, and a dump of the module's pins to go with it. GTKWave opens few of the
//! formats that a capture comes in, and behind a bridge the pins are in none.

use lcdscope_check::{Report, Stretch};
use lcdscope_core::Time;
use lcdscope_hd44780::Pin;

use super::{Focus, VIEW_PIXELS};
use crate::explorer::shown_pins;

pub(super) const DUMP: &str = "pins.vcd";
/// At zoom z, so many pixels are 2^-z units of time.
const PIXELS_OF_A_FRAME: f64 = 200.0;

pub(super) struct Pins<'a> {
    pins: Vec<Pin>,
    stretches: &'a [Stretch],
    is_whole: bool,
    /// A dump has no time before 0.
    origin: Time,
    end: Time,
}

fn name(pin: Pin) -> String {
    pin.key().to_uppercase()
}

impl<'a> Pins<'a> {
    /// `None` if nothing of the capture was kept.
    pub fn of(report: &'a Report) -> Option<Self> {
        let first = report.stretches.kept.first()?.changes.first()?;
        Some(Self {
            pins: shown_pins(report).collect(),
            stretches: &report.stretches.kept,
            is_whole: report.stretches.is_whole,
            origin: first.at.min(Time::ZERO),
            end: report.capture.end,
        })
    }

    fn stamp(&self, at: Time) -> i64 {
        (at - self.origin).ps().max(0)
    }

    /// The pins are x wherever the capture was not kept.
    pub fn dump(&self) -> String {
        let coded = || self.pins.iter().copied().zip('a'..);
        let mut text = "$timescale 1ps $end\n$scope module lcd $end\n".to_owned();
        text.extend(coded().map(|(pin, code)| format!("$var wire 1 {code} {} $end\n", name(pin))));
        text += "$upscope $end\n$enddefinitions $end\n";
        for stretch in self.stretches {
            let mut last = None;
            for change in &stretch.changes {
                text += &format!("#{}\n", self.stamp(change.at));
                for (pin, code) in coded() {
                    if last.is_none_or(|last| change.moved_from(last).has(pin)) {
                        let level = match change.unknown.has(pin) {
                            true => 'x',
                            false if change.high.has(pin) => '1',
                            false => '0',
                        };
                        text.extend([level, code, '\n']);
                    }
                }
                last = Some(change);
            }
            if !self.is_whole {
                text.extend(coded().map(|(_, code)| format!("x{code}\n")));
            }
        }
        text + &format!("#{}\n", self.stamp(self.end))
    }

    pub fn set_up(&self, focus: &Focus) -> String {
        let frame = focus.length.ps() as f64 * PIXELS_OF_A_FRAME / VIEW_PIXELS;
        let marker = focus
            .finding
            .map_or(-1, |(_, interval)| self.stamp(interval.to));
        let start = focus
            .finding
            .map_or(-1, |(_, interval)| self.stamp(interval.from));
        let mut text = format!(
            "[dumpfile] \"{DUMP}\"\n[timestart] {}\n",
            self.stamp(focus.from)
        );
        text += &format!(
            "*{:.6} {marker} {start}{}\n",
            -frame.log2(),
            " -1".repeat(25)
        );
        if let Some((rule, _)) = focus.finding {
            text += &format!("[markername] A{rule}\n");
        }
        text += "[sst_expanded] 0\n@28\n";
        text.extend(self.pins.iter().map(|&pin| format!("lcd.{}\n", name(pin))));
        text
    }
}
