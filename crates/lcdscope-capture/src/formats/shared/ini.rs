//! The `key = value` metadata of sigrok and DSView sessions.

use std::str::FromStr;

use lcdscope_core::{Channel, Error, Result, limits};

use super::errors::too_many_channels;

pub(crate) struct Ini<'a>(Vec<Entry<'a>>);

struct Entry<'a> {
    key: &'a str,
    value: &'a str,
}

impl<'a> Ini<'a> {
    /// Sections are not kept: a session holds one device.
    pub fn parse(text: &'a str) -> Self {
        let pairs = text.lines().filter_map(|line| line.split_once('='));
        Self(
            pairs
                .map(|(key, value)| Entry {
                    key: key.trim(),
                    value: value.trim(),
                })
                .collect(),
        )
    }

    pub fn text(&self, key: &str) -> Option<&'a str> {
        let entry = self
            .0
            .iter()
            .find(|entry| entry.key.eq_ignore_ascii_case(key))?;
        Some(entry.value)
    }

    pub fn optional<T: FromStr>(&self, key: &str) -> Result<Option<T>> {
        let Some(value) = self.text(key) else {
            return Ok(None);
        };
        let parsed = value
            .parse()
            .map_err(|_| Error::corrupt(format_args!("`{key}` is `{value}`")))?;
        Ok(Some(parsed))
    }

    pub fn required<T: FromStr>(&self, key: &str) -> Result<T> {
        self.optional(key)?
            .ok_or_else(|| Error::corrupt(format_args!("`{key}` is missing")))
    }

    /// The `probeN` keys in order, numbered from 0 where the file counts from `first`.
    pub fn probes(&self, first: u32) -> Result<Vec<Channel>> {
        self.channels("probe", first)
    }

    /// The same for keys that open with another `stem`.
    pub fn channels(&self, stem: &str, first: u32) -> Result<Vec<Channel>> {
        let channel_of = |entry: &Entry<'_>| {
            let number: u32 = entry.key.strip_prefix(stem)?.parse().ok()?;
            Some(Channel::new(
                entry.value.replace("\\s", " "),
                number.checked_sub(first)?,
            ))
        };
        let mut channels: Vec<Channel> = self
            .0
            .iter()
            .filter_map(channel_of)
            .take(limits::CHANNELS + 1)
            .collect();
        channels.sort_by_key(|channel| channel.number);
        if channels.len() > limits::CHANNELS {
            return Err(too_many_channels());
        }
        match channels
            .windows(2)
            .find(|pair| pair[0].number == pair[1].number)
        {
            Some(pair) => Err(Error::corrupt(format_args!(
                "`{stem}{}` is given twice",
                pair[0].number + first
            ))),
            None => Ok(channels),
        }
    }
}
