//! What `--map` and the channel names settle before any traffic is seen.

use lcdscope_capture::text::printable;
use lcdscope_capture::{Channel, Error, Result, Span, limits};

use super::names::{Claim, recognise};
use super::{Wire, Wiring};
use crate::{Connection, DecodeOptions, MapKey, Pin, PinMap, Pins, Via};

pub(crate) struct Plan {
    /// The channels to read. A line is a place in this list.
    pub wanted: Vec<usize>,
    /// The pins that are on the capture's own lines, so far as is known.
    pub direct: Wiring,
    pub serial: Vec<(MapKey, Wire)>,
    /// The chip that the user named, or that the map implies.
    pub via: Option<Via>,
    pub period: Span,
}

/// A key and the index of its channel.
type Assigned = Vec<(MapKey, usize, bool)>;

impl Plan {
    pub fn new(channels: &[Channel], options: &DecodeOptions, period: Span) -> Result<Self> {
        let (via, assigned) = assign_channels(channels, options)?;
        let absent: Pins = Pin::ALL
            .into_iter()
            .filter(|&pin| options.map.entries().any(|entry| entry == (MapKey::Pin(pin), None)))
            .collect();
        let has = |key: MapKey| assigned.iter().any(|(known, ..)| *known == key);
        let is_settled = match via {
            Some(via) => via.lines().iter().all(|&key| has(key)),
            None => (Wiring::REQUIRED & !absent).iter().all(|pin| has(MapKey::Pin(pin))),
        };

        let mut wanted: Vec<usize> = assigned.iter().map(|&(_, channel, _)| channel).collect();
        if !is_settled {
            for (index, channel) in channels.iter().enumerate() {
                if wanted.len() > limits::CHANNELS {
                    return Err(Error::new(format!(
                        "the LCD's pins are not named, and {} channels are too many to search",
                        channels.len()
                    ))
                    .help(
                        "name them, as in --map rs=top.rs,e=top.en,db4=top.d[4],…; `lcdscope info` lists the channels",
                    ));
                }
                if wanted.iter().all(|&other| channels[other].wire != channel.wire) {
                    wanted.push(index);
                }
            }
        }
        // In the file's order, so that neighbouring channels are neighbouring lines.
        wanted.sort_unstable();
        wanted.truncate(limits::CHANNELS);
        let mut direct = Wiring { absent, ..Wiring::new(wanted.iter().map(|&index| label(channels, index)).collect()) };
        let mut serial = Vec::new();
        for (key, channel, inverted) in assigned {
            let wire = wanted.iter().position(|&other| other == channel).map(|line| Wire { line, inverted });
            match key {
                MapKey::Pin(pin) => direct.set(pin, wire),
                _ => serial.extend(wire.map(|wire| (key, wire))),
            }
        }
        Ok(Self { wanted, direct, serial, via, period })
    }

    /// Whether the pins are all on known lines of the capture.
    pub fn is_wired(&self) -> bool {
        self.via.is_none() && self.direct.is_complete()
    }

    pub fn serial_wire(&self, key: MapKey) -> Option<Wire> {
        self.serial.iter().find(|(known, _)| *known == key).map(|(_, wire)| *wire)
    }

    pub fn is_spare(&self, line: usize) -> bool {
        self.direct.spare_lines().any(|spare| spare == line) && self.serial.iter().all(|(_, wire)| wire.line != line)
    }
}

/// The channels that decoding will read: all of them, if the wiring must be found from the traffic.
/// Each whose job is known is given it as its role, so that a saved copy needs no `--map`.
pub fn choose_channels(channels: &mut [Channel], options: &DecodeOptions) -> Result<Vec<usize>> {
    let plan = Plan::new(channels, options, Span::ZERO)?;
    let pins = plan.direct.wires().map(|(pin, wire)| (MapKey::Pin(pin), wire));
    let wires: Vec<(MapKey, Wire)> = pins.chain(plan.serial.iter().copied()).collect();
    // A role cannot say that a line is inverted, and half a wiring would mislead.
    if wires.iter().all(|(_, wire)| !wire.inverted) {
        for (key, wire) in wires {
            channels[plan.wanted[wire.line]].role = Some(key.key().to_uppercase());
        }
    }
    Ok(plan.wanted)
}

