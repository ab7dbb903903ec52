//! Tables, on polars. No other crate depends on polars, which takes most of the build.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! [`Tables`] listens to the same pass as the rules, and writes its rows a batch at a time. The
//! summaries are small, and are written whole. The caller opens each file, and so decides when it
//! takes its final name.
//!
//! ```
//! use lcdscope_tables::{Destination, statistics};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("statistics.csv");
//! let file = std::fs::File::create(&path)?;
//! let scores = ("score".to_owned(), vec![6.0, 8.0, 10.0]);
//! statistics(Destination { file, path: path.clone() }, &[scores])?;
//! assert!(std::fs::read_to_string(path)?.contains("score,3,8.0,2.0,6.0,7.0,8.0,9.0,10.0"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod column;
mod rows;
mod summaries;
mod writer;

pub use rows::Tables;
pub use summaries::{margins, percentiles, statistics};
pub use writer::Destination;
