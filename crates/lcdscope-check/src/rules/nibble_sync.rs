use lcdscope_hd44780::{Correction, Width, masks};

use super::prelude::*;
use crate::measure::swapped::Swap;

pub(super) const RULE: Rule = Rule {
    id: "nibble-sync",
    level: Level::Error,
    group: Some(Group::Protocol),
    traits: Traits::NEEDS_EVERY_STROBE
        .union(Traits::GARBLES_SCREEN)
        .union(Traits::NEEDS_PINS),
    title: "nibbles paired",
    checks: "On a 4-bit bus, that the module pairs the nibbles as the driver means them. The two \
             halves of a byte must agree in RS and R/W, and neither the driver's pauses nor the \
             module's replies may show a slip. The finding names the strobe at which it began. \
             Half a byte that a reset cut off, with a full wake-up after it, is no fault. It also \
             fails a driver whose start-up or text shows that it sends low nibbles first.",
    why: "Once driver and controller disagree on where bytes begin, every byte after is made of \
          the wrong halves.",
    fix: "Start with 3, 3, 3 and 2 as single nibbles, which bring the module into step from any \
          state. Send everything after that as pairs with the same RS and R/W: a status read takes \
          two strobes too. The function set is 0x28 for 4 bits, and 0x38 for 8.",
    unexercised: "the bus was never in 4-bit mode",
    unit: "byte",
    pins: Pins::CONTROL.union(Pins::DATA),
    timing: None,
};

/// Where the busy flag stands in a status byte whose halves are swapped.
const SWAPPED_BUSY: u8 = masks::BUSY >> 4;

#[derive(Clone, Default)]
pub(super) struct State {
    replies: [Replies; 2],
    /// A slip has been counted where it began, and has yet to show in RS or R/W.
    is_counted: bool,
    /// The last mend was of a wake-up's step that came as a whole byte.
    is_padded: bool,
    /// Whole characters since the last wake-up. A few show that the start-up left the two in step.
    characters: u8,
    has_woken: bool,
}

/// What one controller's status reads say of its pairing.
#[derive(Clone, Copy, Default)]
struct Replies {
    /// The last transfer, if it was one.
    last: Option<u8>,
    /// One that made sense only with its halves swapped, with none since that fits as it is.
    swapped: Option<(Time, Subject)>,
}

impl Check for State {
    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, _: &Context, tally: &mut Tally) {
        if strobe.opens_wake_up {
            (self.characters, self.has_woken) = (0, true);
        }
        if let Some(correction) = strobe.correction {
            self.is_counted |= self.judge_correction(correction, &strobe.to_owned(), tally);
            self.is_padded = correction == Correction::Padding;
        }
    }

    #[inline(always)]
    fn transfer(&mut self, transfer: &Transfer, last: &Subject, _: &Context, tally: &mut Tally) {
        let pins = transfer.halves_differ;
        if transfer.width == Width::Eight || transfer.is_cut_off {
            return;
        }
        if !pins.is_empty() {
            if std::mem::take(&mut self.is_counted) {
                return;
            }
            return tally.fault_with_help(transfer.rise, Some(*last), || {
                let lines = pins.labels();
                Words::new(
                    format!("the two halves of a byte differ in {lines}"),
                    format!("Keep {lines} at one level through both strobes of a byte."),
                )
            });
        }
        let is_character = transfer.instruction == Instruction::WriteData;
        self.characters = self.characters.saturating_add(is_character.into());
        match self.replies[usize::from(transfer.controller)].hear(transfer, last) {
            None => tally.satisfied(),
            Some((at, first)) => tally.fault_with_help(at, Some(first), || {
                let finding = "the module answers with its low nibble first, so it is half a byte \
                               out of step";
                Words::new(finding, self.help_on_slip())
            }),
        }
    }

    fn finish(&mut self, end: &End<'_>, _: &Context, tally: &mut Tally) {
        let Some(Swap {
            first: (transfer, last),
            has_commands,
            text,
        }) = end.swap
        else {
            return;
        };
        let which = if *has_commands { "byte" } else { "character" };
        let (sent, meant) = (transfer.byte, transfer.byte.rotate_left(4));
        let mut finding = format!(
            "the nibbles of every {which} are swapped: 0x{meant:02X} arrives as 0x{sent:02X}"
        );
        if !text.is_empty() {
            finding += &format!(", and the text would read \"{}\"", text.trim_end());
        }
        let help = "Send the high nibble (byte >> 4) first, and then the low one (byte & 0x0F).";
        tally.fault_with_help(transfer.rise, Some(*last), || Words::new(finding, help));
    }
}

