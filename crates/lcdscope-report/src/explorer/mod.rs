//! What the page's explorer is given: the stretches that were kept, with each screen along the way.

use lcdscope_check::{Finding, Report, Stretch};
use lcdscope_core::Time;
use lcdscope_hd44780::{Instruction, Module, Pin, Screen, Transfer};
use serde_json::{Value, json};

/// It defines `searchTransfers`, which [`SCRIPT`] needs.
pub(crate) const SEARCH_SCRIPT: &str = include_str!("search.js");
/// It defines `explore`, and calls it.
pub(crate) const SCRIPT: &str = concat!(include_str!("waveform.js"), include_str!("explorer.js"));

/// As JSON that is safe inside a `script` element. `None` if nothing was kept.
pub(crate) fn data(report: &Report) -> Option<String> {
    let stretches = &report.stretches;
    if stretches.kept.is_empty() {
        return None;
    }
    let pin = |pin: Pin| json!({ "name": pin.label(), "mask": pin.mask().bits() });
    let mut screens = Vec::new();
    let kept: Vec<Value> = stretches
        .kept
        .iter()
        .map(|it| stretch(it, &mut screens))
        .collect();
    let data = json!({
        "pins": shown_pins(report).map(pin).collect::<Vec<_>>(),
        "stretches": kept,
        "isWhole": stretches.is_whole,
        "end": ns(report.capture.end),
        "screens": screens,
        "findings": report.findings.iter().filter_map(|it| finding(it, report)).collect::<Vec<_>>(),
    });
    Some(data.to_string().replace('<', "\\u003c"))
}

/// From the top.
pub(crate) fn shown_pins(report: &Report) -> impl Iterator<Item = Pin> {
    let controls = [Pin::Vdd, Pin::Rs, Pin::Rw, Pin::E, Pin::E2];
    let pins = controls.into_iter().chain(Pin::DATA.into_iter().rev());
    pins.filter(|&pin| report.setup.wired.has(pin))
}

fn ns(at: Time) -> f64 {
    (at - Time::ZERO).ns()
}

fn finding(finding: &Finding, report: &Report) -> Option<Value> {
    let interval = report.place_of(finding)?;
    Some(json!({ "id": finding.rule.id(), "from": ns(interval.from), "to": ns(interval.to) }))
}

/// Adds to `screens` each that differs from the last.
fn stretch(stretch: &Stretch, screens: &mut Vec<Value>) -> Value {
    let mut transfers = Vec::new();
    stretch.replay(|transfer, module| {
        if transfers.is_empty() || transfer.instruction != Instruction::ReadStatus {
            let screen = module.screen();
            let is_off = screen.display_on == Some(false);
let screen = json!({ "rows": screen.rows, "isOff": is_off, "custom": custom_characters(&screen) });
            if screens.last() != Some(&screen) {
                screens.push(screen);
            }
        }
        transfers.push(listed(transfer, module, screens.len() - 1));
    });
    let changes = stretch.changes.iter();
    let changes = changes.map(|it| (ns(it.at), it.high.bits(), it.unknown.bits()));
    json!({
        "changes": changes.collect::<Vec<_>>(),
        "transfers": transfers,
        "followsPolls": stretch.follows_polls,
    })
}

/// The row, the column and the dots of each custom character whose dots are known.
fn custom_characters(screen: &Screen) -> Vec<(usize, usize, [u8; 8])> {
    let mut found = Vec::new();
    for (row, codes) in screen.codes.iter().enumerate() {
        for (column, &code) in codes.iter().enumerate() {
            let dots = Screen::custom_slot(code).and_then(|_| screen.dots(row, code));
            found.extend(dots.map(|dots| (row, column, dots)));
        }
    }
    found
}

fn listed(transfer: &Transfer, module: &Module, screen: usize) -> Value {
    let label = match transfer.instruction {
        Instruction::WriteData if !transfer.cursor.in_cgram => {
            format!("'{}'", module.rom.char(transfer.byte))
        }
        _ => format!("{:02X}", transfer.byte),
    };
    json!({
        "from": ns(transfer.rise),
        "to": ns(transfer.fall),
        "label": label,
        "text": transfer.describe(module.glass, module.rom),
        "isPoll": transfer.instruction == Instruction::ReadStatus,
        "screen": screen,
    })
}
