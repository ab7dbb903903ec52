//! What the files in a folder of marks are called.

/// The marks.
pub const SHEET: &str = "grades.csv";
/// The page about the class.
pub const SUMMARY: &str = "summary.html";
/// The plot of the marks.
pub const SPREAD: &str = "spread.svg";
/// The plot of what cost points.
pub const FAULTS: &str = "faults.svg";
/// The mean and the spread of each criterion.
pub const STATISTICS: &str = "statistics.csv";
/// All of the above.
pub const OF_CLASS: [&str; 5] = [SHEET, SUMMARY, SPREAD, FAULTS, STATISTICS];
/// The platform's gradebook, filled in.
pub const GRADEBOOK: &str = "gradebook.csv";
/// Gradescope's, for a single student.
pub const RESULTS: &str = "results.json";

/// Their page of feedback, and their result for Gradescope.
pub fn of_student(slug: &str) -> [String; 2] {
    [
        format!("feedback/{slug}.html"),
        format!("gradescope/{slug}.json"),
    ]
}

/// Whether a file in a folder of marks can have this path.
pub fn is_of_marks(path: &str) -> bool {
    let name = path.rsplit(['/', '\\']).next().unwrap_or_default();
    let (slug, _) = name.rsplit_once('.').unwrap_or_default();
    let is_shared = OF_CLASS.contains(&path) || [GRADEBOOK, RESULTS].contains(&path);
    is_shared || of_student(slug).iter().any(|own| own == path)
}