impl State {
    /// Returns whether it is a slip.
    #[cold]
    fn judge_correction(&self, correction: Correction, strobe: &Strobe, tally: &mut Tally) -> bool {
        let words = match correction {
            Correction::LoneNibble if self.is_padded => Words::new(
                "the wake-up is sent as whole bytes, so the 0 of 0x20 opens a byte, and from here \
                 the module pairs the wrong halves",
                "Send the wake-up's 3, 3, 3 and 2 as single nibbles, with one strobe each.",
            ),
            Correction::LoneNibble if strobe.rw => Words::new(
                "a read takes one strobe where the module counts two, so from here it pairs the \
                 wrong halves",
                "Strobe E twice in every read, even if only the busy flag is wanted.",
            ),
            Correction::LoneNibble => Words::new(
                format!(
                    "the nibble 0x{:X} has no other half, so from here the module pairs the wrong \
                     halves",
                    strobe.data >> 4
                ),
                self.help_on_slip(),
            ),
            Correction::KeepWidth | Correction::Character => Words::new(
                "a function set changes the module's width, and the driver goes on in the old one",
                "The function set is 0x28 for a 4-bit bus, and 0x38 for an 8-bit one.",
            ),
            Correction::Unmeant | Correction::Padding | Correction::Text { .. } => return false,
        };
        tally.fault_with_help(strobe.rise, Some(strobe.into()), || words);
        true
    }

    fn help_on_slip(&self) -> &'static str {
        match (self.characters, self.has_woken) {
            (2.., _) => {
                "The bytes before this were whole, so something broke into this one or cut it \
                 short. Look for an interrupt handler or a second thread that also writes to the \
                 display, and let only one of them do so. Failing that, a strobe was lost or added."
            }
            (_, true) => {
                "After the wake-up and the one nibble 2 that ends it, send every byte as two \
                 nibbles. Take out any other single nibble."
            }
            (_, false) => {
                "Start with 3, 3, 3 and 2 as single nibbles, which bring the module into step \
                 from any state. Send everything after that as pairs."
            }
        }
    }
}

impl Replies {
    /// Returns the first of two replies that are swapped.
    #[inline(always)]
    fn hear(&mut self, transfer: &Transfer, last: &Subject) -> Option<(Time, Subject)> {
        let Transfer { byte, cursor, .. } = *transfer;
        let is_reply = transfer.instruction == Instruction::ReadStatus
            && transfer.unknown == 0
            && transfer.doubt.is_none()
            && cursor.is_known;
        let previous = std::mem::replace(&mut self.last, is_reply.then_some(byte));
        if !is_reply || previous == Some(byte) {
            return None;
        }
        let is_address = |address: u8| {
            let is_old = transfer
                .executing
                .is_some_and(|executing| executing.address_before == address);
            is_old || address == cursor.address
        };
        let drops_flag = previous == Some(byte | masks::BUSY);
        if drops_flag || is_address(byte & masks::ADDRESS) {
            self.swapped = None;
            return None;
        }
        let has_swapped_address = byte.rotate_left(4) & masks::ADDRESS == cursor.address;
        let drops_swapped_flag = byte & SWAPPED_BUSY == 0 && previous == Some(byte | SWAPPED_BUSY);
        if !has_swapped_address && !drops_swapped_flag {
            return None;
        }
        self.swapped.replace((transfer.rise, *last))
    }
}
