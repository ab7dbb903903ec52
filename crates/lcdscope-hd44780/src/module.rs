//! A whole module: one or two controllers behind a glass, and the screen that it shows.

use serde::{Deserialize, Serialize};

use crate::{Controller, Glass, Rom, font};

#[derive(Debug, Clone)]
pub struct Module {
    pub glass: Glass,
    pub rom: Rom,
    pub controllers: [Controller; 2],
}

/// What the driver sent, in the visible window, whether or not the display is on.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Screen {
    /// Padded to the glass.
    pub rows: Vec<String>,
    pub codes: Vec<Vec<u8>>,
    pub size: Glass,
    pub rom: Rom,
    /// The eight custom characters, each `None` unless the capture wrote to it.
    pub custom: [Option<[u8; 8]>; 8],
    /// The second controller's, on a 40x4 module.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub custom_lower: Option<[Option<[u8; 8]>; 8]>,
    pub display_on: Option<bool>,
    /// Some of the text was written before the capture showed any address, so its place is a guess.
    pub has_guessed_places: bool,
}

impl Module {
    pub fn new(glass: Glass, rom: Rom, controller: Controller) -> Self {
        Self { glass, rom, controllers: [controller.clone(), controller] }
    }

    pub fn screen(&self) -> Screen {
        let mut has_guessed_places = false;
        let mut row_codes = |row: u8| -> Vec<u8> {
            let controller = &self.controllers[usize::from(self.glass.controller_of(row))];
            let cells = (0..self.glass.columns()).map(|column| self.glass.cell_at(row, column, controller.cursor()));
            let mut code = |cell: u8| {
                has_guessed_places |= controller.ddram_guessed >> cell & 1 == 1;
                controller.ddram[usize::from(cell)]
            };
            cells.map(|cell| cell.map_or(b' ', &mut code)).collect()
        };
        let codes: Vec<Vec<u8>> = (0..self.glass.rows()).map(&mut row_codes).collect();
        Screen {
            rows: codes.iter().map(|row| row.iter().map(|&code| self.rom.char(code)).collect()).collect(),
            codes,
            size: self.glass,
            rom: self.rom,
            custom: custom_characters(&self.controllers[0]),
            custom_lower: (self.glass.controllers() == 2).then(|| custom_characters(&self.controllers[1])),
            display_on: self.controllers[0].display_on,
            has_guessed_places,
        }
    }
}

fn custom_characters(controller: &Controller) -> [Option<[u8; 8]>; 8] {
    std::array::from_fn(|slot| {
        let is_written = controller.cgram_known >> (8 * slot) & 0xFF != 0;
        is_written.then(|| std::array::from_fn(|row| controller.cgram[8 * slot + row] & 0x1F))
    })
}

impl Screen {
    /// The dots of `code` on a row of the glass, if they are known.
    pub fn dots(&self, row: usize, code: u8) -> Option<[u8; 8]> {
        match code {
            0..16 => self.custom_lower.as_ref().filter(|_| row >= 2).unwrap_or(&self.custom)[usize::from(code % 8)],
            _ => font::glyph(self.rom.char(code)),
        }
    }

    /// Whether a row reads `expected`, trailing blanks ignored.
    pub fn row_reads(&self, row: usize, expected: &str) -> bool {
        let expected = expected.trim_end().chars().map(|typed| self.rom.respell(typed));
        self.rows.get(row).is_some_and(|shown| shown.trim_end().chars().eq(expected))
    }
}
