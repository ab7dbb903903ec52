//! A module that behaves as a real one does. It is as slow as its caller says, answers reads, and
//! drops what comes too soon.

use lcdscope_core::{Span, Time};
use serde::{Deserialize, Serialize};

use super::controller::Controller;
use crate::dialect::Protocol;
use crate::instruction::{Instruction, masks};
use crate::interpreter::{Interpreter, Part, Start};
use crate::pin::{Pin, Pins};

/// How slow the modelled module is, and of what kind.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct ModuleTimes {
    /// By [`Instruction`].
    pub execution: [Span; Instruction::COUNT],
    /// From power-on until it takes instructions.
    pub reset: Span,
    /// From the rise of E until it drives the data lines.
    pub output_delay: Span,
    /// From the fall of E until it lets them go.
    pub output_hold: Span,
    /// How it takes its bytes.
    pub protocol: Protocol,
}

/// What one side of the bus does to it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Drive {
    /// The lines that it drives.
    pub driven: Pins,
    /// The lines that it drives or pulls high.
    pub high: Pins,
}

/// Both controllers: the second is idle unless E2 is wired.
#[derive(Clone)]
pub struct ModelledModule {
    interfaces: [BusInterface; 2],
}

impl ModelledModule {
    /// Its supply came up at `power_on`.
    pub fn new(times: ModuleTimes, power_on: Time) -> Self {
        let interface = |enable| BusInterface::new(enable, times, power_on);
        Self {
            interfaces: [Pin::E, Pin::E2].map(interface),
        }
    }

    /// The host's pins went from `before` to `after`.
    #[inline]
    pub fn hear(&mut self, at: Time, before: Pins, after: Pins) {
        for interface in &mut self.interfaces {
            match (before.has(interface.enable), after.has(interface.enable)) {
                (false, true) => interface.rise(at, after),
                (true, false) => interface.fall(at, before),
                _ => {}
            }
        }
    }

    /// What it gives for the latest strobe, if that is a read, however soon or late the host looks.
    #[inline]
    pub fn answer(&self, at: Time) -> Option<Drive> {
        let latest = self.reads().max_by_key(|read| read.from)?;
        Some(latest.answer(at))
    }

    /// What it does to the data lines.
    #[inline]
    pub fn output(&self, at: Time) -> Drive {
        let mut both = Drive::default();
        for own in self.reads().filter_map(|read| read.output(at)) {
            both.driven |= own.driven;
            both.high |= own.high;
        }
        both
    }

    /// The first time after `after` at which its output may change by itself.
    #[inline]
    pub fn next_event(&self, after: Time) -> Option<Time> {
        let events = self
            .reads()
            .flat_map(|read| [Some(read.from), read.until, read.flag_drops]);
        events.flatten().filter(|&at| at > after).min()
    }

    fn reads(&self) -> impl Iterator<Item = &Read> {
        self.interfaces
            .iter()
            .filter_map(|interface| interface.read.as_ref())
    }

    /// The transfers that it ignored for being busy.
    pub fn dropped(&self) -> u64 {
        self.interfaces
            .iter()
            .map(|interface| interface.dropped)
            .sum()
    }

    /// Whether either controller is executing something.
    pub fn is_busy(&self, at: Time) -> bool {
        self.interfaces.iter().any(|it| at < it.busy_until)
    }

    /// Whether it has taken half a byte, and waits for the other.
    pub fn is_inside_byte(&self) -> bool {
        self.interfaces
            .iter()
            .any(|it| it.interpreter.holds_high_nibble())
    }

    /// As they stand.
    pub fn controllers(&self) -> [Controller; 2] {
        self.interfaces
            .each_ref()
            .map(|interface| interface.controller.clone())
    }
}

/// One controller, and its side of the bus.
#[derive(Clone)]
struct BusInterface {
    controller: Controller,
    interpreter: Interpreter<()>,
    enable: Pin,
    times: ModuleTimes,
    dropped: u64,
    busy_until: Time,
    /// How long the last instruction takes.
    execution: Option<Span>,
    /// When the transfer under way began.
    began: Time,
    /// The latest strobe, if it was a read.
    read: Option<Read>,
}

/// What the module puts out for one strobe.
#[derive(Clone)]
struct Read {
    from: Time,
    /// Set once E has fallen.
    until: Option<Time>,
    lines: Pins,
    value: u8,
    /// While DB7 shows the busy flag: when that drops.
    flag_drops: Option<Time>,
}

impl Read {
    fn output(&self, at: Time) -> Option<Drive> {
        if at < self.from || self.until.is_some_and(|until| at >= until) {
            return None;
        }
        Some(self.answer(at))
    }

    fn answer(&self, at: Time) -> Drive {
        let at = self
            .until
            .map_or(at, |until| at.min(until - Span::PICOSECOND));
        let is_busy = self.flag_drops.is_some_and(|drops| at < drops);
        let flag = if is_busy { masks::BUSY } else { 0 };
        Drive {
            driven: self.lines,
            high: Pins::of_data(self.value | flag) & self.lines,
        }
    }

    /// The output is held as it was at the `fall` of E, flag and all.
    fn hold(&mut self, fall: Time, hold: Span) {
        self.until = Some(fall + hold);
        if self.flag_drops.is_some_and(|drops| drops >= fall) {
            self.flag_drops = self.until;
        }
    }
}

impl BusInterface {
    fn new(enable: Pin, times: ModuleTimes, power_on: Time) -> Self {
        Self {
            controller: Controller::after_power_on(),
            interpreter: Interpreter::with_protocol(Start::EightBit, times.protocol),
            enable,
            times,
            dropped: 0,
            busy_until: power_on + times.reset,
            began: Time::ZERO,
            execution: None,
            read: None,
        }
    }

    fn rise(&mut self, at: Time, pins: Pins) {
        if self.interpreter.next_part() != Part::Low {
            self.began = at;
        }
        self.read = pins.has(Pin::Rw).then(|| self.answer(at, pins));
    }

    fn answer(&self, rise: Time, pins: Pins) -> Read {
        let part = self.interpreter.next_part();
        let is_status = !pins.has(Pin::Rs);
        let byte = if is_status {
            self.controller.cursor().address
        } else {
            self.controller.byte()
        };
        Read {
            from: rise + self.times.output_delay,
            until: None,
            lines: part.data_lines(),
            value: if part == Part::Low { byte << 4 } else { byte },
            flag_drops: (is_status && part != Part::Low).then_some(self.busy_until),
        }
    }

    fn fall(&mut self, at: Time, pins: Pins) {
        if let Some(read) = &mut self.read {
            read.hold(at, self.times.output_hold);
        }
        // A driver may spend its wait with E high.
        let outlasts_execution = self.execution.is_some_and(|time| at - self.began >= time);
        if self.interpreter.next_part() != Part::Low && outlasts_execution {
            self.began = at;
        }
        let Some(paired) = self.interpreter.latch(pins, ()) else {
            return;
        };
        if paired.meaning.instruction == Instruction::ReadStatus {
            return;
        }
        if self.began < self.busy_until {
            self.dropped += 1;
            return;
        }
        self.interpreter.execute(&paired);
        self.controller
            .execute(paired.meaning.instruction, paired.meaning.acts_as);
        let execution = self.times.execution[paired.meaning.instruction as usize];
        self.execution = Some(execution);
        self.busy_until = at + execution;
    }
}
