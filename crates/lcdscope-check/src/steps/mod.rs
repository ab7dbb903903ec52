//! Tests of what a program does over time.
//!
//! A *step* waits for the screen, gives an input, or lets time pass. A *scenario* is a named list
//! of steps, which is played from reset. A *stage* is what it is played on: a simulated board, or a
//! recording. A stage gives the screen as a series of *looks*, which leave out what is only passed
//! through while text is drawn. Nothing here knows any processor, or what an input's text means.

mod expectation;
mod film;
mod near_miss;
mod outcome;
mod play;
mod recorded;
mod stage;
mod step;
#[cfg(test)]
mod tests;
mod timeline;

pub use self::film::{Film, Look};
pub use self::outcome::Outcome;
pub use self::play::play;
pub use self::recorded::{Cues, Recorder};
pub use self::stage::{Act, Sight, Stage};
pub use self::step::{Scenario, WrittenSteps};
