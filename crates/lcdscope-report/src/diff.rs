//! What comparisons and baselines share: whether a margin has moved, and which lines differ.

use lcdscope_check::Measured;
use lcdscope_core::Span;
use similar::{Algorithm, ChangeTag, capture_diff_slices, group_diff_ops};

use crate::json::v1::{Instructions, Listed};

const MOST_LINES: usize = 40;
/// Unchanged lines shown on each side of a change.
const CONTEXT_LINES: usize = 1;
/// Two crystals of 100 ppm, which is what a long interval's measure varies by on a real bench.
const CRYSTAL_TOLERANCE: f64 = 200e-6;
/// Each of two measurements is rounded to a picosecond.
const ROUNDING: Span = Span::from_ps(2);

/// Whether two margins differ by more than sampling explains.
pub(crate) fn has_moved(before: Measured, after: Measured) -> bool {
    // At one rate, one interval measures k or k + 1 samples.
    let sampling = if before.uncertainty == after.uncertainty {
        before.uncertainty
    } else {
        before.uncertainty + after.uncertainty
    };
    let drift = if sampling > Span::ZERO {
        after.length.abs().times(CRYSTAL_TOLERANCE)
    } else {
        Span::ZERO
    };
    (before.margin - after.margin).abs() > sampling + drift + ROUNDING
}

pub(crate) fn instruction_lines(instructions: &Instructions) -> Vec<String> {
    let line = |listed: &Listed| {
        let line = format!(
            "{} 0x{:02X} {}",
            listed.instruction.id(),
            listed.byte,
            listed.detail
        );
        line.trim_end().to_owned()
    };
    let mut lines: Vec<String> = instructions.first.iter().map(line).collect();
    if instructions.total > lines.len() as u64 {
        lines.push(format!(
            "digest {} of all {}",
            instructions.digest, instructions.total
        ));
    }
    lines
}

/// Only the instruction and its byte count. The words after them are for the reader.
pub(crate) fn of_instructions(before: &[String], after: &[String]) -> Vec<String> {
    by_key(before, after, |line| match line.match_indices(' ').nth(1) {
        Some((end_of_byte, _)) => &line[..end_of_byte],
        None => line,
    })
}

/// The lines that differ, with a little context. Empty if none does.
pub(crate) fn of_lines(before: &[String], after: &[String]) -> Vec<String> {
    by_key(before, after, |line| line)
}

fn by_key(before: &[String], after: &[String], key: fn(&str) -> &str) -> Vec<String> {
    let old: Vec<&str> = before.iter().map(|line| key(line)).collect();
    let new: Vec<&str> = after.iter().map(|line| key(line)).collect();
    let operations = capture_diff_slices(Algorithm::Myers, &old, &new);
    let mut lines = Vec::new();
    for group in group_diff_ops(operations, CONTEXT_LINES) {
        if let Some(skipped @ 1..) = group.first().map(|first| first.old_range().start) {
            lines.push(format!("@ number {}", skipped + 1));
        }
        for change in group
            .iter()
            .flat_map(|operation| operation.iter_changes(before, after))
        {
            let sign = match change.tag() {
                ChangeTag::Equal => ' ',
                ChangeTag::Delete => '-',
                ChangeTag::Insert => '+',
            };
            lines.push(format!("{sign} {}", change.value()));
        }
    }
    if lines.len() > MOST_LINES {
        let more = lines.split_off(MOST_LINES).len();
        lines.push(format!("… and {more} more lines"));
    }
    lines
}
