//! Records every pin while the wiring is not known, and answers just enough to keep a driver going.

use std::collections::BTreeMap;

use lcdscope_core::Time;
use lcdscope_hd44780::{Instruction, Via};

use super::attached::{Attached, BusCycle};
use super::backpack::Backpack;
use super::bridged::BridgedLcd;
use super::lcd::Lcd;
use super::shift_register::ShiftRegister;
use super::spi_stand_in::SpiStandIn;
use crate::hookup::{Bridge, MemoryMapping};
use crate::job::{Activity, Guesses, Log};
use crate::machine::memory_bus::ExternalAccess;
use crate::machine::pads::{Pads, Pull};
use crate::machine::trace::Trace;
use crate::part::Part;
use crate::part::pin::PortPins;

/// A serial clock has about this many in a start-up and a few screens. A pin that has had them is
/// left out from then on, so that it cannot crowd out an LCD that starts late.
const MOST_EDGES_OF_A_PIN: u32 = 40_000;
const MOST_CHANGES: u64 = 300_000;
/// Boards keep the lower half of the external memory for RAM.
const FIRST_DEVICE_ADDRESS: u16 = 0x8000;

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
    /// The backpack is there only while the TWI has the pins.
    is_on_twi: bool,
    recorded: Pull,
    edges: [u32; PortPins::CAPACITY],
    left_out: PortPins,
    changes: u64,
    has_answered: bool,
    external: BTreeMap<u16, Written>,
}

impl StandIn {
    pub fn new(guesses: Guesses, part: &Part, lcd: Lcd) -> Self {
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
                let pins = guesses.backpack.or(part.family.twi);
                backpack = pins.map(|pins| Backpack::new(pins, None, module));
            }
            (None, _) => {}
        }
        Self {
            is_never_busy: guesses.is_never_busy,
            backpack,
            on_spi,
            is_on_twi: guesses.backpack.is_none(),
            recorded: Pull::default(),
            edges: [0; PortPins::CAPACITY],
            left_out: PortPins::NONE,
            changes: 0,
            has_answered: false,
            external: BTreeMap::new(),
        }
    }

    fn record(&mut self, at: Time, lines: Pull, trace: &mut Trace) {
        let lines = lines.overlaid(self.left_out, self.recorded);
        if lines == self.recorded && self.changes > 0 {
            return;
        }
        for pin in (lines.high ^ self.recorded.high).pins() {
            let edges = &mut self.edges[pin.index()];
            *edges += 1;
            self.left_out.set(pin, *edges >= MOST_EDGES_OF_A_PIN);
        }
        self.recorded = lines;
        self.changes += 1;
        trace.push(at, lines.high.0, (!lines.driven - lines.high).0);
    }

    /// An instruction register is written a start-up. Its data register is one address line away.
    fn memory_mapping(&self) -> Option<MemoryMapping> {
        let count_at = |address| self.external.get(&address).map_or(0, |it| it.count);
        let started = self.external.iter();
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
    fn hear(&mut self, at: Time, pads: &Pads, trace: &mut Trace) -> Pull {
        let turned_round = pads.turned_round() - pads.contacted();
        let mut answer = Pull {
            driven: turned_round,
            high: if self.is_never_busy {
                PortPins::NONE
            } else {
                turned_round
            },
        };
        self.has_answered |= !turned_round.is_empty();
        let mut lines = pads.meant();
        lines.high = lines.high - answer.driven;
        if let Some(backpack) = &mut self.backpack
            && (!self.is_on_twi || pads.serial_pins.has(backpack.pins.sda))
        {
            let wires = backpack.listen(at, pads.meant());
            lines = lines.overlaid(wires.driven, wires);
            answer = answer.overlaid(wires.driven, wires);
        }
        if let Some(chip) = &mut self.on_spi {
            let output = chip.listen(at, pads.meant().high);
            lines = lines.overlaid(output.driven, output);
            answer = answer.overlaid(output.driven, output);
        }
        self.record(at, lines, trace);
        answer
    }

    fn access(&mut self, access: ExternalAccess, _: BusCycle, _: &mut Trace) -> Option<u8> {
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

    fn activity(&self) -> Activity {
        Activity::default()
    }

    fn has_seen_enough(&self) -> bool {
        self.changes >= MOST_CHANGES
    }

    fn finish(&self, log: &mut Log) {
        log.has_turned_pins_round = self.has_answered;
        log.memory_mapping = self.memory_mapping();
    }
}
