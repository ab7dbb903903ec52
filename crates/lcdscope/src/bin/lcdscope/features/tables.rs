//! Tables, on polars.

pub use lcdscope_tables::{Tables, margins, percentiles, statistics};

pub const IS_BUILT: bool = true;
