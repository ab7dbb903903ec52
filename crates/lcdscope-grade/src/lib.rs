//! Rubrics, scores and gradebooks. Which finding causes which is the report's business.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! A [`Rubric`] is checked whole before anything is graded, and the user's settings make it the
//! [`Terms`]. [`judge_and_mark`] listens to the same pass as the rules, notes what the criteria ask
//! about, and turns that and the report into [`Marks`]. [`class`] finds who handed in what, and
//! [`outputs`] writes it all up. Nothing here runs a submission or takes a setting from one.
//!
//! ```
//! let rubric = lcdscope_grade::Rubric::load(None)?;
//! assert_eq!(rubric.max_score().to_string(), "100");
//! # Ok::<(), lcdscope_core::Error>(())
//! ```

pub mod class;
pub mod gradebook;
mod judge;
mod marks;
mod naming;
pub mod outputs;
mod owner;
mod points;
mod rubric;
mod score;
mod terms;

pub use judge::{AtClock, Marked, Work, judge_and_mark};
pub use marks::{CriterionMark, Marks};
pub use owner::{Namer, Owner};
pub use points::{Points, Score};
pub use rubric::Rubric;
pub use score::tail::{Breach, Tail};
pub use terms::Terms;
