//! The product, tested as its users meet it. One binary, since each one links polars.
#![allow(clippy::unwrap_used)]

mod advice;
mod analyser;
mod architecture;
mod bad_input;
mod baseline;
mod bridges;
mod browser;
mod c_driver;
mod causes;
mod ci;
mod classes;
#[cfg(all(feature = "sim", target_os = "linux"))]
mod confinement;
mod corners;
mod decoding;
mod display;
mod docs;
mod driver;
mod fair_marks;
#[cfg(feature = "sim")]
mod firmware;
mod folding;
mod formats;
#[cfg(feature = "sim")]
mod generated;
mod grading;
mod guesses;
mod hdl;
mod keeping;
#[cfg(feature = "sim")]
mod labs;
mod limits;
mod live;
mod mishaps;
mod mutation;
mod on_board;
mod outputs;
mod ranking;
#[cfg(feature = "sim")]
mod simulator;
mod snapshots;
mod soundness;
mod stand_ins;
mod stored;
mod support;
mod trust;
mod volts;
mod wiring;
