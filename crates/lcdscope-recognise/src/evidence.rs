//! What the proposers have to go on: the start of a capture, and what was said of it.

use lcdscope_core::{Change, Channel, Result};
use lcdscope_hd44780::bridge::{Enable, TransportKind, supply_line};
use lcdscope_hd44780::{DecodeOptions, MapKey, Pin, SerialLine, Via, Wire};

use crate::model::Known;
use crate::search::Lines;
use crate::wiring::assign::{self, Assignment};
use crate::wiring::pins::Wiring;
use crate::wiring::plan::Plan;

/// Lines tried as each serial line. Every pair of them is tried.
const MOST_SERIAL_CHOICES: usize = 16;

/// What the lines are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Probes,
    /// The signals of a simulated design.
    Design,
    /// Those of our own simulated board.
    Board,
    /// The pins of a simulated microcontroller that has no module on them.
    Unattached,
}

pub(crate) struct Evidence<'a> {
    pub plan: &'a Plan,
    pub options: &'a DecodeOptions,
    pub lines: Lines<'a>,
    pub origin: Origin,
    /// No chip can have been written to before it.
    pub opens_at_reset: bool,
}

impl<'a> Evidence<'a> {
    /// `held` is the start of the capture, on the lines of `plan`. See [`Lines::ports`].
    pub fn new(
        plan: &'a Plan,
        options: &'a DecodeOptions,
        held: &'a [Change],
        origin: Origin,
        ports: &'a [u8],
    ) -> Self {
        let supply = plan.direct.wire(Pin::Vdd).zip(held.first());
        let starts_unpowered = supply.is_some_and(|(supply, first)| !supply.is_high(first));
        let known = Known {
            width: options.bus,
            is_power_on: options.power_on.is_some() || starts_unpowered,
            is_unattached: origin == Origin::Unattached,
            dialect: options.dialect,
            is_bytewise: false,
        };
        let start = held.first().map(|first| first.at);
        Self {
            plan,
            options,
            lines: Lines::new(held, known, ports),
            origin,
            opens_at_reset: starts_unpowered
                || matches!(origin, Origin::Board | Origin::Unattached)
                || options.power_on.is_some_and(|at| Some(at) >= start),
        }
    }

    /// The lines that might be `line`: the one named so, or every spare one that moves.
    pub fn choices(&self, line: SerialLine) -> Vec<Wire> {
        if let Some(wire) = self.plan.serial_wire(line) {
            return vec![wire];
        }
        (0..self.plan.wanted.len())
            .filter(|&line| self.lines.edges[line] > 0 && self.plan.is_spare(line))
            .take(MOST_SERIAL_CHOICES)
            .map(Wire::straight)
            .collect()
    }

    /// Each pair of lines that might be these two. Unless they are named, the clock is the busier.
    pub fn data_and_clocks(
        &self,
        data: SerialLine,
        clock: SerialLine,
        is_named: bool,
    ) -> Vec<[Wire; 2]> {
        let (edges, data) = (&self.lines.edges, self.choices(data));
        let clocks = self.choices(clock).into_iter();
        let pairs = clocks.flat_map(|clock| data.iter().map(move |&data| [data, clock]));
        pairs
            .filter(|[data, clock]| is_named || edges[clock.line] > edges[data.line])
            .collect()
    }

    /// The chips on `transport` that the module may be behind, each with what the user's map says
    /// of its outputs. Fails if the user has named some, and the map fits none of them.
    pub fn chips_on(&self, transport: TransportKind) -> Result<Vec<(Via, Wiring)>> {
        let plan = self.plan;
        let shows_parallel_bus = plan.direct.wire(Pin::E).is_some() || !plan.by_default.is_empty();
        let chips = match plan.transport() {
            Some(_) => plan.bridges.clone(),
            None if shows_parallel_bus => Vec::new(),
            None => Via::all().collect(),
        };
        let chips = chips
            .into_iter()
            .filter(|via| via.kind().transport_kind() == transport);
        let mapped = Vec::from_iter(chips.map(|via| Ok((via, self.mapped_outputs(via)?))));
        if plan.transport().is_some() && mapped.iter().all(Result::is_err) {
            return mapped.into_iter().collect();
        }
        Ok(mapped.into_iter().flatten().collect())
    }

    /// What the user's map says of a chip's outputs.
    fn mapped_outputs(&self, via: Via) -> Result<Wiring> {
        let names = via.kind().outputs;
        let supply_line = supply_line(via.kind());
        let direct = &self.plan.direct;
        let mut wiring = Wiring::new(names.iter().map(|&name| name.to_owned()).collect());
        wiring.absent = direct.absent;
        wiring.taken = 1 << supply_line;

        let outputs = self.output_channels(via);
        let is_output = |key| matches!(key, MapKey::Pin(pin) if pin != Pin::Vdd);
        for Assignment {
            key,
            channel,
            inverted,
            ..
        } in assign::by_map(&outputs, &self.options.map, is_output)?
        {
            if let MapKey::Pin(pin) = key {
                wiring.set(
                    pin,
                    Some(Wire {
                        line: outputs[channel].wire as usize,
                        inverted,
                    }),
                );
            }
        }
        if let Some(supply) = direct.wire(Pin::Vdd) {
            wiring.labels.push(direct.labels[supply.line].clone());
            wiring.set(Pin::Vdd, Some(Wire::straight(supply_line)));
        }
        Ok(wiring)
    }

    /// A chip's outputs, and again under each other name that the user's map has for one.
    fn output_channels(&self, via: Via) -> Vec<Channel> {
        let kind = via.kind();
        let latch = self.plan.serial_wire(SerialLine::Rclk);
        let latch_label = latch.map(|wire| &self.plan.direct.labels[wire.line]);
        let output = |name: &String| match kind.enable {
            Enable::PinOr(line) if Some(name) == latch_label => Some(line),
            _ => kind.output(name),
        };
        let mut named: Vec<(&str, usize)> = kind.outputs.iter().copied().zip(0..).collect();
        for connection in self.options.map.entries().filter_map(|(_, it)| it) {
            let name = &connection.channel;
            if !named
                .iter()
                .any(|(known, _)| known.eq_ignore_ascii_case(name))
            {
                named.extend(output(name).map(|number| (name.as_str(), number)));
            }
        }
        let channel = |(name, number): (&str, usize)| Channel::new(name, number as u32);
        named.into_iter().map(channel).collect()
    }
}
