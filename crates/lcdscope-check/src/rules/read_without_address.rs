use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "read-without-address",
    level: Level::Warning,
    group: Some(Group::Reads),
    traits: Traits::NEEDS_READS.union(Traits::NEEDS_BYTES),
    title: "address before read",
    checks: "That a data read follows an address, a cursor shift or another read.",
    why: "Those are what load the controller's output register. After a write, Clear or Home it \
          holds an old byte, and the datasheet calls the first read invalid.",
    fix: "Set the address just before reading, even if the cursor is already there.",
    unexercised: "no data was read",
    unit: "read",
    pins: Pins::CONTROL,
    timing: None,
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    #[inline(always)]
    fn transfer(&mut self, transfer: &Transfer, last: &Subject, _: &Context, tally: &mut Tally) {
        match (transfer.instruction, transfer.read_is_valid) {
            (Instruction::ReadData, Some(true)) => tally.satisfied(),
            (Instruction::ReadData, Some(false)) => tally.fault(transfer.rise, Some(*last), || {
                "data was read with no address set before it".to_owned()
            }),
            _ => {}
        }
    }
}
