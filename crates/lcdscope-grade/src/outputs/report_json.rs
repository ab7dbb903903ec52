//! One report as JSON, with its marks if it has any.

use lcdscope_check::Report;
use lcdscope_core::Result;
use lcdscope_report::json::{self, SavedReport};
use serde::Serialize;

use crate::marks::Marks;

#[derive(Serialize)]
struct GradedReport<'a> {
    #[serde(flatten)]
    report: SavedReport,
    #[serde(skip_serializing_if = "Option::is_none")]
    grade: Option<&'a Marks>,
}

/// The marks go under the key `grade`.
pub fn report_json(report: &Report, grade: Option<&Marks>) -> Result<String> {
    let report = report.into();
    json::render(&GradedReport { report, grade })
}
