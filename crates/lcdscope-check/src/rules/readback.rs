use lcdscope_hd44780::masks;

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "readback",
    level: Level::Warning,
    group: Some(Group::Reads),
    traits: Traits::NEEDS_READS.union(Traits::NEEDS_BYTES),
    title: "reads match",
    checks: "Each address and byte read from the module against what the traffic so far should \
             have left there.",
    why: "A difference means that the module missed or misread something, or that the probes did. \
          It is direct evidence that the real screen is not the one that was sent.",
    fix: "Fix any timing error before this point first. Then check the wiring of the data lines, \
          and that the host releases them for a read.",
    unexercised: "nothing was read whose value the capture predicts",
    unit: "read",
    pins: Pins::CONTROL.union(Pins::DATA),
    timing: None,
};

/// The address counter moves up to this long after the busy flag drops.
const SETTLING: Span = Span::from_us(6);

/// A value that was read, against the one that was due.
struct Comparison {
    noun: &'static str,
    read: u8,
    due: u8,
}

#[derive(Clone, Default)]
pub(super) struct State {
    /// After an address outside the RAM, on which modules disagree.
    is_adrift: [bool; 2],
}

impl Check for State {
    #[inline(always)]
    fn transfer(
        &mut self,
        transfer: &Transfer,
        last: &Subject,
        context: &Context,
        tally: &mut Tally,
    ) {
        let is_adrift = &mut self.is_adrift[usize::from(transfer.controller)];
        match transfer.instruction {
            Instruction::SetDdramAddress => {
                *is_adrift = !transfer
                    .cursor
                    .is_valid_ddram_address(transfer.acts_as & masks::ADDRESS);
            }
            Instruction::Clear | Instruction::Home | Instruction::SetCgramAddress => {
                *is_adrift = false
            }
            _ => {}
        }
        if *is_adrift || transfer.unknown != 0 {
            return;
        }
        let Some(Comparison { noun, read, due }) = comparison(transfer) else {
            return;
        };
        if read == due {
            tally.satisfied();
        } else if transfer.rs || !may_be_settling(&transfer.to_owned(), context) {
            tally.fault(transfer.rise, Some(*last), || {
                format!("the module returned the {noun} 0x{read:02X}, where 0x{due:02X} was due")
            });
        }
    }
}

/// `None` unless `transfer` reads something that the capture predicts.
#[inline(always)]
fn comparison(transfer: &Transfer) -> Option<Comparison> {
    let Transfer { byte, cursor, .. } = *transfer;
    match transfer.instruction {
        Instruction::ReadStatus if byte & masks::BUSY == 0 && cursor.is_known => Some(Comparison {
            noun: "address",
            read: byte,
            due: cursor.address,
        }),
        Instruction::ReadData if transfer.read_is_valid == Some(true) => {
            let due = transfer.expected?;
            // Some controllers keep only the five dots of a CGRAM row.
            Some(if cursor.in_cgram {
                Comparison {
                    noun: "row of dots",
                    read: byte & masks::DOTS,
                    due: due & masks::DOTS,
                }
            } else {
                Comparison {
                    noun: "byte",
                    read: byte,
                    due,
                }
            })
        }
        _ => None,
    }
}

/// Whether a status read may rightly show the old address, in one nibble or both.
fn may_be_settling(read: &Transfer, context: &Context) -> bool {
    let Some(executing) = read.executing else {
        return false;
    };
    let profile = &context.profile;
    let slowdown = profile.fosc.hz() as f64 / profile.oscillator.slowest.hz() as f64;
    let ready_by = match executing.seen_ready {
        Some(seen) => seen,
        None if executing.last_seen_busy.is_some() => read.rise,
        None => {
            executing.since
                + profile
                    .execution_time(executing.instruction)
                    .times(slowdown)
        }
    };
    let addresses = [executing.address_before, read.cursor.address];
    let is_old_or_new = |nibble: u8| {
        addresses
            .iter()
            .any(|address| (address ^ read.byte) & nibble == 0)
    };
    read.rise <= ready_by + SETTLING && is_old_or_new(0xF0) && is_old_or_new(0x0F)
}
