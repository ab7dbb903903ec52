//! A module on the microcontroller's own pins.

use lcdscope_core::Time;
use lcdscope_hd44780::{Pin, Pins, Width};
use lcdscope_mcu::{Drive, McuPin, Pads, PinSet};

use super::attached::Attached;
use super::lcd::Lcd;
use super::nets::Nets;
use super::read_line::ReadLineWatch;
use super::reentry::ReentryWatch;
use super::second_enable::SecondEnableWatch;
use super::trace::Trace;
use crate::hookup::Wire;
use crate::log::{Activity, Log};

pub(super) struct Direct {
    wires: Vec<Wire<McuPin>>,
    /// By the microcontroller's pin: its place among the wires.
    places: [u8; PinSet::CAPACITY],
    wired: PinSet,
    data_pins: PinSet,
    /// `None` if R/W is wired.
    reads: Option<ReadLineWatch>,
    /// What the host does to its pins.
    ports: Drive,
    lcd: Lcd,
    reentry: ReentryWatch,
    /// `None` if it is settled that there is no other module.
    watch: Option<SecondEnableWatch>,
}

impl Direct {
    pub fn new(wires: Vec<Wire<McuPin>>, is_alone: bool, lcd: Lcd) -> Self {
        let mut places = [0; PinSet::CAPACITY];
        for (wire, place) in wires.iter().zip(0..) {
            places[wire.from.index()] = place;
        }
        let data_wires = wires.iter().filter(|wire| Pins::DATA.has(wire.pin));
        Self {
            places,
            wired: wires.iter().map(|wire| wire.from).collect(),
            data_pins: data_wires.map(|wire| wire.from).collect(),
            reads: ReadLineWatch::new(&wires),
            ports: Drive::default(),
            wires,
            lcd,
            reentry: ReentryWatch::default(),
            watch: (!is_alone).then(SecondEnableWatch::default),
        }
    }
}

impl Attached for Direct {
    fn hear(&mut self, at: Time, pads: &Pads, nets: &Nets, trace: &mut Trace) -> Drive {
        let meant = pads.ports.overlaid(pads.taken, Drive::default());
        let ports = meant.weakened(pads.yielding);
        let before = std::mem::replace(&mut self.ports, ports);
        let mut host = self.lcd.host();
        let was_strobed = host.high.has(Pin::E);
        let spare = (meant.strong & meant.high) - self.wired;
        if let Some(watch) = &mut self.watch {
            watch.hear(spare, host.high, self.lcd.activity.strobes);
        }
        let moved = (ports.strong ^ before.strong) | (ports.high ^ before.high);
        for pin in (moved & self.wired).pins() {
            let wire = &self.wires[usize::from(self.places[pin.index()])];
            let (is_set, is_output) = (ports.high.has(pin), ports.strong.has(pin));
            let is_high = (is_output || is_set) && is_set != wire.inverted;
            host.driven.set(wire.pin.mask(), is_output);
            host.high.set(wire.pin.mask(), is_high);
        }
        self.reentry
            .hear(at, self.lcd.host().high, host.high, &self.lcd.module);
        self.lcd.drive_and_record(at, host, trace);

        let mut released = self.data_pins - ports.strong;
        if let Some(reads) = self
            .reads
            .as_mut()
            .filter(|_| host.high.has(Pin::E) != was_strobed)
        {
            let is_let_go = (self.data_pins - meant.strong) & nets.ever_driven == self.data_pins;
            reads.hear(spare, !was_strobed && is_let_go);
        }
        if released.is_empty() {
            return Drive::default();
        }
        // Its pull-ups are weak, so a key on the same lines wins while it is not being read.
        if !host.high.has(Pin::Rw) {
            released = released - nets.contacted;
        }
        let levels = self.lcd.answer();
        let high_wires = self
            .wires
            .iter()
            .filter(|it| levels.has(it.pin) != it.inverted);
        Drive::of_outputs(released, high_wires.map(|wire| wire.from).collect())
    }

    fn next_event(&self) -> Option<Time> {
        self.lcd.next_event()
    }

    fn latched(&mut self, at: Time, pins: PinSet, trace: &mut Trace) -> bool {
        let takes_answer = pins.intersects(self.data_pins) && self.lcd.is_being_read();
        if takes_answer {
            trace.toggle(at, Pin::Sample as u32);
        }
        takes_answer
    }

    fn lcd(&mut self) -> Option<&mut Lcd> {
        Some(&mut self.lcd)
    }

    fn reentry_watch(&mut self) -> Option<&mut ReentryWatch> {
        Some(&mut self.reentry)
    }

    fn activity(&self) -> Activity {
        self.lcd.activity
    }

    fn report(&self, log: &mut Log) {
        let is_wide = self.wires.iter().any(|wire| wire.pin == Pin::Db0);
        let width = if is_wide { Width::Eight } else { Width::Four };
        log.reentry.clone_from(&self.reentry.found);
        log.read_line = self.reads.as_ref().and_then(|reads| reads.found);
        log.second_enable = self.watch.as_ref().and_then(|watch| watch.found(width));
    }
}
