//! One job, from reset to its end. This runs in a process of its own.

mod board;
mod calls;
mod clock;
mod cpu;
mod eeprom;
mod events;
mod memory_bus;
mod outside;
mod pads;
mod peripherals;
mod reads;
mod registers;
mod serial_port;
mod spi;
mod trace;
mod twi;

use std::io;

use lcdscope_core::{Rate, Span, Time};
use lcdscope_hd44780::Pins;

use self::board::Board;
use self::calls::Locator;
use self::clock::Clock;
use self::peripherals::Peripherals;
use crate::avr::core::Avr;
use crate::avr::hooks::Hooks;
use crate::hookup::Hookup;
use crate::job::{Crash, Job, Levels, Log, Stop, Task};
use crate::part::Part;
use crate::part::pin::PortPins;

/// Cycles between looks at the stack, and between signs of life.
const STRIDE: u64 = 1 << 17;
/// With all its polls.
const MOST_STROBES_OF_A_SCREEN: u64 = 20_000;
/// An input that has not been read for this long is no longer waited for.
const PATIENCE: Span = Span::from_ms(500);

/// `give_out` takes some levels, and the time that the run has reached.
pub(crate) fn run(
    job: &Job,
    mut give_out: impl FnMut(&[Levels], Time) -> io::Result<()>,
) -> io::Result<Log> {
    let mut board = Board::new(job).ok_or(io::ErrorKind::InvalidInput)?;
    let is_locating = board.locator.is_some();
    let mut end = Time::ZERO + job.duration;
    let mut was_beyond_ram = false;
    loop {
        let stride_end = board.clock.time_of(board.avr.cycle() + STRIDE);
        board.run_until(stride_end.min(end));
        let is_over = board.now() >= end || board.outside.has_seen_enough();
        // The stack pointer's two bytes are set one at a time, so one look proves nothing.
        let is_beyond_ram = board.has_stack_beyond_ram();
        if is_beyond_ram && (was_beyond_ram || is_over || board.has_crashed()) {
            board.log.stop = Stop::Crashed {
                cause: Crash::StackBeyondRam,
                address: board.avr.program_counter(),
            };
        }
        was_beyond_ram = is_beyond_ram;
        let settled = board.trace.take_settled();
        give_out(if is_locating { &[] } else { &settled }, board.now())?;
        if is_over && end.since_zero() < job.longest && board.is_on_first_screen() {
            end = end + job.duration;
        } else if is_over || board.has_crashed() {
            break;
        }
    }
    let end = end.min(board.now());
    let mut rest = board.trace.take_rest();
    rest.retain(|_| !is_locating);
    give_out(&rest, end)?;
    Ok(board.into_log(end))
}

impl<'a> Board<'a> {
    fn new(job: &'a Job) -> Option<Self> {
        let chip = &job.chip;
        let part = Part::named(&chip.part)?;
        let clock = Clock::new(chip.oscillator, chip.prescaler);
        let mut avr = Avr::new(part, clock.rate(), &chip.flash)?;
        let mut hooks = Hooks::new();
        let (hookup, locator) = match &job.task {
            Task::Survey(_) => (None, None),
            Task::Record(hookup) => (Some(hookup), None),
            Task::Locate(hookup, times) => {
                let is_bridged = hookup.bridge().is_some();
                (Some(hookup), Some(Locator::new(times, is_bridged)))
            }
        };
        let mut inputs = chip.inputs.clone();
        inputs.sort_by_key(|input| input.at);
        let mut board = Self {
            chip,
            part,
            peripherals: Peripherals::new(&mut avr, &mut hooks, chip, part.family),
            avr,
            hooks,
            clock,
            pads: Default::default(),
            levels: PortPins::NONE,
            claims: Vec::new(),
            outside: outside::attach(job, part),
            wired: hookup.map(Hookup::pins).unwrap_or_default(),
            is_bridged: hookup.and_then(Hookup::bridge).is_some(),
            strobing: hookup.map(strobing_pins).unwrap_or_default(),
            was_high: PortPins::NONE,
            inputs: inputs.into(),
            given_channels: 0,
            last_await: Time::ZERO,
            trace: Default::default(),
            locator,
            log: Log::default(),
        };
        board.reset();
        board.take_events(Time::ZERO);
        Some(board)
    }

