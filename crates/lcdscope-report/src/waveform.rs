//! A finding's edges, in characters.

use lcdscope_check::{Rule, RuleReport};
use lcdscope_hd44780::Pins;

use crate::axis::{Diagram, margin_words};

const COLUMNS: usize = 48;

pub(crate) fn lines(rule: &Rule, result: &RuleReport, wired: Pins) -> Vec<String> {
    let Some(diagram) = Diagram::new(result, rule.pins, &[]).filter(|_| rule.is_about_edges()) else {
        return Vec::new();
    };
    let column = |position: f64| ((position * COLUMNS as f64).round() as usize).min(COLUMNS);
    let mut lines = Vec::new();
    for (label, pins) in diagram.rows(rule.pins, wired) {
        let mut cells = [' '; COLUMNS + 1];
        let mut stretches = diagram.stretches(pins);
        let is_bus = pins.0.count_ones() > 1;
        // High stretches go last, so that a pulse narrower than a column still shows.
        stretches.sort_by_key(|stretch| !is_bus && stretch.value == Some(1));
        for stretch in stretches {
            let start = column(stretch.from);
            let cells = &mut cells[start..column(stretch.to).max(start + 1)];
            cells.fill(match stretch.value {
                None => '░',
                Some(_) if is_bus => '═',
                Some(level) => ['▁', '▔'][usize::from(level & 1)],
            });
            if is_bus {
                let digits = pins.0.count_ones().div_ceil(4) as usize;
                let text = stretch
                    .value
                    .map(|value| format!("{value:0digits$X}"))
                    .filter(|_| cells.len() >= digits + 3)
                    .unwrap_or_default();
                let middle = (cells.len() - text.len()).div_ceil(2);
                cells.iter_mut().skip(middle).zip(text.chars()).for_each(|(cell, digit)| *cell = digit);
                cells[0] = if stretch.from > 0.0 { '╳' } else { cells[0] };
            }
        }
        diagram.breaks.iter().for_each(|&place| cells[column(place)] = '┊');
        lines.push(format!("{label:>7} {}", String::from_iter(&cells[..COLUMNS])));
    }

    let start = column(diagram.position(diagram.worst.at));
    let bar = |end, caption: String| {
        let bar = match column(diagram.position(end)).saturating_sub(start) {
            0 => "│".to_owned(),
            length => format!("├{}┤", "─".repeat(length - 1)),
        };
        format!("{:7} {}{bar} {caption}", "", " ".repeat(start))
    };
    match (diagram.worst.interval, diagram.limit_at.zip(result.limit)) {
        (Some(found), Some((limit_at, limit))) => {
            let unsure = if found.margin.abs() < found.uncertainty {
                format!(", give or take {}", found.uncertainty)
            } else {
                String::new()
            };
            lines.push(bar(
                diagram.worst.until,
                format!("{}: {}{unsure}", found.measured, margin_words(rule, found.margin)),
            ));
            lines.push(bar(limit_at, format!("limit {limit}")));
        }
        _ => lines.push(format!("{:7} {}↑", "", " ".repeat(start))),
    }
    lines
}
