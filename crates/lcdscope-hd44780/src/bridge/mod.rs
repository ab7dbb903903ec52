//! Chips between the host and the module. A [`transport`] turns the serial lines into events, and a
//! [`Bridge`](kind::Bridge) turns those into the levels of its outputs.

mod hc595;
pub(crate) mod health;
pub(crate) mod kind;
mod pcf8574;
pub(crate) mod stage;
pub(crate) mod transport;

use std::str::FromStr;

use lcdscope_core::text::joined;
use lcdscope_core::{Error, Result};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use self::kind::BridgeKind;

const BRIDGES: &[BridgeKind] = &[pcf8574::KIND, hc595::KIND];

/// One of the chips that a module can sit behind. In JSON it is its id.
#[derive(Debug, Clone, Copy)]
pub struct Via(&'static BridgeKind);

impl Via {
    /// Every chip that lcdscope knows.
    pub fn all() -> impl Iterator<Item = Self> {
        BRIDGES.iter().map(Self)
    }

    /// As the user types it.
    pub fn id(self) -> &'static str {
        self.0.id
    }

    /// As its maker writes it.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    pub(crate) fn kind(self) -> &'static BridgeKind {
        self.0
    }
}

impl FromStr for Via {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let typed = text.trim().to_lowercase();
        let found =
            Self::all().find(|via| via.id() == typed || via.0.aliases.contains(&typed.as_str()));
        found.ok_or_else(|| {
            let ids = joined(Self::all().map(Self::id), " or ");
            Error::invalid(format!("`{text}` is not a chip that lcdscope knows"))
                .help(format!("give {ids}"))
        })
    }
}

impl Serialize for Via {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.id())
    }
}

impl<'de> Deserialize<'de> for Via {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map_err(de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::kind::Transport;
    use super::*;

    #[test]
    fn every_bridge_is_found_by_each_of_its_names() {
        for via in Via::all() {
            for name in via.kind().aliases.iter().chain([&via.id()]) {
                assert_eq!(name.parse::<Via>().unwrap().id(), via.id());
            }
        }
    }

    #[test]
    fn every_layout_fits_its_outputs() {
        for kind in BRIDGES {
            assert!(kind.outputs.len() <= 16, "{}", kind.id);
            let Transport::I2c { layouts, .. } = kind.transport else {
                continue;
            };
            for layout in layouts {
                let mut outputs: Vec<usize> = layout.pins().map(|(_, output)| output).collect();
                outputs.sort_unstable();
                assert!(
                    outputs.windows(2).all(|pair| pair[0] < pair[1]),
                    "{layout:?}"
                );
                assert!(outputs.last() < Some(&kind.outputs.len()), "{layout:?}");
            }
        }
    }
}
