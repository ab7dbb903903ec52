//! What one student is told. It is made from their submission alone.

use lcdscope_check::{Report, Verdict};
use lcdscope_core::text::{joined, printable};
use lcdscope_core::{Error, Result};
use lcdscope_report::flags::spell;
use lcdscope_report::phrases::finding::Worded;
use lcdscope_report::phrases::summary;
use lcdscope_report::terminal::{BOLD, PLAIN, Page};
use lcdscope_report::{html, plots};
use serde_json::{Value, json};

use super::plain_words::without_flags;
use super::templates::ENGINE;
use crate::marks::{CriterionMark, Marks};
use crate::points::{Points, Score};
use crate::rubric::Rubric;

/// The page for a submission that came to a report.
pub fn feedback_page(rubric: &Rubric, marks: &Marks, report: &Report) -> Result<String> {
    let values = json!({
        "title": rubric.title,
        "score": match marks.score.sure() {
            Some(points) => points.to_string(),
            None => format!("No mark: {}", marks.score),
        },
        "max": marks.max_score.to_string(),
        "standing": standing(marks.score, marks.max_score),
        "cause": cause(marks, report),
        "criteria": marks.criteria.iter().map(criterion_values).collect::<Vec<_>>(),
        "report": report_values(marks, report)?,
    });
    html::fill(&ENGINE, "feedback.html", &values)
}

/// The page for one that did not. `build_output` is what a compiler said, if one ran.
pub(super) fn unmarked_page(rubric: &Rubric, error: &Error, build_output: &str) -> Result<String> {
    let help = error.way_out().map(|it| without_flags(&spell(it)));
    let values = json!({
        "title": rubric.title,
        "message": error.message(),
        "help": help.as_deref().map(|it| it.trim_end_matches('.')),
        "output": joined(build_output.lines().map(printable), "\n"),
    });
    html::fill(&ENGINE, "unmarked.html", &values)
}

/// What to mend first: what stands in the way of a mark, or else the first failure that no other
/// explains, or else what first cost points.
fn cause(marks: &Marks, report: &Report) -> Option<Value> {
    if !marks.doubts.is_empty() {
        let text = format!(
            "there is no mark, because {}",
            joined(marks.doubts.iter().map(|it| without_flags(it)), "; and ")
        );
        return Some(json!({ "text": text, "source": null, "help": null }));
    }
    if let Some(worded) = Worded::causes(report).find(|it| it.weight() == Verdict::Fail) {
        // An address alone means little to a student.
        let has_line = worded.source.iter().any(|place| place.line.is_some());
        return Some(json!({
            "text": worded.sentence,
            "source": worded.source_line().filter(|_| has_line),
            "help": worded.help.iter().map(|it| without_flags(it)).find(|it| !it.is_empty()),
        }));
    }
    let mark = marks.shortfalls().find(|mark| !mark.reasons.is_empty())?;
    Some(json!({ "text": mark.reasons[0], "source": null, "help": mark.hint }))
}

/// It gives a score its colour.
fn standing(score: Score, max_score: Points) -> Verdict {
    match score.sure() {
        _ if score.most < max_score => Verdict::Fail,
        None => Verdict::Inconclusive,
        Some(_) => Verdict::Pass,
    }
}

fn criterion_values(mark: &CriterionMark) -> Value {
    let lost = mark.lost().map(|points| points.to_string());
    json!({
        "name": mark.name,
        "score": mark.score.to_string(),
        "max": mark.max_score.to_string(),
        "lost": lost,
        "verdict": standing(mark.score, mark.max_score),
        "reasons": mark.reasons,
        "hint": mark.hint,
        "timeline": joined(mark.timeline.iter().map(|line| printable(line)), "\n"),
    })
}

fn report_values(marks: &Marks, report: &Report) -> Result<Value> {
    let mut findings = Vec::new();
    for mut worded in Worded::causes(report) {
        worded.help = worded.help.iter().map(|it| without_flags(it)).collect();
        let diagram = plots::timing(report, worded.result)?;
        findings.push(html::finding(&worded, diagram.as_deref()));
    }
    let shown = (marks.settled_screen.as_deref()).or(report.module_screen.as_ref());
    let sent = report.module_screen.as_ref().map(|_| &report.screen);
    // A wiring is worth keeping without its flag.
    let plain = |fact: String| without_flags(&fact.replace("--map ", ""));
    let facts = summary::facts(report)
        .into_iter()
        .map(|(label, fact)| (label, plain(fact)));
    let notes = summary::notes(report)
        .into_iter()
        .map(|it| without_flags(&it));
    Ok(json!({
        "verdict": report.verdict,
        "facts": facts.collect::<Vec<_>>(),
        "notes": notes.filter(|note| !note.is_empty()).collect::<Vec<_>>(),
        "findings": findings,
        "screen": plots::lcd(shown.unwrap_or(&report.screen))?,
        "is_redrawn": marks.settled_screen.is_some(),
        "meant_screen": report.meant_screen.as_ref().or(sent).map(plots::lcd).transpose()?,
    }))
}

/// The marks, for a terminal.
pub fn feedback_text(rubric: &Rubric, marks: &Marks) -> String {
    let mut page = Page::default();
    let total = format!("marks: {}", marks.headline());
    page.styled(&[(BOLD, &total), (PLAIN, &format!(" ({})", rubric.title))]);
    for doubt in &marks.doubts {
        page.labelled(PLAIN, "  in doubt: ", doubt);
    }
    for flag in &marks.review {
        page.labelled(PLAIN, "  note: ", flag);
    }
    let width = if marks.doubts.is_empty() { 12 } else { 20 };
    for mark in &marks.criteria {
        let score = format!("{} of {}", mark.score, mark.max_score);
        page.line(&format!("{score:>width$}  {}", mark.name));
        for reason in &mark.reasons {
            page.labelled(PLAIN, &format!("{:width$}  - ", ""), reason);
        }
        page.indented(mark.timeline.iter().map(|it| format!("{:width$}{it}", "")));
        if let Some(hint) = &mark.hint {
            page.labelled(PLAIN, &format!("{:width$}  hint: ", ""), hint);
        }
    }
    page.finish()
}
