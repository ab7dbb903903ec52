//! Capture files, read from a file, a pipe or memory. Knows nothing of LCDs.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! [`open`] recognises a file by its content and gives a [`Capture`](lcdscope_core::Capture). Each
//! format is one module of `formats`, and no reader holds the samples in memory.
//!
//! ```
//! use lcdscope_capture::{OpenOptions, open_bytes};
//! use lcdscope_core::Change;
//!
//! let vcd = "$timescale 1 ns $end $var wire 1 ! E $end $enddefinitions $end #0 0! #250 1!\n";
//! let capture = open_bytes("bus.vcd", vcd.into(), &OpenOptions::default())?;
//! let mut changes: Vec<Change> = Vec::new();
//! capture.read(&[0], &mut changes)?;
//! assert_eq!(changes[1].at.to_string(), "250 ns");
//! # Ok::<(), lcdscope_core::Error>(())
//! ```

mod again;
pub mod archive;
mod folder;
mod formats;
mod grid;
pub mod inflate;
mod input;
pub mod interrupt;
pub mod limits;
mod listing;
mod on_thread;
mod open;
pub mod record;
mod saved_keys;
pub mod scan;
pub mod text;
mod unreadable;
mod window;

pub use formats::{InputFormat, Threads, extensions, is_session};
pub use open::{OpenOptions, Reopenable, open, open_bytes, open_files, open_stream};
pub use unreadable::is_firmware;
