//! A timer: a counter with its registers, its prescaler and its pins.
//!
//! Its *source* is what the prescaler counts: the processor's cycles, or a watch crystal's. The
//! counter is only brought up to date when something can see it.

use lcdscope_core::{Rate, SampleClock, Span};
use lcdscope_mcu::{Drive, McuPin, PinSet};

use super::counter::{CAPTURE, Counter, OUTPUT, TOGGLES};
use super::io::{Interrupt, Io, NEVER};
use super::timer_registers::TimerRegisters;
use super::waveform::{Kind, Shape, Top};
use crate::part::field::Field;
use crate::part::names::Names;
use lcdscope_mcu::Clock;

const WATCH_CRYSTAL_HZ: u64 = 32_768;
/// What a write takes to reach a timer that counts the watch crystal.
const UPDATE_TICKS: u64 = 2;
/// COM bits that clear the output at a match.
const CLEARS: u8 = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Ticking {
    Stopped,
    /// Once in 2 to this power of the source's ticks.
    Divided(u8),
    /// At each rise of its pin, or at each fall.
    OnPin {
        rises: bool,
    },
}

#[derive(Debug, Clone)]
pub(crate) struct Timer {
    pub(super) registers: TimerRegisters,
    counter: Counter,
    ticking: Ticking,
    /// `None` while it counts the processor's cycles.
    crystal: Option<Rate>,
    /// The source's tick at which the prescaler was last 0.
    origin: u64,
    /// The source's tick that the counter has been brought up to.
    synced: u64,
    /// Sleep has stopped its source.
    is_halted: bool,
    /// The high byte of any 16-bit access.
    temporary: u8,
    /// The counter's events that must be seen as they happen.
    watched: u8,
    /// The cycle at which the writes to an asynchronous timer have arrived.
    updated_at: u64,
    pub due: u64,
}

impl Timer {
    pub(super) fn find(names: &Names, number: usize) -> Option<Self> {
        let registers = TimerRegisters::find(names, number)?;
        Some(Self {
            counter: Counter::new(registers.kind, registers.channels.len()),
            registers,
            ticking: Ticking::Stopped,
            crystal: None,
            origin: 0,
            synced: 0,
            is_halted: false,
            temporary: 0,
            watched: 0,
            updated_at: NEVER,
            due: NEVER,
        })
    }

    #[inline]
    fn source_at(&self, cycle: u64, clock: &Clock) -> u64 {
        let Some(crystal) = self.crystal else {
            return cycle;
        };
        let passed = clock.time_of(cycle).since_zero() + Span::PICOSECOND;
        crystal.cycles_for(passed) - 1
    }

    /// The cycle by which the source's `tick` has come.
    fn cycle_of(&self, tick: u64, clock: &Clock) -> u64 {
        let Some(crystal) = self.crystal else {
            return tick;
        };
        let time = SampleClock::new(crystal).time_of(tick);
        time.map_or(NEVER, |time| clock.cycle_at(time + Span::PICOSECOND))
    }

    /// Brings the counter and its flags up to `cycle`.
    #[inline]
    pub fn sync(&mut self, io: &mut Io, cycle: u64, clock: &Clock) {
        let now = self.source_at(cycle, clock).max(self.synced);
        let before = std::mem::replace(&mut self.synced, now);
        if self.is_halted {
            self.origin += now - before;
        } else if let Ticking::Divided(power) = self.ticking {
            let ticks = ((now - self.origin) >> power) - ((before - self.origin) >> power);
            let events = self.counter.advance(ticks);
            self.raise(io, events);
        }
    }

    #[inline]
    fn raise(&self, io: &mut Io, events: u8) {
        if events == 0 {
            return;
        }
        for (bit, interrupt) in self.events() {
            if events & bit != 0 {
                io.set(interrupt.flag, true);
            }
        }
    }

    /// Each of its interrupts, with the counter's bit for it.
    fn events(&self) -> impl Iterator<Item = (u8, &Interrupt)> {
        let numbered = self.registers.interrupts.iter().enumerate();
        numbered.filter_map(|(number, interrupt)| Some((1 << number, interrupt.as_ref()?)))
    }

    /// The cycle of the counter's tick number `ticks` from now.
    fn cycle_after(&self, ticks: Option<u64>, clock: &Clock) -> u64 {
        match (self.ticking, ticks) {
            (Ticking::Divided(power), Some(ticks)) if !self.is_halted => {
                let tick = ((self.synced - self.origin) >> power) + ticks;
                self.cycle_of(self.origin + (tick << power), clock)
            }
            _ => NEVER,
        }
    }

