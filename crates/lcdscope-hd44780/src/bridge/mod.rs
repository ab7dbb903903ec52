//! Chips between the host and the module. A [`transport`] turns the serial lines into events, and a
//! [`Bridge`](kind::Bridge) turns those into the levels of its outputs.

mod expander;
mod hc164;
mod hc595;
pub(crate) mod health;
pub(crate) mod kind;
mod mcp23008;
mod mcp23017;
mod mcp23s08;
mod mcp23s17;
mod mcp23sx;
mod mcp23x;
mod own_port;
mod pcf8574;
mod ports;
mod stage;
mod tca9534;
pub(crate) mod transport;

use std::str::FromStr;

use lcdscope_core::text::joined;
use lcdscope_core::{Error, Result};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

pub use self::kind::{Account, Enable, Layout, Onset, Transport};
use self::kind::{Bridge, BridgeKind, Moment, Outputs};
pub use self::mcp23sx::address_in;
pub use self::stage::{BridgeStage, Output, Preview, supply_line};
use self::transport::SerialEvent;
pub use self::transport::i2c::{Heard, I2c};
pub use self::transport::shift::{Shift, ShiftWires};
pub use self::transport::spi::Spi;
pub use self::transport::{Link, LinkEvent, TransportKind};

/// Of two that read the traffic as well, the earlier is chosen.
const BRIDGES: &[BridgeKind] = &[
    pcf8574::KIND,
    mcp23008::KIND,
    mcp23017::KIND,
    tca9534::KIND,
    own_port::KIND,
    hc595::KIND,
    hc164::KIND,
    mcp23s08::KIND,
    mcp23s17::KIND,
];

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

    /// "an MCP23008".
    pub fn with_article(self) -> String {
        let article = if self.name().starts_with("MCP") {
            "an"
        } else {
            "a"
        };
        format!("{article} {}", self.name())
    }

    /// If not, it is a shift register or on SPI.
    pub fn is_on_i2c(self) -> bool {
        self.0.transport_kind() == TransportKind::I2c
    }

    /// Whether it has a select line, and can be read.
    pub fn is_on_spi(self) -> bool {
        self.0.transport == Transport::Spi
    }

    /// Whether it has a latch or a select line.
    pub fn has_third_wire(self) -> bool {
        matches!(self.0.transport, Transport::Latched | Transport::Spi)
    }

    /// Whether it is no chip in front of the controller, but the controller's own port.
    pub fn is_own_port(self) -> bool {
        self.0.enable == Enable::Inside
    }

    /// Whether it has no registers, and so takes any byte.
    pub fn is_plain_port(self) -> bool {
        (self.0.create)(Onset::default()).account().is_none()
    }

    /// Whether a byte on I²C takes effect as its last bit ends, and not at its acknowledge.
    pub fn acts_on_last_bit(self) -> bool {
        matches!(
            self.0.transport,
            Transport::I2c {
                acts: Moment::LastBit,
                ..
            }
        )
    }

    /// Whether its address pins can give it `address`.
    pub fn can_have_address(self, address: u8) -> bool {
        self.0.can_have_address(address)
    }

    /// The number of the output that has this name.
    pub fn output(self, name: &str) -> Option<usize> {
        self.0.output(name)
    }

    /// The name of the output that has this number.
    pub fn output_name(self, number: usize) -> &'static str {
        self.0.outputs.get(number).copied().unwrap_or_default()
    }

    /// The text of a map, for the commonest board that it is sold on.
    pub fn usual_map(self) -> String {
        let pins = self.0.layouts.iter().take(1).flat_map(Layout::pins);
        let entries = pins.map(|(pin, output)| format!("{}={}", pin.key(), self.0.outputs[output]));
        joined(entries, ",")
    }

    /// All that its file declares.
    pub fn kind(self) -> &'static BridgeKind {
        self.0
    }
}

/// One chip at work, for a simulation.
pub struct BridgeChip(Box<dyn Bridge>);

impl BridgeChip {
    /// As it is at power-on.
    pub fn new(via: Via) -> Self {
        let onset = Onset {
            is_reset: true,
            ..Onset::default()
        };
        Self((via.0.create)(onset))
    }

    /// Tells `set` each time that `event` sets its outputs.
    pub fn take(&mut self, event: SerialEvent, mut set: impl FnMut(Outputs)) {
        let only_shows_them = matches!(event, SerialEvent::Read(_));
        self.0.take(event, &mut |outputs| {
            if !only_shows_them {
                set(outputs);
            }
        });
    }

    /// On SPI, the next bit that it sends. `None` while it is not being read.
    pub fn bit_to_send(&self, outside: u16) -> Option<bool> {
        self.0.bit_to_send(outside)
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
            let ids = joined(Self::all().map(Self::id), ", ");
            Error::invalid(format!("`{text}` is not a chip that lcdscope knows"))
                .help(format!("give one of {ids}"))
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
            for layout in kind.layouts {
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
