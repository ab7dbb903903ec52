//! What a bridge's file declares.

use std::ops::RangeInclusive;

use super::transport::{SerialEvent, SerialLine, TransportKind};
use crate::pin::Pin;

/// The working half of a chip.
pub trait Bridge: Send {
    /// Takes an event of its transport, and tells `set` each time that it sets or shows its pins.
    fn take(&mut self, event: SerialEvent, set: &mut dyn FnMut(Outputs));

    /// I²C: the next byte that it sends, while its pins are pulled low wherever `outside` has a 0.
    fn byte_to_send(&self, _outside: u16) -> u8 {
        u8::MAX
    }

    /// SPI: the same for the next bit. `None` while it is not being read.
    fn bit_to_send(&self, _outside: u16) -> Option<bool> {
        None
    }

    /// `None` for a plain port, which takes any byte.
    fn account(&self) -> Option<Account> {
        None
    }
}

/// A chip's pins, a bit for each.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Outputs {
    /// Those that are driven or pulled high.
    pub high: u16,
    /// Those that nothing drives or pulls.
    pub floating: u16,
    /// Those that are only taken to be outputs, since the capture has not shown their direction.
    pub assumed: u16,
}

impl Outputs {
    pub(super) fn driven(high: u16) -> Self {
        Self {
            high,
            ..Self::default()
        }
    }
}

/// How well the traffic so far suits a chip's registers.
#[derive(Debug, Clone, Copy, Default)]
pub struct Account {
    /// The bytes that went to its pins.
    pub to_pins: u32,
    /// The frames that wrote to a register that it lacks, or that can only be read.
    pub unexplained: u32,
    /// Whether a frame has set the direction of any pin.
    pub is_set_up: bool,
    /// The pins that are inputs now.
    pub inputs: u16,
}

/// The state that a capture finds a chip in.
#[derive(Debug, Clone, Copy, Default)]
pub struct Onset {
    /// Its registers are as after power-on. If not, its pins are taken to be outputs.
    pub is_reset: bool,
    /// It has been told to keep its register pointer still.
    pub is_in_byte_mode: bool,
    /// Its place among the chips that share an SPI select line. `None` if it answers to any.
    pub spi_address: Option<u8>,
}

/// One kind of chip.
#[derive(Debug)]
pub struct BridgeKind {
    /// In lower case. Reports hold it, so it never changes.
    pub id: &'static str,
    /// Other ids, in lower case, of chips that behave the same.
    pub aliases: &'static [&'static str],
    /// As its maker writes it.
    pub name: &'static str,
    /// How the host reaches it.
    pub transport: Transport,
    /// Their names in a wiring, from bit 0. At most 16.
    pub outputs: &'static [&'static str],
    /// What drives the module's E.
    pub enable: Enable,
    /// The boards that it is sold on, commonest first. Any other wiring is searched for.
    pub layouts: &'static [Layout],
    /// Makes one that is in the given state.
    pub create: fn(Onset) -> Box<dyn Bridge>,
}

/// The lines from the host to a chip.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Transport {
    /// SDA and SCL.
    I2c {
        /// Those that its address pins can give it.
        addresses: &'static [RangeInclusive<u8>],
        /// When a byte takes effect.
        acts: Moment,
    },
    /// Data, a clock and a latch.
    Latched,
    /// Data and a clock.
    Clocked,
    /// Data, a clock and a select line, and maybe data coming back.
    Spi,
}

/// When a byte on I²C takes effect.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    /// As the clock falls after its last bit.
    LastBit,
    /// As the clock rises for its acknowledge.
    Acknowledge,
}

/// What drives the module's E.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Enable {
    /// Any of the chip's pins.
    Pin,
    /// Any of those, or this output, which follows one of the host's own lines.
    PinOr(usize),
    /// This output, which is no pin of the chip.
    Only(usize),
    /// Nothing: the chip is the controller, and its outputs only stand for the bytes that it takes.
    Inside,
}

/// The outputs that a board wires to the module.
#[derive(Debug, Clone, Copy)]
pub struct Layout {
    /// RS's.
    pub rs: usize,
    /// `None` where it is tied low.
    pub rw: Option<usize>,
    /// E's.
    pub e: usize,
    /// From DB4, or from DB0, up to DB7.
    pub data: &'static [usize],
}

impl BridgeKind {
    /// The kind of its transport.
    pub fn transport_kind(&self) -> TransportKind {
        match self.transport {
            Transport::I2c { .. } => TransportKind::I2c,
            Transport::Latched | Transport::Clocked | Transport::Spi => TransportKind::Shift,
        }
    }

    /// What a wiring calls one of its serial lines.
    pub fn key_of(&self, line: SerialLine) -> &'static str {
        match self.transport {
            Transport::Spi => line.spi_key(),
            _ => line.into(),
        }
    }

    /// The number of the output that has this name. Those of any port are also P0, P1 and so on.
    pub fn output(&self, name: &str) -> Option<usize> {
        let is_port = !matches!(self.transport, Transport::Latched | Transport::Clocked)
            && self.enable != Enable::Inside;
        let is_called = |number: &usize| {
            self.outputs[*number].eq_ignore_ascii_case(name)
                || is_port && format!("P{number}").eq_ignore_ascii_case(name)
        };
        (0..self.outputs.len()).find(is_called)
    }

    /// Whether its address pins can give it `address`.
    pub fn can_have_address(&self, address: u8) -> bool {
        match self.transport {
            Transport::I2c { addresses, .. } => {
                addresses.iter().any(|range| range.contains(&address))
            }
            _ => false,
        }
    }
}

impl Layout {
    /// Each pin with its output.
    pub fn pins(&self) -> impl Iterator<Item = (Pin, usize)> {
        let rw = self.rw.map(|output| (Pin::Rw, output));
        let control = [Some((Pin::Rs, self.rs)), rw, Some((Pin::E, self.e))];
        let unwired = Pin::DATA.len() - self.data.len();
        let data = Pin::DATA
            .into_iter()
            .skip(unwired)
            .zip(self.data.iter().copied());
        control.into_iter().flatten().chain(data)
    }
}
