//! Colours, tables and wrapped text for a terminal. Everything written through [`Page`] is made printable first.

use anstyle::{AnsiColor, Style};
use lcdscope_capture::text::printable;
use lcdscope_check::RuleVerdict;
use lcdscope_hd44780::Screen;

pub const PLAIN: Style = Style::new();
pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
const WIDTH: usize = 100;

pub fn style_of(verdict: RuleVerdict) -> Style {
    match verdict {
        RuleVerdict::Pass => AnsiColor::Green.on_default(),
        RuleVerdict::Fail => AnsiColor::Red.on_default().bold(),
        RuleVerdict::Inconclusive => AnsiColor::Magenta.on_default().bold(),
        RuleVerdict::Warning => AnsiColor::Yellow.on_default().bold(),
        RuleVerdict::Allowed | RuleVerdict::NotChecked => DIM,
    }
}

#[derive(Default)]
pub struct Page(String);

impl Page {
    pub fn line(&mut self, text: &str) {
        self.styled(&[(PLAIN, text)]);
    }

    pub fn styled(&mut self, parts: &[(Style, &str)]) {
        self.0.extend(parts.iter().map(|(style, text)| format!("{style}{}{style:#}", printable(text))));
        self.0.push('\n');
    }

    /// A blank line, unless there is one already.
    pub fn gap(&mut self) {
        if !self.0.is_empty() && !self.0.ends_with("\n\n") {
            self.0.push('\n');
        }
    }

    /// `label`, then `text` wrapped beside it.
    pub fn labelled(&mut self, style: Style, label: &str, text: &str) {
        let indent = label.chars().count();
        let mut lines = vec![String::new()];
        for word in text.split_inclusive(' ') {
            match lines.last_mut() {
                Some(line)
                    if line.is_empty() || indent + line.chars().count() + word.trim_end().chars().count() <= WIDTH =>
                {
                    line.push_str(word)
                }
                _ => lines.push(word.to_owned()),
            }
        }
        for (index, line) in lines.iter().enumerate() {
            // A CI runner takes a line that opens with `::` for a command.
            let guard = if line.trim_start().starts_with("::") { "\\" } else { "" };
            let lead = if index == 0 { (style, label) } else { (PLAIN, &*" ".repeat(indent)) };
            self.styled(&[lead, (PLAIN, guard), (PLAIN, line.trim_end())]);
        }
    }

    /// The first `left` columns are aligned left and the rest right. A row's style is that of its column `accent`.
    pub fn table<R: AsRef<[String]>>(
        &mut self,
        headings: &[&str],
        left: usize,
        accent: usize,
        rows: impl IntoIterator<Item = (Style, R)>,
    ) {
        let headings: Vec<String> = headings.iter().map(|&heading| heading.to_owned()).collect();
        let rows: Vec<(Style, R)> = rows.into_iter().collect();
        let all = || {
            std::iter::once((None, headings.as_slice()))
                .chain(rows.iter().map(|(style, row)| (Some(*style), row.as_ref())))
        };
        let width = |column: usize| {
            all().filter_map(|(_, row)| Some(printable(row.get(column)?).chars().count())).max().unwrap_or(0)
        };
        let widths: Vec<usize> = (0..headings.len()).map(width).collect();
        for (style, row) in all() {
            let used = row.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
            let pad = |(column, (cell, &width)): (usize, (&String, &usize))| match (printable(cell), column < left) {
                (cell, true) if column + 1 == used => format!("  {cell}"),
                (cell, true) => format!("  {cell:<width$}"),
                (cell, false) => format!("  {cell:>width$}"),
            };
            let cells: Vec<String> = row[..used].iter().zip(&widths).enumerate().map(pad).collect();
            let style_at = |column| style.map_or(BOLD, |style| if column == accent { style } else { PLAIN });
            self.styled(
                &cells.iter().enumerate().map(|(column, cell)| (style_at(column), cell.as_str())).collect::<Vec<_>>(),
            );
        }
    }

    /// A table with no colour in its rows.
    pub fn plain_table<R: AsRef<[String]>>(
        &mut self,
        headings: &[&str],
        left: usize,
        rows: impl IntoIterator<Item = R>,
    ) {
        self.table(headings, left, 0, rows.into_iter().map(|row| (PLAIN, row)));
    }

    pub fn screen(&mut self, screen: &Screen) {
        boxed(screen).iter().for_each(|line| self.line(&format!("  {line}")));
    }

    pub fn finish(self) -> String {
        self.0
    }
}

/// The screen in a frame, a line a row.
pub fn boxed(screen: &Screen) -> Vec<String> {
    let edge = "─".repeat(usize::from(screen.size.columns()));
    let rows = screen.rows.iter().map(|row| format!("│{}│", printable(row)));
    std::iter::once(format!("┌{edge}┐")).chain(rows).chain([format!("└{edge}┘")]).collect()
}
