//! The counting and comparing of a timer, in its own ticks and with no registers.
//!
//! By the datasheets' timing diagrams, all that a count sets off happens at the tick that leaves
//! it: a match's flag, the overflow, and the loading of buffered compare values.

use super::waveform::{Kind, Shape, Top, Waveform};

pub(super) const CHANNELS: usize = 3;

// What a tick can set off, as bits. The lowest three are the matches of channels A to C.
pub(super) const OVERFLOW: u8 = 1 << CHANNELS;
pub(super) const CAPTURE: u8 = OVERFLOW << 1;
pub(super) const OUTPUT: u8 = CAPTURE << 1;

// The values of a channel's COM bits.
pub(super) const TOGGLES: u8 = 1;
const SETS: u8 = 3;

/// After the count has left 0 this often, it has been through a whole period as it will stay.
const SETTLING_PERIODS: u32 = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Counter {
    pub waveform: Waveform,
    max: u16,
    channels: usize,
    count: u16,
    is_falling: bool,
    /// A write to the count hides any match at the next tick.
    is_blocked: bool,
    /// As written.
    pub buffers: [u16; CHANNELS],
    /// As in force.
    compares: [u16; CHANNELS],
    pub capture: u16,
    /// Each channel's COM bits, or 0 if its pin is not connected.
    pub actions: [u8; CHANNELS],
    pub outputs: [bool; CHANNELS],
}

impl Counter {
    pub fn new(kind: Kind, channels: usize) -> Self {
        Self {
            waveform: kind.waveform(0),
            max: kind.max(),
            channels,
            count: 0,
            is_falling: false,
            is_blocked: false,
            buffers: [0; CHANNELS],
            compares: [0; CHANNELS],
            capture: if kind == Kind::Tiny85 { 0xFF } else { 0 },
            actions: [0; CHANNELS],
            outputs: [false; CHANNELS],
        }
    }

    pub fn count(&self) -> u16 {
        self.count
    }

    pub fn set_count(&mut self, count: u16) {
        self.count = count;
        self.is_blocked = true;
    }

    pub fn set_compare(&mut self, channel: usize, value: u16) {
        self.buffers[channel] = match self.waveform.top {
            // The unused bits are masked as the register is written.
            Top::Fixed(top) => value & top,
            _ => value,
        };
        self.set_waveform(self.waveform);
    }

    pub fn set_waveform(&mut self, waveform: Waveform) {
        self.waveform = waveform;
        if waveform.shape == Shape::Plain {
            self.compares = self.buffers;
        }
        self.is_falling &= self.turns();
    }

    /// What writing a channel's FOC bit does.
    pub fn force_match(&mut self, channel: usize) {
        if self.waveform.shape == Shape::Plain {
            self.act_on_match(channel);
        }
    }

    fn turns(&self) -> bool {
        let shape = self.waveform.shape;
        matches!(shape, Shape::PhaseCorrect | Shape::FrequencyCorrect)
    }

    #[inline]
    fn top(&self) -> u16 {
        match self.waveform.top {
            Top::Fixed(top) => top,
            Top::Compare => self.compares[0],
            Top::Capture => self.capture,
        }
    }

    fn act_on_match(&mut self, channel: usize) {
        let output = &mut self.outputs[channel];
        match self.actions[channel] {
            0 => {}
            TOGGLES => *output = !*output,
            action => *output = (action == SETS) != self.is_falling,
        }
    }

    /// One tick. Returns what it sets off.
    fn tick(&mut self) -> u8 {
        let Waveform { shape, top } = self.waveform;
        let (count, compares, outputs) = (self.count, self.compares, self.outputs);
        let is_blocked = std::mem::take(&mut self.is_blocked);
        let is_at_top = count == self.top() && !(is_blocked && top == Top::Compare);
        let is_at_bottom = count == 0 && self.is_falling;
        let turns_down = is_at_top && self.turns() && !self.is_falling;
        self.is_falling = (self.is_falling || turns_down) && !is_at_bottom;

        let (overflows, loads) = match shape {
            Shape::Plain => (count == self.max, false),
            Shape::FastPwm => (is_at_top, is_at_top),
            Shape::PhaseCorrect => (is_at_bottom, turns_down),
            Shape::FrequencyCorrect => (is_at_bottom, count == 0),
        };
        let mut events = OVERFLOW * u8::from(overflows);
        events |= CAPTURE * u8::from(is_at_top && top == Top::Capture);
        for channel in (0..self.channels).filter(|&it| compares[it] == count && !is_blocked) {
            events |= 1 << channel;
            self.act_on_match(channel);
        }
        if shape == Shape::FastPwm && is_at_top {
            for channel in (0..CHANNELS).filter(|&it| self.actions[it] > TOGGLES) {
                self.outputs[channel] = self.actions[channel] != SETS;
            }
        }
        if loads {
            self.compares = self.buffers;
        }
        self.count = if self.is_falling {
            count.saturating_sub(1)
        } else if is_at_top {
            0
        } else {
            count.wrapping_add(1) & self.max
        };
        events | (OUTPUT * u8::from(outputs != self.outputs))
    }