    fn cycle_of_next(&self, events: u8, clock: &Clock) -> u64 {
        if events == 0 || self.ticking == Ticking::Stopped {
            return NEVER;
        }
        self.cycle_after(self.counter.ticks_until(events), clock)
    }

    /// When the count next moves.
    pub fn next_tick(&self, clock: &Clock) -> u64 {
        self.cycle_after(Some(1), clock)
    }

    /// When it next sets a flag in the register at `address`.
    pub fn next_flag(&self, io: &Io, address: u16, clock: &Clock) -> u64 {
        let is_to_come = |flag: Field| flag.address == address && !io.is_set(flag);
        let events = self.events().filter(|(_, it)| is_to_come(it.flag));
        self.cycle_of_next(events.map(|(bit, _)| bit).sum(), clock)
    }

    /// When it next moves a pin.
    pub fn next_edge(&self, clock: &Clock) -> u64 {
        self.cycle_of_next(OUTPUT, clock)
    }

    pub fn has_flag_at(&self, address: u16) -> bool {
        self.events().any(|(_, it)| it.flag.address == address)
    }

    /// Works out `due` again. A flag that is already set has nothing more to say.
    pub fn plan(&mut self, io: &Io, clock: &Clock) {
        let raised = self.events().filter(|(_, it)| io.is_set(it.flag));
        let to_come = self.watched & !raised.map(|(bit, _)| bit).sum::<u8>();
        self.due = self.cycle_of_next(to_come, clock).min(self.updated_at);
    }

    /// At its `due` cycle. Returns whether a pin that is heeded may have moved.
    pub fn fire(&mut self, io: &mut Io, cycle: u64, clock: &Clock) -> bool {
        self.sync(io, cycle, clock);
        if cycle >= self.updated_at {
            self.updated_at = NEVER;
            for &(_, flag) in &self.registers.busy_flags {
                io.set(flag, false);
            }
        }
        self.plan(io, clock);
        self.watched & OUTPUT != 0
    }

    /// Takes up its settings, and what their strobes ask for. It must have been brought up to date.
    pub fn configure(&mut self, io: &mut Io, cycle: u64, clock: &Clock) {
        let is_asynchronous = io.is_set(self.registers.is_asynchronous);
        if is_asynchronous != self.crystal.is_some() {
            let crystal = Rate::try_from(WATCH_CRYSTAL_HZ).ok();
            self.crystal = crystal.filter(|_| is_asynchronous);
            self.synced = self.source_at(cycle, clock);
            self.origin = self.synced;
        }
        let registers = &self.registers;
        let is_reset = io.is_set(registers.prescaler_reset);
        let is_held = is_reset && io.is_set(registers.holds_reset);
        if is_reset || self.ticking == Ticking::Stopped && io.is_set(registers.holds_reset) {
            self.origin = self.synced;
        }
        let is_off = io.is_set(registers.is_powered_down) && !is_asynchronous;
        self.ticking = match usize::from(io.get(registers.source)).checked_sub(1) {
            Some(choice) if !is_held && !is_off => match registers.divisors.get(choice) {
                Some(&power) => Ticking::Divided(power),
                None => Ticking::OnPin {
                    rises: choice > registers.divisors.len(),
                },
            },
            _ => Ticking::Stopped,
        };
        let waveform = registers.kind.waveform(io.number(&registers.mode));
        self.counter.set_waveform(waveform);
        for (index, channel) in registers.channels.iter().enumerate() {
            let can_toggle = index == 0 && !matches!(waveform.top, Top::Fixed(_));
            self.counter.actions[index] = match io.get(channel.action) {
                TOGGLES if waveform.shape == Shape::Plain => TOGGLES,
                TOGGLES if registers.kind == Kind::Tiny85 => CLEARS,
                TOGGLES if !can_toggle => 0,
                action => action,
            };
            if io.is_set(channel.force) {
                io.set(channel.force, false);
                self.counter.force_match(index);
            }
        }
    }

    /// After all the timers that share its prescaler have been configured.
    pub fn end_prescaler_reset(&self, io: &mut Io) {
        if !io.is_set(self.registers.holds_reset) {
            io.set(self.registers.prescaler_reset, false);
        }
    }

