//! Time, rates, level changes and errors. Knows no files, no threads and no command line.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! A [`Capture`] is a [`Header`] that lists the channels and states the [`Resolution`], and a
//! [`Source`] that pushes [`Change`]s into a [`Sink`] in batches. Pushing lets a file, an
//! analyser's callback and a simulator feed the same code, and none of them holds the samples in
//! memory.
//!
//! ```
//! use lcdscope_core::{Rate, SampleClock};
//!
//! let clock = SampleClock::new("24MHz".parse::<Rate>()?);
//! assert_eq!(clock.time_of(6)?.to_string(), "250 ns");
//! # Ok::<(), lcdscope_core::Error>(())
//! ```

pub mod bits;
mod capture;
mod change;
pub mod decimal;
mod error;
mod gather;
mod header;
pub mod limits;
mod progress;
mod prose;
mod rate;
mod resolution;
mod sampled;
pub mod source_code;
mod stream;
mod survey;
pub mod text;
mod time;
mod traces;
pub mod units;
mod volts;

pub use capture::Capture;
pub use change::Change;
pub use error::{Error, ErrorKind, Result, did_you_mean, require_version};
pub use gather::{Gather, GatherTables};
pub use header::{BoardFacts, Channel, Conflict, Ending, Header, Reentry, Trap};
pub use progress::Progress;
pub use prose::{Action, Mention, Phrase, Prose, Setting};
pub use rate::{Rate, SampleClock};
pub use resolution::{Resolution, ResolutionSource, SampleRate};
pub use sampled::{Sample, Sampled};
pub use stream::{Emitter, Sink, Source, drain};
pub use survey::{Step, Survey, SurveyedLine};
pub use time::{Interval, Span, Time};
pub use traces::{Samples, TraceSource, Traces};
pub use volts::Volts;
