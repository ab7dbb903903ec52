//! What changed between reports.

use lcdscope_check::{Margins, Measured, RuleId, RuleVerdict, Verdict};
use lcdscope_core::Span;
use serde::Serialize;

use crate::diff;
use crate::json::{SCHEMA, SavedReport};
use crate::terminal::{BOLD, DIM, PLAIN, Page, Table, style_of};

/// Several reports against the first. This is also its JSON, so its keys stay.
#[derive(Debug, Serialize)]
pub struct Comparison {
    schema: u32,
    /// Whether anything below differs beyond the resolution.
    pub differs: bool,
    reports: Vec<Column>,
    /// By [`RuleId`].
    rules: Vec<RuleRow>,
    /// Against the first report, for each of the others.
    instruction_diffs: Vec<Vec<String>>,
}

#[derive(Debug, Serialize)]
struct Column {
    name: String,
    verdict: Verdict,
    profile: String,
    resolution_ns: Span,
    screen: Vec<String>,
}

#[derive(Debug, Serialize)]
struct RuleRow {
    rule: &'static str,
    verdicts: Vec<RuleVerdict>,
    margins_ns: Vec<Option<Span>>,
    /// A margin differs from the first report's by more than sampling explains.
    moved: bool,
    /// Among the reports that have the rule. One from before the rule was added is no different
    /// for lacking it.
    #[serde(skip)]
    has_new_verdict: bool,
}

impl Comparison {
    /// Of reports under their names.
    pub fn new(reports: &[(String, SavedReport)]) -> Self {
        let lists: Vec<Vec<String>> = reports
            .iter()
            .map(|(_, report)| diff::instruction_lines(&report.instructions))
            .collect();
        let instruction_diffs: Vec<_> = lists
            .iter()
            .skip(1)
            .map(|other| diff::of_instructions(&lists[0], other))
            .collect();
        let rules = RuleId::ALL.map(|rule| RuleRow::new(rule, reports));
        let columns: Vec<Column> = reports
            .iter()
            .map(|(name, report)| Column::new(name, report))
            .collect();
        let differs = rules.iter().any(RuleRow::differs)
            || instruction_diffs.iter().any(|lines| !lines.is_empty())
            || columns
                .windows(2)
                .any(|pair| pair[0].screen != pair[1].screen);
        Self {
            schema: SCHEMA,
            differs,
            reports: columns,
            rules: rules.into(),
            instruction_diffs,
        }
    }

    /// Each report's margins.
    pub fn margins(&self) -> Vec<Margins> {
        let of_report = |(index, column): (usize, &Column)| Margins {
            name: column.name.clone(),
            verdict: column.verdict,
            by_rule: std::array::from_fn(|rule| self.rules[rule].margins_ns[index]),
        };
        self.reports.iter().enumerate().map(of_report).collect()
    }

    /// For a terminal.
    pub fn render(&self) -> String {
        let mut page = Page::default();
        let letters: Vec<String> = (0..self.reports.len()).map(letter_of).collect();
        let mut table = Table::new(&["", "report", "verdict", "profile", "resolution"], 5);
        for (column, letter) in self.reports.iter().zip(&letters) {
            let cells = [
                letter.clone(),
                column.name.clone(),
                column.verdict.id().to_owned(),
                column.profile.clone(),
                format!("±{}", column.resolution_ns),
            ];
            table.add_accented(cells, 2, style_of(column.verdict.into()));
        }
        page.table(&table);
        page.gap();
        self.render_margins(&mut page, &letters);
        for (lines, letter) in self.instruction_diffs.iter().zip(letters.iter().skip(1)) {
            let outcome = if lines.is_empty() { ": the same" } else { "" };
            page.gap();
            page.styled(&[
                (BOLD, &format!("instructions, A against {letter}")),
                (PLAIN, outcome),
            ]);
            page.indented(lines);
        }
        for (column, letter) in self.reports.iter().zip(&letters) {
            page.heading(&format!("screen {letter}"));
            page.indented(column.screen.iter().map(|row| format!("│{row}│")));
        }
        page.gap();
        page.line(if self.differs {
            "They differ."
        } else {
            "Nothing differs beyond the resolution."
        });
        page.finish()
    }

    /// Of two reports, the margins that moved. Of more, every margin.
    fn render_margins(&self, page: &mut Page, letters: &[String]) {
        let is_pair = letters.len() == 2;
        let is_shown = |row: &&RuleRow| {
            row.differs() || (!is_pair && row.margins_ns.iter().any(Option::is_some))
        };
        let rows: Vec<Vec<String>> = self
            .rules
            .iter()
            .filter(is_shown)
            .map(RuleRow::cells)
            .collect();
        if rows.is_empty() {
            page.styled(&[(DIM, "No margin moved beyond the resolution.")]);
            return;
        }
        let mut headings = vec!["margin"];
        headings.extend(letters.iter().map(String::as_str));
        headings.push(if is_pair { "change" } else { "" });
        page.plain_table(&headings, 1, rows);
    }
}

/// A to Z, and then numbers.
fn letter_of(index: usize) -> String {
    match ('A'..='Z').nth(index) {
        Some(letter) => letter.to_string(),
        None => (index + 1).to_string(),
    }
}

impl Column {
    fn new(name: &str, report: &SavedReport) -> Self {
        Self {
            name: name.to_owned(),
            verdict: report.verdict,
            profile: report.profile.name.clone(),
            resolution_ns: report.capture.resolution.resolution_ns,
            screen: report.screen.rows.clone(),
        }
    }
}

impl RuleRow {
    fn new(rule: RuleId, reports: &[(String, SavedReport)]) -> Self {
        // A report from an earlier release may lack the rule.
        let results = reports
            .iter()
            .map(|(_, report)| report.rules.get(rule.id()));
        let measured: Vec<Option<Measured>> =
            results.clone().map(|result| result?.measured()).collect();
        let moved = match measured.first() {
            Some(&Some(first)) => measured
                .iter()
                .flatten()
                .any(|&other| diff::has_moved(first, other)),
            _ => false,
        };
        let known: Vec<RuleVerdict> = results
            .clone()
            .flatten()
            .map(|result| result.verdict)
            .collect();
        Self {
            has_new_verdict: known.windows(2).any(|pair| pair[0] != pair[1]),
            rule: rule.id(),
            verdicts: results
                .map(|result| result.map_or(RuleVerdict::NotChecked, |result| result.verdict))
                .collect(),
            margins_ns: measured
                .iter()
                .map(|each| each.map(|each| each.margin))
                .collect(),
            moved,
        }
    }

    fn differs(&self) -> bool {
        self.moved || self.has_new_verdict
    }

    fn cells(&self) -> Vec<String> {
        let mut cells = vec![self.rule.to_owned()];
        for (margin, &verdict) in self.margins_ns.iter().zip(&self.verdicts) {
            cells.push(match margin {
                Some(margin) if verdict == RuleVerdict::Pass => margin.signed(),
                Some(margin) => format!("{} {}", verdict.id(), margin.signed()),
                None => verdict.id().to_owned(),
            });
        }
        cells.push(match self.margins_ns[..] {
            [Some(before), Some(after)] => (after - before).signed(),
            _ if self.moved => "moved".to_owned(),
            _ => String::new(),
        });
        cells
    }
}
