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

use self::kind::{Bridge, BridgeKind, Layout};
use self::transport::{SerialEvent, TransportKind};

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

    /// If not, it is a shift register.
    pub fn is_on_i2c(self) -> bool {
        self.0.transport_kind() == TransportKind::I2c
    }

    /// Whether its address pins can give it `address`.
    pub fn can_have_address(self, address: u8) -> bool {
        self.0.can_have_address(address)
    }

    /// The number of the output that has this name.
    pub fn output(self, name: &str) -> Option<usize> {
        let mut names = self.0.outputs.iter();
        names.position(|own| own.eq_ignore_ascii_case(name))
    }

    /// The name of the output that has this number.
    pub fn output_name(self, number: usize) -> &'static str {
        self.0.outputs.get(number).copied().unwrap_or_default()
    }

    /// The text of a map, for the commonest board that it is sold on.
    pub fn usual_map(self) -> String {
        let pins = self.0.layouts().iter().take(1).flat_map(Layout::pins);
        let entries = pins.map(|(pin, output)| format!("{}={}", pin.key(), self.0.outputs[output]));
        joined(entries, ",")
    }

    pub(crate) fn kind(self) -> &'static BridgeKind {
        self.0
    }
}

/// One chip at work, for a simulation.
pub struct BridgeChip(Box<dyn Bridge>);

impl BridgeChip {
    /// As it is at power-on.
    pub fn new(via: Via) -> Self {
        Self((via.0.create)())
    }

    /// Returns the levels of all its outputs, if `event` sets them.
    pub fn take(&mut self, event: SerialEvent) -> Option<u16> {
        let levels = self.0.take(event);
        levels.filter(|_| !matches!(event, SerialEvent::Read(_)))
    }

    /// The next byte that it sends, while its pins are pulled low wherever `outside` has a 0.
    pub fn byte_to_send(&self, outside: u16) -> u8 {
        self.0.byte_to_send(outside)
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
