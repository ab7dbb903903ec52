//! Writes with every data line at one level, as when the host has left its pins as inputs.

use lcdscope_core::Time;

use super::transfer::Transfer;

/// A bar graph or a blank character has many such bytes, and a driver may send one as a command.
const FEWEST_OF_EACH_KIND: u32 = 2;

/// A run of writes that are all 0x00 or all 0xFF.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FlatWrites {
    /// What each of them is.
    pub byte: u8,
    /// When the first began.
    pub since: Time,
    commands: u32,
    characters: u32,
}

impl FlatWrites {
    /// The run that ends with `write`, given the one that came `before` it.
    #[inline]
    pub(super) fn after(before: Option<Self>, write: &Transfer) -> Option<Self> {
        if !matches!(write.byte, 0x00 | 0xFF) {
            return None;
        }
        let mut run = before.filter(|run| run.byte == write.byte).unwrap_or(Self {
            byte: write.byte,
            since: write.rise,
            commands: 0,
            characters: 0,
        });
        let count = if write.rs {
            &mut run.characters
        } else {
            &mut run.commands
        };
        *count = count.saturating_add(1);
        Some(run)
    }

    /// Whether no driver would mean to send them.
    pub fn are_senseless(&self) -> bool {
        self.commands.min(self.characters) >= FEWEST_OF_EACH_KIND
    }
}
