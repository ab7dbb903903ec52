//! What a bridge's file declares.

use std::ops::RangeInclusive;

use super::transport::{SerialEvent, TransportKind};
use crate::pin::Pin;

/// The working half of a chip.
pub(crate) trait Bridge {
    /// Takes an event of its transport. Returns the levels of all outputs if that sets or shows
    /// them.
    fn take(&mut self, event: SerialEvent) -> Option<u16>;

    /// The next byte that it sends, while its pins are pulled low wherever `outside` has a 0.
    fn byte_to_send(&self, _outside: u16) -> u8 {
        u8::MAX
    }
}

#[derive(Debug)]
pub(crate) struct BridgeKind {
    /// In lower case. Reports hold it, so it never changes.
    pub id: &'static str,
    /// Other ids, in lower case, of chips that behave the same.
    pub aliases: &'static [&'static str],
    pub name: &'static str,
    pub transport: Transport,
    /// Their names in a wiring, from bit 0. At most 16.
    pub outputs: &'static [&'static str],
    /// A chip in the state that a capture finds it in.
    pub create: fn() -> Box<dyn Bridge>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Transport {
    I2c {
        addresses: &'static [RangeInclusive<u8>],
        /// The boards that it is sold on, commonest first. Any other wiring is searched for.
        layouts: &'static [Layout],
    },
    Shift,
}

/// The outputs that a board wires to the module.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Layout {
    pub rs: usize,
    /// `None` where it is tied low.
    pub rw: Option<usize>,
    pub e: usize,
    /// DB4 to DB7.
    pub data: [usize; 4],
}

impl BridgeKind {
    pub fn transport_kind(&self) -> TransportKind {
        match self.transport {
            Transport::I2c { .. } => TransportKind::I2c,
            Transport::Shift => TransportKind::Shift,
        }
    }

    pub fn has_output(&self, name: &str) -> bool {
        self.outputs
            .iter()
            .any(|output| output.eq_ignore_ascii_case(name))
    }

    pub fn can_have_address(&self, address: u8) -> bool {
        match self.transport {
            Transport::I2c { addresses, .. } => {
                addresses.iter().any(|range| range.contains(&address))
            }
            Transport::Shift => false,
        }
    }

    pub fn layouts(&self) -> &'static [Layout] {
        match self.transport {
            Transport::I2c { layouts, .. } => layouts,
            Transport::Shift => &[],
        }
    }
}

impl Layout {
    /// Each pin with its output.
    pub fn pins(&self) -> impl Iterator<Item = (Pin, usize)> {
        let rw = self.rw.map(|output| (Pin::Rw, output));
        let control = [Some((Pin::Rs, self.rs)), rw, Some((Pin::E, self.e))];
        let data = [Pin::Db4, Pin::Db5, Pin::Db6, Pin::Db7]
            .into_iter()
            .zip(self.data);
        control.into_iter().flatten().chain(data)
    }
}
