//! Gives channels their jobs: by the user's map first, and then by their names.

use lcdscope_core::{Channel, Error, Result, Setting, prose};
use lcdscope_hd44780::bridge::TransportKind;
use lcdscope_hd44780::{MapKey, Pin, PinMap, Pins};

use super::lookup::find;
use super::names::{Claim, Firmness, recognise};
use super::vectors;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Assignment {
    pub key: MapKey,
    /// An index into the channels.
    pub channel: usize,
    pub inverted: bool,
    /// It rests on an analyser's default name alone.
    pub is_by_default: bool,
}

impl Assignment {
    pub fn plain(key: MapKey, channel: usize) -> Self {
        Self {
            key,
            channel,
            inverted: false,
            is_by_default: false,
        }
    }
}

/// A channel whose name claims a job.
#[derive(Clone, Copy)]
struct Claimant {
    channel: usize,
    claim: Claim,
}

/// Looks up the channels of the entries that `applies` to.
pub(crate) fn by_map(
    channels: &[Channel],
    map: &PinMap,
    applies: impl Fn(MapKey) -> bool,
) -> Result<Vec<Assignment>> {
    let mut assigned: Vec<Assignment> = Vec::new();
    for (key, connection) in map.entries() {
        let Some(connection) = connection.filter(|_| applies(key)) else {
            continue;
        };
        let channel = find(channels, &connection.channel)?;
        let is_same_wire =
            |other: &&Assignment| channels[other.channel].wire == channels[channel].wire;
        if let Some(other) = assigned.iter().find(is_same_wire) {
            return Err(Error::invalid(format!(
                "the channel `{}` is given to both {} and {}",
                connection.channel,
                other.key.key(),
                key.key()
            ))
            .help(prose![
                "give each pin a channel of its own in ",
                Setting::Map
            ]));
        }
        assigned.push(Assignment {
            key,
            channel,
            inverted: connection.inverted,
            is_by_default: false,
        });
    }
    if let Some(vector) = map.vector() {
        if !applies(MapKey::Pin(Pin::Db7)) {
            let way_out = prose![
                "give each of its outputs, as in ",
                Setting::Map.example("db4=P4")
            ];
            return Err(Error::invalid("`db` names a vector, and a chip has none").help(way_out));
        }
        let bits = vectors::find(channels, &vector.channel)?;
        let pins = vectors::data_pins(bits.len()).unwrap_or_default();
        assigned.extend(pins.iter().zip(bits).map(|(&pin, channel)| Assignment {
            inverted: vector.inverted,
            ..Assignment::plain(MapKey::Pin(pin), channel)
        }));
    }
    Ok(assigned)
}

/// Every job that the map or a name settles. `transport` is that of the bridge, where one is known.
pub(super) fn by_map_and_names(
    channels: &[Channel],
    map: &PinMap,
    transport: Option<TransportKind>,
) -> Result<Vec<Assignment>> {
    let is_foreign = |key: &MapKey| key.transport().is_some() && key.transport() != transport;
    if let Some(key) = map.entries().map(|(key, _)| key).find(is_foreign) {
        let way_out = prose![
            "check ",
            Setting::Via,
            " and ",
            Setting::Map,
            " against each other"
        ];
        return Err(
            Error::invalid(format!("`{}` is no line of this chip", key.key())).help(way_out),
        );
    }
    // Behind a chip, only its serial lines and the supply are channels of the capture.
    let is_channel = |key: MapKey| key.transport() == transport || key == MapKey::Pin(Pin::Vdd);
    let mut assigned = by_map(channels, map, is_channel)?;

    let claimants = claimants(channels, &assigned);
    let enable = MapKey::Pin(Pin::E);
    let has_enable = map.mentions(enable) || claimants.iter().any(|each| each.claim.key == enable);
    let may_be_backpack = transport.is_none() && !has_enable;
    let mut named = Vec::new();
    for key in MapKey::all() {
        let is_wanted =
            is_channel(key) || (may_be_backpack && key.transport() == Some(TransportKind::I2c));
        if is_wanted && !map.mentions(key) {
            named.extend(firmest(channels, key, &claimants)?);
        }
    }
    let maps_data = Pin::DATA.iter().any(|&pin| map.mentions(MapKey::Pin(pin)));
    tidy_data_lines(&mut named, maps_data);
    assigned.extend(named.iter().map(|each| Assignment {
        key: each.claim.key,
        channel: each.channel,
        inverted: false,
        is_by_default: each.claim.firmness == Firmness::Default,
    }));
    Ok(assigned)
}

/// The channels that the map leaves free, and whose names count.
fn claimants(channels: &[Channel], mapped: &[Assignment]) -> Vec<Claimant> {
    let has_named_control = channels
        .iter()
        .filter_map(recognise)
        .any(|claim| matches!(claim.key, MapKey::Pin(Pin::Rs | Pin::E)));
    let mut claimants = Vec::new();
    for (index, channel) in channels.iter().enumerate() {
        let Some(claim) = recognise(channel) else {
            continue;
        };
        let is_mapped = mapped
            .iter()
            .any(|other| channels[other.channel].wire == channel.wire);
        let is_vague_data = !data_pin(claim.key).is_empty() && claim.firmness < Firmness::Plain;
        if !is_mapped && (has_named_control || !is_vague_data) {
            claimants.push(Claimant {
                channel: index,
                claim,
            });
        }
    }
    claimants
}

fn firmest(channels: &[Channel], key: MapKey, claimants: &[Claimant]) -> Result<Option<Claimant>> {
    let rivals = claimants.iter().filter(|each| each.claim.key == key);
    let best = rivals.clone().map(|each| each.claim.firmness).max();
    let mut equals = rivals.filter(|each| Some(each.claim.firmness) == best);
    let Some(winner) = equals.next() else {
        return Ok(None);
    };
    let first = &channels[winner.channel];
    let other = equals
        .map(|each| &channels[each.channel])
        .find(|other| other.wire != first.wire);
    let Some(other) = other else {
        return Ok(Some(*winner));
    };
    let cause = format!(
        "two channels are named as {}: `{}` (number {}) and `{}` (number {})",
        key.key().to_uppercase(),
        first.full_name(),
        first.number,
        other.full_name(),
        other.number
    );
    let example = Setting::Map.example(format_args!("{}={}", key.key(), first.number));
    Err(Error::ambiguous(cause).help(prose!["choose one, as in ", example]))
}

/// Empty unless `key` is one of DB0–7.
fn data_pin(key: MapKey) -> Pins {
    match key {
        MapKey::Pin(pin) => pin.mask() & Pins::DATA,
        MapKey::Serial(_) => Pins::empty(),
    }
}

fn tidy_data_lines(named: &mut Vec<Claimant>, maps_data: bool) {
    let found: Pins = named.iter().map(|each| data_pin(each.claim.key)).collect();
    if found == Pins::LOW_DATA && !maps_data {
        // Four lines numbered 0–3 are DB4–7.
        for each in named {
            if let Some(pin) = data_pin(each.claim.key).pins().next() {
                each.claim.key = MapKey::Pin(Pin::DATA[pin as usize + 4]);
            }
        }
        return;
    }
    // Default names that make up no whole nibble are channels that nobody renamed.
    named.retain(|each| {
        if each.claim.firmness != Firmness::Default {
            true
        } else if data_pin(each.claim.key).intersects(Pins::HIGH_DATA) {
            maps_data || found.contains(Pins::HIGH_DATA)
        } else {
            found.contains(Pins::DATA)
        }
    });
}
