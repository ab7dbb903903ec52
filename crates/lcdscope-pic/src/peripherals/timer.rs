//! Timers 0 to 3. A *tick* is one step of a timer's count, after its prescaler.

use lcdscope_mcu::{McuPin, NEVER};

use super::registers::Registers;
use crate::part::catalogue::PicPart;
use crate::part::series::{Core, pins};
use crate::part::table::{Bits, Reg};

pub(crate) const CRYSTAL_HZ: u64 = 32_768;
/// Timer 0 stands still for so long after it is written.
const HELD_CYCLES: u64 = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// Timer 0 of a PIC16, which OPTION_REG sets.
    Narrow,
    /// Timer 0 of a PIC18.
    NarrowOrWide,
    /// Timers 1 and 3.
    Wide,
    /// The same, where the top two bits of its control choose what it counts.
    WideWithChoice,
    /// Timer 2.
    Periodic,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Source {
    /// So many in each instruction cycle.
    Clocks(u64),
    Crystal,
    /// The edges to this level.
    Pin(bool),
}

/// How a timer that is running counts.
#[derive(Debug, Clone, Copy)]
struct Mode {
    source: Source,
    prescale: u64,
    /// The count at which it overflows.
    modulus: u64,
}

/// A count at which a CCP raises its flag.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Match {
    pub count: u64,
    pub flag: Bits,
    /// The timer then goes on from 0.
    pub restarts: bool,
}

/// What a timer's counting hangs on, beside its own registers.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Conditions {
    /// Instruction cycles in a second.
    pub cycle_hz: u64,
    /// The chip's clock is stopped.
    pub is_asleep: bool,
    /// Those of the CCPs, for the timer that they watch.
    pub matches: [Option<Match>; 2],
}

#[derive(Debug, Clone)]
pub(crate) struct Timer {
    kind: Kind,
    control: Reg,
    /// PR2.
    period: Reg,
    /// Of timer 2.
    largest_prescale: u64,
    flag: Bits,
    pub pin: Option<McuPin>,
    /// Switches the watch crystal on.
    pub has_crystal: Bits,
    /// Its high byte is read and written through a buffer while this is set.
    is_buffered: Bits,
    count: u64,
    buffer: u8,
    /// Towards the next tick, in the units of [`Self::gearing`].
    phase: u64,
    /// What timer 2's postscaler holds.
    periods: u64,
    /// It has counted the cycles before this one.
    counted_to: u64,
}

impl Timer {
    /// Each that the part has, from timer 0. Also gives their registers what a reset leaves.
    pub fn all(part: &PicPart, registers: &mut Registers) -> Vec<Self> {
        let (table, is_pic18) = (part.table(), part.series.core == Core::Pic18);
        let wide = match table.find("T1GCON").exists() {
            true => Kind::WideWithChoice,
            false => Kind::Wide,
        };
        let buffering = [0x80, 0x02][usize::from(wide == Kind::WideWithChoice)];
        let zero = if is_pic18 {
            Kind::NarrowOrWide
        } else {
            Kind::Narrow
        };
        let rows = [
            (zero, "OPTION_REG T0CON", ("INTCON", 0x04), 0),
            (wide, "T1CON", ("PIR1", 0x01), 1),
            (Kind::Periodic, "T2CON", ("PIR1", 0x02), 2),
            (wide, "T3CON", ("PIR2", 0x02), 1),
        ];
        let timer = |(kind, control, (flags, flag), pin): (Kind, &str, (&str, u8), usize)| {
            let control = Some(table.find(control)).filter(|it| it.exists())?;
            Some(Self {
                kind,
                control,
                period: table.find("PR2"),
                largest_prescale: if part.series.core == Core::Enhanced {
                    64
                } else {
                    16
                },
                flag: table.find(flags).bits(flag),
                pin: pins(part.series.counted).nth(pin),
                has_crystal: table.find("T1CON").bits(0x08),
                is_buffered: control.bits(buffering * u8::from(is_pic18)),
                count: 0,
                buffer: 0,
                phase: 0,
                periods: 0,
                counted_to: 0,
            })
        };
        registers[table.find("OPTION_REG T0CON")] = u8::MAX;
        registers[table.find("PR2")] = u8::MAX;
        rows.into_iter().map_while(timer).collect()
    }

