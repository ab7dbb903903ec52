//! Small tables: percentiles of each interval, margins across reports, and statistics of marks.

use std::path::Path;

use lcdscope_capture::output::PendingFile;
use lcdscope_capture::text::spreadsheet_text;
use lcdscope_capture::{Result, Span};
use lcdscope_check::Report;
use polars::prelude::*;

use crate::writer::write_whole;

const PERCENTILES: [(&str, f64); 7] = [
    ("min_ns", 0.0),
    ("p1_ns", 0.01),
    ("p5_ns", 0.05),
    ("p50_ns", 0.5),
    ("p95_ns", 0.95),
    ("p99_ns", 0.99),
    ("max_ns", 1.0),
];

/// A row for each rule and case. They come from the report's histograms, and so may be up to 3 % low.
pub fn percentiles(path: &Path, report: &Report) -> Result<PendingFile> {
    let rows: Vec<_> = report
        .results()
        .flat_map(|(rule, result)| result.distributions.iter().map(move |each| (rule.id, each)))
        .collect();
    let mut columns = vec![
        Column::new("rule".into(), rows.iter().map(|row| row.0).collect::<Vec<_>>()),
        Column::new(
            "case".into(),
            rows.iter().map(|row| Some(row.1.case).filter(|case| !case.is_empty())).collect::<Vec<_>>(),
        ),
        Column::new("count".into(), rows.iter().map(|row| row.1.count()).collect::<Vec<_>>()),
        Column::new("limit_ns".into(), rows.iter().map(|row| row.1.limit.ns()).collect::<Vec<_>>()),
    ];
    columns.extend(PERCENTILES.map(|(name, share)| {
        Column::new(name.into(), rows.iter().map(|row| row.1.quantile(share).map(Span::ns)).collect::<Vec<_>>())
    }));
    write_whole(path, DataFrame::new(rows.len(), columns))
}

/// A row for each report, and a column for each rule that any of them measured.
pub fn margins(path: &Path, reports: &[(String, Report)]) -> Result<PendingFile> {
    let mut columns = vec![
        Column::new("report".into(), reports.iter().map(|(name, _)| spreadsheet_text(name)).collect::<Vec<_>>()),
        Column::new("verdict".into(), reports.iter().map(|(_, report)| report.verdict.id()).collect::<Vec<_>>()),
    ];
    for rule in lcdscope_check::RULES {
        let margins: Vec<Option<f64>> =
            reports.iter().map(|(_, report)| Some(report.rules.get(rule.id)?.measured()?.margin.ns())).collect();
        if margins.iter().any(Option::is_some) {
            columns.push(Column::new(format!("{}_margin_ns", rule.id).into(), margins));
        }
    }
    write_whole(path, DataFrame::new(reports.len(), columns))
}

/// A row of statistics for each named list of numbers.
pub fn statistics(path: &Path, lists: &[(String, Vec<f64>)]) -> Result<PendingFile> {
    let values: Vec<Float64Chunked> =
        lists.iter().map(|(_, values)| Float64Chunked::from_slice("".into(), values)).collect();
    let column = |name: &str, statistic: &dyn Fn(&Float64Chunked) -> Option<f64>| {
        Column::new(
            name.into(),
            values
                .iter()
                .map(|values| statistic(values).map(|value| (value * 100.0).round() / 100.0))
                .collect::<Vec<_>>(),
        )
    };
    let mut columns = vec![
        Column::new("name".into(), lists.iter().map(|(name, _)| spreadsheet_text(name)).collect::<Vec<_>>()),
        Column::new("count".into(), values.iter().map(|values| values.len() as u64).collect::<Vec<_>>()),
        column("mean", &|values| values.mean()),
        column("deviation", &|values| values.std(1)),
    ];
    for (name, share) in
        [("min", 0.0), ("lower_quartile", 0.25), ("median", 0.5), ("upper_quartile", 0.75), ("max", 1.0)]
    {
        columns.push(column(name, &|values| values.quantile(share, QuantileMethod::Linear).ok().flatten()));
    }
    write_whole(path, DataFrame::new(lists.len(), columns))
}
