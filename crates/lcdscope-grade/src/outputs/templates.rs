//! The templates of grading's pages.

use std::sync::LazyLock;

use lcdscope_core::Result;
use lcdscope_report::html;

pub(super) static ENGINE: LazyLock<Result<html::Engine>> = LazyLock::new(|| {
    html::engine(&[
        (
            "feedback.html",
            include_str!("../../templates/feedback.html"),
        ),
        (
            "unmarked.html",
            include_str!("../../templates/unmarked.html"),
        ),
        (
            "summary_row.html",
            include_str!("../../templates/summary_row.html"),
        ),
        ("summary.html", include_str!("../../templates/summary.html")),
    ])
});
