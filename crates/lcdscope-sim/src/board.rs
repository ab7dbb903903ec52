//! The wires between the core and the module, and the loop that runs both.

use lcdscope_core::{Change, Emitter, Gather, Rate, Result, SampleClock, Time};
use lcdscope_hd44780::{Pin, Pins};

use crate::avr::{Avr, Port, PortRegisters, State};
use crate::firmware::Firmware;
use crate::module::{Drive, ModuleTimes, SimulatedModule};
use crate::target::Target;
use crate::wiring::PortWire;

/// Where the levels of the module's pins go.
pub(crate) struct Probes<'a, 'b> {
    /// From [`Pins`] to the channels that are wanted.
    pub gather: Gather,
    pub out: &'a mut Emitter<'b>,
}

impl Probes<'_, '_> {
    fn push(&mut self, at: Time, high: Pins, floating: Pins) -> Result<()> {
        self.out.push(Change {
            at,
            high: self.gather.apply(high.bits().into()),
            unknown: self.gather.apply(floating.bits().into()),
        })
    }
}

/// A port that has a wire to the module.
struct WiredPort {
    port: Port,
    wires: Vec<PortWire>,
    /// As last seen.
    registers: PortRegisters,
    /// The bits that are data lines.
    data_mask: u8,
    /// What the module makes them read as.
    inputs: u8,
}

impl WiredPort {
    fn new(port: Port, all_wires: &[PortWire]) -> Option<Self> {
        let is_here = |wire: &&PortWire| wire.port == port.letter;
        let wires: Vec<PortWire> = all_wires.iter().filter(is_here).copied().collect();
        if wires.is_empty() {
            return None;
        }
        let data_mask = mask_of(&wires, |wire| Pins::DATA.has(wire.pin));
        Some(Self {
            port,
            wires,
            registers: PortRegisters::default(),
            data_mask,
            inputs: u8::MAX,
        })
    }

    /// Adds what this port does to the module's pins.
    fn add_to(&self, host: &mut Drive) {
        for wire in &self.wires {
            let is_set = self.registers.levels & wire.mask() != 0;
            let is_output = self.registers.outputs & wire.mask() != 0;
            let is_floating = !is_output && !is_set;
            host.driven.set(wire.pin.mask(), is_output);
            host.high
                .set(wire.pin.mask(), !is_floating && is_set != wire.inverted);
        }
    }
}

fn mask_of(wires: &[PortWire], is_set: impl Fn(&PortWire) -> bool) -> u8 {
    let set = wires.iter().filter(|wire| is_set(wire));
    set.fold(0, |mask, wire| mask | wire.mask())
}

pub(crate) struct Board {
    pub avr: Avr,
    pub module: SimulatedModule,
    pub has_strobed: bool,
    rate: Rate,
    clock: SampleClock,
    ports: Vec<WiredPort>,
    host: Drive,
    /// The time up to which the lines have been given out.
    emitted_to: Time,
}

impl Board {
    pub fn new(firmware: &Firmware, target: &Target, times: ModuleTimes) -> Result<Self> {
        target.require_own(firmware)?;
        let avr = Avr::new(&target.mcu, target.clock, firmware)?;
        let ports = avr.ports();
        target.require_pins(&ports)?;
        let wired = ports
            .into_iter()
            .filter_map(|port| WiredPort::new(port, &target.wires));
        Ok(Self {
            avr,
            module: SimulatedModule::new(times),
            has_strobed: false,
            rate: target.clock,
            clock: SampleClock::new(target.clock),
            ports: wired.collect(),
            host: Drive::default(),
            emitted_to: Time::ZERO,
        })
    }

    /// How far the core has run.
    pub fn now(&self) -> Result<Time> {
        self.clock.time_of(self.avr.cycle())
    }

    /// Gives out the lines as they stand at `at`.
    pub fn emit(&mut self, at: Time, probes: &mut Probes<'_, '_>) -> Result<()> {
        self.emitted_to = at;
        let host = self.host;
        let module = self.module.output(at);
        // In a fight the host is shown winning, since that is what it reads back.
        let modules_alone = module.driven - host.driven;
        let mut high = (host.high - modules_alone) | (module.high & modules_alone);
        high.set(
            Pin::Contention.mask(),
            module.driven.intersects(host.driven),
        );
        let known = host.driven | host.high | module.driven | Pin::Contention.mask();
        probes.push(at, high, !known)
    }

    /// Gives out what the module does by itself before `until`.
    pub fn catch_up(&mut self, until: Time, probes: &mut Probes<'_, '_>) -> Result<()> {
        while let Some(at) = self.module.next_event(self.emitted_to)
            && at < until
        {
            self.emit(at, probes)?;
        }
        Ok(())
    }

    fn host_moved(&mut self, probes: &mut Probes<'_, '_>) -> Result<()> {
        let at = self.now()?;
        self.catch_up(at, probes)?;
        let before = self.host.high;
        for wired in &mut self.ports {
            wired.registers = self.avr.registers(wired.port);
            wired.add_to(&mut self.host);
        }
        self.module.hear(at, before, self.host.high);
        let fallen = before - self.host.high;
        self.has_strobed |= fallen.intersects(Pins::ENABLES);
        self.emit(at, probes)
    }

    /// Works out what the data pins read as, and returns the cycle from which that may no longer
    /// hold.
    fn sense(&mut self) -> Result<u64> {
        // The input synchroniser shows a pin as it was a cycle ago.
        let at = self.clock.time_of(self.avr.cycle().saturating_sub(1))?;
        let module = self.module.output(at);
        // The controller has pull-ups of its own.
        let levels = module.high | !module.driven;
        for wired in &mut self.ports {
            wired.inputs = mask_of(&wired.wires, |wire| levels.has(wire.pin) != wire.inverted);
        }
        let next_event = self.module.next_event(at);
        Ok(next_event.map_or(u64::MAX, |next| self.rate.cycles_for(next.since_zero()) + 1))
    }

    /// Runs to `last_cycle`, or until the core stops.
    pub fn run_until(&mut self, last_cycle: u64, probes: &mut Probes<'_, '_>) -> Result<State> {
        let mut sensed_until = 0;
        while self.avr.cycle() < last_cycle {
            if self.avr.cycle() >= sensed_until {
                sensed_until = self.sense()?;
            }
            for wired in self.ports.iter().filter(|wired| wired.data_mask != 0) {
                self.avr
                    .set_inputs(wired.port, wired.data_mask, wired.inputs);
            }
            self.avr.execute();
            if self
                .ports
                .iter()
                .any(|wired| self.avr.registers(wired.port) != wired.registers)
            {
                self.host_moved(probes)?;
                sensed_until = 0;
            }
            match self.avr.serve() {
                State::Running => {}
                stopped => return Ok(stopped),
            }
        }
        Ok(State::Running)
    }
}