    fn mode(&self, registers: &Registers) -> Option<Mode> {
        let control = registers[self.control];
        let has = |mask: u8| control & mask != 0;
        let outer = match registers.is_set(self.has_crystal) {
            true => Source::Crystal,
            false => Source::Pin(true),
        };
        let (is_on, source, prescale, bits) = match self.kind {
            Kind::Narrow | Kind::NarrowOrWide => {
                let source = if has(0x20) {
                    Source::Pin(!has(0x10))
                } else {
                    Source::Clocks(1)
                };
                let prescale = if has(0x08) { 1 } else { 2 << (control & 7) };
                let is_narrow = self.kind == Kind::Narrow;
                let bits = if is_narrow || has(0x40) { 8 } else { 16 };
                (is_narrow || has(0x80), source, prescale, bits)
            }
            Kind::Wide | Kind::WideWithChoice => {
                let source = match (self.kind, control >> 6) {
                    (Kind::Wide, _) if has(0x02) => outer,
                    (Kind::Wide, _) | (_, 0) => Source::Clocks(1),
                    (_, 1) => Source::Clocks(4),
                    _ => outer,
                };
                (has(0x01), source, 1 << (control >> 4 & 3), 16)
            }
            Kind::Periodic => {
                let prescale = [1, 4, 16, self.largest_prescale][usize::from(control & 3)];
                (has(0x04), Source::Clocks(1), prescale, 8)
            }
        };
        is_on.then_some(Mode {
            source,
            prescale,
            modulus: 1 << bits,
        })
    }

    /// What a cycle adds to the phase, and what a tick takes from it. `None` unless time moves it.
    fn gearing(&self, mode: Mode, registers: &Registers, now: &Conditions) -> Option<(u64, u64)> {
        let is_synchronised = registers[self.control] & 0x04 == 0;
        match mode.source {
            Source::Clocks(count) if !now.is_asleep => Some((count, mode.prescale)),
            Source::Crystal if !(now.is_asleep && is_synchronised) => {
                Some((CRYSTAL_HZ, now.cycle_hz * mode.prescale))
            }
            _ => None,
        }
    }

    /// The count at which it goes back to 0 without overflowing.
    fn restart(&self, registers: &Registers, now: &Conditions) -> Option<u64> {
        if self.kind == Kind::Periodic {
            return Some(u64::from(registers[self.period]) + 1);
        }
        let restarting = now.matches.iter().flatten().filter(|it| it.restarts);
        restarting.map(|it| it.count + 1).min()
    }

    fn postscale(&self, registers: &Registers) -> u64 {
        u64::from(registers[self.control] >> 3 & 0x0F) + 1
    }

    fn tick(&mut self, mut ticks: u64, mode: Mode, registers: &mut Registers, now: &Conditions) {
        let restart = self.restart(registers, now);
        self.count %= mode.modulus;
        while ticks > 0 {
            let reachable = restart.filter(|&it| self.count < it);
            let end = reachable.unwrap_or(mode.modulus);
            let step = ticks.min(end - self.count);
            for each in now.matches.iter().flatten() {
                let is_passed = (self.count + 1..=self.count + step).contains(&each.count);
                if is_passed || each.count == 0 && self.count + step == end {
                    registers.set(each.flag, true);
                }
            }
            (self.count, ticks) = (self.count + step, ticks - step);
            if self.count < end {
                break;
            }
            self.count = 0;
            // One more whole period raises every flag that any number of them would.
            let spare = match restart.unwrap_or(mode.modulus) {
                period if ticks >= 2 * period => ticks / period - 1,
                _ => 0,
            };
            ticks -= spare * restart.unwrap_or(mode.modulus);
            let is_flagged = match self.kind {
                Kind::Periodic => {
                    let periods = self.periods + spare + u64::from(reachable.is_some());
                    self.periods = periods % self.postscale(registers);
                    periods >= self.postscale(registers)
                }
                _ => end == mode.modulus,
            };
            if is_flagged {
                registers.set(self.flag, true);
            }
        }
    }

