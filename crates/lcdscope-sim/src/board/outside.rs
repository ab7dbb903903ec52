//! The board, as the microcontroller meets it.

use std::collections::{BTreeMap, VecDeque};

use lcdscope_check::steps::Film;
use lcdscope_core::{Span, Time};
use lcdscope_mcu::{BusAccess, Claim, Outside, Pads, PinLevels, PinSet, Sampled};

use super::attach::{Load, Module, attach};
use super::attached::Attached;
use super::nets::Nets;
use super::trace::Trace;
use crate::devices::by_hand::HandWatch;
use crate::devices::fitted::Devices;
use crate::devices::sought::CallWatch;
use crate::hookup::Hookup;
use crate::input::{Input, Stimulus};
use crate::log::{Activity, Log};
use crate::target::Target;

/// An input that has not been read for this long is no longer waited for.
const PATIENCE: Span = Span::from_ms(500);
/// The run pauses at this many, so that they can be taken while they are still in the cache.
const MOST_HELD_CHANGES: usize = 4 << 10;

pub(crate) struct Board {
    attached: Box<dyn Attached>,
    pub trace: Trace,
    pub devices: Devices,
    calls: CallWatch,
    pub by_hand: HandWatch,
    nets: Nets,
    /// The time up to which it has heard the pins.
    now: Time,
    levels: PinLevels,
    /// When those last changed, and the pins that were high until then.
    last_change: (Time, PinSet),
    /// The pins that the module or its bridge holds.
    answered: PinSet,

    /// The pins that go to the module or its bridge.
    wired: PinSet,
    is_bridged: bool,
    /// The wired pins whose fall shows the module in use, and those of them that are high.
    strobing: (PinSet, PinSet),

    /// Still to come, in order.
    inputs: VecDeque<Input>,
    millivolts: BTreeMap<u8, u32>,
    /// What each UART has still to be sent.
    texts: BTreeMap<usize, VecDeque<u8>>,
    /// The pins that may just have been let go.
    released: PinSet,
    /// When one of the awaited pins was last read.
    last_await: Time,
    /// The pins that a peripheral has.
    taken: PinSet,
    /// Those of them that a serial bus has.
    serial: PinSet,

    /// Whether the run pauses at each instruction that acts on the module's lines.
    pub reports_acts: bool,
    /// When the last such instruction acted, until that is taken.
    pub act: Option<Time>,
    log: Log,
}

impl Board {
    pub fn new(load: Load<'_>, module: Module, target: &Target) -> Self {
        let hookup = match load {
            Load::StandIn(_) => None,
            Load::Module(hookup) => Some(hookup),
        };
        let strobing = hookup.map(Hookup::strobing_pins).unwrap_or_default();
        Self {
            attached: attach(load, module, target.part()),
            trace: Trace::default(),
            devices: Devices::default(),
            calls: CallWatch::default(),
            by_hand: HandWatch::default(),
            nets: Nets::default(),
            now: Time::ZERO,
            levels: PinLevels::default(),
            last_change: (Time::ZERO, PinSet::NONE),
            answered: PinSet::NONE,
            wired: hookup.map(Hookup::pins).unwrap_or_default(),
            is_bridged: hookup.and_then(Hookup::bridge).is_some(),
            strobing: (strobing, PinSet::NONE),
            inputs: target.inputs.iter().cloned().collect(),
            millivolts: BTreeMap::new(),
            texts: BTreeMap::new(),
            released: PinSet::NONE,
            last_await: Time::ZERO,
            taken: PinSet::NONE,
            serial: PinSet::NONE,
            reports_acts: false,
            act: None,
            log: Log::default(),
        }
    }

    pub fn activity(&self) -> Activity {
        self.attached.activity()
    }

    /// Adds an input to those that are still to come.
    pub fn schedule(&mut self, input: Input) {
        let place = self.inputs.partition_point(|other| other.at <= input.at);
        self.inputs.insert(place, input);
    }

    /// Has `film` follow the module from now on.
    pub fn start_film(&mut self, film: Film) {
        if let Some(lcd) = self.attached.lcd() {
            lcd.film = Some(film.into());
        }
    }

    pub fn film(&mut self) -> Option<&mut Film> {
        self.attached.lcd()?.film.as_deref_mut()
    }

    /// Its own share of the log of a run that has reached `end`.
    pub fn log(&self, end: Time) -> Log {
        let mut log = Log {
            end,
            activity: self.activity(),
            high_pins: self.levels.high,
            outputs: self.nets.ever_driven,
            written_inputs: self.nets.written_inputs(),
            poll: self.calls.poll,
            sought: self.calls.sought().collect(),
            ..self.log.clone()
        };
        self.attached.report(&mut log);
        let has_written_since = log.activity.last_write > Some(self.last_await);
        if has_written_since || end - self.last_await > PATIENCE {
            log.awaited_pins = PinSet::NONE;
        }
        log
    }

    #[cold]
    fn take_input(&mut self, input: Input) {
        match input.stimulus {
            Stimulus::Pin(pin, contact) => {
                self.nets.connect(pin, contact);
                self.released |= pin.mask();
            }
            Stimulus::Adc {
                channel,
                millivolts,
            } => {
                self.millivolts.insert(channel, millivolts);
                self.log.unread_channels.insert(channel);
            }
            Stimulus::Key(pin, contact) => self.released |= self.nets.press(pin, contact),
            Stimulus::Attach(attachment) => self.devices.attach(attachment),
            // Each reading was tried before the run.
            Stimulus::Reading(device, value) => _ = self.devices.set(input.at, device, &value),
            Stimulus::Uart { index, bytes } => self.texts.entry(index).or_default().extend(bytes),
        }
    }

