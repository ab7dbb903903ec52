//! What the user's map and the channels' names settle before any traffic is seen.

use std::collections::HashSet;

use lcdscope_core::{Action, Channel, Error, Header, Prose, Result, Setting, Span, limits, prose};
use lcdscope_hd44780::bridge::TransportKind;
use lcdscope_hd44780::{Connection, DecodeOptions, MapKey, Pin, Pins, SerialLine, Via, Wire};

use super::assign::{self, Assignment};
use super::lookup::{find, label};
use super::names::{Claim, Firmness, is_default_name, recognise};
use super::pins::Wiring;

pub(crate) struct Plan {
    /// The channels to read. A line is a place in this list.
    pub wanted: Vec<usize>,
    /// The pins that are on the capture's own lines, so far as is known.
    pub direct: Wiring,
    /// Those of them that rest on an analyser's default names, which the traffic may overrule.
    pub by_default: Pins,
    pub serial: Vec<(SerialLine, Wire)>,
    /// The chip that the user named, or those that the map may mean. They share a transport.
    pub bridges: Vec<Via>,
    pub period: Span,
    /// Some of the channels were recorded in volts.
    pub has_traces: bool,
    /// What the user should be told of how the pins were chosen.
    pub notes: Vec<Prose>,
    /// For a design: how its sets of signals ranked.
    pub ranking: Vec<String>,
}

impl Plan {
    pub fn new(channels: &[Channel], options: &DecodeOptions, period: Span) -> Result<Self> {
        let bridges = bridges_meant(channels, options);
        let transport = transport_of(&bridges);
        let assigned = assign::by_map_and_names(channels, &options.map, transport)?;
        let absent = absent_pins(options);
        let is_assigned = |key: MapKey| assigned.iter().any(|each| each.key == key);
        let is_settled = match transport {
            Some(transport) => transport.lines().map(MapKey::Serial).all(is_assigned),
            None => (Wiring::REQUIRED - absent)
                .pins()
                .map(MapKey::Pin)
                .all(is_assigned),
        };

        let mut wanted: Vec<usize> = assigned.iter().map(|each| each.channel).collect();
        let has_i2c = TransportKind::I2c
            .lines()
            .map(MapKey::Serial)
            .all(is_assigned);
        // So many others are a design's own signals.
        let is_settled = is_settled || (has_i2c && channels.len() > limits::CHANNELS);
        if !is_settled {
            add_other_wires(channels, &mut wanted)?;
        } else if assigned.iter().any(|each| each.is_by_default) {
            add_unnamed(channels, &mut wanted);
        }
        Ok(Self {
            bridges,
            ..Self::reading(channels, wanted, assigned, absent, period)
        })
    }

    /// For pins that have all been chosen, with no bridge.
    pub fn settled(
        channels: &[Channel],
        assigned: Vec<Assignment>,
        options: &DecodeOptions,
        period: Span,
    ) -> Self {
        let wanted = assigned.iter().map(|each| each.channel).collect();
        Self::reading(channels, wanted, assigned, absent_pins(options), period)
    }

    /// Whether the user or the names say that there is one.
    pub fn has_bridge(channels: &[Channel], options: &DecodeOptions) -> bool {
        !bridges_meant(channels, options).is_empty()
    }

    fn reading(
        channels: &[Channel],
        mut wanted: Vec<usize>,
        assigned: Vec<Assignment>,
        absent: Pins,
        period: Span,
    ) -> Self {
        // In the file's order, so that neighbouring channels are neighbouring lines.
        wanted.sort_unstable();
        wanted.truncate(limits::CHANNELS);

        let mut direct = Wiring::new(wanted.iter().map(|&index| label(channels, index)).collect());
        direct.absent = absent;
        let mut serial = Vec::new();
        let mut by_default = Pins::empty();
        for Assignment {
            key,
            channel,
            inverted,
            is_by_default,
        } in assigned
        {
            let Some(line) = wanted.iter().position(|&other| other == channel) else {
                continue;
            };
            let wire = Wire { line, inverted };
            match key {
                MapKey::Pin(pin) => {
                    direct.set(pin, Some(wire));
                    by_default.set(pin.mask(), is_by_default);
                }
                MapKey::Serial(serial_line) => serial.push((serial_line, wire)),
            }
        }
        Self {
            wanted,
            direct,
            by_default,
            serial,
            bridges: Vec::new(),
            period,
            has_traces: false,
            notes: Vec::new(),
            ranking: Vec::new(),
        }
    }

