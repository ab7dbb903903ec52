//! Time, level changes and capture files. Knows nothing of LCDs.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! Every format is read behind one model. [`open`] recognises a file by its content and gives a [`Capture`]: a
//! [`Header`] that lists the channels and states the [`Resolution`], and a stream of [`Change`]s that is pushed into
//! a [`Sink`] in batches. Pushing lets a file, an analyser's callback and a simulator feed the same code, and no
//! reader holds the samples in memory.
//!
//! ```
//! use lcdscope_capture::{Change, OpenOptions, open_stream};
//!
//! let vcd = "$timescale 1 ns $end $var wire 1 ! E $end $enddefinitions $end #0 0! #250 1!\n";
//! let capture = open_stream("bus.vcd", Box::new(vcd.as_bytes()), &OpenOptions::default())?;
//! let mut changes: Vec<Change> = Vec::new();
//! capture.read(&[0], &mut changes)?;
//! assert_eq!(changes[1].at.to_string(), "250 ns");
//! # Ok::<(), lcdscope_capture::Error>(())
//! ```

pub mod archive;
mod error;
mod formats;
mod gather;
mod grid;
mod input;
pub mod interrupt;
pub mod limits;
mod model;
mod open;
pub mod output;
mod rate;
pub mod record;
mod resolution;
pub mod scan;
pub mod text;
mod time;
mod units;
mod window;

pub use error::{Error, Result, did_you_mean};
pub use gather::Gather;
pub use input::Progress;
pub use model::{Capture, Change, Channel, Emitter, Ending, Header, Sink, Source};
pub use open::{InputFormat, OpenOptions, open, open_stream};
pub use rate::{Rate, SampleClock};
pub use resolution::{Resolution, ResolutionSource};
pub use time::{Span, Time};
