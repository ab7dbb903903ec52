//! Scripted buses, in the forms that the unit tests need.

use lcdscope_core::{Change, Channel, Span, Time};
use lcdscope_hd44780::Wire;
use lcdscope_testkit::{Bus, Wave};

use crate::latch::{Latch, latches};

/// A start-up and two rows of text.
pub fn greeting(mut bus: Bus) -> Wave {
    bus.start_up().text("Hello, world");
    bus.commands(&[0xC0]).text("21.5 C").wave()
}

pub fn changes_of(wave: &Wave) -> Vec<Change> {
    let change = |at: u64, levels| Change::known(Time::ZERO + Span::from_ps(at as i64), levels);
    Vec::from_iter(wave.changes.iter().map(|it| change(it.at, it.levels)))
}

pub fn channels_of(wave: &Wave) -> Vec<Channel> {
    let numbered = wave.names.iter().zip(0..);
    Vec::from_iter(numbered.map(|(name, line)| Channel::new(name.as_str(), line)))
}

/// Of a wave as [`Bus`] gives it, with the lines in the pins' order.
pub fn latches_of(wave: &Wave) -> Vec<Latch> {
    let first_data_line = 11 - wave.names.len();
    let mut all = latches(&changes_of(wave), Wire::straight(2), 0, u64::MAX);
    for latch in &mut all {
        latch.lines = (latch.lines >> 3) << first_data_line | (latch.lines & 0b11) << 8;
    }
    all
}