    fn has_crashed(&self) -> bool {
        matches!(self.log.stop, Stop::Crashed { .. })
    }

    /// That marks firmware for a larger part. simavr would wrap it round without a word.
    fn has_stack_beyond_ram(&self) -> bool {
        // The smallest parts have no SPH.
        let has_wide_pointer = self.part.ram_end > u8::MAX.into();
        has_wide_pointer && self.avr.stack_pointer() > self.part.ram_end && !self.uses_memory_bus()
    }

    fn is_on_first_screen(&self) -> bool {
        let has_stopped = match self.log.stop {
            Stop::Running => false,
            Stop::Idle => !self.avr.takes_interrupts(),
            Stop::Asleep { .. } | Stop::Crashed { .. } => true,
        };
        let activity = self.outside.activity();
        let is_typing = activity.is_writing(self.now()) && !activity.has_redrawn;
        let is_stuck = activity.strobes > MOST_STROBES_OF_A_SCREEN;
        (!activity.has_text || is_typing) && !has_stopped && !is_stuck
    }

    fn into_log(mut self, end: Time) -> Log {
        let mut log = std::mem::take(&mut self.log);
        log.end = end;
        let clock = log.activity.clock;
        log.activity = self.outside.activity();
        log.activity.clock = clock;
        log.high_pins = self.levels;
        log.outputs = self.pads.ever_driven;
        self.outside.finish(&mut log);

        let has_written_since = log.activity.last_write > Some(self.last_await);
        if has_written_since || end - self.last_await > PATIENCE {
            log.awaited_pins = PortPins::NONE;
        }
        let uarts = self.peripherals.uarts.iter().enumerate();
        let awaited = uarts.filter(|(_, uart)| uart.is_awaited(&self.avr));
        log.awaited_uarts = awaited.map(|(index, _)| index).collect();

        let twi = self.peripherals.twi.as_ref();
        let refused = twi.map_or(0, |twi| twi.refused);
        log.absent_devices = (0..128).filter(|at| refused >> at & 1 == 1).collect();
        log.serial_clock = self.serial_clock();
        if let Some(mut locator) = self.locator {
            locator.settle_before(end + Span::PICOSECOND);
            log.sites = locator.sites;
        }
        log
    }

    /// Of the peripheral that carries the module's bus, if one does.
    fn serial_clock(&self) -> Option<Rate> {
        let family = self.part.family;
        let twi = self.peripherals.twi.as_ref().zip(family.twi);
        let spi = self.peripherals.spi.as_ref().zip(family.spi);
        let clocks = [
            twi.map(|(twi, pins)| (twi.clock_cycles, pins.scl)),
            spi.map(|(spi, pins)| (spi.clock_cycles, pins.sck)),
        ];
        let mut used = clocks.into_iter().flatten();
        let (cycles, _) = used.find(|&(cycles, pin)| cycles > 0 && self.wired.has(pin))?;
        let rate = Rate::try_from(self.clock.rate().hz() / cycles).ok();
        rate.filter(|_| self.is_bridged)
    }
}

/// E, or a serial bus's clock.
fn strobing_pins(hookup: &Hookup) -> PortPins {
    match hookup {
        Hookup::Direct(wires) => {
            let enables = wires.iter().filter(|wire| Pins::ENABLES.has(wire.pin));
            enables.map(|wire| wire.from).collect()
        }
        Hookup::I2c { pins, .. } => pins.scl.mask(),
        Hookup::Shift { pins, .. } => pins.clock.mask(),
        Hookup::Memory(_) => PortPins::NONE,
    }
}