fn assign_channels(channels: &[Channel], options: &DecodeOptions) -> Result<(Option<Via>, Assigned)> {
    let map = &options.map;
    let implied = |(key, connection): (MapKey, Option<&Connection>)| {
        key.via().or_else(|| {
            Via::of_output(&connection.filter(|connection| find(channels, &connection.channel).is_err())?.channel)
        })
    };
    let via = options.via.or_else(|| map.entries().find_map(implied));
    // Behind a chip, only its serial lines and the supply are channels of the capture.
    let is_channel = |key: MapKey| via.is_none() || key.via() == via || key == MapKey::Pin(Pin::Vdd);
    if let Some((key, _)) = map.entries().find(|(key, _)| key.via().is_some_and(|own| Some(own) != via)) {
        return Err(Error::new(format!("`{}` is no line of this chip", key.key()))
            .help("check --via and --map against each other"));
    }
    let mut assigned = assign(channels, map, is_channel)?;

    let claims: Vec<(usize, MapKey, Claim)> = (channels.iter().enumerate())
        .filter(|(_, channel)| assigned.iter().all(|&(_, other, _)| channels[other].wire != channel.wire))
        .filter_map(|(index, channel)| recognise(channel).map(|(key, claim)| (index, key, claim)))
        .collect();
    let is_control = |key: MapKey| matches!(key, MapKey::Pin(Pin::Rs | Pin::E));
    let has_named_control = channels.iter().any(|channel| recognise(channel).is_some_and(|(key, _)| is_control(key)));
    let has_enable = map.mentions(MapKey::Pin(Pin::E)) || claims.iter().any(|claim| claim.1 == MapKey::Pin(Pin::E));
    let is_open = |key: MapKey| {
        let is_backpack_guess = via.is_none() && !has_enable && key.via() == Some(Via::Pcf8574);
        !map.mentions(key) && (is_backpack_guess || (is_channel(key) && key.via().is_none_or(|own| Some(own) == via)))
    };
    let maps_data = Pin::DATA.iter().any(|&pin| map.mentions(MapKey::Pin(pin)));
    let mut named = Vec::new();
    for key in MapKey::all().filter(|&key| is_open(key)) {
        let is_data = matches!(key, MapKey::Pin(pin) if Pins::DATA.has(pin));
        let counts = |claim: Claim| !is_data || claim >= Claim::Plain || has_named_control;
        let rivals: Vec<_> =
            claims.iter().filter(|claim| claim.1 == key && counts(claim.2)).map(|claim| (claim.0, claim.2)).collect();
        named.extend(firmest(channels, key, &rivals)?.map(|(channel, claim)| (key, channel, claim)));
    }
    tidy_data_lines(&mut named, maps_data);
    assigned.extend(named.into_iter().map(|(key, channel, _)| (key, channel, false)));
    Ok((via, assigned))
}

/// Looks up the channels of the entries that `applies` to.
pub(crate) fn assign(channels: &[Channel], map: &PinMap, applies: impl Fn(MapKey) -> bool) -> Result<Assigned> {
    let mut assigned = Assigned::new();
    for (key, connection) in map.entries().filter(|(key, _)| applies(*key)) {
        let Some(Connection { channel, inverted }) = connection else { continue };
        let index = find(channels, channel)?;
        if let Some((other, ..)) = assigned.iter().find(|&&(_, other, _)| channels[other].wire == channels[index].wire)
        {
            return Err(Error::new(format!(
                "the channel `{channel}` is given to both {} and {}",
                other.key(),
                key.key()
            ))
            .help("give each pin a channel of its own in --map"));
        }
        assigned.push((key, index, *inverted));
    }
    Ok(assigned)
}

