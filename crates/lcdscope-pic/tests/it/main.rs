//! The PICs against their datasheets, and against `gpsim`. The tests need gputils and gpsim.
#![allow(clippy::unwrap_used)]

mod bench;
mod datasheet;
mod gpsim;
mod parts;
