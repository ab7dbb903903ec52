//! What a transport tells a chip.

/// What a transport tells a chip.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SerialEvent {
    /// I²C: it acknowledged its address, which opens a transaction.
    Selected,
    /// I²C: it acknowledged this byte.
    Written(u8),
    /// I²C: it sent this byte.
    Read(u8),
    /// Shift: the clock rose, with the data at this level.
    Shifted(bool),
    /// Shift: the latch rose.
    Latched,
}

/// The same, with what goes wrong on the way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LinkEvent {
    Serial(SerialEvent),
    /// I²C: it did not acknowledge a write.
    Refused,
    /// I²C: a frame ends inside a byte, or has no start.
    Broken,
}