fn firmest(channels: &[Channel], key: MapKey, rivals: &[(usize, Claim)]) -> Result<Option<(usize, Claim)>> {
    let Some(best) = rivals.iter().map(|rival| rival.1).max() else { return Ok(None) };
    let mut equals = rivals.iter().filter(|rival| rival.1 == best).map(|rival| rival.0);
    let Some(first) = equals.next() else { return Ok(None) };
    match equals.find(|&other| channels[other].wire != channels[first].wire) {
        None => Ok(Some((first, best))),
        Some(other) => Err(Error::new(format!(
            "two channels are named as {}: `{}` (number {}) and `{}` (number {})",
            key.key().to_uppercase(),
            channels[first].full_name(),
            channels[first].number,
            channels[other].full_name(),
            channels[other].number
        ))
        .help(format!("choose one, as in --map {}={}", key.key(), channels[first].number))),
    }
}

fn tidy_data_lines(named: &mut Vec<(MapKey, usize, Claim)>, maps_data: bool) {
    let pin_of = |key: MapKey| if let MapKey::Pin(pin) = key { pin.mask() & Pins::DATA } else { Pins::NONE };
    let found = named.iter().fold(Pins::NONE, |all, entry| all | pin_of(entry.0));
    if found == Pins::LOW_DATA && !maps_data {
        // Four lines numbered 0–3 are DB4–7.
        for (key, ..) in named.iter_mut().filter(|entry| pin_of(entry.0) != Pins::NONE) {
            *key = MapKey::Pin(Pin::DATA[pin_of(*key).0.trailing_zeros() as usize + 4]);
        }
        return;
    }
    // Default names that make up no whole nibble are channels that nobody renamed.
    let is_whole = |nibble: Pins| found & (nibble | Pins::HIGH_DATA) == nibble | Pins::HIGH_DATA;
    named.retain(|&(key, _, claim)| match pin_of(key) {
        _ if claim != Claim::Default => true,
        pin if pin.meets(Pins::HIGH_DATA) => maps_data || is_whole(Pins::HIGH_DATA),
        _ => is_whole(Pins::LOW_DATA),
    });
}

/// A channel by its name, its scoped name or its number, in that order.
fn find(channels: &[Channel], typed: &str) -> Result<usize> {
    let squashed = |name: &str| name.to_lowercase().replace(' ', "");
    let tests: [&dyn Fn(&Channel) -> bool; 4] = [
        &|channel| channel.name == typed,
        &|channel| squashed(&channel.name) == squashed(typed),
        &|channel| format!(".{}", squashed(&channel.full_name())).ends_with(&format!(".{}", squashed(typed))),
        &|channel| typed.parse() == Ok(channel.number),
    ];
    for test in tests {
        let mut found = channels.iter().enumerate().filter(|(_, channel)| test(channel));
        let Some((index, first)) = found.next() else { continue };
        return match found.find(|(_, other)| other.wire != first.wire) {
            None => Ok(index),
            Some((_, other)) => Err(Error::new(format!(
                "two channels are named `{typed}`: numbers {} and {}",
                first.number, other.number
            ))
            .help("give its number, or its scope as well, in --map")),
        };
    }
    let names: Vec<String> =
        channels.iter().take(40).map(|channel| format!("{} ({})", channel.name, channel.number)).collect();
    let more = if channels.len() > names.len() { ", …" } else { "" };
    Err(Error::new(format!("there is no channel `{typed}`"))
        .help(format!("the channels, with their numbers, are {}{more}", names.join(", "))))
}

/// The shortest text that `--map` takes for a channel.
fn label(channels: &[Channel], index: usize) -> String {
    let channel = &channels[index];
    let is_typable = |name: &str| {
        !name.contains(',') && !name.starts_with('!') && !name.eq_ignore_ascii_case("none") && printable(name) == name
    };
    let finds_it = |name: &str| find(channels, name).is_ok_and(|found| channels[found].wire == channel.wire);
    let mut names = [channel.name.clone(), channel.full_name()].into_iter();
    names
        .find(|name| !name.is_empty() && name.trim() == name && is_typable(name) && finds_it(name))
        .unwrap_or_else(|| channel.number.to_string())
}
