//! Shift registers and SPI: which lines are the data, the clock and the latch, and which chip is on
//! them.

use std::collections::BTreeSet;

use lcdscope_core::text::joined;
use lcdscope_core::{Change, Error, ErrorKind, Result, Setting, Time, prose};
use lcdscope_hd44780::bridge::{Link, LinkEvent, Shift, ShiftWires, Spi, Transport, address_in};
use lcdscope_hd44780::{MapKey, SerialEvent, SerialLine, Via, Wire};

use super::device::{Candidate, Device};
use super::layout::Likeness;
use super::window::{Found, Window};
use crate::inference::latch::{EdgeCounts, edge_counts};
use crate::wiring::names::from_name;
use crate::wiring::pins::Wiring;

/// Bounds the work for each pair of lines.
const SURVEYED_CHANGES: usize = 20_000;
/// Unnamed lines that latch less are not taken for a shift register's.
const FEWEST_LATCHES: usize = 8;
/// A driver rests for at least so many of its clock's cycles, now and then.
const PAUSE_IN_CYCLES: f64 = 3.0;
/// Among more lines that move, two unnamed ones are not tried as a register with no latch.
const MOST_LINES_BESIDE_TWO_WIRES: usize = 4;

/// Gives `hear` the events on `wires`, in the start of `held`.
fn survey(wires: ShiftWires, held: &[Change], mut hear: impl FnMut(SerialEvent)) {
    let mut shift = Shift::new(wires, false);
    for change in held.iter().take(SURVEYED_CHANGES) {
        shift.step(change, |event| {
            if let LinkEvent::Serial(event) = event {
                hear(event);
            }
        });
    }
}

/// A clock and a latch, and how the one counts between the other's rises.
#[derive(Clone, Copy)]
struct Clocks {
    clock: Wire,
    latch: Wire,
    latches: usize,
    /// Those that follow a whole number of bytes.
    whole: usize,
    /// Those that follow just one.
    single: usize,
}

impl Clocks {
    fn of(clock: Wire, latch: Wire, held: &[Change]) -> Self {
        let mut counted = Self {
            clock,
            latch,
            latches: 0,
            whole: 0,
            single: 0,
        };
        let mut clocks = 0;
        // The data do not matter here, so any line will do for them.
        survey(counted.with_data(clock), held, |event| match event {
            SerialEvent::Latched => {
                counted.latches += 1;
                counted.whole += usize::from(clocks > 0 && clocks % 8 == 0);
                counted.single += usize::from(clocks == 8);
                clocks = 0;
            }
            SerialEvent::Shifted(_) => clocks += 1,
            _ => {}
        });
        counted
    }

    fn find(window: &Window<'_>, edges: &EdgeCounts) -> Option<Self> {
        let latches = window.choices(SerialLine::Rclk, edges);
        let clocks = window.choices(SerialLine::Srclk, edges);
        let pairs = clocks
            .iter()
            .flat_map(|&clock| latches.iter().map(move |&latch| (clock, latch)));
        pairs
            .filter(|(clock, latch)| edges[clock.line] > edges[latch.line])
            .map(|(clock, latch)| Self::of(clock, latch, window.held))
            .max_by_key(|clocks| clocks.whole)
    }

    fn with_data(self, data: Wire) -> ShiftWires {
        ShiftWires {
            data,
            clock: self.clock,
            latch: Some(self.latch),
            answer: None,
        }
    }

    fn count_bytes(self) -> bool {
        self.latches >= FEWEST_LATCHES && 4 * self.whole >= 3 * self.latches
    }
}

/// The addresses that an MCP23S08 or MCP23S17 is called by. None unless most frames call one.
fn spi_addresses(wires: ShiftWires, held: &[Change]) -> BTreeSet<u8> {
    let mut spi = Spi::default();
    let mut opcode = 0;
    let mut frames = 0;
    let mut called = Vec::new();
    survey(wires, held, |event| match spi.take(event) {
        Some(byte) if byte.place == 0 => {
            opcode = byte.sent;
            frames += 1;
        }
        // The opcode, a register and its value.
        Some(byte) if byte.place == 2 => called.extend(address_in(opcode)),
        _ => {}
    });
    if 2 * called.len() <= frames {
        called.clear();
    }
    called.into_iter().collect()
}

