//! What a capture may have got wrong about a strobe, and the signs that it has.

/// Why a strobe's reading may not be the module's. The later kind takes in the earlier.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    /// Its data may have moved between the last sample and the fall of E.
    Value,
    /// Strobes near it may have been lost or run together, so it may be paired wrongly, or follow
    /// something that was not seen.
    Sequence,
}

/// A sign, at one strobe, that the capture lost something.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Loss {
    /// It and the strobes around it last one sample each, so others may fall between samples.
    Pulses,
    /// It looks like two strobes, with the gap between them unseen.
    Gap,
    /// It is half a byte, and the other half never shows.
    HalfByte,
    /// An I²C frame beside it is broken, so writes to the bridge may be missing.
    Frame,
    /// Dumping was switched off beside it or during it.
    Unrecorded,
}
