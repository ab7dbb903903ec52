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
    /// Shift: the data line went to this level.
    DataMoved(bool),
    /// Shift: the chip's own output was at this level, as the clock was about to rise.
    Answered(bool),
    /// Shift: the clock rose, with the data at this level.
    Shifted(bool),
    /// Shift: the latch rose.
    Latched,
    /// Shift: the latch fell. On SPI, that opens a frame.
    Unlatched,
}

/// The same, with what goes wrong on the way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LinkEvent {
    /// It went well.
    Serial(SerialEvent),
    /// I²C: it did not acknowledge a write.
    Refused,
    /// A frame ends inside a byte, or has no start.
    Broken,
}