/// Whether some lines clock bytes into a latch, as those of no parallel bus do.
pub(super) fn is_latching(window: &Window<'_>) -> bool {
    let clocks = Clocks::find(window, &edge_counts(window.held));
    clocks.is_some_and(|it| it.count_bytes() && pauses(it.clock, window.held))
}

/// Whether a clock comes in bursts, as a driver's does and a counter's bit does not.
fn pauses(clock: Wire, held: &[Change]) -> bool {
    let pairs = held.array_windows().take(SURVEYED_CHANGES);
    let rises = pairs.filter(|[before, after]| clock.is_high(after) && !clock.is_high(before));
    let rises: Vec<Time> = rises.map(|[_, after]| after.at).collect();
    let cycles = rises.array_windows().map(|&[rise, next]| next - rise);
    let extremes = cycles.clone().min().zip(cycles.max());
    extremes.is_some_and(|(shortest, longest)| longest >= shortest.times(PAUSE_IN_CYCLES))
}

/// One search for the LCD behind some chips.
struct Search<'a> {
    window: &'a Window<'a>,
    chips: Vec<(Via, Wiring)>,
    edges: EdgeCounts,
    /// The user or the names say that there is such a chip.
    is_known: bool,
    /// The best reading so far.
    best: Option<Device>,
}

/// Finds the LCD behind one of `bridges`, which are shift registers or on SPI.
pub(super) fn find(window: &Window<'_>, bridges: &[Via]) -> Result<Found> {
    let mut search = Search {
        window,
        chips: window.mapped_bridges(bridges)?,
        edges: edge_counts(window.held),
        is_known: !window.plan.bridges.is_empty(),
        best: None,
    };
    search.on_three_wires();
    if !search.has_found() && window.plan.serial_wire(SerialLine::Rclk).is_none() {
        search.on_two_wires();
    }
    let Some(mut device) = search.best else {
        return Err(no_lcd(window, bridges, None));
    };
    let is_wired_by_user = search.chips.iter().all(|(_, mapped)| mapped.is_complete());
    let is_ambiguous = |error: &mut Error| matches!(error.kind(), ErrorKind::Ambiguous(_));
    if let Some(error) = device.refusal.take_if(is_ambiguous) {
        return Err(error);
    }
    let is_enough = match device.likeness {
        Likeness::Reads => true,
        Likeness::Strobes => search.is_known,
        Likeness::None => is_wired_by_user,
    };
    if !is_enough {
        return Err(no_lcd(window, bridges, device.undriven()));
    }
    let wiring = &mut device.found.wiring;
    wiring.is_inferred |= window.plan.serial.len() < wiring.serial_entries.len();
    Ok(device.found)
}

