//! Text that goes past the glass, to where a module of four rows would show it.

use lcdscope_core::{Prose, Setting, prose};
use lcdscope_hd44780::{Glass, Instruction, masks};

use crate::measure::listing::Listed;
use crate::report::Report;

const ADDRESSES_IN_LINE: u8 = 0x40;
const CELLS_IN_LINE: u8 = 40;

/// Another glass that fits the text better, and an address that shows it.
fn better_glass(listed: &[Listed], glass: Glass) -> Option<(&'static str, u8)> {
    // A driver that scrolls writes beyond the glass on purpose.
    if glass.rows() > 2 || listed.iter().any(scrolls) {
        return None;
    }
    let opens_text = |[set, write]: &[Listed; 2]| {
        let is_pair = set.instruction == Instruction::SetDdramAddress
            && write.instruction == Instruction::WriteData;
        is_pair.then_some(set.byte & masks::ADDRESS)
    };
    let column_of = |address: u8| address % ADDRESSES_IN_LINE;
    let hidden: Vec<u8> = listed
        .array_windows()
        .filter_map(opens_text)
        .filter(|&address| (glass.columns()..CELLS_IN_LINE).contains(&column_of(address)))
        .collect();
    // Rows 3 and 4 begin one row's width after rows 1 and 2.
    let starting_at = |column: u8| hidden.iter().find(|&&start| column_of(start) == column);
    let inside_wide_rows = hidden.iter().find(|&&start| column_of(start) > 20);
    [
        ("20x4", starting_at(20)),
        ("16x4", starting_at(16)),
        ("20x4", inside_wide_rows),
    ]
    .into_iter()
    .find_map(|(size, address)| Some((size, *address?)))
}

/// A glass that fits the text better than the one that it was read with.
pub fn fitting_glass(report: &Report) -> Option<Glass> {
    let (size, _) = better_glass(&report.instructions.first, report.setup.glass)?;
    size.parse().ok()
}

/// The same as a note.
pub(super) fn suggestion(listed: &[Listed], glass: Glass) -> Option<Prose> {
    let (size, address) = better_glass(listed, glass)?;
    let row = 3 + address / ADDRESSES_IN_LINE;
    Some(prose![
        format!(
            "Text goes to the address 0x{address:02X}, which a {glass} glass does not show. It is \
             on row {row} of a {size} module: if that is yours, give "
        ),
        Setting::Size.value(size),
        "."
    ])
}

fn scrolls(listed: &Listed) -> bool {
    match listed.instruction {
        Instruction::Shift => listed.byte & masks::SHIFT_DISPLAY != 0,
        Instruction::EntryMode => listed.byte & masks::SHIFT_ON_WRITE != 0,
        _ => false,
    }
}
