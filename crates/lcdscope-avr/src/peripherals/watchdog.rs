//! The watchdog. It has an oscillator of its own, which is taken to run at its nominal rate.

use lcdscope_core::Span;

use super::io::{Interrupt, Io, Lock, NEVER};
use crate::part::field::Field;
use crate::part::names::Names;
use lcdscope_mcu::Clock;

const WDIF: u8 = 0x80;
const WDIE: u8 = 0x40;
/// WDTOE on some parts.
const WDCE: u8 = 0x10;
const WDE: u8 = 0x08;

/// 16 Ki cycles at 1 MHz, where the watchdog has no interrupt.
const OLDER_SHORTEST_PERIOD: Span = Span::from_us(16_384);
/// 2 Ki cycles at 128 kHz.
const SHORTEST_PERIOD: Span = Span::from_ms(16);
const LONGEST_DOUBLINGS: u8 = 9;

/// What its `due` cycle brings.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bark {
    Nothing,
    Reset,
}

#[derive(Debug, Clone)]
pub(crate) struct Watchdog {
    control: u16,
    /// The WDP bits, from the lowest.
    period_bits: [Field; 4],
    has_interrupt: bool,
    /// The ATtiny1634 guards it by another register, which is not checked.
    is_guarded: bool,
    is_period_guarded: bool,
    /// WDRF, where that keeps it on.
    keeps_it_on: Field,
    /// By the fuse WDTON.
    is_always_on: bool,
    lock: Lock,
    /// The cycle at which it last began to count, unless a `wdr` has come since.
    started_at: u64,
    pub due: u64,
}

impl Watchdog {
    pub(super) fn find(names: &Names, is_always_on: bool) -> Option<Self> {
        let has_interrupt = names.vector(&["WDT"]).is_some();
        let is_mega = names.part.name.starts_with("atmega");
        Some(Self {
            control: names.any_register(&["WDTCSR", "WDTCR"])?,
            period_bits: [0, 1, 2, 3].map(|index| names.bit("WDP", index)),
            has_interrupt,
            is_guarded: names.register("CCP").is_none(),
            is_period_guarded: is_mega && names.field("WDCE").exists(),
            keeps_it_on: names.field(if has_interrupt { "WDRF" } else { "" }),
            is_always_on,
            lock: Lock::default(),
            started_at: 0,
            due: NEVER,
        })
    }

    pub(super) fn control(&self) -> u16 {
        self.control
    }

    fn bit(&self, mask: u8) -> Field {
        Field::new(self.control, mask)
    }

    pub(super) fn interrupt(&self, names: &Names) -> Option<Interrupt> {
        Interrupt::latched(names.vector(&["WDT"]), self.bit(WDIF), self.bit(WDIE))
    }

    pub fn write(&mut self, io: &mut Io, value: u8, cycle: u64) {
        let before = io.byte(self.control);
        let is_unlocked = self.lock.pass(cycle) || !self.is_guarded;
        if value & (WDCE | WDE) == WDCE | WDE {
            self.lock.open(cycle);
        }
        let period: u8 = self.period_bits.iter().map(|bit| bit.mask).sum();
        let locked_period = period * u8::from(self.is_period_guarded && !is_unlocked);
        let settable = (period & !locked_period) | WDE | (WDIE * u8::from(self.has_interrupt));
        let kept = locked_period | WDIF & !value | (WDE * u8::from(!is_unlocked));
        io.store(self.control, value & settable | before & kept);
    }

    /// Works out `due` again. `fed_at` is the cycle of the last `wdr`.
    pub fn plan(&mut self, io: &mut Io, cycle: u64, fed_at: u64, clock: &Clock) {
        if self.is_always_on || io.is_set(self.keeps_it_on) {
            io.set(self.bit(WDE), true);
        }
        if !io.is_set(self.bit(WDE | WDIE)) {
            self.due = NEVER;
            return;
        }
        if self.due == NEVER {
            self.started_at = cycle;
        }
        let shortest = if self.has_interrupt {
            SHORTEST_PERIOD
        } else {
            OLDER_SHORTEST_PERIOD
        };
        let doublings = io.number(&self.period_bits).min(LONGEST_DOUBLINGS);
        let period = Span::from_ps(shortest.ps() << doublings);
        let since = self.started_at.max(fed_at);
        self.due = clock.cycle_after(since, period).max(since + 1).max(cycle);
    }

    /// At its `due` cycle, which a `wdr` may have put off meanwhile.
    pub fn fire(&mut self, io: &mut Io, cycle: u64, fed_at: u64, clock: &Clock) -> Bark {
        self.plan(io, cycle, fed_at, clock);
        if self.due > cycle {
            return Bark::Nothing;
        }
        let may_interrupt = io.is_set(self.bit(WDIE)) && !self.is_always_on;
        if io.is_set(self.bit(WDE)) && (!may_interrupt || io.is_set(self.bit(WDIF))) {
            return Bark::Reset;
        }
        io.set(self.bit(WDIF), true);
        self.started_at = cycle;
        self.plan(io, cycle, fed_at, clock);
        Bark::Nothing
    }

    /// The interrupt with this `flag` has been taken. If it can also reset, the next time it will.
    pub fn note_interrupt(&self, io: &mut Io, flag: Field) {
        if flag == self.bit(WDIF) && io.is_set(self.bit(WDE)) {
            io.set(self.bit(WDIE), false);
        }
    }
}