impl Search<'_> {
    fn has_found(&self) -> bool {
        self.best
            .as_ref()
            .is_some_and(|best| best.likeness == Likeness::Reads)
    }

    fn has_chip_on(&self, transport: Transport) -> bool {
        self.chips
            .iter()
            .any(|(via, _)| via.kind().transport == transport)
    }

    fn on_three_wires(&mut self) {
        let window = self.window;
        let clocks = Clocks::find(window, &self.edges);
        let is_likely = |it: &Clocks| it.count_bytes() && pauses(it.clock, window.held);
        let Some(clocks) = clocks.filter(|it| self.is_known || is_likely(it)) else {
            return;
        };
        // In a capture, longer frames are more often another chip's than a chain's.
        let may_be_register =
            self.is_known || window.known_start.is_unattached || 2 * clocks.single > clocks.latches;
        let answer = self.answer_line();
        let mut data_lines = window.choices(SerialLine::Ser, &self.edges);
        data_lines.retain(|&data| {
            ![Some(clocks.clock), Some(clocks.latch), answer].contains(&Some(data))
        });
        for data in data_lines {
            let wires = clocks.with_data(data);
            let addresses = spi_addresses(wires, window.held);
            // A shift register would latch each frame's last byte, and that reads well too.
            let is_for_another_chip = !addresses.is_empty() && self.has_chip_on(Transport::Spi);
            if may_be_register && !is_for_another_chip {
                self.read(Transport::Latched, wires, clocks.count_bytes(), None);
            }
            for address in addresses {
                self.read(
                    Transport::Spi,
                    ShiftWires { answer, ..wires },
                    true,
                    Some(address),
                );
            }
            if self.has_found() {
                return;
            }
        }
    }

    /// Traffic cannot tell it from a line that is not the chip's, so it goes by its name.
    fn answer_line(&self) -> Option<Wire> {
        let plan = self.window.plan;
        let is_named = |label: &String| {
            from_name(label).is_some_and(|claim| claim.key == MapKey::Serial(SerialLine::Miso))
        };
        let by_name = || {
            plan.direct
                .labels
                .iter()
                .position(is_named)
                .map(Wire::straight)
        };
        plan.serial_wire(SerialLine::Miso).or_else(by_name)
    }

    fn on_two_wires(&mut self) {
        let [data_lines, clocks] =
            [SerialLine::Ser, SerialLine::Srclk].map(|line| self.window.choices(line, &self.edges));
        if !self.is_known && clocks.len() > MOST_LINES_BESIDE_TWO_WIRES {
            return;
        }
        for &clock in &clocks {
            for &data in &data_lines {
                let is_likely = self.is_known || pauses(clock, self.window.held);
                if is_likely && self.edges[clock.line] > self.edges[data.line] && !self.has_found()
                {
                    let wires = ShiftWires {
                        data,
                        clock,
                        latch: None,
                        answer: None,
                    };
                    self.read(Transport::Clocked, wires, false, None);
                }
            }
        }
    }

    /// Reads `wires` as each chip that has this transport.
    fn read(
        &mut self,
        transport: Transport,
        wires: ShiftWires,
        expects_bytes: bool,
        spi_address: Option<u8>,
    ) {
        let lines = [
            (SerialLine::Ser, Some(wires.data)),
            (SerialLine::Srclk, Some(wires.clock)),
            (SerialLine::Rclk, wires.latch),
            (SerialLine::Miso, wires.answer),
        ];
        let lines = lines
            .into_iter()
            .filter_map(|(line, wire)| Some((line, wire?)));
        for (via, mapped) in self
            .chips
            .iter()
            .filter(|(via, _)| via.kind().transport == transport)
        {
            let candidate = Candidate {
                via: *via,
                mapped,
                link: Link::Shift(Shift::new(wires, expects_bytes)),
                wires: lines.clone().collect(),
                spi_address,
            };
            let readings = candidate.readings(self.window);
            self.best = Device::best(self.best.take().into_iter().chain(readings));
        }
    }
}

/// `undriven` tells of pins that are written to, and are inputs.
fn no_lcd(window: &Window<'_>, bridges: &[Via], undriven: Option<String>) -> Error {
    let way_out = prose![
        "if there is one, give its chip with ",
        Setting::Via,
        ", and its lines and outputs as in ",
        Setting::Map.example("ser=D0,srclk=D1,rclk=D2,rs=Q0,e=Q1,db4=Q4,…")
    ];
    let cause = format!(
        "the traffic on the channels {} does not read as an LCD behind any of: {}",
        window.plan.direct.labels.join(", "),
        joined(bridges.iter().map(|via| via.name()), ", ")
    );
    match undriven {
        Some(undriven) => Device::still_inputs(&cause, &undriven),
        None => Error::missing(cause).help(way_out),
    }
}
