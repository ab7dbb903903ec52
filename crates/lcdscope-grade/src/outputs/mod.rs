//! What grading hands back: a sheet, a summary, and for each student a page and a Gradescope
//! result.

mod feedback;
mod graded;
mod gradescope;
mod json;
pub mod names;
mod overview;
mod plain_words;
mod report_json;
mod row;
mod rows;
mod sheet;
mod summary;
mod templates;

pub use self::feedback::{feedback_page, feedback_text};
pub use self::graded::{Graded, Outcome};
pub use self::gradescope::gradescope;
pub use self::json::class_json;
pub use self::overview::Overview;
pub use self::report_json::report_json;
pub use self::row::{Attempt, Row};
pub use self::rows::Rows;
pub use self::sheet::{pages_listed, sheet};
pub use self::summary::{ClassPlots, summary_markdown, summary_page, summary_text};
