//! The limits that every source shares. `docs/captures.md` lists the same figures.

/// Channels read at once, which is the width of a [`Change`](crate::Change).
pub const CHANNELS: usize = 64;

/// Days either side of zero on a capture's clock.
pub const DAYS: i64 = 40;
