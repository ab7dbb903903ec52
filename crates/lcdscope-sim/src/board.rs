//! The wires between the core and the module, and the loop that runs both.

use std::path::Path;
use std::sync::mpsc::{self, Receiver, Sender};

use lcdscope_capture::{
    Capture, Channel, Emitter, Ending, Error, Gather, Header, Progress, Resolution, Result, SampleClock, Source, Time,
    interrupt,
};
use lcdscope_hd44780::{Controller, Glass, Module, Pin, Pins, Rom, Screen};

use crate::avr::{Avr, Port, State};
use crate::firmware::Firmware;
use crate::module::Chip;
use crate::target::{PortWire, family};
use crate::{ModuleTimes, Target};

/// Cycles between looks at Ctrl-C and the progress bar.
const STRIDE: u64 = 1 << 20;

/// A look at the simulated module, once its capture has been read.
pub struct Glimpse(Receiver<([Controller; 2], u64)>);

impl Glimpse {
    /// What it shows, and how many transfers it dropped for being busy.
    pub fn into_screen(self, glass: Glass, rom: Rom) -> Option<(Screen, u64)> {
        self.0.try_recv().ok().map(|(controllers, dropped)| (Module { glass, rom, controllers }.screen(), dropped))
    }
}

/// The firmware runs as its capture is read.
pub fn simulate(firmware: &Path, target: &Target, times: ModuleTimes) -> Result<(Capture, Glimpse)> {
    let (done, glimpse) = mpsc::channel();
    let board = Board::new(firmware, target, times, done).map_err(|error| error.in_file(firmware.display()))?;
    let named =
        target.wires.iter().map(|wire| (wire.name(), wire.pin)).chain([("contention".to_owned(), Pin::Contention)]);
    let channels = named
        .zip(0..)
        .map(|((name, pin), number)| Channel { role: Some(pin.key().to_uppercase()), ..Channel::new(name, number) });
    let mut header =
        Header { power_on: Some(Time::ZERO), ..Header::new("simulation", channels.collect(), Resolution::EXACT) };
    let wiring = if target.is_default_wiring { ", wired as the conformance firmware is" } else { "" };
    header.notes.push(format!("Simulated: an {} at {}{wiring}, with a modelled module.", target.mcu, target.clock));
    let progress = board.progress.clone();
    let mut capture = Capture::new(firmware.display().to_string(), header, Box::new(board));
    capture.progress = progress;
    Ok((capture, Glimpse(glimpse)))
}

struct WiredPort {
    port: Port,
    wires: Vec<PortWire>,
    /// PORT and DDR as last seen.
    outputs: [u8; 2],
    /// The bits that are data lines, and what the module makes them read as.
    data_mask: u8,
    inputs: u8,
}

struct Board {
    avr: Avr,
    target: Target,
    clock: SampleClock,
    ports: Vec<WiredPort>,
    chips: [Chip; 2],
    /// The pins that the host drives, and those that it drives or pulls high.
    driven: Pins,
    raised: Pins,
    /// The time up to which the lines have been given out.
    now: Time,
    has_strobed: bool,
    progress: Progress,
    done: Sender<([Controller; 2], u64)>,
}

impl Board {
    fn new(path: &Path, target: &Target, times: ModuleTimes, done: Sender<([Controller; 2], u64)>) -> Result<Self> {
        let firmware = Firmware::load(path)?;
        if let Some(built_for) =
            firmware.built_for.as_ref().filter(|built_for| family(built_for) != family(&target.mcu))
        {
            return Err(Error::new(format!("it was built for the {built_for}, not the {}", target.mcu))
                .help(format!("give --mcu {built_for}, or build it again")));
        }
        let avr = Avr::new(&target.mcu, target.clock, &firmware)?;
        let present = target.ports_of(&avr)?;
        let wire_up = |(letter, port): (u8, Port)| {
            let wires: Vec<PortWire> = target.wires.iter().filter(|wire| wire.port == letter).copied().collect();
            let data_mask =
                wires.iter().filter(|wire| Pins::DATA.has(wire.pin)).fold(0, |mask, wire| mask | 1 << wire.bit);
            (!wires.is_empty()).then_some(WiredPort { port, wires, outputs: [0; 2], data_mask, inputs: 0xFF })
        };
        Ok(Self {
            ports: present.into_iter().filter_map(wire_up).collect(),
            avr,
            target: target.clone(),
            clock: SampleClock::new(target.clock),
            chips: [Pin::E, Pin::E2].map(|enable| Chip::new(enable, times)),
            driven: Pins::NONE,
            raised: Pins::NONE,
            now: Time::ZERO,
            has_strobed: false,
            progress: Progress::of(target.clock.cycles_for(target.duration)),
            done,
        })
    }

    fn module_output(&self, at: Time) -> (Pins, Pins) {
        let [first, second] = self.chips.each_ref().map(|chip| chip.output(at));
        (first.0 | second.0, first.1 | second.1)
    }

    /// Gives out the lines as they stand at `at`.
    fn emit(&mut self, at: Time, gather: &Gather, out: &mut Emitter<'_>) -> Result<()> {
        self.now = at;
        let (from_module, module_high) = self.module_output(at);
        // In a fight the host is shown winning, since that is what it reads back.
        let modules_alone = from_module & !self.driven;
        let fight = if from_module.meets(self.driven) { Pin::Contention.mask() } else { Pins::NONE };
        let high = self.raised & !modules_alone | module_high & modules_alone | fight;
        let floating = !(self.driven | self.raised | from_module | Pin::Contention.mask());
        out.push(at, gather.apply(high.0.into()), gather.apply(floating.0.into()))
    }

