//! All that a running chip holds.

use std::sync::Arc;

use lcdscope_core::{Rate, Time};
use lcdscope_mcu::{BoardLink, Boot, Calls, Clock, McuPin, PinSet, Watch};

use super::blueprint::Blueprint;
use crate::cpu::exit::Fault;
use crate::cpu::state::Cpu;
use crate::part::series::SleepMode;
use crate::peripherals::all::Peripherals;
use crate::peripherals::io::{Interrupt, NEVER};

/// A part with CLKPR leaves the factory on its 8 MHz oscillator, divided by 8.
const FACTORY_CLOCK: Rate = Rate::from_khz(1_000);
const DIVIDED_BY_EIGHT: u8 = 3;
/// Above this, the clock is not the chip's own.
const FASTEST_INTERNAL_CLOCK: Rate = Rate::from_khz(8_000);
/// A clock that would need a faster oscillator than this cannot have been divided.
const FASTEST_OSCILLATOR: Rate = Rate::from_khz(20_000);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    /// Power has come, or the watchdog has run out.
    Resetting {
        by_watchdog: bool,
    },
    /// Until that cycle.
    HeldInReset(u64),
    Running,
    Asleep {
        mode: SleepMode,
        since: u64,
    },
    Crashed(Fault),
}

/// What the fuses do to the pins. Without fuses, it is what they are likely to do.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fitting {
    pub has_crystal: bool,
    pub has_jtag: bool,
    pub has_reset_pin: bool,
    /// CLKPR after a reset.
    pub prescaler: u8,
    /// What the oscillator takes to start, if the fuses say.
    pub start_cycles: Option<u64>,
}

/// What the chip did that its programmer may not expect.
#[derive(Debug, Default)]
pub(super) struct Diary {
    /// When the prescaler was first changed.
    pub prescaled_at: Option<Time>,
    /// The first pin that it tried to toggle through a PINx that is read-only.
    pub untoggled: Option<McuPin>,
    /// When SLEEP first did nothing, since SE was clear.
    pub sleepless_at: Option<Time>,
    /// The first address past the RAM that it used, with no memory there.
    pub stray_address: Option<u16>,
    /// SS, if it has made a slave of the SPI.
    pub low_select: Option<McuPin>,
    /// SS, if it floated while the SPI sent.
    pub floating_select: Option<McuPin>,
    /// The first interrupt whose vector led to a restart, and when it was taken.
    pub unhandled: Option<(usize, Time)>,
    /// Where it first ran flash that its file leaves erased.
    pub erased_address: Option<u32>,
    pub watchdog_resets: u64,
    pub has_used_peripherals: bool,
    pub has_used_spm: bool,
    pub has_stacked_outside: bool,
}

pub(crate) struct Chip {
    pub(super) blueprint: Arc<Blueprint>,
    pub(super) boot: Boot,
    pub(super) fitting: Fitting,
    pub(super) phase: Phase,
    /// It has reached a jump to itself.
    pub(super) has_halted: bool,
    pub(super) cpu: Box<Cpu>,
    pub(super) link: BoardLink,
    pub(super) peripherals: Peripherals,
    pub(super) eeprom: Vec<u8>,
    /// The interrupts that are enabled, the most urgent first.
    pub(super) armed: Vec<Interrupt>,

    /// The pins whose edges a peripheral acts on.
    pub(super) sensed: PinSet,
    /// Those whose edges the board does.
    pub(super) heeded: PinSet,

    /// The first cycle at which the board or a peripheral needs attention.
    pub(super) due: u64,

    pub(super) watch: Watch,
    pub(super) calls: Calls,
    pub(super) diary: Diary,
}

impl Chip {
    pub fn new(blueprint: Arc<Blueprint>, boot: Boot) -> Self {
        let part = blueprint.part;
        let (fitting, oscillator) = fitting(&blueprint, boot);
        let mut cpu = Cpu::new(part.ram_start, part.ram_end, part.has_long_addresses());
        cpu.follows_calls = boot.follows_calls;
        Self {
            boot,
            fitting,
            phase: Phase::Resetting { by_watchdog: false },
            has_halted: false,
            cpu,
            link: BoardLink::new(Clock::new(oscillator, 1 << fitting.prescaler)),
            peripherals: blueprint.peripherals.clone(),
            eeprom: blueprint.eeprom.clone(),
            armed: Vec::new(),
            sensed: PinSet::NONE,
            heeded: PinSet::NONE,
            due: NEVER,
            watch: Watch::default(),
            calls: Calls::default(),
            diary: Diary::default(),
            blueprint,
        }
    }

    #[inline]
    pub(super) fn time(&self) -> Time {
        self.link.clock.time_of(self.cpu.cycle)
    }

    /// Sleep stops it, but for the idle mode.
    #[inline]
    pub(super) fn has_io_clock(&self) -> bool {
        !matches!(self.phase, Phase::Asleep { mode, .. } if mode != SleepMode::Idle)
    }
}

/// With the oscillator's rate.
fn fitting(blueprint: &Blueprint, boot: Boot) -> (Fitting, Rate) {
    let fuse = |name| blueprint.fuses.is_programmed(name);
    let has_prescaler = blueprint.peripherals.system.prescaler_unlock.exists();
    let is_divided = has_prescaler && fuse("CKDIV8").unwrap_or(boot.clock == FACTORY_CLOCK);
    let undivided = Rate::try_from(boot.clock.hz() << DIVIDED_BY_EIGHT).ok();
    let oscillator = undivided.filter(|&rate| is_divided && rate <= FASTEST_OSCILLATOR);
    let has_pll =
        blueprint.part.name.starts_with("attiny") && blueprint.peripherals.system.has_pll();
    let is_known_fast = boot.is_clock_known && boot.clock > FASTEST_INTERNAL_CLOCK && !has_pll;
    let fused = blueprint.fuses.oscillator();
    let fitting = Fitting {
        has_crystal: fused.map_or(is_known_fast, |it| it.is_crystal),
        has_jtag: fuse("JTAGEN").unwrap_or(!blueprint.is_sketch),
        has_reset_pin: fuse("RSTDISBL") != Some(true),
        prescaler: oscillator.map_or(0, |_| DIVIDED_BY_EIGHT),
        start_cycles: fused.map(|it| it.start_cycles),
    };
    (fitting, oscillator.unwrap_or(boot.clock))
}
