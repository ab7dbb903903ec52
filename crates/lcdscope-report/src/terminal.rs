//! Colours, tables and wrapped text for a terminal. Everything written through [`Page`] is made
//! printable first.

use anstyle::{AnsiColor, Style};
use lcdscope_check::RuleVerdict;
use lcdscope_core::text::printable;
use lcdscope_hd44780::Screen;

/// For ordinary text.
pub const PLAIN: Style = Style::new();
/// For headings.
pub const BOLD: Style = Style::new().bold();
/// For labels.
pub const DIM: Style = Style::new().dimmed();
/// Opens an item of a list.
pub(crate) const BULLET: &str = "  - ";
/// Fixed, so that a report reads the same in a terminal, a log and a file.
const WIDTH: usize = 100;

/// The colour of a verdict.
pub fn style_of(verdict: RuleVerdict) -> Style {
    match verdict {
        RuleVerdict::Pass => AnsiColor::Green.on_default(),
        RuleVerdict::Fail => AnsiColor::Red.on_default().bold(),
        RuleVerdict::Inconclusive => AnsiColor::Magenta.on_default().bold(),
        RuleVerdict::Warning => AnsiColor::Yellow.on_default().bold(),
        RuleVerdict::Allowed | RuleVerdict::NotChecked => DIM,
    }
}

/// Rows under headings.
pub(crate) struct Table {
    /// The first is the headings.
    rows: Vec<Vec<Cell>>,
    /// These columns are aligned left, and the rest right.
    left_columns: usize,
}

struct Cell {
    text: String,
    style: Style,
}

impl Cell {
    fn new(text: &str, style: Style) -> Self {
        Self {
            text: printable(text).into_owned(),
            style,
        }
    }
}

impl Table {
    pub fn new(headings: &[&str], left_columns: usize) -> Self {
        let headings = headings
            .iter()
            .map(|heading| Cell::new(heading, BOLD))
            .collect();
        Self {
            rows: vec![headings],
            left_columns,
        }
    }

    /// Adds a row whose cell in the column `accented` has `style`.
    pub fn add_accented(&mut self, cells: impl AsRef<[String]>, accented: usize, style: Style) {
        let cell = |(column, text): (usize, &String)| {
            Cell::new(text, if column == accented { style } else { PLAIN })
        };
        self.rows
            .push(cells.as_ref().iter().enumerate().map(cell).collect());
    }

    fn width_of(&self, column: usize) -> usize {
        let cells = self.rows.iter().filter_map(|row| row.get(column));
        cells
            .map(|cell| cell.text.chars().count())
            .max()
            .unwrap_or(0)
    }
}

/// Text for a terminal, built a line at a time.
#[derive(Default)]
pub struct Page(String);

impl Page {
    /// A plain line.
    pub fn line(&mut self, text: &str) {
        self.styled(&[(PLAIN, text)]);
    }

    /// Plain lines, set in.
    pub fn indented<T: AsRef<str>>(&mut self, lines: impl IntoIterator<Item = T>) {
        for line in lines {
            self.line(&format!("  {}", line.as_ref()));
        }
    }

    /// A bold line after a gap.
    pub fn heading(&mut self, text: &str) {
        self.gap();
        self.styled(&[(BOLD, text)]);
    }

    /// One line, in parts.
    pub fn styled(&mut self, parts: &[(Style, &str)]) {
        for (style, text) in parts {
            self.0 += &format!("{style}{}{style:#}", printable(text));
        }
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
        let indent = " ".repeat(label.chars().count());
        let mut lead = (style, label);
        for line in wrapped(text, WIDTH.saturating_sub(indent.len())) {
            // A CI runner takes a line that opens with `::` for a command.
            let guard = if line.trim_start().starts_with("::") {
                "\\"
            } else {
                ""
            };
            self.styled(&[lead, (PLAIN, guard), (PLAIN, line.trim_end())]);
            lead = (PLAIN, &indent);
        }
    }

    /// A fact beside its label, in line with other facts.
    pub fn fact(&mut self, label: &str, fact: &str) {
        self.labelled(DIM, &format!("{label:<11}"), fact);
    }

    pub(crate) fn table(&mut self, table: &Table) {
        let widths: Vec<usize> = (0..table.rows[0].len())
            .map(|column| table.width_of(column))
            .collect();
        for row in &table.rows {
            let used = row
                .iter()
                .rposition(|cell| !cell.text.is_empty())
                .map_or(0, |last| last + 1);
            for (column, (Cell { text, style }, &width)) in
                row[..used].iter().zip(&widths).enumerate()
            {
                let padded = if column >= table.left_columns {
                    format!("{text:>width$}")
                } else if column + 1 < used {
                    format!("{text:<width$}")
                } else {
                    text.clone()
                };
                self.0 += &format!("{style}  {padded}{style:#}");
            }
            self.0.push('\n');
        }
    }

    /// A table with no colour in its rows. The first `left_columns` are aligned left, and the rest
    /// right.
    pub fn plain_table<R: AsRef<[String]>>(
        &mut self,
        headings: &[&str],
        left_columns: usize,
        rows: impl IntoIterator<Item = R>,
    ) {
        let mut table = Table::new(headings, left_columns);
        for row in rows {
            table.add_accented(row, 0, PLAIN);
        }
        self.table(&table);
    }

    /// The screen in a frame.
    pub fn screen(&mut self, screen: &Screen) {
        self.indented(boxed(screen));
    }

    /// Screens under their captions, side by side where the page is wide enough.
    pub(crate) fn screens(&mut self, screens: &[(Option<&str>, &Screen)]) {
        const GUTTER: usize = 3;

        let block = |(caption, screen): &(Option<&str>, &Screen)| -> Vec<String> {
            let caption = caption.map(|caption| format!("{caption}:"));
            caption.into_iter().chain(boxed(screen)).collect()
        };
        let blocks: Vec<Vec<String>> = screens.iter().map(block).collect();
        let widest = blocks.iter().flatten().map(|it| it.chars().count()).max();
        let width = widest.unwrap_or(0) + GUTTER;
        for row in blocks.chunks((WIDTH / width).max(1)) {
            for index in 0..row[0].len() {
                let cells = row.iter().filter_map(|block| block.get(index));
                let line: String = cells.map(|cell| format!("{cell:<width$}")).collect();
                self.indented([line.trim_end()]);
            }
        }
    }

    /// The text, with its colour codes.
    pub fn finish(self) -> String {
        self.0
    }
}

/// At least one line. A word that is too long gets a line of its own.
fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let mut line = String::new();
    for word in text.split_inclusive(' ') {
        let fits = line.chars().count() + word.trim_end().chars().count() <= width;
        if !fits && !line.is_empty() {
            lines.push(std::mem::take(&mut line));
        }
        line.push_str(word);
    }
    lines.push(line);
    lines
}

/// The screen in a frame, a line a row.
pub(crate) fn boxed(screen: &Screen) -> Vec<String> {
    let edge = "─".repeat(usize::from(screen.size.columns()));
    let mut lines = vec![format!("┌{edge}┐")];
    lines.extend(
        screen
            .rows
            .iter()
            .map(|row| format!("│{}│", printable(row))),
    );
    lines.push(format!("└{edge}┘"));
    lines
}
