//! A whole module: one or two controllers behind a glass, and the screen that it shows.

use super::controller::Controller;
use super::font;
use super::glass::{Glass, Place};
use super::rom::Rom;
use crate::instruction::masks;

/// The rows of dots in a custom character.
pub const CUSTOM_CHARACTER_ROWS: u8 = 8;

/// A whole module.
#[derive(Debug, Clone)]
pub struct Module {
    /// Its glass.
    pub glass: Glass,
    /// Its character ROM.
    pub rom: Rom,
    /// The second is idle unless the glass needs two.
    pub controllers: [Controller; 2],
}

/// The rows of dots of the eight custom characters, each `None` unless the capture wrote to it.
pub type CustomCharacters = [Option<[u8; 8]>; 8];

/// What the driver sent, in the visible window, whether or not the display is on.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Screen {
    /// Padded to the glass.
    pub rows: Vec<String>,
    /// The same as character codes.
    pub codes: Vec<Vec<u8>>,
    /// The glass.
    pub size: Glass,
    /// The ROM that `rows` was read with.
    pub rom: Rom,
    /// The first controller's.
    pub custom: CustomCharacters,
    /// The second controller's, on a 40x4 module.
    pub custom_lower: Option<CustomCharacters>,
    /// `None` if the capture does not show it.
    pub display_on: Option<bool>,
    /// Some of the text was written before the capture showed any address, so its place is a
    /// guess.
    pub has_guessed_places: bool,
    /// The same of any text since the last Clear, even if the guess has since been written over.
    pub has_unplaced_text: bool,
    /// Like `codes`: whether the capture leaves no doubt of each.
    pub is_sure: Vec<Vec<bool>>,
    /// For each row: whether its controller's display is surely off, so that it shows nothing.
    pub is_dark: Vec<bool>,
}

impl Module {
    /// With both controllers in the state of `controller`.
    pub fn new(glass: Glass, rom: Rom, controller: Controller) -> Self {
        Self {
            glass,
            rom,
            controllers: [controller.clone(), controller],
        }
    }

    /// Whether some part of the display is not known to be off.
    pub fn may_be_on(&self) -> bool {
        let used = &self.controllers[..usize::from(self.glass.controllers())];
        used.iter().any(Controller::is_lit)
    }

    /// Whether there may be anything to see: a display that is not known to be off, with text on
    /// it.
    pub fn may_show_text(&self) -> bool {
        if !self.may_be_on() {
            return false;
        }
        let has_text = |row: u8| {
            let controller = &self.controllers[usize::from(self.glass.controller_of(row))];
            let cell_at = |column| {
                self.glass
                    .cell_at(Place { row, column }, controller.cursor())
            };
            let mut cells = (0..self.glass.columns()).filter_map(cell_at);
            controller.is_lit() && cells.any(|cell| controller.ddram[usize::from(cell)] != b' ')
        };
        (0..self.glass.rows()).any(has_text)
    }

    /// Whether `other` has the same characters in the same places, on the glass and off it.
    #[inline]
    pub fn has_text_of(&self, other: &Self) -> bool {
        let layout = |it: &Controller| {
            let cursor = it.cursor();
            (cursor.shift, cursor.two_lines, cursor.short_lines)
        };
        let mut pairs = self.controllers.iter().zip(&other.controllers);
        pairs.all(|(own, other)| own.ddram == other.ddram && layout(own) == layout(other))
    }

    /// What it shows now.
    pub fn screen(&self) -> Screen {
        let mut has_guessed_places = false;
        let mut codes = Vec::new();
        let mut is_sure = Vec::new();
        let mut is_dark = Vec::new();
        for row in 0..self.glass.rows() {
            let controller = &self.controllers[usize::from(self.glass.controller_of(row))];
            let code_at = |column: u8| {
                let Some(cell) = self
                    .glass
                    .cell_at(Place { row, column }, controller.cursor())
                else {
                    return b' ';
                };
                has_guessed_places |= controller.ddram_guessed & (1 << cell) != 0;
                controller.ddram[usize::from(cell)]
            };
            codes.push((0..self.glass.columns()).map(code_at).collect());
            let is_sure_at = |column: u8| {
                let cell = self
                    .glass
                    .cell_at(Place { row, column }, controller.cursor());
                !controller.is_mode_doubted() && cell.is_none_or(|cell| controller.is_sure_of(cell))
            };
            is_sure.push((0..self.glass.columns()).map(is_sure_at).collect());
            is_dark.push(controller.display_on == Some(false) && !controller.is_display_doubted);
        }
        let text_of = |row: &Vec<u8>| row.iter().map(|&code| self.rom.char(code)).collect();
        let [upper, lower] = &self.controllers;
        Screen {
            rows: codes.iter().map(text_of).collect(),
            codes,
            size: self.glass,
            rom: self.rom,
            custom: custom_characters(upper),
            custom_lower: (self.glass.controllers() == 2).then(|| custom_characters(lower)),
            display_on: upper.display_on,
            has_guessed_places,
            has_unplaced_text: upper.has_unplaced_text || lower.has_unplaced_text,
            is_sure,
            is_dark,
        }
    }
}

fn custom_characters(controller: &Controller) -> CustomCharacters {
    let (characters, _) = controller.cgram.as_chunks::<8>();
    let rows_written = controller.cgram_known.to_le_bytes();
    std::array::from_fn(|slot| {
        (rows_written[slot] != 0).then(|| characters[slot].map(|row| row & masks::DOTS))
    })
}

impl Screen {
    /// With nothing in the rows whose display is off.
    pub fn visible(mut self) -> Self {
        for (row, _) in self.is_dark.iter().enumerate().filter(|(_, dark)| **dark) {
            self.codes[row].fill(b' ');
            self.rows[row] = " ".repeat(self.codes[row].len());
        }
        self
    }

    /// The custom character that `code` shows. Each has two codes.
    pub fn custom_slot(code: u8) -> Option<usize> {
        (code < 16).then_some(usize::from(code % 8))
    }

    /// The dots of `code` on a row of the glass, if they are known.
    pub fn dots(&self, row: usize, code: u8) -> Option<[u8; 8]> {
        let Some(slot) = Self::custom_slot(code) else {
            return font::glyph(self.rom.char(code));
        };
        match &self.custom_lower {
            Some(lower) if row >= 2 => lower[slot],
            _ => self.custom[slot],
        }
    }

    /// The columns in which a row does not read `expected`. Any beyond the glass count too.
    pub fn differences(&self, row: usize, expected: &str) -> Vec<usize> {
        let expected: Vec<char> = expected
            .trim_end()
            .chars()
            .map(|typed| self.rom.respell(typed))
            .collect();
        let shown: Vec<char> = self
            .rows
            .get(row)
            .map(|row| row.trim_end().chars().collect())
            .unwrap_or_default();
        let differs = |&column: &usize| {
            expected.get(column).unwrap_or(&' ') != shown.get(column).unwrap_or(&' ')
        };
        (0..expected.len().max(shown.len()))
            .filter(differs)
            .collect()
    }

    /// Whether a row reads `expected`, trailing blanks ignored.
    pub fn row_reads(&self, row: usize, expected: &str) -> bool {
        let expected = expected
            .trim_end()
            .chars()
            .map(|typed| self.rom.respell(typed));
        self.rows
            .get(row)
            .is_some_and(|shown| shown.trim_end().chars().eq(expected))
    }
}
