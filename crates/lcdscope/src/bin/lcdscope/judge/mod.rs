//! What `check` and `run` share: judging one capture, and delivering the result.

mod baseline;
mod judging;
pub mod mistakes;
mod print;
mod submission;

pub use self::judging::{Judge, Judged};
