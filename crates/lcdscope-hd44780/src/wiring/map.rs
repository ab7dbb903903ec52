//! The text of `--map`.

use std::str::FromStr;

use lcdscope_capture::{Error, Result, did_you_mean};

use crate::{Pin, Via};

/// The left side of an entry: a pin of the module, or a serial line to the chip in front of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MapKey {
    Pin(Pin),
    Sda,
    Scl,
    Ser,
    Srclk,
    Rclk,
}

impl MapKey {
    const SERIAL: [Self; 5] = [Self::Sda, Self::Scl, Self::Ser, Self::Srclk, Self::Rclk];

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Pin::ALL.map(Self::Pin).into_iter().chain(Self::SERIAL)
    }

    pub fn key(self) -> &'static str {
        match self {
            Self::Pin(pin) => pin.key(),
            Self::Sda => "sda",
            Self::Scl => "scl",
            Self::Ser => "ser",
            Self::Srclk => "srclk",
            Self::Rclk => "rclk",
        }
    }

    pub fn via(self) -> Option<Via> {
        match self {
            Self::Pin(_) => None,
            Self::Sda | Self::Scl => Some(Via::Pcf8574),
            Self::Ser | Self::Srclk | Self::Rclk => Some(Via::Hc595),
        }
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
        Self::all().find(|known| known.key() == key).ok_or_else(|| {
            let keys = Self::all().filter(|key| *key != Self::Pin(Pin::Contention)).map(Self::key);
            Error::new(format!("`{}` is not a pin", text.trim())).help(did_you_mean(text, keys))
        })
    }
}

/// The right side of an entry.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Connection {
    /// A name or a number.
    pub channel: String,
    pub inverted: bool,
}

/// Entries in the order typed. `None` is `rw=none`: the pin is not in the capture, whatever the names say.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct PinMap(Vec<(MapKey, Option<Connection>)>);

impl PinMap {
    pub fn entries(&self) -> impl Iterator<Item = (MapKey, Option<&Connection>)> {
        self.0.iter().map(|(key, connection)| (*key, connection.as_ref()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn mentions(&self, key: MapKey) -> bool {
        self.0.iter().any(|(known, _)| *known == key)
    }

    /// These entries, and those of `fallback` for the other pins.
    pub fn or(mut self, fallback: &Self) -> Self {
        let others: Vec<_> = fallback.0.iter().filter(|(key, _)| !self.mentions(*key)).cloned().collect();
        self.0.extend(others);
        self
    }
}

impl FromStr for PinMap {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut map = Self::default();
        for entry in text.split(',').map(str::trim).filter(|entry| !entry.is_empty()) {
            let (key, channel) =
                entry.split_once('=').filter(|(_, channel)| !channel.trim().is_empty()).ok_or_else(|| {
                    Error::new(format!("`{entry}` is not PIN=CHANNEL"))
                        .help("write, for instance, rs=D0,rw=D1,e=D2,db4=D4,db5=D5,db6=D6,db7=D7")
                })?;
            let (key, channel) = (MapKey::parse(key)?, channel.trim());
            if map.mentions(key) {
                return Err(Error::new(format!("`{}` is mapped twice", key.key())).help("give each pin once"));
            }
            let connection = match channel.strip_prefix('!') {
                None if channel.eq_ignore_ascii_case("none") => None,
                rest => {
                    Some(Connection { channel: rest.unwrap_or(channel).trim().to_owned(), inverted: rest.is_some() })
                }
            };
            if connection.is_none() && !matches!(key, MapKey::Pin(pin) if pin != Pin::E) {
                return Err(Error::new(format!("nothing can be read without `{}`", key.key())).help("give its channel"));
            }
            map.0.push((key, connection));
        }
        Ok(map)
    }
}
