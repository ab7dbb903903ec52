//! Small tables: percentiles of each interval, margins across reports, and statistics of marks.

use lcdscope_check::{Distribution, Margins, Report, RuleId};
use lcdscope_core::text::spreadsheet_text;
use lcdscope_core::{Result, Span};
use polars::prelude::*;

use crate::column::column;
use crate::writer::{Destination, write_whole};

const PERCENTILES: [(&str, f64); 7] = [
    ("min_ns", 0.0),
    ("p1_ns", 0.01),
    ("p5_ns", 0.05),
    ("p50_ns", 0.5),
    ("p95_ns", 0.95),
    ("p99_ns", 0.99),
    ("max_ns", 1.0),
];

const QUARTILES: [(&str, f64); 5] = [
    ("min", 0.0),
    ("lower_quartile", 0.25),
    ("median", 0.5),
    ("upper_quartile", 0.75),
    ("max", 1.0),
];

/// A row for each rule and case. They come from the report's histograms, and so may be up to 3 %
/// low.
pub fn percentiles(destination: Destination, report: &Report) -> Result<()> {
    let mut rules: Vec<RuleId> = Vec::new();
    let mut cases: Vec<&Distribution> = Vec::new();
    for result in &report.results {
        for distribution in &result.distributions {
            rules.push(result.id);
            cases.push(distribution);
        }
    }
    let mut columns = vec![
        column("rule", &rules, |rule| rule.id()),
        column("case", &cases, |each| {
            (!each.case.is_empty()).then_some(each.case)
        }),
        column("count", &cases, |each| each.count()),
        column("limit_ns", &cases, |each| each.limit.ns()),
    ];
    for (name, share) in PERCENTILES {
        columns.push(column(name, &cases, |each| {
            each.quantile(share).map(Span::ns)
        }));
    }
    write_whole(destination, columns)
}

/// A row for each report, and a column for each rule that any of them measured.
pub fn margins(destination: Destination, reports: &[Margins]) -> Result<()> {
    let mut columns = vec![
        column("report", reports, |report| spreadsheet_text(&report.name)),
        column("verdict", reports, |report| report.verdict.id()),
    ];
    for rule in RuleId::ALL {
        let margin = |report: &Margins| report.by_rule[rule as usize].map(Span::ns);
        if reports.iter().any(|report| margin(report).is_some()) {
            columns.push(column(&format!("{rule}_margin_ns"), reports, margin));
        }
    }
    write_whole(destination, columns)
}

/// A row of statistics for each named list of numbers.
pub fn statistics(destination: Destination, lists: &[(String, Vec<f64>)]) -> Result<()> {
    let series: Vec<Float64Chunked> = lists
        .iter()
        .map(|(name, values)| Float64Chunked::from_slice(name.into(), values))
        .collect();
    let mut columns = vec![
        column("name", &series, |values| spreadsheet_text(values.name())),
        column("count", &series, |values| values.len() as u64),
        column("mean", &series, |values| values.mean().map(to_hundredths)),
        column("deviation", &series, |values| {
            values.std(1).map(to_hundredths)
        }),
    ];
    for (name, share) in QUARTILES {
        columns.push(column(name, &series, |values| {
            let quantile = values.quantile(share, QuantileMethod::Linear).ok()?;
            quantile.map(to_hundredths)
        }));
    }
    write_whole(destination, columns)
}

fn to_hundredths(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}
