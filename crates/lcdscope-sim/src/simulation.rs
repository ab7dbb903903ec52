//! One run of the board, as a capture.

use std::path::Path;
use std::sync::mpsc::{self, Receiver, Sender};

use lcdscope_capture::interrupt;
use lcdscope_core::{
    Capture, Channel, Emitter, Ending, Error, Gather, Header, Progress, Resolution, Result,
    Setting, Source, Time, prose,
};
use lcdscope_hd44780::{Glass, Module, Pin, Rom, Screen};

use crate::avr::{State, name_the_mcu};
use crate::board::{Board, Probes};
use crate::firmware::Firmware;
use crate::module::{ModuleTimes, SimulatedModule};
use crate::target::Target;
use crate::wiring::PortWire;

/// Cycles between looks at Ctrl-C, the stack and the progress bar.
const STRIDE: u64 = 1 << 20;

/// Firmware on a board, ready to run.
pub struct Simulation {
    /// The firmware runs as this is read.
    pub capture: Capture,
    /// Ready once the capture has been read.
    pub screen: PendingScreen,
}

/// What the simulated module will show at the end of the run.
pub struct PendingScreen(Receiver<SimulatedModule>);

/// What the simulated module shows at the end of the run.
pub struct FinalScreen {
    /// Its glass.
    pub screen: Screen,
    /// How many transfers it dropped for being busy.
    pub dropped: u64,
}

impl PendingScreen {
    /// `None` unless the run has ended.
    pub fn take(self, glass: Glass, rom: Rom) -> Option<FinalScreen> {
        let simulated = self.0.try_recv().ok()?;
        let module = Module {
            glass,
            rom,
            controllers: simulated.controllers(),
        };
        Some(FinalScreen {
            screen: module.screen(),
            dropped: simulated.dropped(),
        })
    }
}

/// Loads the firmware at `path` into `target`.
pub fn simulate(path: &Path, target: &Target, times: ModuleTimes) -> Result<Simulation> {
    let board = Firmware::load(path)
        .and_then(|firmware| Board::new(&firmware, target, times))
        .map_err(|error| error.in_file(path.display()))?;
    let progress = Progress::of(target.clock.cycles_for(target.duration));
    let (finished, receiver) = mpsc::channel();
    let run = Run {
        board,
        target: target.clone(),
        progress: progress.clone(),
        finished,
    };
    let capture = Capture::new(path.display().to_string(), header(target), Box::new(run));
    Ok(Simulation {
        capture: capture.with_progress(progress),
        screen: PendingScreen(receiver),
    })
}

/// A channel for each wire, and then one that shows contention.
fn header(target: &Target) -> Header {
    let wired = target.wires.iter().map(|wire| (wire.name(), wire.pin));
    let mut channels = Vec::new();
    for (name, pin) in wired.chain([("contention".to_owned(), Pin::Contention)]) {
        let mut channel = Channel::new(name, channels.len() as u32);
        channel.role = Some(pin.key().to_uppercase());
        channels.push(channel);
    }
    let mut header = Header::new(Header::SIMULATION, channels, Resolution::EXACT);
    header.power_on = Some(Time::ZERO);
    let Target { mcu, clock, .. } = target;
    let wiring = if target.is_default_wiring {
        ", wired as the conformance firmware is"
    } else {
        ""
    };
    let note = format!("Simulated: an {mcu} at {clock}{wiring}, with a modelled module.");
    header.notes.push(note.into());
    header
}

struct Run {
    board: Board,
    target: Target,
    progress: Progress,
    finished: Sender<SimulatedModule>,
}

impl Run {
    fn run(&mut self, probes: &mut Probes<'_, '_>) -> Result<Ending> {
        let last_cycle = self.target.clock.cycles_for(self.target.duration);
        let mut ending = Ending::at(Time::ZERO + self.target.duration);
        let mut was_beyond_ram = false;
        loop {
            let stride_end = last_cycle.min(self.board.avr.cycle() + STRIDE);
            let state = self.board.run_until(stride_end, probes)?;
            self.progress.advance(STRIDE);
            let is_over = state != State::Running || self.board.avr.cycle() >= last_cycle;
            // The two bytes of the stack pointer are set one at a time, so one look while it runs
            // proves nothing.
            let is_beyond_ram = self.board.avr.has_stack_beyond_ram();
            if is_beyond_ram && (was_beyond_ram || is_over) {
                let cause = format!("its stack lies beyond the RAM of the {}", self.target.mcu);
                return Err(Error::invalid(cause).help(name_the_mcu()));
            }
            was_beyond_ram = is_beyond_ram;
            if state == State::Crashed {
                return Err(self.crash(self.board.now()?));
            }
            if interrupt::is_requested() {
                ending = Ending::cut_short_at(self.board.now()?);
            }
            if is_over || ending.cut_short {
                return Ok(ending);
            }
        }
    }

    fn crash(&self, at: Time) -> Error {
        let avr = &self.board.avr;
        let what = if avr.has_left_its_program() {
            "it ran off the end of its program"
        } else {
            "it met an invalid instruction"
        };
        let address = avr.program_counter();
        let cause = format!("the firmware crashed at {at}: {what}, at address 0x{address:04X}");
        let mcu = &self.target.mcu;
        Error::invalid(cause).help(format!(
            "end it in a loop, look for a stack overflow, and check that it was built for the \
             {mcu}"
        ))
    }

    fn no_strobe(&self, end: Time) -> Error {
        let enable = self.target.wires.iter().find(|wire| wire.pin == Pin::E);
        let enable = enable.map(PortWire::name).unwrap_or_default();
        let cause = format!("the firmware made no strobe on {enable} in {end}");
        Error::nothing_to_judge(cause).help(prose![
            "check ",
            Setting::Map,
            format!(", that it was built for the {}, and that ", self.target.mcu),
            Setting::Duration,
            " is long enough",
        ])
    }
}

impl Source for Run {
    fn read(mut self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        let pin_of = |channel: usize| {
            self.target
                .wires
                .get(channel)
                .map_or(Pin::Contention, |wire| wire.pin)
        };
        let gather = Gather::in_order(wanted.iter().map(|&channel| pin_of(channel) as u32));
        let mut probes = Probes { gather, out };
        self.board.emit(Time::ZERO, &mut probes)?;
        let ending = self.run(&mut probes)?;
        if !self.board.has_strobed {
            return Err(self.no_strobe(ending.at));
        }
        self.board.catch_up(ending.at, &mut probes)?;
        // Nobody need be waiting for the screen.
        self.finished.send(self.board.module).ok();
        Ok(ending)
    }
}
