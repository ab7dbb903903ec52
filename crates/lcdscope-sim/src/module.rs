//! The module on the AVR's pins. It is as slow as its caller says, answers reads, and drops what comes too soon.

use lcdscope_capture::{Span, Time};
use lcdscope_hd44780::{Controller, Instruction, Pin, Pins, Width};

#[derive(Debug, Clone, Copy)]
pub struct ModuleTimes {
    /// By [`Instruction`].
    pub execution: [Span; Instruction::ALL.len()],
    /// From power-on until it takes instructions.
    pub reset: Span,
    pub output_delay: Span,
    pub output_hold: Span,
}

/// One controller and its bus interface.
pub(crate) struct Chip {
    pub controller: Controller,
    pub dropped: u64,
    enable: Pin,
    times: ModuleTimes,
    width: Width,
    busy_until: Time,
    /// When the transfer under way began.
    began: Time,
    /// RS, R/W and the data of a high nibble.
    high_nibble: Option<(bool, bool, u8)>,
    read: Option<Read>,
}

#[derive(Clone, Copy)]
struct Read {
    from: Time,
    /// Set once E has fallen.
    until: Option<Time>,
    lines: Pins,
    value: u8,
    /// While DB7 shows the busy flag: when that drops.
    flag_drops: Option<Time>,
}

impl Chip {
    pub fn new(enable: Pin, times: ModuleTimes) -> Self {
        let (controller, busy_until) = (Controller::after_power_on(), Time::ZERO + times.reset);
        Self {
            controller,
            dropped: 0,
            enable,
            times,
            width: Width::Eight,
            busy_until,
            began: Time::ZERO,
            high_nibble: None,
            read: None,
        }
    }

    /// The host's pins went from `before` to `after`.
    pub fn hear(&mut self, at: Time, before: Pins, after: Pins) {
        match (before.has(self.enable), after.has(self.enable)) {
            (false, true) => self.rise(at, after),
            (true, false) => self.fall(at, before),
            _ => {}
        }
    }

    fn rise(&mut self, at: Time, pins: Pins) {
        let is_second_half = self.high_nibble.is_some();
        if !is_second_half {
            self.began = at;
        }
        self.read = pins.has(Pin::Rw).then(|| {
            let is_status = !pins.has(Pin::Rs);
            let byte = if is_status { self.controller.cursor().address } else { self.controller.byte() };
            Read {
                from: at + self.times.output_delay,
                until: None,
                lines: if self.width == Width::Eight { Pins::DATA } else { Pins::HIGH_DATA },
                value: if is_second_half { byte << 4 } else { byte },
                flag_drops: (is_status && !is_second_half).then_some(self.busy_until),
            }
        });
    }

    fn fall(&mut self, at: Time, pins: Pins) {
        if let Some(read) = &mut self.read {
            read.until = Some(at + self.times.output_hold);
            // The output is held as it was, flag and all.
            read.flag_drops =
                read.flag_drops.map(|drops| if drops >= at { at + self.times.output_hold } else { drops });
        }
        let this = (pins.has(Pin::Rs), pins.has(Pin::Rw), pins.data());
        let (rs, rw, byte) = match (self.width, self.high_nibble.take()) {
            (Width::Eight, _) => this,
            (Width::Four, None) => return self.high_nibble = Some(this),
            (Width::Four, Some((rs, rw, high))) => (rs, rw, high & 0xF0 | this.2 >> 4),
        };
        match Instruction::of(rs, rw, byte) {
            Instruction::ReadStatus => {}
            _ if self.began < self.busy_until => self.dropped += 1,
            instruction => {
                self.controller.execute(instruction, byte);
                self.busy_until = at + self.times.execution[instruction as usize];
                if instruction == Instruction::FunctionSet {
                    self.width = Width::set_by(byte);
                }
            }
        }
    }

    /// The lines that it drives at `at`, and those of them that are high.
    pub fn output(&self, at: Time) -> (Pins, Pins) {
        let Some(read) = self.read.filter(|read| read.from <= at && read.until.is_none_or(|until| at < until)) else {
            return (Pins::NONE, Pins::NONE);
        };
        let flag = if read.flag_drops.is_some_and(|drops| at < drops) { 0x80 } else { 0 };
        (read.lines, Pins((read.value | flag).into()) & read.lines)
    }

    /// The first time after `after` at which its output may change by itself.
    pub fn next_event(&self, after: Time) -> Option<Time> {
        let read = self.read?;
        [Some(read.from), read.until, read.flag_drops].into_iter().flatten().filter(|&at| at > after).min()
    }
}
