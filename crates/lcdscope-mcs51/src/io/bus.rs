//! The processor's reads and writes of the peripherals and of external memory.

use lcdscope_core::Time;
use lcdscope_mcu::{BusAccess, McuPin, Outside, PinSet};

use super::state::Io;
use super::uart;
use crate::registers::{
    AUXR, IE, IP, PCON, RCAP2H, RCAP2L, REN, SBUF, SCON, T2CON, TCON, TH0, TH1, TH2, TL0, TL1, TL2,
    TMOD, WDTRST, port_at,
};

const RXD: McuPin = McuPin::new(24);
const TXD: McuPin = McuPin::new(25);
const WR: McuPin = McuPin::new(30);
const RD: McuPin = McuPin::new(31);
/// What is written to WDTRST, in turn, to start the watchdog or to feed it.
const WATCHDOG_KEY: [u8; 2] = [0x1E, 0xE1];
const WATCHDOG_CYCLES: u64 = (1 << 14) - 1;
/// T2MOD, IPH, SADDR and SADEN. Programs clear them, and a reset does too.
const HARMLESS_AT_ZERO: [u8; 4] = [0xC9, 0xB7, 0xA9, 0xB9];

/// The cycles of the instruction at hand.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Moment {
    pub began: u64,
    pub ends: u64,
}

/// What a read of a port takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reading {
    /// Its latch, in order to write it back.
    Latch,
    /// Its pins. The program is after these bits.
    Pins(u8),
}

/// All that the processor can reach beyond itself.
pub(crate) struct Bus<'a> {
    pub io: &'a mut Io,
    pub outside: &'a mut dyn Outside,
}

impl Bus<'_> {
    fn has_register(&self, address: u8) -> bool {
        match address {
            PCON | TCON | TMOD | TL0 | TL1 | TH0 | TH1 | SCON | SBUF | IE | IP => true,
            T2CON | RCAP2L | RCAP2H | TL2 | TH2 => self.io.model.is_8052,
            WDTRST => self.io.model.has_watchdog,
            _ => false,
        }
    }

    /// So many twelfths of a cycle after the start of `cycle`.
    fn time_within(&self, cycle: u64, twelfths: i64) -> Time {
        let clock = &self.io.link.clock;
        let start = clock.time_of(cycle);
        start + (clock.time_of(cycle + 1) - start).times(twelfths as f64 / 12.0)
    }

    pub fn read(&mut self, address: u8, reading: Reading, moment: Moment) -> u8 {
        let cycle = match reading {
            Reading::Latch => moment.ends,
            Reading::Pins(_) => moment.began + 1,
        };
        self.io.catch_up(cycle, self.outside);
        match (port_at(address), reading) {
            (Some(port), Reading::Pins(wanted)) => return self.read_pins(port, wanted, moment),
            (Some(_), Reading::Latch) => {}
            _ if matches!(address, TL0 | TL1 | TH0 | TH1 | TL2 | TH2) => {
                self.io.watch.is_steady = false;
                self.io.count_to(cycle);
            }
            _ if self.has_register(address) => {}
            // Programs for one-clock parts clear single bits of it, to slow a timer down.
            _ if address == AUXR && self.io.model.inner_data_bytes > 0 => {}
            _ => _ = self.io.diary.unmodelled.insert(address),
        }
        self.io.registers[address]
    }

    fn read_pins(&mut self, port: usize, wanted: u8, moment: Moment) -> u8 {
        let at = self.time_within(moment.began, 8);
        let (wanted, io) = (PinSet::of_port(port, wanted), &mut *self.io);
        let high = io.link.pads.ports.high;
        let inputs = Some(wanted & high).filter(|it| !it.is_empty());
        let sampled = self.outside.sample(at, inputs.unwrap_or(wanted));
        if sampled.is_recorded {
            io.watch.is_steady = false;
            (io.diary.held_low).note(at, PinSet::of_port(port, u8::MAX) - high);
            // The board may answer otherwise now that it has been asked.
            io.settle(at, moment.began + 1, self.outside);
        }
        sampled.high.in_port(port)
    }

    pub fn write(&mut self, address: u8, value: u8, moment: Moment) {
        let cycle = moment.ends;
        self.io.catch_up(cycle, self.outside);
        if port_at(address).is_some() {
            if std::mem::replace(&mut self.io.registers[address], value) != value {
                self.io.watch.is_steady = false;
                self.io.move_pins(cycle, self.outside);
            }
            return;
        }
        let is_known = self.has_register(address);
        let io = &mut *self.io;
        io.watch.is_steady = false;
        io.count_to(cycle);
        let before = io.registers[address];
        match address {
            AUXR if value & !io.model.harmless_auxr_bits == 0 => {}
            _ if value == 0 && HARMLESS_AT_ZERO.contains(&address) => {}
            _ if !is_known => _ = io.diary.unmodelled.insert(address),
            IE | IP => io.interrupts.blocked_at = cycle,
            WDTRST if [before, value] == WATCHDOG_KEY => io.watchdog_due = cycle + WATCHDOG_CYCLES,
            // In mode 0, REN alone begins a transfer.
            SCON if value >> 6 == 0 && value & REN != 0 => _ = io.diary.unmodelled.insert(SCON),
            SBUF => return self.send(cycle),
            _ => {}
        }
        io.registers[address] = value;
        io.replan(cycle, self.outside);
    }

    fn send(&mut self, cycle: u64) {
        let io = &mut *self.io;
        let mut pins = TXD.mask();
        pins.set(RXD, uart::is_shifting(&io.registers));
        io.diary.serial.note(io.link.clock.time_of(cycle), pins);
        io.uart.send();
        io.replan(cycle, self.outside);
    }

    /// `reti`.
    pub fn end_interrupt(&mut self, moment: Moment) {
        self.io.watch.is_steady = false;
        self.io.interrupts.end(moment.ends);
        self.outside.resumed();
    }

    /// `movx`. One that `is_paged` leaves P2 as it is. Returns what the accumulator then holds.
    pub fn move_external(
        &mut self,
        address: u16,
        is_paged: bool,
        written: Option<u8>,
        moment: Moment,
    ) -> u8 {
        self.io.watch.is_steady = false;
        let is_outside = address >= self.io.model.inner_data_bytes;
        let answer = is_outside.then(|| self.use_bus(address, is_paged, written, moment));
        let cell = &mut self.io.external_ram[usize::from(address)];
        *cell = written.unwrap_or(*cell);
        answer.flatten().unwrap_or(*cell)
    }

    /// RD or WR is low for the first half of the instruction's second cycle.
    fn use_bus(
        &mut self,
        address: u16,
        is_paged: bool,
        written: Option<u8>,
        moment: Moment,
    ) -> Option<u8> {
        self.io.catch_up(moment.began, self.outside);
        let within = |twelfths| self.time_within(moment.began + 1, twelfths);
        let access = BusAccess {
            address,
            written,
            address_at: within(-4),
            data_at: within(-1),
            strobe_from: within(0),
            strobe_to: within(6),
            sampled_at: within(5),
        };
        let strobe = if written.is_some() { WR } else { RD };
        let high_address = PinSet::of_port(2, u8::MAX * u8::from(!is_paged));
        let pins = PinSet::of_port(0, u8::MAX) | high_address | strobe.mask();
        let io = &mut *self.io;
        io.diary.external_bus.note(access.address_at, pins);
        let answer = self.outside.access(&access);
        io.link.follow_outside(self.outside);
        io.due = io.due.min(io.link.event_cycle());
        answer
    }
}