    /// Brings it up to the start of `cycle`.
    pub fn count_to(&mut self, cycle: u64, registers: &mut Registers, now: &Conditions) {
        let cycles = cycle.saturating_sub(self.counted_to);
        self.counted_to += cycles;
        if let Some(mode) = self.mode(registers).filter(|_| cycles > 0)
            && let Some((step, per_tick)) = self.gearing(mode, registers, now)
        {
            let phase = self.phase % per_tick + cycles * step;
            self.phase = phase % per_tick;
            self.tick(phase / per_tick, mode, registers, now);
        }
    }

    /// Its pin has gone to this level.
    pub fn hear(&mut self, is_high: bool, registers: &mut Registers, now: &Conditions) {
        if let Some(mode) = self
            .mode(registers)
            .filter(|it| it.source == Source::Pin(is_high))
        {
            self.phase = (self.phase + 1) % mode.prescale;
            self.tick(u64::from(self.phase == 0), mode, registers, now);
        }
    }

    /// A cycle no later than that at which it next raises a flag that is clear.
    pub fn due(&self, registers: &Registers, now: &Conditions) -> u64 {
        let running = self
            .mode(registers)
            .and_then(|mode| Some((mode, self.gearing(mode, registers, now)?)));
        let Some((mode, (step, per_tick))) = running else {
            return NEVER;
        };
        let count = self.count % mode.modulus;
        let restart = self.restart(registers, now).filter(|&it| count < it);
        let to_end = restart.unwrap_or(mode.modulus) - count;
        let own = match (self.kind, restart) {
            _ if registers.is_set(self.flag) => None,
            (Kind::Periodic, Some(period)) => {
                let periods = self.postscale(registers).saturating_sub(self.periods + 1);
                Some(to_end + periods * period)
            }
            _ => Some(to_end),
        };
        let awaited = now
            .matches
            .iter()
            .flatten()
            .filter(|it| !registers.is_set(it.flag));
        let to_match = awaited.map(|it| match it.count > count {
            true => to_end.min(it.count - count),
            false => to_end,
        });
        let cycles = |ticks: u64| (ticks * per_tick - self.phase % per_tick).div_ceil(step);
        (to_match.chain(own).min()).map_or(NEVER, |ticks| self.counted_to + cycles(ticks))
    }

    fn is_buffered(&self, registers: &Registers) -> bool {
        self.kind == Kind::NarrowOrWide || registers.is_set(self.is_buffered)
    }

    pub fn read_low(&mut self) -> u8 {
        self.buffer = (self.count >> 8) as u8;
        self.count as u8
    }

    pub fn read_high(&self, registers: &Registers) -> u8 {
        match self.is_buffered(registers) {
            true => self.buffer,
            false => (self.count >> 8) as u8,
        }
    }

    /// It has been brought up to the end of the instruction.
    pub fn write_low(&mut self, value: u8, registers: &Registers) {
        self.count = u16::from_le_bytes([value, self.read_high(registers)]).into();
        (self.phase, self.periods) = (0, 0);
        if matches!(self.kind, Kind::Narrow | Kind::NarrowOrWide) {
            self.counted_to += HELD_CYCLES;
        }
    }

    pub fn write_high(&mut self, value: u8, registers: &Registers) {
        self.buffer = value;
        if !self.is_buffered(registers) {
            self.count = u16::from_le_bytes([self.count as u8, value]).into();
            self.phase = 0;
        }
    }

    /// Its control register has been written.
    pub fn note_control(&mut self) {
        if self.kind == Kind::Periodic {
            (self.phase, self.periods) = (0, 0);
        }
    }
}
