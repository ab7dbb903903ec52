//! Tables, on polars. No other crate depends on polars, which takes most of the build.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! [`Tables`] listens to the same pass as the rules, and writes its rows a batch at a time. The summaries are small,
//! and are written whole. Every file stays pending until its caller commits it.
//!
//! ```
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("statistics.csv");
//! lcdscope_tables::statistics(&path, &[("score".to_owned(), vec![6.0, 8.0, 10.0])])?.commit()?;
//! assert!(std::fs::read_to_string(path)?.contains("score,3,8.0,2.0,6.0,7.0,8.0,9.0,10.0"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod rows;
mod summaries;
mod writer;

pub use rows::Tables;
pub use summaries::{margins, percentiles, statistics};
