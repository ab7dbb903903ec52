use lcdscope_capture::Span;
use lcdscope_hd44780::{Instruction, Transfer};

use crate::SLOWEST_FOSC;

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "readback",
    level: Level::Warning,
    title: "reads match",
    checks: "Each address and byte read from the module against what the traffic so far should have left there.",
    why: "A difference means that the module missed or misread something, or that the probes did. It is direct \
        evidence that the real screen is not the one that was sent.",
    fix: "Mend any timing error before this point first. Then check the wiring of the data lines, and that the \
        host releases them for a read.",
    unexercised: "nothing was read whose value the capture predicts",
    unit: "read",
    pins: Pins(Pins::CONTROL.0 | Pins::DATA.0),
    interval: None,
};

#[derive(Default)]
pub(super) struct State {
    /// After an address outside the RAM, on which modules disagree.
    is_adrift: [bool; 2],
}

impl Check for State {
    #[inline]
    fn transfer(&mut self, transfer: &Transfer, last: &Subject, context: &Context, tally: &mut Tally) {
        let (is_adrift, cursor, byte) =
            (&mut self.is_adrift[usize::from(transfer.controller)], transfer.cursor, transfer.byte);
        let (what, read, expected) = match (transfer.instruction, transfer.expected) {
            (Instruction::SetDdramAddress, _) => return *is_adrift = !cursor.is_valid_ddram_address(byte & 0x7F),
            (Instruction::Clear | Instruction::Home | Instruction::SetCgramAddress, _) => return *is_adrift = false,
            _ if *is_adrift || transfer.unknown != 0 => return,
            (Instruction::ReadStatus, _) if byte < 0x80 && cursor.is_known => ("address", byte, cursor.address),
            // Some controllers keep only the five dots of a CGRAM row.
            (Instruction::ReadData, Some(expected)) if transfer.read_is_valid == Some(true) => match cursor.in_cgram {
                true => ("row of dots", byte & 0x1F, expected & 0x1F),
                false => ("byte", byte, expected),
            },
            _ => return,
        };
        if read == expected {
            tally.satisfied();
        } else if transfer.rs || !may_be_settling(transfer, context) {
            tally.fault(transfer.rise, Some(*last), || {
                format!("the module returned the {what} 0x{read:02X}, where 0x{expected:02X} was due")
            });
        }
    }
}

/// The address counter moves up to this long after the busy flag drops.
const SETTLING: Span = Span::from_us(6);

/// Whether a status read may rightly show the old address, in one nibble or both.
fn may_be_settling(read: &Transfer, context: &Context) -> bool {
    read.executing.is_some_and(|executing| {
        let slowest = context
            .profile
            .execution_time(executing.instruction)
            .times(context.profile.fosc.hz() as f64 / SLOWEST_FOSC.hz() as f64);
        let ready_by = match (executing.seen_ready, executing.last_seen_busy) {
            (Some(seen), _) => seen,
            (None, Some(_)) => read.rise,
            (None, None) => executing.since + slowest,
        };
        let is_old_or_new = |nibble: u8| {
            [executing.address_before, read.cursor.address].iter().any(|address| (address ^ read.byte) & nibble == 0)
        };
        read.rise <= ready_by + SETTLING && is_old_or_new(0xF0) && is_old_or_new(0x0F)
    })
}
