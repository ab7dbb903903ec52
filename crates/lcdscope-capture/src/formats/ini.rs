//! The `key = value` metadata of sigrok and DSView sessions.

use std::str::FromStr;

use super::too_many_channels;
use crate::{Channel, Error, Result, limits};

pub(super) struct Ini<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Ini<'a> {
    /// Sections are not kept: a session holds one device.
    pub fn parse(text: &'a str) -> Self {
        let pairs = text.lines().filter_map(|line| line.split_once('='));
        Self(pairs.map(|(key, value)| (key.trim(), value.trim())).collect())
    }

    pub fn text(&self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|(found, _)| found.eq_ignore_ascii_case(key)).map(|(_, value)| *value)
    }

    pub fn optional<T: FromStr>(&self, key: &str) -> Result<Option<T>> {
        let parse = |value: &str| value.parse().map_err(|_| Error::corrupt(format_args!("`{key}` is `{value}`")));
        self.text(key).map(parse).transpose()
    }

    pub fn required<T: FromStr>(&self, key: &str) -> Result<T> {
        self.optional(key)?.ok_or_else(|| Error::corrupt(format_args!("`{key}` is missing")))
    }

    /// The `probeN` keys in order, numbered from 0 where the file counts from `first`.
    pub fn probes(&self, first: u32) -> Result<Vec<Channel>> {
        let number = |key: &str| key.strip_prefix("probe")?.parse::<u32>().ok()?.checked_sub(first);
        let channel = |(key, name): &(&str, &str)| Some(Channel::new(name.replace("\\s", " "), number(key)?));
        let mut channels: Vec<Channel> = self.0.iter().filter_map(channel).take(limits::CHANNELS + 1).collect();
        channels.sort_by_key(|channel| channel.number);
        if channels.len() > limits::CHANNELS {
            return Err(too_many_channels());
        }
        match channels.windows(2).find(|pair| pair[0].number == pair[1].number) {
            Some(pair) => Err(Error::corrupt(format_args!("`probe{}` is given twice", pair[0].number + first))),
            None => Ok(channels),
        }
    }
}
