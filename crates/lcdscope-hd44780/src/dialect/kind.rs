//! What a dialect's file declares.

use crate::instruction::Instruction;

#[derive(Debug)]
pub(crate) struct DialectKind {
    /// Profiles hold it, so it never changes.
    pub id: &'static str,
    /// What a written byte is, given what it would be to an HD44780.
    pub meaning: fn(&mut Modes, Meaning) -> Meaning,
    /// Pins of the controller set the width of its bus, and a function set cannot change it.
    pub has_width_pins: bool,
    /// The nibbles with which its datasheet starts a 4-bit bus, if they are paired from the first.
    pub paired_opening: Option<&'static [u8]>,
    /// `None` where its traffic cannot be told from another's.
    pub sign: Option<Sign>,
}

/// What a byte of data is called when it draws dots, and not a character.
pub(crate) const GRAPHICS: &str = "graphics";

/// What gives a dialect away.
#[derive(Debug)]
pub(crate) struct Sign {
    /// Whether it is among these commands.
    pub is_in: fn(&[u8]) -> bool,
    /// To follow "The traffic".
    pub words: &'static str,
}

/// The mode bits that choose among a controller's tables. Each dialect has its own, and all are
/// clear after a reset.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Modes(u8);

impl Modes {
    pub fn has(self, mode: u8) -> bool {
        self.0 & mode != 0
    }

    pub fn set(&mut self, mode: u8, is_on: bool) {
        self.0 = if is_on { self.0 | mode } else { self.0 & !mode };
    }
}

/// What a byte does.
#[derive(Debug, Clone, Copy)]
pub struct Meaning {
    /// What the controller takes it for.
    pub instruction: Instruction,
    /// The byte that does the same to an HD44780.
    pub acts_as: u8,
    /// What it does that an HD44780 cannot. The second reference keeps a transfer small.
    pub own: Option<&'static &'static str>,
}

impl Meaning {
    /// To an HD44780.
    #[inline(always)]
    pub(crate) fn usual(rs: bool, rw: bool, byte: u8) -> Self {
        Self {
            instruction: Instruction::of(rs, rw, byte),
            acts_as: byte,
            own: None,
        }
    }

    /// It does this instead, and leaves the text alone.
    pub(super) fn instead(self, what: &'static &'static str) -> Self {
        Self {
            instruction: Instruction::Extended,
            ..self.also(what)
        }
    }

    pub(super) fn also(self, what: &'static &'static str) -> Self {
        Self {
            own: Some(what),
            ..self
        }
    }

    pub(super) fn acting_as(self, byte: u8) -> Self {
        Self {
            acts_as: byte,
            ..self
        }
    }

    /// Whether it points the address counter at the text or at the custom characters.
    pub(super) fn sets_address(self) -> bool {
        use Instruction::{Clear, Home, SetCgramAddress, SetDdramAddress};
        matches!(
            self.instruction,
            Clear | Home | SetCgramAddress | SetDdramAddress
        )
    }
}

pub(super) fn is_function_set(command: u8) -> bool {
    Instruction::of(false, false, command) == Instruction::FunctionSet
}

/// Each function set, with the commands between it and the next.
pub(super) fn by_function_set(commands: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    let runs = commands.chunk_by(|_, &next| !is_function_set(next));
    let runs = runs.filter_map(<[u8]>::split_first);
    runs.map(|(&first, rest)| (first, rest))
        .filter(|&(first, _)| is_function_set(first))
}
