//! Pulses are written in samples, and a sample is a microsecond.

mod finder;
mod signs;

use lcdscope_core::{Span, Time};
use lcdscope_hd44780::{Marks, Pin, Pins, Stray, TypicalTimings};

use super::signs::Sampling;
use crate::lookahead::seen::{Neighbourhood, SeenPulse};

const SAMPLE: Span = Span::from_us(1);
const RS: Pins = Pin::Rs.mask();
const RW: Pins = Pin::Rw.mask();

/// A sound driver's pulse can fall between two samples.
fn coarse() -> Sampling {
    Sampling::new(SAMPLE, &TypicalTimings::default())
}

/// For a module so slow that none can.
fn fine() -> Sampling {
    let typical = TypicalTimings {
        shortest_pulse: SAMPLE,
        shortest_set_up: SAMPLE,
        ..TypicalTimings::default()
    };
    Sampling::new(SAMPLE, &typical)
}

/// Commands, from each one's gap before it and its width.
fn train(shapes: &[(i64, i64)]) -> Vec<SeenPulse> {
    let mut now = Time::ZERO;
    let pulse = |&(gap, width): &(i64, i64)| {
        let rise = now + Span::from_us(gap);
        now = rise + Span::from_us(width);
        SeenPulse {
            controller: 0,
            rise,
            fall: now,
            gap: Span::from_us(gap),
            levels: Pins::empty(),
            at_start: false,
            others_floated: false,
            moved_inside: Pins::empty(),
            moved_twice_inside: Pins::empty(),
            data_moved_at: None,
            moved_with_rise: Pins::empty(),
            moved_with_fall: Pins::empty(),
            moved: Pins::empty(),
            follows_loss: None,
            is_extended: false,
            is_plain_poll: false,
            marks: Marks::default(),
        }
    };
    shapes.iter().map(pulse).collect()
}

fn at(pulses: &[SeenPulse], index: usize) -> Neighbourhood<'_> {
    Neighbourhood::new(pulses, index)
}

fn make_stray(pulse: &mut SeenPulse) {
    pulse.marks.stray = Some(Stray::Floating);
}
