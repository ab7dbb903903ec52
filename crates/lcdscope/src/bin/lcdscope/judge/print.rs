//! A result on standard output, in the format that was asked for.

use lcdscope_check::{Report, Verdict};
use lcdscope_core::Result;
use lcdscope_grade::outputs::{feedback_text, report_json};
use lcdscope_grade::{Marks, Rubric};
use lcdscope_report::text::{self, Detail};
use lcdscope_report::{github, junit, markdown};

use crate::args::{Format, OutputArgs};
use crate::console;

/// Marks, with the rubric that gave them.
#[derive(Clone, Copy)]
pub struct Grade<'a> {
    pub rubric: &'a Rubric,
    pub marks: &'a Marks,
}

pub fn print(report: &Report, grade: Option<Grade<'_>>, output: &OutputArgs) -> Result<()> {
    let marks = grade.map(|grade| grade.marks);
    let plain = match output.format {
        Format::Text => return console::print(&styled_text(report, grade, output)),
        Format::Json => report_json(report, marks)?,
        Format::Junit => junit::render(report, output.allow_inconclusive)?,
        Format::Markdown => markdown(report, marks),
        Format::Github => {
            console::append_step_summary(&markdown(report, marks))?;
            github::render(report, output.allow_inconclusive)
        }
    };
    console::print_exactly(plain.as_bytes())
}

fn styled_text(report: &Report, grade: Option<Grade<'_>>, output: &OutputArgs) -> String {
    let detail = if output.verbose {
        Detail::Full
    } else {
        Detail::Brief
    };
    let mut page = text::render(report, detail);
    if let Some(Grade { rubric, marks }) = grade {
        if report.verdict == Verdict::Pass && marks.score.least < marks.max_score {
            page += "That verdict is on the rules alone. The rubric asks for more.\n";
        }
        page += &format!("\n{}", feedback_text(rubric, marks));
    }
    page
}

fn markdown(report: &Report, marks: Option<&Marks>) -> String {
    let mut page = markdown::render(report);
    if let Some(marks) = marks {
        page += &format!("\nMarks: {}\n", marks.headline());
        for doubt in &marks.doubts {
            page += &format!("\n- {}\n", markdown::escape(doubt));
        }
    }
    page
}
