//! What grading hands back: a sheet, a summary, and for each student a page and a Gradescope
//! result.

mod feedback;
mod graded;
mod gradescope;
mod row;
mod sheet;
mod summary;
mod templates;

pub use self::feedback::{feedback_page, feedback_text};
pub use self::graded::Graded;
pub use self::gradescope::gradescope;
pub use self::row::{Row, identical};
pub use self::sheet::sheet;
pub use self::summary::{summary_files, summary_markdown, summary_text};