    fn next_module_event(&self, after: Time) -> Option<Time> {
        self.chips.iter().filter_map(|chip| chip.next_event(after)).min()
    }

    /// Gives out what the module does by itself before `until`.
    fn catch_up(&mut self, until: Time, gather: &Gather, out: &mut Emitter<'_>) -> Result<()> {
        while let Some(at) = self.next_module_event(self.now).filter(|&at| at < until) {
            self.emit(at, gather, out)?;
        }
        Ok(())
    }

    fn host_moved(&mut self, gather: &Gather, out: &mut Emitter<'_>) -> Result<()> {
        let at = self.clock.time_of(self.avr.cycle())?;
        self.catch_up(at, gather, out)?;
        let before = std::mem::take(&mut self.raised);
        self.driven = Pins::NONE;
        for wired in &mut self.ports {
            wired.outputs = self.avr.outputs(wired.port);
            for wire in &wired.wires {
                let [is_set, is_output] = wired.outputs.map(|register| register >> wire.bit & 1 == 1);
                self.driven = self.driven | if is_output { wire.pin.mask() } else { Pins::NONE };
                self.raised = self.raised
                    | if (is_output || is_set) && is_set != wire.inverted { wire.pin.mask() } else { Pins::NONE };
            }
        }
        self.chips.iter_mut().for_each(|chip| chip.hear(at, before, self.raised));
        self.has_strobed |= (before & !self.raised).meets(Pins::ENABLES);
        self.emit(at, gather, out)
    }

    /// Works out what the data pins read as, and returns the cycle from which that may no longer hold.
    fn sense(&mut self) -> Result<u64> {
        // The input synchroniser shows a pin as it was a cycle ago.
        let at = self.clock.time_of(self.avr.cycle().saturating_sub(1))?;
        let (driven, high) = self.module_output(at);
        // The controller has pull-ups of its own.
        let levels = high | !driven;
        for wired in &mut self.ports {
            wired.inputs = wired
                .wires
                .iter()
                .fold(0, |inputs, wire| inputs | u8::from(levels.has(wire.pin) != wire.inverted) << wire.bit);
        }
        Ok(self.next_module_event(at).map_or(u64::MAX, |next| self.target.clock.cycles_for(next.since_zero()) + 1))
    }

    /// Runs to `last_cycle`, or until the core stops.
    fn run_until(&mut self, last_cycle: u64, gather: &Gather, out: &mut Emitter<'_>) -> Result<State> {
        let mut sensed_until = 0;
        while self.avr.cycle() < last_cycle {
            if self.avr.cycle() >= sensed_until {
                sensed_until = self.sense()?;
            }
            self.ports.iter().for_each(|wired| self.avr.set_inputs(wired.port, wired.data_mask, wired.inputs));
            self.avr.execute();
            if self.ports.iter().any(|wired| self.avr.outputs(wired.port) != wired.outputs) {
                self.host_moved(gather, out)?;
                sensed_until = 0;
            }
            match self.avr.serve() {
                State::Running => {}
                stopped => return Ok(stopped),
            }
        }
        Ok(State::Running)
    }

    fn crash(&self) -> Result<Error> {
        let what = if self.avr.has_left_its_program() {
            "it ran off the end of its program"
        } else {
            "it met an invalid instruction"
        };
        let (at, address) = (self.clock.time_of(self.avr.cycle())?, self.avr.program_counter());
        Ok(Error::new(format!("the firmware crashed at {at}: {what}, at address 0x{address:04X}")).help(format!(
            "end it in a loop, look for a stack overflow, and check that it was built for the {}",
            self.target.mcu
        )))
    }
}

impl Source for Board {
    fn read(mut self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        let pin_of = |channel: usize| self.target.wires.get(channel).map_or(Pin::Contention, |wire| wire.pin);
        let gather = Gather::in_order(wanted.iter().map(|&channel| pin_of(channel) as u32));
        let (last_cycle, mut ending) =
            (self.target.clock.cycles_for(self.target.duration), Ending::at(Time::ZERO + self.target.duration));
        self.emit(Time::ZERO, &gather, out)?;
        let (mut state, mut stack_looks) = (State::Running, 0);
        while state == State::Running && self.avr.cycle() < last_cycle && !ending.cut_short {
            state = self.run_until(last_cycle.min(self.avr.cycle() + STRIDE), &gather, out)?;
            self.progress.advance(STRIDE);
            // The two bytes of the stack pointer are set one at a time, so one look while it runs proves nothing.
            stack_looks = if self.avr.has_stack_beyond_ram() { stack_looks + 1 } else { 0 };
            if stack_looks > usize::from(state == State::Running && self.avr.cycle() < last_cycle) {
                return Err(Error::new(format!("its stack lies beyond the RAM of the {}", self.target.mcu))
                    .help("name the MCU that it was built for with --mcu"));
            }
            if interrupt::is_requested() {
                ending = Ending { cut_short: true, ..Ending::at(self.clock.time_of(self.avr.cycle())?) };
            }
        }
        if state == State::Crashed {
            return Err(self.crash()?);
        }
        if !self.has_strobed {
            let enable =
                self.target.wires.iter().find(|wire| wire.pin == Pin::E).map(PortWire::name).unwrap_or_default();
            return Err(Error::new(format!("the firmware made no strobe on {enable} in {}", ending.at)).help(format!(
                "check --map, that it was built for the {}, and that --duration is long enough",
                self.target.mcu
            )));
        }
        self.catch_up(ending.at, &gather, out)?;
        let dropped = self.chips.iter().map(|chip| chip.dropped).sum();
        self.done.send((self.chips.map(|chip| chip.controller), dropped)).ok();
        Ok(ending)
    }
}