    /// How many ticks come before one that may set something off.
    #[inline]
    fn quiet_ticks(&self) -> u16 {
        if self.is_blocked || self.count == 0 {
            return 0;
        }
        let marks = self.compares[..self.channels].iter().copied();
        let marks = marks.chain([self.top()]);
        if self.is_falling {
            let distances = marks.filter_map(|mark| self.count.checked_sub(mark));
            distances.fold(self.count, u16::min)
        } else {
            let distances = marks.filter_map(|mark| mark.checked_sub(self.count));
            distances.fold(self.max - self.count, u16::min)
        }
    }

    #[inline]
    fn pass_quietly(&mut self, ticks: u16) {
        if self.is_falling {
            self.count -= ticks;
        } else {
            self.count += ticks;
        }
    }

    /// So many ticks. Returns all that they set off.
    #[inline]
    pub fn advance(&mut self, mut ticks: u64) -> u8 {
        let (mut events, mut periods) = (0, 0);
        while ticks > 0 {
            let quiet = u64::from(self.quiet_ticks()).min(ticks);
            self.pass_quietly(quiet as u16);
            ticks -= quiet;
            if ticks == 0 {
                break;
            }
            periods += u32::from(self.count == 0);
            events |= self.tick();
            ticks -= 1;
            if periods > SETTLING_PERIODS {
                // An output that toggles is as it was after two periods.
                ticks %= 2 * self.period();
            }
        }
        events
    }

    fn period(&self) -> u64 {
        let top = u64::from(self.top());
        if self.turns() {
            2 * top.max(1)
        } else {
            top + 1
        }
    }

    /// How many ticks it takes to set off any of `wanted`, if it ever does.
    pub fn ticks_until(mut self, wanted: u8) -> Option<u64> {
        let (mut ticks, mut periods) = (0, 0);
        while wanted != 0 && periods <= SETTLING_PERIODS {
            let quiet = self.quiet_ticks();
            self.pass_quietly(quiet);
            ticks += u64::from(quiet) + 1;
            periods += u32::from(self.count == 0);
            if self.tick() & wanted != 0 {
                return Some(ticks);
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn counter(mode: u8, compare_a: u16, compare_b: u16, capture: u16) -> Counter {
        let mut counter = Counter::new(Kind::Wide, 2);
        counter.set_compare(0, compare_a);
        counter.set_compare(1, compare_b);
        counter.capture = capture;
        counter.set_waveform(Kind::Wide.waveform(mode));
        counter
    }

    /// With OCR1A at 99 and ICR1 at 499.
    #[test]
    fn each_mode_has_the_period_and_the_flag_of_its_datasheet() {
        const MATCH_A: u8 = 1;
        for (mode, flag, period) in [
            (0, OVERFLOW, 65_536),
            (1, OVERFLOW, 510),
            (2, OVERFLOW, 1_022),
            (3, OVERFLOW, 2_046),
            (4, MATCH_A, 100),
            (5, OVERFLOW, 256),
            (6, OVERFLOW, 512),
            (7, OVERFLOW, 1_024),
            (8, CAPTURE, 998),
            (9, OVERFLOW, 198),
            (10, OVERFLOW, 998),
            (11, MATCH_A, 198),
            (12, CAPTURE, 500),
            (14, OVERFLOW, 500),
            (15, OVERFLOW, 100),
        ] {
            let mut counter = counter(mode, 99, 10, 499);
            counter.advance(counter.ticks_until(flag).unwrap());
            assert_eq!(counter.ticks_until(flag), Some(period), "mode {mode}");
        }
        assert_eq!(counter(4, 99, 10, 0).ticks_until(OVERFLOW), None);
    }

    #[test]
    fn an_output_is_high_for_the_share_that_its_datasheet_gives() {
        for (mode, compare, high_ticks) in [
            (5, 0, 1),
            (5, 63, 64),
            (5, 255, 256),
            (1, 0, 0),
            (1, 64, 128),
            (1, 255, 510),
        ] {
            let mut counter = counter(mode, 0, compare, 0);
            counter.actions[1] = 2;
            counter.advance(1_000);
            let ticks = 0..counter.period();
            let high = ticks.filter(|_| (counter.tick(), counter.outputs[1]).1);
            assert_eq!(high.count(), high_ticks, "mode {mode} at {compare}");
        }
    }

    #[test]
    fn many_ticks_at_once_do_what_they_do_singly() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2_000 {
            let mut small = || random.u16(..40);
            let mut at_once = counter(small() as u8 % 16, small(), small(), small());
            at_once.set_compare(0, small());
            at_once.set_count(small());
            at_once.actions = [small() as u8 % 4, small() as u8 % 4, 0];
            let mut singly = at_once;
            let ticks = random.u64(..3_000);
            let events = (0..ticks).fold(0, |all, _| all | singly.tick());
            assert_eq!((at_once.advance(ticks), at_once), (events, singly));
        }
    }
}
