//! A finding's edges, in characters.

use lcdscope_check::RuleResult;
use lcdscope_core::Time;
use lcdscope_hd44780::Pins;

use crate::axis::{Diagram, Row, Stretch};
use crate::phrases::finding::margin;

/// Leaves room on a terminal's line for the captions.
const COLUMNS: usize = 48;
const LABEL_COLUMNS: usize = 7;

fn column_of(position: f64) -> usize {
    ((position * COLUMNS as f64).round() as usize).min(COLUMNS)
}

/// Empty where a waveform would not help.
pub(crate) fn lines(result: &RuleResult, wired: Pins) -> Vec<String> {
    let rule = result.rule();
    let Some(diagram) = Diagram::new(result, rule.pins, &[]).filter(|_| rule.is_about_edges())
    else {
        return Vec::new();
    };
    let mut lines: Vec<String> = diagram
        .rows(rule.pins, wired)
        .iter()
        .map(|row| trace(&diagram, row))
        .collect();

    let worst = diagram.worst;
    let start = column_of(diagram.position(worst.interval.from));
    let indent = " ".repeat(LABEL_COLUMNS + 1 + start);
    let bar_to = |end: Time| match column_of(diagram.position(end)).saturating_sub(start) {
        0 => format!("{indent}│"),
        length => format!("{indent}├{}┤", "─".repeat(length - 1)),
    };
    if let Some(measured) = worst.measured
        && let Some(limit) = result.limit
        && let Some(limit_at) = diagram.limit_at
    {
        let mut caption = format!("{}: {}", measured.length, margin(rule, measured.margin));
        if measured.margin.abs() < measured.uncertainty {
            caption += &format!(", give or take {}", measured.uncertainty);
        }
        lines.push(format!("{} {caption}", bar_to(worst.interval.to)));
        lines.push(format!("{} limit {limit}", bar_to(limit_at)));
    } else {
        lines.push(format!("{indent}↑"));
    }
    lines
}

fn trace(diagram: &Diagram<'_>, row: &Row) -> String {
    // One more than is shown, for what starts at the very end.
    let mut cells = [' '; COLUMNS + 1];
    let mut stretches = diagram.stretches(row);
    if !row.is_bus() {
        // High stretches go last, so that a pulse narrower than a column still shows.
        stretches.sort_by_key(|stretch| stretch.value == Some(1));
    }
    for stretch in stretches {
        let start = column_of(stretch.from);
        let end = column_of(stretch.to).max(start + 1);
        let cells = &mut cells[start..end];
        cells.fill(match stretch.value {
            None => '░',
            Some(_) if row.is_bus() => '═',
            Some(0) => '▁',
            Some(_) => '▔',
        });
        if row.is_bus() {
            label_bus(cells, &stretch, row);
        }
    }
    for &place in &diagram.breaks {
        cells[column_of(place)] = '┊';
    }
    format!(
        "{:>LABEL_COLUMNS$} {}",
        row.label,
        String::from_iter(&cells[..COLUMNS])
    )
}

fn label_bus(cells: &mut [char], stretch: &Stretch, row: &Row) {
    /// The crossing, and a stroke on each side of the digits.
    const FRAME: usize = 3;

    if let Some(digits) = stretch.value.map(|value| row.hex(value))
        && cells.len() >= digits.len() + FRAME
    {
        let middle = (cells.len() - digits.len()).div_ceil(2);
        for (cell, digit) in cells[middle..].iter_mut().zip(digits.chars()) {
            *cell = digit;
        }
    }
    if stretch.from > 0.0 {
        cells[0] = '╳';
    }
}
