//! Capture from a logic analyser, through sigrok. Knows nothing of LCDs.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! With the feature `libsigrok` this crate calls the library through `libsigrok-sys`; without it,
//! it runs the `sigrok-cli` program. The `sigrok-rs` wrapper is not used: at 0.1.0 it keeps one
//! byte a sample, reads past its buffer beyond 8 channels and holds a whole run in memory, and an
//! 8-bit bus needs 11 channels.
//!
//! libsigrok can wait for ever on a dead connection. So either backend works on a thread of its own
//! and reports through a bounded queue, and the caller only ever waits on that queue, with a
//! deadline.
//!
//! ```no_run
//! use lcdscope_core::{Change, Span};
//!
//! let watchdog = Span::from_ms(5_000);
//! let device = lcdscope_live::find("fx2lafw", watchdog)?;
//! let capture = lcdscope_live::arm(&device, &[0, 1, 2], None, Span::from_ms(100), watchdog)?;
//! capture.read(&[0, 1, 2], &mut Vec::<Change>::new())?;
//! # Ok::<(), lcdscope_core::Error>(())
//! ```

mod acquire;
mod device;
mod diagnose;
mod discover;
mod feed;
#[cfg(feature = "libsigrok")]
mod library;
mod model;
mod plan;
#[cfg(not(feature = "libsigrok"))]
mod program;
pub mod shown;
mod spec;
mod stop;

pub use acquire::arm;
pub use device::{Device, Rates};
pub use discover::{find, scan};
#[cfg(feature = "libsigrok")]
use library as backend;
#[cfg(not(feature = "libsigrok"))]
use program as backend;