    fn note_strobe(&mut self, at: Time, pads: &Pads) {
        self.log.clock = Some(pads.clock);
        for claim in pads
            .claims
            .iter()
            .filter(|it| it.pins.intersects(self.wired))
        {
            let mut known = self.log.conflicts.iter();
            let carries_bus = claim.is_serial_bus && self.is_bridged;
            if !carries_bus && known.all(|(_, other)| other.owner != claim.owner) {
                let pins = claim.pins & self.wired;
                self.log.conflicts.push((at, Claim { pins, ..*claim }));
            }
        }
    }

    fn note_act(&mut self, at: Time) {
        self.act = self.reports_acts.then_some(at);
    }

    fn note_awaited(&mut self, pins: PinSet, at: Time) {
        if self.activity().last_write > Some(self.last_await) {
            self.log.awaited_pins = PinSet::NONE;
        }
        self.log.awaited_pins |= pins;
        self.last_await = at;
    }
}

impl Outside for Board {
    fn hear(&mut self, at: Time, pads: &Pads) -> PinLevels {
        let at = at.max(self.now);
        self.now = at;
        while let Some(input) = self.inputs.pop_front_if(|input| input.at <= at) {
            self.take_input(input);
        }
        self.nets.note_history(pads);
        self.taken = pads.taken;
        // A module on the memory bus has no pin whose strobes would give the clock.
        if self.wired.is_empty() {
            self.log.clock = Some(pads.clock);
        }
        if !(std::mem::replace(&mut self.serial, pads.serial) - pads.serial).is_empty() {
            self.log.serial_off_at = Some(at);
        }
        if !self.devices.pins.is_empty() {
            self.nets.devices = self.devices.hear(at, pads.actual());
        }
        (self.calls).hear(at, pads.ports, self.wired | self.devices.pins);
        // Until the wiring is known, any such bus may be the module's.
        if !self.wired.is_empty() {
            (self.by_hand).hear(at, pads.ports.strong - pads.ports.high - self.wired);
        }
        let answer = self.attached.hear(at, pads, &self.nets, &mut self.trace);
        self.answered = answer.held();
        let levels = self.nets.levels(pads, answer);
        if levels.high != self.levels.high && at > self.last_change.0 {
            self.last_change = (at, self.levels.high);
        }
        self.levels = levels;
        if !self.released.is_empty() {
            let released = std::mem::take(&mut self.released);
            self.log.floating_keys |= (released & levels.floating) - self.nets.ever_driven;
        }

        let meant = pads.meant();
        let high = meant.high & (meant.strong | pads.serial) & self.strobing.0;
        if !(std::mem::replace(&mut self.strobing.1, high) - high).is_empty() {
            self.note_strobe(at, pads);
        }
        levels
    }

    fn next_event(&self) -> Option<Time> {
        let input = self.inputs.front().map(|input| input.at);
        let earlier = |one: Option<Time>, other: Option<Time>| match (one, other) {
            (Some(one), Some(other)) => Some(one.min(other)),
            _ => one.or(other),
        };
        let outside = earlier(input, self.devices.next_event);
        earlier(self.attached.next_event(), outside)
    }

    fn heeded(&self) -> PinSet {
        self.nets.contacted | self.devices.pins
    }

    fn sample(&mut self, at: Time, wanted: PinSet) -> Sampled {
        let is_recorded = self.attached.latched(at, wanted, &mut self.trace);
        let awaited = wanted - self.wired - self.taken - self.devices.pins;
        self.calls.sample(at, awaited, self.levels.floating);
        self.log.read_pins |= wanted;
        self.log.read_contacts |= wanted & self.nets.closed;
        if is_recorded {
            self.note_act(at);
        } else if !awaited.is_empty() {
            self.note_awaited(awaited, at);
        }
        // A host that looks too soon still gets the module's answer: see `Lcd::answer`.
        let (changed_at, before) = self.last_change;
        let high = match changed_at > at.max(Time::ZERO) {
            true => before.overlaid(self.answered, self.levels.high),
            false => self.levels.high,
        };
        Sampled { high, is_recorded }
    }

    fn access(&mut self, access: &BusAccess) -> Option<u8> {
        let changes_before = self.trace.count;
        let answer = self.attached.access(access, &mut self.trace);
        if self.trace.count > changes_before {
            self.now = access.strobe_to;
            self.note_act(access.address_at);
        }
        answer
    }

    fn millivolts(&mut self, channel: u8) -> u32 {
        self.log.unread_channels.remove(&channel);
        self.log.read_channels.insert(channel);
        self.millivolts.get(&channel).copied().unwrap_or_else(|| {
            self.log.open_channels.insert(channel);
            0
        })
    }

    fn receive(&mut self, uart: usize) -> Option<u8> {
        let byte = self.texts.get_mut(&uart)?.pop_front()?;
        self.log.read_uarts.insert(uart);
        Some(byte)
    }

    fn commanded(&mut self, at: Time, pins: PinSet) {
        if pins.intersects(self.wired) {
            self.note_act(at);
        }
    }

    fn interrupted(&mut self, name: &'static str) {
        if let Some(watch) = self.attached.reentry_watch() {
            watch.enter(name);
        }
    }

    fn resumed(&mut self) {
        if let Some(watch) = self.attached.reentry_watch() {
            watch.leave();
        }
    }

    fn wants_pause(&self) -> bool {
        self.act.is_some() || self.trace.held() >= MOST_HELD_CHANGES
    }
}
