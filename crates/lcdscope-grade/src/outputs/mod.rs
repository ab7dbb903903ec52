//! What grading hands back: a sheet, a summary, and for each student a page and a Gradescope
//! result.

mod feedback;
mod graded;
mod gradescope;
mod json;
mod ledger;
pub mod names;
mod row;
mod sheet;
mod summary;
mod templates;

pub use self::feedback::{feedback_page, feedback_text};
pub use self::graded::{Graded, Outcome};
pub use self::gradescope::gradescope;
pub use self::json::class_json;
pub use self::ledger::Ledger;
pub use self::row::{Attempt, Row};
pub use self::sheet::sheet;
pub use self::summary::{summary_files, summary_markdown, summary_text};
