//! Channels that are the bits of one vector.

use std::collections::HashMap;

use lcdscope_core::text::joined;
use lcdscope_core::{Channel, Error, ErrorKind, Result, Setting, prose};
use lcdscope_hd44780::Pin;

use super::lookup;

/// Vectors named in a message.
const MOST_LISTED: usize = 20;

pub(crate) struct Vector<'a> {
    pub stem: &'a str,
    /// Each bit's index and channel, with the rightmost first.
    pub bits: Vec<(i32, usize)>,
}

impl Vector<'_> {
    pub fn channels(&self) -> Vec<usize> {
        self.bits.iter().map(|&(_, channel)| channel).collect()
    }

    /// As in `[0:7]`.
    pub fn is_ascending(&self) -> bool {
        self.bits.first() > self.bits.last()
    }
}

/// The data pins that so many bits are, lowest first.
pub(crate) fn data_pins(width: usize) -> Option<&'static [Pin]> {
    matches!(width, 4 | 8).then(|| &Pin::DATA[Pin::DATA.len() - width..])
}

/// `data` and 3 from `data[3]`.
pub(crate) fn split_index(name: &str) -> Option<(&str, i32)> {
    let (stem, index) = name.strip_suffix(']')?.rsplit_once('[')?;
    Some((stem.trim_end(), index.trim().parse().ok()?))
}

/// In the order of their first channels. Some simulators declare each bit apart.
pub(crate) fn all(channels: &[Channel]) -> Vec<Vector<'_>> {
    let mut vectors: Vec<Vector<'_>> = Vec::new();
    let mut places = HashMap::new();
    for (channel, Channel { name, scope, .. }) in channels.iter().enumerate() {
        let Some((stem, index)) = split_index(name) else {
            continue;
        };
        let place = *places.entry((scope, stem)).or_insert(vectors.len());
        if place == vectors.len() {
            let bits = Vec::new();
            vectors.push(Vector { stem, bits });
        }
        vectors[place].bits.push((index, channel));
    }
    for vector in &mut vectors {
        let mut later_bits = vector.bits.iter().skip(1);
        if !later_bits.all(|&(_, channel)| channels[channel].continues_vector) {
            vector.bits.sort_unstable();
        }
        vector.bits.dedup_by_key(|&mut (index, _)| index);
    }
    vectors
}

/// The channels of `NAME` or `NAME[7:4]`, lowest first: four or eight.
pub(crate) fn find(channels: &[Channel], typed: &str) -> Result<Vec<usize>> {
    let (name, range) =
        split_range(typed).map_or((typed, None), |(name, range)| (name, Some(range)));
    let vectors = all(channels);
    let wholes = as_channels(channels, &vectors);
    let vector =
        &vectors[lookup::find(&wholes, name).map_err(|error| reword(error, name, &wholes))?];
    let mut bits = vector.bits.clone();
    if let Some((left, right)) = range {
        bits.retain(|&(index, _)| (left.min(right)..=left.max(right)).contains(&index));
        bits.sort_by_key(|&(index, _)| index.abs_diff(right));
    }
    if data_pins(bits.len()).is_none() {
        let cause = format!("`{typed}` has {} bits, and the data are 4 or 8", bits.len());
        let part = Setting::Map.example(format_args!("db={name}[7:4]"));
        return Err(Error::invalid(cause).help(prose!["name a part of it, as in ", part]));
    }
    Ok(bits.into_iter().map(|(_, channel)| channel).collect())
}

/// The shortest text that [`find`] takes for these channels, if they are a vector.
pub(crate) fn label(channels: &[Channel], bits: &[usize]) -> Option<String> {
    let first = &channels[*bits.first()?];
    let whole = Channel {
        name: split_index(&first.name)?.0.to_owned(),
        ..first.clone()
    };
    let wires =
        |bits: &[usize]| -> Vec<u32> { bits.iter().map(|&bit| channels[bit].wire).collect() };
    let finds_it = |name: &String| {
        lookup::can_stand_in_map(name)
            && find(channels, name).is_ok_and(|found| wires(&found) == wires(bits))
    };
    [whole.name.clone(), whole.full_name()]
        .into_iter()
        .find(finds_it)
}

fn split_range(typed: &str) -> Option<(&str, (i32, i32))> {
    let (name, range) = typed.strip_suffix(']')?.rsplit_once('[')?;
    let (left, right) = range.split_once(':')?;
    let range = (left.trim().parse().ok()?, right.trim().parse().ok()?);
    Some((name.trim_end(), range))
}

/// One channel for each vector. Those whose bits are the same wires are one wire.
fn as_channels(channels: &[Channel], vectors: &[Vector<'_>]) -> Vec<Channel> {
    let mut numbers: HashMap<Vec<u32>, u32> = HashMap::new();
    let whole = |vector: &Vector<'_>| {
        let bits = vector.channels();
        let next = numbers.len() as u32;
        let wires = bits.iter().map(|&bit| channels[bit].wire).collect();
        Channel {
            name: vector.stem.to_owned(),
            wire: *numbers.entry(wires).or_insert(next),
            ..channels[bits[0]].clone()
        }
    };
    vectors.iter().map(whole).collect()
}

fn reword(error: Error, name: &str, wholes: &[Channel]) -> Error {
    if !matches!(error.kind(), ErrorKind::Missing(_)) {
        return error;
    }
    let error = Error::missing(format!("there is no vector `{name}`"));
    if wholes.is_empty() {
        let example = Setting::Map.example("db4=D4,db5=D5,db6=D6,db7=D7");
        return error.help(prose!["give each data line, as in ", example]);
    }
    let listed = wholes.iter().take(MOST_LISTED).map(Channel::full_name);
    let more = if wholes.len() > MOST_LISTED {
        ", …"
    } else {
        ""
    };
    error.help(format!("the vectors are {}{more}", joined(listed, ", ")))
}
