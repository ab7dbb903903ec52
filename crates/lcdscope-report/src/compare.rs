//! What changed between reports.

use lcdscope_capture::Span;
use lcdscope_check::{Measured, RULES, Report, RuleVerdict, SCHEMA, Verdict};
use serde::Serialize;
use similar::{Algorithm, ChangeTag, capture_diff_slices, group_diff_ops};

use crate::terminal::{BOLD, DIM, PLAIN, Page, style_of};

const MOST_DIFF_LINES: usize = 40;
/// Two crystals of 100 ppm, which is what a long interval's measure varies by on a real bench.
const CRYSTAL_TOLERANCE: f64 = 200e-6;

#[derive(Debug, Serialize)]
pub struct Comparison {
    schema: u32,
    /// Whether anything below differs beyond the resolution.
    pub differs: bool,
    pub reports: Vec<Column>,
    pub rules: Vec<RuleRow>,
    /// Against the first report, for each of the others.
    instruction_diffs: Vec<Vec<String>>,
}

#[derive(Debug, Serialize)]
pub struct Column {
    pub name: String,
    verdict: Verdict,
    profile: String,
    resolution_ns: Span,
    screen: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct RuleRow {
    pub rule: &'static str,
    verdicts: Vec<RuleVerdict>,
    pub margins_ns: Vec<Option<Span>>,
    /// A margin differs from the first report's by more than sampling explains.
    moved: bool,
}

/// Whether two margins differ by more than sampling explains. At one rate, one interval measures k or k + 1 samples.
pub(crate) fn has_moved(a: Measured, b: Measured) -> bool {
    let sampling = if a.uncertainty == b.uncertainty { a.uncertainty } else { a.uncertainty + b.uncertainty };
    let drift = if sampling > Span::ZERO { b.measured.abs().times(CRYSTAL_TOLERANCE) } else { Span::ZERO };
    (a.margin - b.margin).abs() > sampling + drift + Span::from_ps(2)
}

pub(crate) fn instruction_lines(report: &Report) -> Vec<String> {
    let listed = report.instructions.first.iter();
    let mut lines: Vec<String> = listed
        .map(|each| format!("{} 0x{:02X} {}", each.instruction.id(), each.byte, each.detail).trim_end().to_owned())
        .collect();
    if report.instructions.total > lines.len() as u64 {
        lines.push(format!("digest {} of all {}", report.instructions.digest, report.instructions.total));
    }
    lines
}

/// Only the instruction and its byte count. The words after them are for the reader.
pub(crate) fn instruction_diff(before: &[String], after: &[String]) -> Vec<String> {
    diff(before, after, |line| line.match_indices(' ').nth(1).map_or(line, |(end, _)| &line[..end]))
}

/// The lines whose `key` differs, with a little context. Empty if none does.
pub(crate) fn diff(before: &[String], after: &[String], key: fn(&str) -> &str) -> Vec<String> {
    let [old, new] = [before, after].map(|lines| lines.iter().map(|line| key(line)).collect::<Vec<_>>());
    let mut lines = Vec::new();
    for group in group_diff_ops(capture_diff_slices(Algorithm::Myers, &old, &new), 1) {
        lines.extend(
            group
                .first()
                .filter(|first| first.old_range().start > 0)
                .map(|first| format!("@ number {}", first.old_range().start + 1)),
        );
        lines.extend(group.iter().flat_map(|op| op.iter_changes(before, after)).map(|change| match change.tag() {
            ChangeTag::Equal => format!("  {}", change.value()),
            ChangeTag::Delete => format!("- {}", change.value()),
            ChangeTag::Insert => format!("+ {}", change.value()),
        }));
    }
    if lines.len() > MOST_DIFF_LINES {
        let more = lines.split_off(MOST_DIFF_LINES).len();
        lines.push(format!("… and {more} more lines"));
    }
    lines
}

impl Comparison {
    pub fn new(reports: &[(String, Report)]) -> Self {
        let row = |id: &'static str| {
            let results: Vec<_> = reports.iter().map(|(_, report)| report.rules.get(id)).collect();
            let measured: Vec<Option<Measured>> =
                results.iter().map(|result| result.and_then(|result| result.measured())).collect();
            let first = measured.first().copied().flatten();
            RuleRow {
                rule: id,
                verdicts: results
                    .iter()
                    .map(|result| result.map_or(RuleVerdict::NotChecked, |result| result.verdict))
                    .collect(),
                margins_ns: measured.iter().map(|found| found.map(|found| found.margin)).collect(),
                moved: measured
                    .iter()
                    .any(|&other| first.zip(other).is_some_and(|(first, other)| has_moved(first, other))),
            }
        };
        let column = |(name, report): &(String, Report)| Column {
            name: name.clone(),
            verdict: report.verdict,
            profile: report.profile.name.clone(),
            resolution_ns: report.capture.resolution.period,
            screen: report.screen.rows.clone(),
        };
        let lists: Vec<Vec<String>> = reports.iter().map(|(_, report)| instruction_lines(report)).collect();
        let instruction_diffs: Vec<_> = lists.iter().skip(1).map(|other| instruction_diff(&lists[0], other)).collect();
        let (rules, reports): (Vec<RuleRow>, Vec<Column>) =
            (RULES.iter().map(|rule| row(rule.id)).collect(), reports.iter().map(column).collect());
        let differs = rules.iter().any(RuleRow::differs)
            || instruction_diffs.iter().any(|lines| !lines.is_empty())
            || reports.windows(2).any(|pair| pair[0].screen != pair[1].screen);
        Self { schema: SCHEMA, differs, reports, rules, instruction_diffs }
    }