    /// Says what must be seen at once: interrupts, the flag that starts the ADC, and `heeded` pins.
    pub fn watch(&mut self, io: &Io, trigger: Field, heeded: PinSet, clock: &Clock) {
        let is_watched = |it: &Interrupt| io.is_set(it.enable) || it.flag == trigger;
        let flags = self.events().filter(|(_, it)| is_watched(it));
        let flags: u8 = flags.map(|(bit, _)| bit).sum();
        self.watched = flags | (OUTPUT * u8::from(self.pins().intersects(heeded)));
        self.plan(io, clock);
    }

    /// It must have been brought up to date.
    pub fn set_halted(&mut self, is_halted: bool) {
        self.is_halted = is_halted;
    }

    pub fn can_count_crystal(&self) -> bool {
        self.registers.is_asynchronous.exists()
    }

    pub fn counts_crystal(&self) -> bool {
        self.crystal.is_some()
    }

    fn connected(&self) -> impl Iterator<Item = (McuPin, bool)> {
        let channels = self.registers.channels.iter().enumerate();
        let connected = channels.filter(|&(index, _)| self.counter.actions[index] != 0);
        connected.filter_map(|(index, channel)| Some((channel.pin?, self.counter.outputs[index])))
    }

    /// Those that it has, if the port makes them outputs.
    pub fn pins(&self) -> PinSet {
        self.connected().map(|(pin, _)| pin).collect()
    }

    pub fn drive(&self, drive: &mut Drive) {
        for (pin, is_high) in self.connected() {
            drive.set_output(pin, is_high);
        }
    }

    /// The pins whose edges it acts on.
    pub fn sensed(&self) -> PinSet {
        let counts_pin = matches!(self.ticking, Ticking::OnPin { .. });
        let clock_pin = self.registers.clock_pin.filter(|_| counts_pin);
        let pins = clock_pin.into_iter().chain(self.registers.capture_pin);
        pins.collect()
    }

    /// The pins of `moved` have just gone to their levels in `high`.
    pub fn hear(&mut self, io: &mut Io, moved: PinSet, high: PinSet, cycle: u64, clock: &Clock) {
        let has_edge = |pin: Option<McuPin>, rises: bool| {
            pin.is_some_and(|pin| moved.has(pin) && high.has(pin) == rises && !self.is_halted)
        };
        let registers = &self.registers;
        let ticks = has_edge(
            registers.clock_pin,
            self.ticking == Ticking::OnPin { rises: true },
        ) && matches!(self.ticking, Ticking::OnPin { .. });
        let captures = has_edge(registers.capture_pin, io.is_set(registers.captures_rise))
            && self.counter.waveform.top != Top::Capture;
        if ticks {
            let events = self.counter.advance(1);
            self.raise(io, events);
        }
        if captures {
            self.sync(io, cycle, clock);
            self.counter.capture = self.counter.count();
            self.raise(io, CAPTURE);
        }
    }

    /// Notes a write to any of its registers, which takes a while if it counts the crystal.
    pub fn note_write(&mut self, io: &mut Io, address: u16, clock: &Clock) {
        let flags = self.registers.busy_flags.iter();
        for &(_, flag) in flags.filter(|it| it.0 == address && self.crystal.is_some()) {
            io.set(flag, true);
            self.updated_at = self.cycle_of(self.synced + UPDATE_TICKS, clock);
        }
    }

    /// Whether `address` is the high byte of one of its 16-bit values, which all lie at even
    /// addresses.
    fn is_high_byte(&self, address: u16) -> bool {
        self.registers.kind == Kind::Wide && address % 2 == 1
    }

    fn channel_at(&self, address: u16) -> Option<usize> {
        let mut channels = self.registers.channels.iter();
        channels.position(|channel| channel.compare == address)
    }

    /// Of the count, a compare value or the capture. It must have been brought up to date.
    pub fn read(&mut self, address: u16) -> u8 {
        let is_high = self.is_high_byte(address);
        if let Some(channel) = self.channel_at(address - u16::from(is_high)) {
            return self.counter.buffers[channel].to_le_bytes()[usize::from(is_high)];
        }
        if is_high {
            return self.temporary;
        }
        let value = if address == self.registers.count {
            self.counter.count()
        } else {
            self.counter.capture
        };
        self.temporary = (value >> 8) as u8;
        value as u8
    }

    /// The same for a write.
    pub fn write(&mut self, address: u16, byte: u8) {
        if self.is_high_byte(address) {
            self.temporary = byte;
            return;
        }
        let value = u16::from_le_bytes([byte, self.temporary]) & self.registers.kind.max();
        match self.channel_at(address) {
            Some(channel) => self.counter.set_compare(channel, value),
            None if address == self.registers.count => self.counter.set_count(value),
            None => self.counter.capture = value,
        }
    }
}
