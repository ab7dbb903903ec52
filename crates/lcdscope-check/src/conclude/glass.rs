//! Text that goes past the glass, to where a module of four rows would show it.

use lcdscope_core::{Prose, Setting, prose};
use lcdscope_hd44780::{Glass, Instruction, masks, short_lines};

use crate::measure::listing::Listed;
use crate::report::Report;

const ADDRESSES_IN_LINE: u8 = 0x40;
const CELLS_IN_LINE: u8 = 40;

/// Another glass that fits the text better.
struct BetterGlass {
    size: &'static str,
    /// An address that shows it, as the driver sent it.
    address: u8,
    /// The row of that address, from 1.
    row: u8,
}

fn better_glass(listed: &[Listed], glass: Glass) -> Option<BetterGlass> {
    // A driver that scrolls writes beyond the glass on purpose.
    if glass.rows() > 2 || listed.iter().any(scrolls) {
        return None;
    }
    let opens_text = |[set, write]: &&[Listed; 2]| {
        set.instruction == Instruction::SetDdramAddress
            && write.instruction == Instruction::WriteData
    };
    let openings = listed.array_windows().filter(opens_text);
    let openings: Vec<&Listed> = openings.map(|[set, _]| set).collect();
    let mut function_sets = (listed.iter()).filter(|it| it.instruction == Instruction::FunctionSet);
    match function_sets
        .next_back()
        .map_or(0, |it| short_lines(it.acts_as))
    {
        0 => by_hidden_columns(&openings, glass),
        3 => by_hidden_lines(&openings, "20x3"),
        _ => by_hidden_lines(&openings, "20x4"),
    }
}

/// On an HD44780, rows 3 and 4 begin one row's width after rows 1 and 2.
fn by_hidden_columns(openings: &[&Listed], glass: Glass) -> Option<BetterGlass> {
    let column_of = |set: &Listed| set.acts_as % ADDRESSES_IN_LINE;
    let hidden = |is_wanted: fn(u8) -> bool| {
        let is_hidden = |column: u8| (glass.columns()..CELLS_IN_LINE).contains(&column);
        let mut sets = openings.iter().copied();
        sets.find(|set| is_hidden(column_of(set)) && is_wanted(column_of(set)))
    };
    // An ST7920 has addresses of its own, and its rows hold 16 characters.
    let has_own_addresses = openings.iter().any(|set| set.acts_as != set.byte);
    let choices = if has_own_addresses {
        vec![("16x4", hidden(|column| column < 32))]
    } else {
        vec![
            ("20x4", hidden(|column| column == 20)),
            ("16x4", hidden(|column| column == 16)),
            ("20x4", hidden(|column| column > 20)),
        ]
    };
    let (size, set) = (choices.into_iter()).find_map(|(size, set)| Some((size, set?)))?;
    Some(BetterGlass {
        size,
        address: set.byte & masks::ADDRESS,
        row: 3 + (set.acts_as & masks::ADDRESS) / ADDRESSES_IN_LINE,
    })
}

/// For a controller that has a line of its own for each row.
fn by_hidden_lines(openings: &[&Listed], size: &'static str) -> Option<BetterGlass> {
    const ADDRESSES_IN_SHORT_LINE: u8 = 0x20;

    let addresses = openings.iter().map(|set| set.byte & masks::ADDRESS);
    let places = addresses.map(|address| BetterGlass {
        size,
        address,
        row: 1 + address / ADDRESSES_IN_SHORT_LINE,
    });
    places.into_iter().find(|place| place.row > 2)
}

/// A glass that fits the text better than the one that it was read with.
pub fn fitting_glass(report: &Report) -> Option<Glass> {
    let better = better_glass(&report.instructions.first, report.setup.glass)?;
    better.size.parse().ok()
}

/// The same as a note.
pub(super) fn suggestion(listed: &[Listed], glass: Glass) -> Option<Prose> {
    let BetterGlass { size, address, row } = better_glass(listed, glass)?;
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
        Instruction::Shift => listed.acts_as & masks::SHIFT_DISPLAY != 0,
        Instruction::EntryMode => listed.acts_as & masks::SHIFT_ON_WRITE != 0,
        _ => false,
    }
}
