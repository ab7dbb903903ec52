//! Records every pin while the wiring is not known, and answers just enough to keep a driver going.

use std::collections::BTreeMap;

use lcdscope_core::Time;
use lcdscope_hd44780::{Instruction, Via};
use lcdscope_mcu::{BusAccess, Drive, I2cPins, Pads, Part, PinSet};

use super::attached::Attached;
use super::backpack::Backpack;
use super::bridged::BridgedLcd;
use super::lcd::Lcd;
use super::nets::Nets;
use super::shift_register::ShiftRegister;
use super::spi_stand_in::SpiStandIn;
use super::stuck_poll::StuckPoll;
use super::trace::Trace;
use crate::hookup::{Bridge, MemoryMapping, ShiftPins};
use crate::log::{Activity, Log};

/// A serial clock has about this many in a start-up and a few screens. A pin that has had them is
/// left out from then on, so that it cannot crowd out an LCD that starts late.
const MOST_EDGES_OF_A_PIN: u32 = 40_000;
/// Boards keep the lower half of the external memory for RAM.
const FIRST_DEVICE_ADDRESS: u16 = 0x8000;
/// Below this an 8051's compiler keeps variables, and one may hold each byte that a driver sends.
const VARIABLES_END: u16 = 0x0400;

/// What stands in for a module whose wiring is not known yet.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Guesses {
    /// An output that is made an input reads low, like the flag of a module that is never busy. If
    /// not, it is pulled up.
    pub is_never_busy: bool,
    /// Pins with a backpack on them, in place of those of the part's own controller.
    pub backpack: Option<I2cPins>,
    /// Its address, if the user gave one. If not, it answers at any that it can have.
    pub address: Option<u8>,
    /// The chip that the user named.
    pub via: Option<Via>,
    /// Its pins, if it is on SPI.
    pub spi: Option<ShiftPins>,
}

/// What has been written to one external address.
#[derive(Debug, Clone, Copy, Default)]
struct Written {
    count: u32,
    has_function_set: bool,
    has_display_control: bool,
}

pub(super) struct StandIn {
    is_never_busy: bool,
    backpack: Option<Backpack>,
    on_spi: Option<SpiStandIn>,
    /// The backpack is there only while the part's own controller has the pins.
    is_on_controller: bool,
    recorded: Drive,
    edges: [u32; PinSet::CAPACITY],
    left_out: PinSet,
    has_answered: bool,
    poll: StuckPoll,
    external: BTreeMap<u16, Written>,
}

impl StandIn {
    pub(super) fn new(guesses: Guesses, part: &Part, lcd: Lcd) -> Self {
        let named = guesses.via.filter(|via| via.is_on_i2c() || via.is_on_spi());
        let chip = named.or(Via::all().find(|via| via.is_on_i2c()));
        let module = chip
            .and_then(Bridge::usual)
            .map(|bridge| BridgedLcd::new(bridge, lcd));
        let (mut backpack, mut on_spi) = (None, None);
        match (module, guesses.spi) {
            (Some(module), Some(pins)) => {
                on_spi = Some(SpiStandIn::new(ShiftRegister::new(pins, module)))
            }
            (Some(module), None) => {
                let pins = guesses.backpack.or(part.i2c);
                backpack = pins.map(|pins| Backpack::new(pins, guesses.address, module));
            }
            (None, _) => {}
        }
        Self {
            is_never_busy: guesses.is_never_busy,
            backpack,
            on_spi,
            is_on_controller: guesses.backpack.is_none(),
            recorded: Drive::default(),
            edges: [0; PinSet::CAPACITY],
            left_out: PinSet::NONE,
            has_answered: false,
            poll: StuckPoll::default(),
            external: BTreeMap::new(),
        }
    }

    fn record(&mut self, at: Time, lines: Drive, trace: &mut Trace) {
        let lines = lines.overlaid(self.left_out, self.recorded);
        if lines == self.recorded && trace.count > 0 {
            return;
        }
        for pin in (lines.high ^ self.recorded.high).pins() {
            let edges = &mut self.edges[pin.index()];
            *edges += 1;
            self.left_out.set(pin, *edges >= MOST_EDGES_OF_A_PIN);
        }
        self.recorded = lines;
        trace.push(at, lines.high.0, (!lines.strong - lines.high).0);
    }

    /// An instruction register is written a start-up. Its data register is one address line away.
    fn memory_mapping(&self) -> Option<MemoryMapping> {
        let count_at = |address| self.external.get(&address).map_or(0, |it| it.count);
        let started = self.external.range(VARIABLES_END..);
        let started = started.filter(|(_, it)| it.has_function_set && it.has_display_control);
        let pairs = started.flat_map(|(&address, _)| {
            let low_lines = (0..16).filter(move |line| address >> line & 1 == 0);
            low_lines.map(move |select_line| MemoryMapping {
                address,
                select_line,
            })
        });
        let characters = |it: &MemoryMapping| count_at(it.address | 1 << it.select_line);
        let with_text = pairs.filter(|it| characters(it) > 0);
        with_text.max_by_key(|it| (it.address >= FIRST_DEVICE_ADDRESS, characters(it)))
    }
}

impl Attached for StandIn {
    fn hear(&mut self, at: Time, pads: &Pads, nets: &Nets, trace: &mut Trace) -> Drive {
        let turned_round = nets.turned_round(pads) - nets.contacted - nets.devices.held();
        let high = if self.is_never_busy {
            PinSet::NONE
        } else {
            turned_round
        };
        let mut answer = Drive::of_outputs(turned_round, high);
        self.has_answered |= !turned_round.is_empty();
        let mut lines = pads.meant();
        lines.high = lines.high - answer.strong;
        let polled = self.poll.hear(pads) - nets.contacted;
        self.has_answered |= !polled.is_empty();
        answer.strong |= polled;
        if let Some(backpack) = &mut self.backpack
            && (!self.is_on_controller || pads.serial.has(backpack.port.pins.sda))
        {
            let wires = backpack.listen(at, pads.meant(), nets);
            lines = lines.overlaid(wires.strong, wires);
            answer = answer.overlaid(wires.strong, wires);
        }
        if let Some(chip) = &mut self.on_spi {
            let output = chip.listen(at, pads.meant().high);
            lines = lines.overlaid(output.strong, output);
            answer = answer.overlaid(output.strong, output);
        }
        self.record(at, lines, trace);
        answer
    }

    fn latched(&mut self, _: Time, pins: PinSet, _: &mut Trace) -> bool {
        self.is_never_busy && self.poll.read(pins)
    }

    fn access(&mut self, access: &BusAccess, _: &mut Trace) -> Option<u8> {
        let Some(byte) = access.written else {
            let answers = self.is_never_busy && access.address >= FIRST_DEVICE_ADDRESS;
            self.has_answered |= answers;
            return answers.then_some(0);
        };
        let instruction = Instruction::of(false, false, byte);
        let written = self.external.entry(access.address).or_default();
        written.count = written.count.saturating_add(1);
        written.has_function_set |= instruction == Instruction::FunctionSet;
        written.has_display_control |= instruction == Instruction::DisplayControl;
        None
    }

    fn lcd(&mut self) -> Option<&mut Lcd> {
        None
    }

    fn activity(&self) -> Activity {
        Activity::default()
    }

    fn report(&self, log: &mut Log) {
        self.backpack.iter().for_each(|it| it.report(log));
        log.has_turned_pins_round = self.has_answered;
        log.memory_mapping = self.memory_mapping();
    }
}