    /// Also reads the capture's other channels, as far as there is room, in case one is the E of a
    /// second module.
    pub fn add_bystanders(&mut self, header: &Header) {
        let is_open = self.is_wired() && !self.direct.decided().has(Pin::E2);
        let Some(enable) = self.direct.wire(Pin::E).filter(|_| is_open) else {
            return;
        };
        let channels = &header.channels;
        let scope = &channels[self.wanted[enable.line]].scope;
        let digital = &channels[..channels.len() - header.traces.len()];
        let bus: Vec<_> = self.wanted.iter().map(|&it| channels[it].wire).collect();
        let on_the_bus = digital.iter().filter(|it| bus.contains(&it.wire));
        let scopes_of_bus: HashSet<&str> = on_the_bus.map(|it| &*it.scope).collect();
        let may_be_enable = |&index: &usize| {
            let channel = &channels[index];
            // A clock has so many edges that reading it would take most of the time.
            let is_serial = recognise(channel).is_some_and(|it| {
                it.key.transport().is_some() && it.key != MapKey::Serial(SerialLine::Rclk)
            });
            // Of a large design, only the modules that see the bus are looked at.
            let is_near =
                digital.len() <= limits::CHANNELS || scopes_of_bus.contains(&*channel.scope);
            !is_serial && (!header.is_design || (is_near && !channel.name.ends_with(']')))
        };
        let mut others: Vec<usize> = (0..digital.len()).filter(may_be_enable).collect();
        others.sort_by_key(|&index| channels[index].scope != *scope);
        for index in others {
            let line = self.wanted.len();
            let wire = channels[index].wire;
            let is_read = || self.wanted.iter().any(|&it| channels[it].wire == wire);
            if line < limits::CHANNELS && !is_read() {
                self.wanted.push(index);
                self.direct.labels.push(label(channels, index));
                self.direct.taken |= 1 << line;
                self.direct.bystanders |= 1 << line;
            }
        }
    }

    /// That of the bridge, where it is known that there is one.
    pub fn transport(&self) -> Option<TransportKind> {
        transport_of(&self.bridges)
    }

    /// Whether the pins are all on known lines of the capture.
    pub fn is_wired(&self) -> bool {
        self.bridges.is_empty() && self.direct.is_complete()
    }

    /// Whether each line that decoding needs is wired, or may be among the spare ones.
    pub fn has_lines_for_bytes(&self) -> bool {
        let direct = &self.direct;
        let lacks_none = !direct.absent.intersects(Wiring::REQUIRED);
        lacks_none && direct.missing().count() <= direct.spare_lines().count()
    }

    pub fn serial_wire(&self, line: SerialLine) -> Option<Wire> {
        let (_, wire) = self.serial.iter().find(|(known, _)| *known == line)?;
        Some(*wire)
    }

    pub fn has_all_lines_of(&self, transport: TransportKind) -> bool {
        transport
            .lines()
            .all(|line| self.serial_wire(line).is_some())
    }

    pub fn is_spare(&self, line: usize) -> bool {
        self.direct.is_spare(line) && self.serial.iter().all(|(_, wire)| wire.line != line)
    }
}

/// The channels that decoding will read: all of them, if the wiring must be found from the traffic.
///
/// Each whose job is known is given it as its role, so that a saved copy needs no map.
pub fn choose_channels(channels: &mut [Channel], options: &DecodeOptions) -> Result<Vec<usize>> {
    let plan = Plan::new(channels, options, Span::ZERO)?;
    let pins = plan
        .direct
        .wires()
        .filter(|(pin, _)| !plan.by_default.has(*pin))
        .map(|(pin, wire)| (MapKey::Pin(pin), wire));
    let serial = plan
        .serial
        .iter()
        .map(|&(line, wire)| (MapKey::Serial(line), wire));
    let wires: Vec<(MapKey, Wire)> = pins.chain(serial).collect();
    // A role cannot say that a line is inverted, and half a wiring would mislead.
    if wires.iter().all(|(_, wire)| !wire.inverted) {
        for (key, wire) in wires {
            channels[plan.wanted[wire.line]].role = Some(key.key().to_uppercase());
        }
    }
    Ok(plan.wanted)
}

