use lcdscope_core::text::listed;
use lcdscope_hd44780::{Glass, Module, Width};

use super::prelude::*;
use crate::measure::size::scrolls;

pub(super) const RULE: Rule = Rule {
    id: "off-screen",
    level: Level::Warning,
    group: None,
    traits: Traits::NEEDS_BYTES.union(Traits::JUDGES_TEXT),
    title: "text on the display",
    checks: "That each character goes where the display shows it, and that no text runs on from \
             row 1 into row 3. Spaces do not count. Nor does text past a row's end, if the \
             driver shifts the display or reads its RAM back. With no --size, text that is sent \
             to an address which a larger display shows gets a note instead.",
    why: "Each line of the RAM holds 40 characters, whatever the display shows, so long text \
          does not wrap. In one-line mode row 2 shows nothing at all.",
    fix: "Keep each row's text within its width, set the address for each row, and choose \
          two-line mode.",
    unexercised: "no text was written to a known address",
    unit: "character",
    pins: Pins::empty(),
    timing: None,
};

const ROW_2: u8 = 0x40;

const LAST_IN_LINE: u8 = 0x27;
const MOST_QUOTED: usize = 20;
/// The sizes to suggest, for text that runs on past a row and for text that is sent there.
const WIDER: [&str; 3] = ["20x2", "24x2", "40x2"];
const TALLER: [&str; 5] = ["16x2", "16x4", "20x4", "24x2", "40x2"];

/// The first character that was sent to some address.
#[derive(Clone, Copy)]
struct Write {
    transfer: Transfer,
    last: Subject,
    /// The address was set just before it.
    opens_text: bool,
    /// How many commands came before it, which is the same throughout one text.
    text: u64,
}

#[derive(Clone, Default)]
pub(super) struct State {
    /// For each controller, in one-line mode and otherwise: a bit for each address in `writes`.
    written: [[u128; 2]; 2],
    writes: Vec<Write>,
    follows_address: bool,
    commands: u64,
    is_address_in_doubt: bool,
    /// The driver uses the RAM beyond the display on purpose.
    uses_hidden_ram: bool,
    /// It writes to the last cell of a line, as one does that sends all four rows as one text.
    fills_lines: bool,
    /// No size was given, and the driver sends text to this row, from 1, of this size.
    pub better_size: Option<(Glass, u8)>,
}

impl Check for State {
    #[inline(always)]
    fn transfer(&mut self, transfer: &Transfer, last: &Subject, _: &Context, _: &mut Tally) {
        let Transfer {
            instruction,
            cursor,
            ..
        } = *transfer;
        if instruction == Instruction::ReadStatus {
            return;
        }
        let sets_address = instruction == Instruction::SetDdramAddress;
        let opens_text = std::mem::replace(&mut self.follows_address, sets_address);
        self.is_address_in_doubt &= !sets_address && instruction != Instruction::Clear;
        self.is_address_in_doubt |= transfer.doubt.is_some();
        if instruction != Instruction::WriteData {
            self.commands += 1;
            self.uses_hidden_ram |= scrolls(transfer) || transfer.rw && !cursor.in_cgram;
            return;
        }
        let written =
            &mut self.written[usize::from(transfer.controller)][usize::from(cursor.two_lines)];
        let place = 1 << (cursor.address & 0x7F);
        self.fills_lines |= !cursor.in_cgram && cursor.address % ROW_2 == LAST_IN_LINE;
        let is_placed = cursor.is_known && !cursor.in_cgram && !self.is_address_in_doubt;
        if *written & place == 0 && is_placed && has_ink(transfer.byte) && !transfer.is_graphics() {
            *written |= place;
            self.writes.push(Write {
                transfer: *transfer,
                last: *last,
                opens_text,
                text: self.commands,
            });
        }
    }

    fn finish(&mut self, end: &End<'_>, context: &Context, tally: &mut Tally) {
        let module = end.module;
        let (hidden, shown): (Vec<Write>, Vec<Write>) = self.writes.iter().partition(|it| {
            let is_meant = self.uses_hidden_ram && !it.lacks_second_line(module);
            !it.is_shown_on(module.glass, module) && !is_meant
        });
        shown.iter().for_each(|_| tally.satisfied());
        if let Some(spilt) = self.spilt(module.glass) {
            tally.fault_with_help(spilt[0].transfer.rise, Some(spilt[0].last), || {
                on_spill(spilt, module)
            });
        }
        let opening = hidden.iter().find(|it| it.opens_text);
        let size = opening
            .or(hidden.first())
            .and_then(|first| self.size_to_show(first, module));
        // A driver that names such an address most likely knows its display better than we do.
        if let Some((size, opening)) = size.zip(opening)
            && !context.is_size_given
        {
            let place = size.place_of(0, opening.transfer.cursor);
            self.better_size = place.map(|place| (size, place.row + 1));
            return;
        }
        for it in &hidden {
            tally.fault_with_help(it.transfer.rise, Some(it.last), || words(&hidden, module));
        }
        if let Some(size) = size {
            tally.set_way_out(Advice::TrySize(size));
        }
    }
}

impl State {
    /// The writes from the first that runs on from a full row 1 or 2 into the row two below it.
    fn spilt(&self, glass: Glass) -> Option<&[Write]> {
        let is_folded = glass.rows() == 4 && glass.controllers() == 1;
        let runs_on = |[last, next]: &[Write; 2]| {
            let (from, to) = (last.transfer.cursor, next.transfer.cursor);
            let crosses =
                from.address % ROW_2 < glass.columns() && to.address % ROW_2 >= glass.columns();
            // At most one space lies between them.
            let is_next = to.address.wrapping_sub(from.address) <= 2 && to.short_lines == 0;
            crosses && is_next && next.text == last.text
        };
        let index = self.writes.array_windows().position(runs_on)?;
        (is_folded && !self.fills_lines && !self.uses_hidden_ram).then(|| &self.writes[index + 1..])
    }

