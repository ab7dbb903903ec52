//! Synthetic buses and capture files, for tests, benchmarks and `captures/`.
//!
//! It shares no code with the readers or the checker, so that a mistake in one does not hide in the
//! other.
//!
//! ```
//! let mut bus = lcdscope_testkit::Bus::four_bit();
//! bus.start_up().text("Hi");
//! let session = bus.wave().sampled(24_000_000, 0.5).sigrok_session();
//! assert!(session.starts_with(b"PK"));
//! ```
#![allow(clippy::unwrap_used)]

mod bus;
mod design;
mod files;
pub mod gallery;
mod lines;
mod scope;
mod serial;
mod wave;

pub use bus::{Bus, Timing};
pub use design::{Design, Signal};
pub use files::zip;
pub use lines::Lines;
pub use scope::{Recording, Scope, Shape, Wires};
pub use serial::{Backpack, Chip, Upset};
pub use wave::{Change, Sampled, Wave};
