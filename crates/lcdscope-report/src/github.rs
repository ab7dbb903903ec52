//! GitHub Actions' workflow commands.

use lcdscope_check::{Report, RuleVerdict, SourcePlace, Verdict};
use lcdscope_core::text::{joined, printable};

use crate::phrases::finding::Worded;
use crate::phrases::summary;

/// GitHub shows this many annotations of each level from one step.
const MOST_OF_A_LEVEL: usize = 10;

#[derive(Clone, Copy, PartialEq)]
enum Level {
    Error,
    Warning,
    Notice,
}

#[derive(Clone)]
struct Annotation {
    level: Level,
    title: String,
    lines: Vec<String>,
    /// The properties that tie it to a line of a file.
    anchor: String,
}

/// `is_inconclusive_allowed` turns what cannot be settled from an error into a warning, as it does
/// for the exit code.
pub fn render(report: &Report, is_inconclusive_allowed: bool) -> String {
    let level_of = |verdict: Verdict| match verdict {
        Verdict::Inconclusive if is_inconclusive_allowed && !report.capture.cut_short => {
            Level::Warning
        }
        Verdict::Fail | Verdict::Inconclusive => Level::Error,
        Verdict::Pass => Level::Notice,
    };
    let mut all = Vec::new();
    let mut annotate = |level, title: &str, lines, source: &[SourcePlace]| {
        all.push(Annotation {
            level,
            title: title.to_owned(),
            lines,
            anchor: anchor(source),
        })
    };
    let outcome = format!("{}: {}", report.capture.name, summary::reasons(report));
    annotate(
        level_of(report.verdict),
        report.verdict.id(),
        vec![outcome, summary::limits(report)],
        &[],
    );
    if let Some(baseline) = report.broken_baseline() {
        annotate(Level::Error, "baseline", baseline.differences.clone(), &[]);
    }
    for outcome in (report.scenarios.iter()).filter(|it| it.verdict != Verdict::Pass) {
        let lines = [vec![outcome.name.clone()], outcome.lines()].concat();
        annotate(level_of(outcome.verdict), "scenario", lines, &[]);
    }
    for worded in Worded::causes(report) {
        let level = match worded.result.verdict {
            RuleVerdict::Warning if worded.weight() == Verdict::Pass => Level::Warning,
            _ => level_of(worded.weight()),
        };
        let title = format!("{} {}", worded.severity, worded.result.id);
        let source = worded.source;
        annotate(level, &title, worded.paragraphs(), source);
    }
    for note in summary::notes(report) {
        annotate(Level::Notice, "note", vec![note], &[]);
    }
    commands(&all)
}

pub(crate) fn of_error(title: &str, words: String) -> String {
    commands(&[Annotation {
        level: Level::Error,
        title: title.to_owned(),
        lines: vec![words],
        anchor: String::new(),
    }])
}

/// The innermost place that is in the project. GitHub cannot show a line of any other file.
fn anchor(source: &[SourcePlace]) -> String {
    let mut own = source.iter().filter(|it| it.is_in_project);
    let Some((file, line)) = own.find_map(|it| it.file.as_ref().zip(it.line)) else {
        return String::new();
    };
    let escaped = printable(file).replace('%', "%25");
    let escaped = escaped.replace(':', "%3A").replace(',', "%2C");
    format!("file={escaped},line={line},")
}

fn commands(all: &[Annotation]) -> String {
    let mut text = String::new();
    for (level, command) in [
        (Level::Error, "error"),
        (Level::Warning, "warning"),
        (Level::Notice, "notice"),
    ] {
        let mut shown: Vec<Annotation> = all
            .iter()
            .filter(|each| each.level == level)
            .cloned()
            .collect();
        if shown.len() > MOST_OF_A_LEVEL {
            let rest = shown.split_off(MOST_OF_A_LEVEL - 1);
            shown.push(Annotation {
                level,
                title: format!("{} more", rest.len()),
                lines: rest.iter().map(Annotation::in_brief).collect(),
                anchor: String::new(),
            });
        }
        for Annotation {
            title,
            lines,
            anchor,
            ..
        } in shown
        {
            let escaped = lines.iter().map(|line| printable(line).replace('%', "%25"));
            text += &format!(
                "::{command} {anchor}title=lcdscope {title}::{}\n",
                joined(escaped, "%0A")
            );
        }
    }
    text
}

impl Annotation {
    fn in_brief(&self) -> String {
        format!(
            "{}: {}",
            self.title,
            self.lines.first().map_or("", String::as_str)
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_never_has_more_than_ten_and_loses_none() {
        let annotation = |index| Annotation {
            level: Level::Error,
            title: format!("r{index}"),
            lines: vec![format!("100%\n::stop-commands::{index}")],
            anchor: String::new(),
        };
        let text = commands(&(0..14).map(annotation).collect::<Vec<_>>());
        assert_eq!(text.lines().count(), 10);
        assert!(
            text.lines()
                .all(|line| line.starts_with("::error title=lcdscope "))
        );
        assert!(
            text.ends_with("r13: 100%25\\n::stop-commands::13\n"),
            "{text}"
        );
    }
}
