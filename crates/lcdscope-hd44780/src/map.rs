//! The wiring as the user writes it: `rs=D0,e=!D2,rw=none`.

use std::str::FromStr;

use lcdscope_core::{Error, Result, did_you_mean};
use strum::VariantArray;

use crate::bridge::transport::{SerialLine, TransportKind};
use crate::pin::{Pin, Pins};

const VECTOR_KEY: &str = "db";

/// The left side of an entry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MapKey {
    /// A pin of the module.
    Pin(Pin),
    /// A line to the chip in front of it.
    Serial(SerialLine),
}

impl MapKey {
    /// Every key that a map can have.
    pub fn all() -> impl Iterator<Item = Self> {
        let serial = SerialLine::VARIANTS.iter().copied().map(Self::Serial);
        Pin::ALL.into_iter().map(Self::Pin).chain(serial)
    }

    /// As it is written.
    pub fn key(self) -> &'static str {
        match self {
            Self::Pin(pin) => pin.key(),
            Self::Serial(line) => line.into(),
        }
    }

    /// That of a serial line. `None` for a pin of the module.
    pub fn transport(self) -> Option<TransportKind> {
        match self {
            Self::Pin(_) => None,
            Self::Serial(line) => Some(line.transport()),
        }
    }

    fn is_data(self) -> bool {
        matches!(self, Self::Pin(pin) if Pins::DATA.has(pin))
    }

    fn parse(text: &str) -> Result<Self> {
        let lower = text.trim().to_lowercase();
        let key = match lower.as_str() {
            "r/w" => "rw".to_owned(),
            "en" | "e1" => "e".to_owned(),
            "vcc" => "vdd".to_owned(),
            short if short.len() == 2 && short.starts_with('d') => short.replacen('d', "db", 1),
            _ => lower,
        };
        let is_it = |known: &Self| {
            known.key() == key || matches!(known, Self::Serial(line) if line.spi_key() == key)
        };
        Self::all().find(is_it).ok_or_else(|| {
            let keys = Self::all()
                .filter(|key| !Pin::SIMULATED.map(Self::Pin).contains(key))
                .map(Self::key)
                .chain([VECTOR_KEY]);
            Error::invalid(format!("`{}` is not a pin", text.trim())).help(did_you_mean(text, keys))
        })
    }
}

/// The right side of an entry.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Connection {
    /// A name or a number.
    pub channel: String,
    /// Whether there is an inverter between the channel and the pin.
    pub inverted: bool,
}

impl Connection {
    /// `None` for `none`.
    fn parse(text: &str) -> Option<Self> {
        if text.eq_ignore_ascii_case("none") {
            return None;
        }
        let after_mark = text.strip_prefix('!');
        Some(Self {
            channel: after_mark.unwrap_or(text).trim().to_owned(),
            inverted: after_mark.is_some(),
        })
    }
}

/// Any part of a wiring, in the order typed.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct PinMap {
    entries: Vec<Entry>,
    /// `db=NAME`.
    vector: Option<Connection>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
struct Entry {
    key: MapKey,
    connection: Option<Connection>,
}

impl PinMap {
    /// `None` is `rw=none`: the pin is not in the capture, whatever the names say.
    pub fn entries(&self) -> impl Iterator<Item = (MapKey, Option<&Connection>)> {
        self.entries
            .iter()
            .map(|entry| (entry.key, entry.connection.as_ref()))
    }

    /// The vector that is all the data lines.
    pub fn vector(&self) -> Option<&Connection> {
        self.vector.as_ref()
    }

    /// Whether it says nothing.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty() && self.vector.is_none()
    }

    /// Whether it has an entry for `key`.
    pub fn mentions(&self, key: MapKey) -> bool {
        (key.is_data() && self.vector.is_some())
            || self.entries.iter().any(|entry| entry.key == key)
    }

    fn mentions_data(&self) -> bool {
        MapKey::all().any(|key| key.is_data() && self.mentions(key))
    }

    /// These entries, and those of `fallback` for the other pins.
    pub fn or(mut self, fallback: &Self) -> Self {
        if !self.mentions_data() {
            self.vector.clone_from(&fallback.vector);
        }
        for entry in &fallback.entries {
            if !self.mentions(entry.key) {
                self.entries.push(entry.clone());
            }
        }
        self
    }

    fn add_vector(&mut self, name: &str) -> Result<()> {
        if self.mentions_data() {
            return Err(Error::invalid("the data lines are mapped twice")
                .help("give either `db`, or each line once"));
        }
        let missing = || Error::invalid("nothing can be read without `db`").help("give its name");
        self.vector = Some(Connection::parse(name).ok_or_else(missing)?);
        Ok(())
    }

    fn add(&mut self, entry: &str) -> Result<()> {
        let sides = entry.split_once('=');
        let Some((key, channel)) = sides.filter(|(_, channel)| !channel.trim().is_empty()) else {
            return Err(Error::invalid(format!("`{entry}` is not PIN=CHANNEL"))
                .help("write, for instance, rs=D0,rw=D1,e=D2,db4=D4,db5=D5,db6=D6,db7=D7"));
        };
        if key.trim().eq_ignore_ascii_case(VECTOR_KEY) {
            return self.add_vector(channel.trim());
        }
        let key = MapKey::parse(key)?;
        if self.mentions(key) {
            return Err(Error::invalid(format!("`{}` is mapped twice", key.key()))
                .help("give each pin once"));
        }
        let connection = Connection::parse(channel.trim());
        let is_indispensable = matches!(key, MapKey::Pin(Pin::E) | MapKey::Serial(_));
        if connection.is_none() && is_indispensable {
            return Err(
                Error::invalid(format!("nothing can be read without `{}`", key.key()))
                    .help("give its channel"),
            );
        }
        self.entries.push(Entry { key, connection });
        Ok(())
    }
}

impl FromIterator<(MapKey, Option<Connection>)> for PinMap {
    /// Each key must come once.
    fn from_iter<I: IntoIterator<Item = (MapKey, Option<Connection>)>>(entries: I) -> Self {
        let entry = |(key, connection)| Entry { key, connection };
        Self {
            entries: entries.into_iter().map(entry).collect(),
            vector: None,
        }
    }
}

impl FromStr for PinMap {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut map = Self::default();
        for entry in text
            .split(',')
            .map(str::trim)
            .filter(|entry| !entry.is_empty())
        {
            map.add(entry)?;
        }
        Ok(map)
    }
}
