//! The report as GitHub-flavoured Markdown.

use lcdscope_capture::text::printable;
use lcdscope_check::Report;

use crate::terminal::boxed;
use crate::{phrases, waveform};

pub fn render(report: &Report) -> String {
    let mut blocks = vec![format!("## lcdscope: {}", report.verdict.id()), escape(&phrases::reasons(report))];
    blocks.push(list(phrases::facts(report).iter().map(|(label, fact)| format!("{label}: {fact}"))));
    for (rule, result) in report.findings() {
        blocks.push(format!("### {} `{}`", phrases::severity(result), rule.id));
        blocks.extend(phrases::paragraphs(rule, result).iter().map(|paragraph| escape(paragraph)));
        blocks.push(code(&waveform::lines(rule, result, report.bus.wired)));
    }
    if let Some(baseline) = report.baseline.as_ref().filter(|baseline| !baseline.differences.is_empty()) {
        blocks
            .extend([format!("### The capture differs from {}", escape(&baseline.file)), code(&baseline.differences)]);
    }
    blocks.push("### Rules".to_owned());
    blocks.push(table(&phrases::RULE_HEADINGS, phrases::rule_rows(report).into_iter().map(|(_, row)| row)));
    let idle: Vec<String> = report
        .results()
        .filter_map(|(rule, result)| Some(format!("{} ({})", rule.id, result.reason.as_ref()?)))
        .collect();
    blocks.push(escape(&format!("Not checked: {}. Not measurable: {}.", idle.join("; "), phrases::NOT_MEASURABLE)));
    if !report.busy.is_empty() {
        blocks.push(table(&phrases::BUSY_HEADINGS, phrases::busy_rows(report)));
    }
    if let Some((summary, rows)) = phrases::soak(report) {
        blocks.extend(["### Soak".to_owned(), escape(&summary), table(&phrases::SOAK_HEADINGS, rows)]);
    }
    blocks.extend(["### Headroom".to_owned(), list(report.headroom.advice.iter().cloned())]);
    let matrix =
        report.matrix.iter().map(|row| [row.profile.clone(), row.verdict.id().to_owned(), phrases::matrix_rules(row)]);
    blocks.push(table(&["profile", "verdict", "by"], matrix));
    blocks.extend(["### Screen".to_owned(), code(&boxed(&report.screen))]);
    if let Some(screen) = &report.module_screen {
        blocks.extend([format!("{}:", phrases::MODULE_SCREEN), code(&boxed(screen))]);
    }
    blocks.push(list(report.notes.iter().map(|note| format!("Note: {note}"))));
    blocks.retain(|block| !block.is_empty());
    blocks.join("\n\n") + "\n"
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
            ':' if letters.peek().is_some_and(|next| !next.is_whitespace()) => escaped.push_str(":\u{2060}"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '$' => escaped.extend(['\\', letter]),
            _ => escaped.push(letter),
        }
    }
    escaped
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.map(|item| format!("- {}", escape(&item))).collect::<Vec<_>>().join("\n")
}

/// In a fence longer than any run of backticks inside it.
fn code(lines: &[String]) -> String {
    let longest = lines.iter().flat_map(|line| line.split(|letter| letter != '`')).map(str::len).max();
    let Some(longest) = longest else { return String::new() };
    let fence = "`".repeat(longest.max(2) + 1);
    format!(
        "{fence}text\n{}{fence}",
        lines.iter().map(|line| format!("{}\n", printable(line.trim_end()))).collect::<String>()
    )
}

pub fn table<R: AsRef<[String]>>(headings: &[&str], rows: impl IntoIterator<Item = R>) -> String {
    let line = |cells: Vec<String>| format!("| {} |", cells.join(" | "));
    let head =
        [line(headings.iter().map(|heading| escape(heading)).collect()), line(vec!["---".to_owned(); headings.len()])];
    let body = rows.into_iter().map(|row| line(row.as_ref().iter().map(|cell| escape(cell)).collect()));
    head.into_iter().chain(body).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_stays_text() {
        assert_eq!(escape("<b>|[a](b)\n# `x`"), r"&lt;b&gt;\|\[a\](b)\\n\# \`x\`");
        assert_eq!(code(&["````".to_owned()]), "`````text\n````\n`````");
    }
}
