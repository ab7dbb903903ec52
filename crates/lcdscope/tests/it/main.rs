//! The product, tested as its users meet it. One binary, since each one links polars.
#![allow(clippy::unwrap_used)]

mod analyser;
mod bad_input;
mod baseline;
mod browser;
mod decoding;
mod docs;
mod driver;
mod formats;
#[cfg(feature = "sim")]
mod generated;
mod grading;
mod limits;
mod live;
mod mutation;
mod outputs;
#[cfg(feature = "sim")]
mod simulator;
mod snapshots;
mod soundness;
mod stored;
mod support;
mod wiring;