    /// A size that shows all the text, if it may be the size that hides the `first` of it.
    fn size_to_show(&self, first: &Write, module: &Module) -> Option<Glass> {
        if first.lacks_second_line(module)
            || first.lacks_second_half(module)
            || module.glass.controllers() > 1
        {
            return None;
        }
        let sizes: &[&str] = match first.transfer.cursor.short_lines {
            3 => &["20x3"],
            _ if first.opens_text => &TALLER,
            _ => &WIDER,
        };
        let sizes = sizes.iter().filter_map(|size| size.parse::<Glass>().ok());
        let fitting =
            sizes.filter(|&size| self.writes.iter().all(|it| it.is_shown_on(size, module)));
        // Best is one on which the text opens a row.
        fitting.min_by_key(|size| {
            size.place_of(0, first.transfer.cursor)
                .is_some_and(|it| it.column > 0)
                || !first.opens_text
        })
    }
}

/// A line ending or a terminator past the end of a row does no harm.
fn has_ink(code: u8) -> bool {
    !matches!(code, b' ' | b'\r' | b'\n' | 0)
}

impl Write {
    /// In the mode that it was written in, or in the one that `module` ends in.
    fn is_shown_on(&self, glass: Glass, module: &Module) -> bool {
        let Transfer {
            controller, cursor, ..
        } = self.transfer;
        let mut at_end = module.controllers[usize::from(controller)].cursor();
        at_end.address = cursor.address;
        [cursor, at_end]
            .into_iter()
            .any(|it| glass.place_of(controller, it).is_some())
    }

    /// Whether it is meant for the right half of a row that is two lines inside.
    fn lacks_second_half(&self, module: &Module) -> bool {
        let (glass, cursor) = (module.glass, self.transfer.cursor);
        glass.rows() == 1
            && glass.wants_two_lines()
            && cursor.two_lines
            && cursor.address < glass.columns()
    }

    /// Whether it is meant for row 2, of a controller that is left in one-line mode.
    fn lacks_second_line(&self, module: &Module) -> bool {
        let at_end = module.controllers[usize::from(self.transfer.controller)].cursor();
        let is_for_row_2 = self.transfer.cursor.address >= ROW_2 && self.opens_text;
        !at_end.two_lines && is_for_row_2 && module.glass.wants_two_lines()
    }
}

/// The text that the first of the `hidden` characters begins.
fn quoted(hidden: &[Write], module: &Module) -> String {
    /// A wider gap parts two texts.
    const MOST_SPACES: usize = 2;

    let mut text = String::new();
    let mut next = hidden[0].transfer.cursor.address;
    for Write { transfer, .. } in hidden.iter().take(MOST_QUOTED) {
        let spaces = usize::from(transfer.cursor.address.wrapping_sub(next));
        if spaces > MOST_SPACES {
            break;
        }
        text += &" ".repeat(spaces);
        text.push(module.rom.char(transfer.byte));
        next = transfer.cursor.address + 1;
    }
    text
}

/// `spilt` is not empty.
fn on_spill(spilt: &[Write], module: &Module) -> Words {
    let row = 1 + spilt[0].transfer.cursor.address / ROW_2;
    let (text, columns) = (quoted(spilt, module), module.glass.columns());
    Words::new(
        format!(
            "\"{text}\" runs past the end of row {row}, and goes on in row {}",
            row + 2
        ),
        format!("Keep each row to {columns} characters, and set the cursor before each."),
    )
}

/// `hidden` is not empty.
fn words(hidden: &[Write], module: &Module) -> Words {
    let (first, glass) = (&hidden[0], module.glass);
    let (text, cursor) = (quoted(hidden, module), first.transfer.cursor);
    let (address, columns) = (cursor.address, glass.columns());
    if first.lacks_second_line(module) {
        let function_set = if first.transfer.width == Width::Four {
            "0x28"
        } else {
            "0x38"
        };
        return Words::new(
            format!("\"{text}\" goes to the address 0x{address:02X}, which one-line mode hides"),
            format!(
                "Choose two-line mode: send the function set {function_set} in the start-up. \
                 With LiquidCrystal, give begin() the number of rows."
            ),
        );
    }
    if first.lacks_second_half(module) {
        return Words::new(
            format!("\"{text}\" is not shown: in two-line mode a {glass} is two halves of 8"),
            "Set the address 0x40 (the command 0xC0) before the ninth character.",
        );
    }
    if first.opens_text {
        let starts = [0, ROW_2, columns, ROW_2 + columns].map(|it| format!("0x{it:02X}"));
        let rows = if glass.controllers() == 1 {
            glass.rows().into()
        } else {
            2
        };
        return Words::new(
            format!(
                "\"{text}\" goes to the address 0x{address:02X}, which a {glass} does not show"
            ),
            format!(
                "Keep within its {columns} columns. Its rows start at {}.",
                listed(&starts[..rows])
            ),
        );
    }
    Words::new(
        format!("\"{text}\" runs past the end of a row, and a {glass} display does not show it"),
        format!(
            "Text does not wrap. Keep each row to {columns} characters, and set the cursor before \
             each."
        ),
    )
}