fn transport_of(bridges: &[Via]) -> Option<TransportKind> {
    bridges.first().map(|via| via.kind().transport_kind())
}

/// An entry that names a serial line, or else an output that is no channel, says that there is a
/// bridge.
fn bridges_meant(channels: &[Channel], options: &DecodeOptions) -> Vec<Via> {
    if let Some(via) = options.via {
        return vec![via];
    }
    let fits = |via: &Via, key: MapKey, connection: &Connection| match key.transport() {
        Some(transport) => via.kind().transport_kind() == transport,
        None => {
            via.output(&connection.channel).is_some()
                && find(channels, &connection.channel).is_err()
        }
    };
    let mut entries: Vec<_> = options.map.entries().collect();
    entries.sort_by_key(|(key, _)| key.transport().is_none());
    for (key, connection) in entries {
        let Some(connection) = connection else {
            continue;
        };
        let mut meant: Vec<Via> = Via::all()
            .filter(|via| fits(via, key, connection))
            .collect();
        if names_spi(channels) && meant.iter().any(|via| via.is_on_spi()) {
            meant.retain(|via| !via.is_on_i2c());
        }
        if let Some(transport) = transport_of(&meant) {
            meant.retain(|via| via.kind().transport_kind() == transport);
            return meant;
        }
    }
    let is_too_few_for_a_bus = channels.len() < Wiring::REQUIRED.count();
    if (options.map.is_empty() || is_too_few_for_a_bus) && names_shift_register(channels) {
        let is_shifting = |via: &Via| via.kind().transport_kind() == TransportKind::Shift;
        return Via::all().filter(is_shifting).collect();
    }
    Vec::new()
}

/// The chips on SPI call their outputs as those on I²C do.
fn names_spi(channels: &[Channel]) -> bool {
    let is_named = |line| {
        let mut claims = channels.iter().filter_map(recognise);
        claims.any(|claim| claim.key == MapKey::Serial(line))
    };
    is_named(SerialLine::Rclk) && !is_named(SerialLine::Sda)
}

/// Whether its three lines are named as in its datasheet, and no channel as E.
fn names_shift_register(channels: &[Channel]) -> bool {
    let claims: Vec<Claim> = channels.iter().filter_map(recognise).collect();
    let is_named = |line: SerialLine| {
        let mut firm = claims.iter().filter(|it| it.firmness >= Firmness::Plain);
        firm.any(|claim| claim.key == MapKey::Serial(line))
    };
    TransportKind::Shift.lines().all(is_named)
        && claims.iter().all(|claim| claim.key != MapKey::Pin(Pin::E))
}

fn absent_pins(options: &DecodeOptions) -> Pins {
    let absent = options.map.entries().filter_map(|entry| match entry {
        (MapKey::Pin(pin), None) => Some(pin),
        _ => None,
    });
    absent.collect()
}

/// Adds the channels that nobody has named, as far as there is room.
fn add_unnamed(channels: &[Channel], wanted: &mut Vec<usize>) {
    for (index, channel) in channels.iter().enumerate() {
        let is_new = |wanted: &[usize]| {
            wanted
                .iter()
                .all(|&other| channels[other].wire != channel.wire)
        };
        if wanted.len() < limits::CHANNELS && is_default_name(&channel.name) && is_new(wanted) {
            wanted.push(index);
        }
    }
}

/// Adds one channel of each wire that `wanted` lacks.
fn add_other_wires(channels: &[Channel], wanted: &mut Vec<usize>) -> Result<()> {
    for (index, channel) in channels.iter().enumerate() {
        if wanted.len() > limits::CHANNELS {
            let way_out = prose![
                "name them, as in ",
                Setting::Map.example("rs=top.rs,e=top.en,db4=top.d[4],…"),
                "; ",
                Action::ListChannels,
                " lists the channels",
            ];
            return Err(Error::missing(format!(
                "the LCD's pins are not named, and {} channels are too many to search",
                channels.len()
            ))
            .help(way_out));
        }
        if wanted
            .iter()
            .all(|&other| channels[other].wire != channel.wire)
        {
            wanted.push(index);
        }
    }
    Ok(())
}
