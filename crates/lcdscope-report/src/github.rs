//! GitHub Actions' workflow commands.

use lcdscope_capture::text::printable;
use lcdscope_check::{Report, RuleVerdict, Verdict};

use crate::phrases;

/// GitHub shows this many annotations of each level from one step.
const MOST_OF_A_LEVEL: usize = 10;

struct Annotation {
    level: &'static str,
    title: String,
    lines: Vec<String>,
}

/// `is_inconclusive_allowed` turns what cannot be settled from an error into a warning, as it does for the exit code.
pub fn render(report: &Report, is_inconclusive_allowed: bool) -> String {
    let level = |verdict: Verdict, otherwise| match verdict {
        Verdict::Inconclusive if is_inconclusive_allowed && !report.capture.cut_short => "warning",
        Verdict::Fail | Verdict::Inconclusive => "error",
        Verdict::Pass => otherwise,
    };
    let summary = format!("{}: {}", report.capture.name, phrases::reasons(report));
    let mut all = vec![Annotation {
        level: level(report.verdict, "notice"),
        title: report.verdict.id().to_owned(),
        lines: vec![summary],
    }];
    if let Some(baseline) = report.baseline.as_ref().filter(|baseline| !baseline.differences.is_empty()) {
        all.push(Annotation { level: "error", title: "baseline".to_owned(), lines: baseline.differences.clone() });
    }
    all.extend(report.findings().into_iter().map(|(rule, result)| Annotation {
        level: level(result.weight(), if result.verdict == RuleVerdict::Warning { "warning" } else { "notice" }),
        title: format!("{} {}", phrases::severity(result), rule.id),
        lines: phrases::paragraphs(rule, result),
    }));
    all.extend(report.notes.iter().map(|note| Annotation {
        level: "notice",
        title: "note".to_owned(),
        lines: vec![note.clone()],
    }));
    commands(all)
}

fn commands(all: Vec<Annotation>) -> String {
    let mut text = String::new();
    for level in ["error", "warning", "notice"] {
        let mut shown: Vec<(String, Vec<String>)> = all
            .iter()
            .filter(|each| each.level == level)
            .map(|each| (each.title.clone(), each.lines.clone()))
            .collect();
        if shown.len() > MOST_OF_A_LEVEL {
            let rest = shown.split_off(MOST_OF_A_LEVEL - 1);
            let lines =
                rest.iter().map(|(title, lines)| format!("{title}: {}", lines.first().map_or("", String::as_str)));
            shown.push((format!("{} more", rest.len()), lines.collect()));
        }
        for (title, lines) in shown {
            let lines: Vec<String> = lines.iter().map(|line| printable(line).replace('%', "%25")).collect();
            text += &format!("::{level} title=lcdscope {title}::{}\n", lines.join("%0A"));
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_never_has_more_than_ten_and_loses_none() {
        let annotation = |index| Annotation {
            level: "error",
            title: format!("r{index}"),
            lines: vec![format!("100%\n::stop-commands::{index}")],
        };
        let text = commands((0..14).map(annotation).collect());
        assert_eq!(text.lines().count(), 10);
        assert!(text.lines().all(|line| line.starts_with("::error title=lcdscope ")));
        assert!(text.ends_with("r13: 100%25\\n::stop-commands::13\n"), "{text}");
    }
}
