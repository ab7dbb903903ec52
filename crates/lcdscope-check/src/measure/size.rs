//! Tells a 20x4 display from the addresses at which the driver opens its text.
//!
//! Text *opens* at an address that is set just before it. Rows 3 and 4 of a 20x4 start at 0x14 and
//! 0x54, which a 16x2 shows only if it scrolls.

use std::borrow::Cow;

use lcdscope_hd44780::{Glass, Instruction, Module, Transfer, masks};

const STARTS_OF_20X4: [u8; 2] = [0x14, 0x54];
const STARTS_OF_16X4: [u8; 2] = [0x10, 0x50];

/// Whether the transfer moves the display, or makes later writes move it.
pub(crate) fn scrolls(transfer: &Transfer) -> bool {
    match transfer.instruction {
        Instruction::Shift => transfer.acts_as & masks::SHIFT_DISPLAY != 0,
        Instruction::EntryMode => transfer.acts_as & masks::SHIFT_ON_WRITE != 0,
        _ => false,
    }
}

/// Follows the traffic to a display whose size nobody gave.
#[derive(Debug, Clone, Default)]
pub struct SizeWatcher {
    /// The address that the last instruction set.
    just_set: Option<u8>,
    last_opening: u8,
    /// A bit for each address at which text has opened.
    openings: u128,
    has_scrolled: bool,
    has_four_rows: bool,
}

impl SizeWatcher {
    /// Takes the next transfer.
    #[inline]
    pub fn transfer(&mut self, transfer: &Transfer) {
        match transfer.instruction {
            Instruction::ReadStatus => {}
            Instruction::SetDdramAddress => {
                // A look-alike with addresses of its own has other sizes.
                let is_plain = transfer.acts_as == transfer.byte && transfer.doubt.is_none();
                self.just_set = is_plain.then_some(transfer.byte & masks::ADDRESS);
            }
            Instruction::WriteData => {
                if let Some(address) = self.just_set.take() {
                    self.open_at(address);
                }
            }
            _ => {
                self.just_set = None;
                self.has_scrolled |= scrolls(transfer);
                self.decide();
            }
        }
    }

    fn open_at(&mut self, address: u8) {
        // Some drivers set the address before every character.
        if std::mem::replace(&mut self.last_opening, address) + 1 != address {
            self.openings |= 1 << address;
            self.decide();
        }
    }

    fn decide(&mut self) {
        let opened = |starts: [u8; 2]| starts.map(|start| self.openings >> start & 1 == 1);
        let has_rival = self.has_scrolled || opened(STARTS_OF_16X4).contains(&true);
        self.has_four_rows = match opened(STARTS_OF_20X4) {
            [true, true] => true,
            [false, false] => false,
            _ => !has_rival,
        };
    }

    /// `module` with the size that the traffic so far shows.
    #[inline]
    pub fn resized<'a>(&self, module: &'a Module) -> Cow<'a, Module> {
        if self.has_four_rows && module.glass == Glass::DEFAULT {
            Cow::Owned(Module {
                glass: Glass::FOUR_ROWS,
                ..module.clone()
            })
        } else {
            Cow::Borrowed(module)
        }
    }
}
