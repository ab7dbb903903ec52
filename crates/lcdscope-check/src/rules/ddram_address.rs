use lcdscope_hd44780::{Width, masks};

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "ddram-address",
    level: Level::Warning,
    group: None,
    traits: Traits::NEEDS_BYTES,
    title: "address in RAM",
    checks: "That each DDRAM address lies inside the RAM: 0x00–0x27 and 0x40–0x67 in two-line \
             mode, 0x00–0x4F in one-line mode.",
    why: "Modules disagree on what lies outside. Many take 0x28 for 0x40, as lcdscope does, so \
          the driver works until the module is changed.",
    fix: "Start row 2 at 0x40. Rows 3 and 4 start one row's width after rows 1 and 2.",
    unexercised: "no DDRAM address was set",
    unit: "address command",
    pins: Pins::empty(),
    timing: None,
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    #[inline(always)]
    fn transfer(&mut self, transfer: &Transfer, last: &Subject, _: &Context, tally: &mut Tally) {
        let address = transfer.byte & masks::ADDRESS;
        let modelled = transfer.acts_as & masks::ADDRESS;
        match transfer.instruction {
            Instruction::SetDdramAddress if transfer.cursor.is_valid_ddram_address(modelled) => {
                tally.satisfied()
            }
            Instruction::SetDdramAddress => {
                tally.fault_with_help(transfer.rise, Some(*last), || words(address, transfer))
            }
            _ => {}
        }
    }
}

fn words(address: u8, transfer: &Transfer) -> Words {
    let finding = format!("the address 0x{address:02X} is outside the display RAM");
    let mut in_two_lines = transfer.cursor;
    in_two_lines.two_lines = true;
    if !in_two_lines.is_valid_ddram_address(address) {
        return Words::new(finding, RULE.general_fix());
    }
    let function_set = if transfer.width == Width::Four {
        "0x28"
    } else {
        "0x38"
    };
    Words::new(
        finding + " in one-line mode",
        format!("Choose two-line mode: send the function set {function_set} in the start-up."),
    )
}