    pub fn render(&self) -> String {
        let mut page = Page::default();
        let letters: Vec<String> = (0..self.reports.len())
            .map(|index| if index < 26 { char::from(b'A' + index as u8).to_string() } else { (index + 1).to_string() })
            .collect();
        let rows = self.reports.iter().zip(&letters).map(|(column, letter)| {
            let cells = [
                letter.clone(),
                column.name.clone(),
                column.verdict.id().to_owned(),
                column.profile.clone(),
                format!("±{}", column.resolution_ns),
            ];
            (style_of(column.verdict.into()), cells)
        });
        page.table(&["", "report", "verdict", "profile", "resolution"], 5, 2, rows);
        page.gap();
        self.margins(&mut page, &letters);
        for (lines, letter) in self.instruction_diffs.iter().zip(letters.iter().skip(1)) {
            page.gap();
            page.styled(&[
                (BOLD, &format!("instructions, A against {letter}")),
                (PLAIN, if lines.is_empty() { ": the same" } else { "" }),
            ]);
            lines.iter().for_each(|line| page.line(&format!("  {line}")));
        }
        for (column, letter) in self.reports.iter().zip(&letters) {
            page.gap();
            page.styled(&[(BOLD, &format!("screen {letter}"))]);
            column.screen.iter().for_each(|row| page.line(&format!("  │{row}│")));
        }
        page.gap();
        page.line(if self.differs { "They differ." } else { "Nothing differs beyond the resolution." });
        page.finish()
    }

    /// Of two reports, the margins that moved. Of more, every margin.
    fn margins(&self, page: &mut Page, letters: &[String]) {
        let is_pair = letters.len() == 2;
        let shown =
            self.rules.iter().filter(|row| row.differs() || (!is_pair && row.margins_ns.iter().any(Option::is_some)));
        let cells = |row: &RuleRow| {
            let cell = |(margin, verdict): (&Option<Span>, &RuleVerdict)| match (margin, verdict) {
                (Some(margin), RuleVerdict::Pass) => margin.signed(),
                (Some(margin), verdict) => format!("{} {}", verdict.id(), margin.signed()),
                (None, verdict) => verdict.id().to_owned(),
            };
            let change = match row.margins_ns[..] {
                [Some(a), Some(b)] => (b - a).signed(),
                _ => if row.moved { "moved" } else { "" }.to_owned(),
            };
            std::iter::once(row.rule.to_owned())
                .chain(row.margins_ns.iter().zip(&row.verdicts).map(cell))
                .chain([change])
                .collect()
        };
        let rows: Vec<Vec<String>> = shown.map(cells).collect();
        if rows.is_empty() {
            return page.styled(&[(DIM, "No margin moved beyond the resolution.")]);
        }
        let headings: Vec<&str> = ["margin"]
            .into_iter()
            .chain(letters.iter().map(String::as_str))
            .chain([if is_pair { "change" } else { "" }])
            .collect();
        page.plain_table(&headings, 1, rows);
    }
}

impl RuleRow {
    fn differs(&self) -> bool {
        self.moved || self.verdicts.windows(2).any(|pair| pair[0] != pair[1])
    }
}
