//! The report as GitHub-flavoured Markdown.

use lcdscope_check::{MatrixRow, Report};
use lcdscope_core::text::{joined, printable};

use crate::phrases::finding::Worded;
use crate::phrases::{headroom, rules, screens, summary};
use crate::terminal::boxed;
use crate::waveform;

/// The whole report.
pub fn render(report: &Report) -> String {
    let facts = summary::facts(report)
        .into_iter()
        .map(|(label, fact)| format!("{label}: {fact}"));
    let mut blocks = vec![
        format!("## lcdscope: {}", report.verdict.id()),
        escape(&summary::reasons(report)),
        escape(&summary::limits(report)),
        list(facts),
    ];
    for worded in Worded::causes(report) {
        let result = worded.result;
        blocks.push(format!("### {} `{}`", worded.severity, result.id));
        blocks.extend(
            worded
                .paragraphs()
                .iter()
                .map(|paragraph| escape(paragraph)),
        );
        blocks.push(code(&waveform::lines(result, report.setup.wired)));
    }
    if let Some(baseline) = report.broken_baseline() {
        blocks.push(format!("### It differs from {}", escape(&baseline.file)));
        blocks.push(code(&baseline.differences));
    }
    for outcome in &report.scenarios {
        let (name, verdict) = (escape(&outcome.name), outcome.verdict.id());
        blocks.push(format!("### Scenario {name}: {verdict}"));
        blocks.push(code(&outcome.lines()));
    }

    blocks.push("### Rules".to_owned());
    let rows = rules::rule_rows(report).into_iter().map(|(_, cells)| cells);
    blocks.push(table(&rules::RULE_HEADINGS, rows));
    blocks.push(escape(&not_checked(report)));
    if !report.busy.is_empty() {
        blocks.push(table(&rules::BUSY_HEADINGS, rules::busy_rows(report)));
    }
    if let Some(soak) = &report.soak {
        blocks.push("### Soak".to_owned());
        blocks.push(escape(&rules::soak_summary(soak)));
        blocks.push(table(&rules::SOAK_HEADINGS, rules::soak_rows(soak)));
    }

    blocks.push("### Headroom".to_owned());
    blocks.push(list(headroom::sentences(report)));
    blocks.push(table(
        &["profile", "verdict", "by"],
        report.matrix.iter().map(matrix_cells),
    ));

    blocks.push("### Screen".to_owned());
    for (caption, screen) in screens::captioned(report) {
        blocks.extend(caption.map(|caption| format!("{caption}:")));
        blocks.push(code(&boxed(screen)));
    }
    blocks.extend(screens::caveat(report));
    blocks.push(list(
        summary::notes(report)
            .iter()
            .map(|note| format!("Note: {note}")),
    ));
    blocks.retain(|block| !block.is_empty());
    blocks.join("\n\n") + "\n"
}

fn not_checked(report: &Report) -> String {
    let idle = rules::unchecked(report).map(|(id, reason)| format!("{id} ({reason})"));
    let mut text = format!("Not checked: {}.", joined(idle, "; "));
    if let Some(limits) = rules::not_measurable(report) {
        text += &format!(" Not measurable: {limits}.");
    }
    text
}

fn matrix_cells(row: &MatrixRow) -> [String; 3] {
    [
        row.profile.clone(),
        row.verdict.id().to_owned(),
        rules::matrix_rules(row),
    ]
}

/// Disarms markup, HTML, links, mentions and emoji.
pub fn escape(text: &str) -> String {
    let text = printable(text);
    let mut escaped = String::new();
    let mut letters = text.chars().peekable();
    while let Some(letter) = letters.next() {
        match letter {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            // A word joiner keeps GitHub from finding a user or a URL.
            '@' => escaped.push_str("@\u{2060}"),
            ':' if letters.peek().is_some_and(|next| !next.is_whitespace()) => {
                escaped.push_str(":\u{2060}")
            }
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '$' => {
                escaped.extend(['\\', letter])
            }
            _ => escaped.push(letter),
        }
    }
    escaped
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    joined(
        items.into_iter().map(|item| format!("- {}", escape(&item))),
        "\n",
    )
}

/// In a fence longer than any run of backticks inside it. Empty if there are no lines.
fn code(lines: &[String]) -> String {
    const SHORTEST_FENCE: usize = 3;

    let runs = lines
        .iter()
        .flat_map(|line| line.split(|letter| letter != '`'));
    let Some(longest) = runs.map(str::len).max() else {
        return String::new();
    };
    let fence = "`".repeat(SHORTEST_FENCE.max(longest + 1));
    let body = joined(lines.iter().map(|line| printable(line.trim_end())), "\n");
    format!("{fence}text\n{body}\n{fence}")
}

/// A table, with every cell escaped.
pub fn table<R: AsRef<[String]>>(headings: &[&str], rows: impl IntoIterator<Item = R>) -> String {
    let mut lines = vec![
        table_line(headings),
        table_line(&vec!["---"; headings.len()]),
    ];
    lines.extend(rows.into_iter().map(|row| table_line(row.as_ref())));
    lines.join("\n")
}

fn table_line(cells: &[impl AsRef<str>]) -> String {
    let escaped = cells.iter().map(|cell| escape(cell.as_ref()));
    format!("| {} |", joined(escaped, " | "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_stays_text() {
        assert_eq!(
            escape("<b>|[a](b)\n# `x`"),
            r"&lt;b&gt;\|\[a\](b)\\n\# \`x\`"
        );
        assert_eq!(code(&["````".to_owned()]), "`````text\n````\n`````");
    }
}
