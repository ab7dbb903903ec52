//! Tests of what a program does over time.

mod outcome;

pub use self::outcome::Outcome;
