//! How long the module stayed busy, as far as its flag was polled.

use std::collections::BTreeMap;

use lcdscope_capture::Span;
use lcdscope_hd44780::{Instruction, Strobe};

use crate::{Busy, Profile};

pub(crate) struct BusyTimes {
    period: Span,
    by_instruction: [Option<Busy>; Instruction::ALL.len()],
}

impl BusyTimes {
    pub fn new(period: Span) -> Self {
        Self { period, by_instruction: [None; Instruction::ALL.len()] }
    }

    #[inline]
    pub fn strobe(&mut self, strobe: &Strobe, profile: &Profile) {
        let Some(executing) = strobe
            .executing
            .as_ref()
            .filter(|executing| strobe.busy_flag() == Some(false) && executing.seen_ready.is_none())
        else {
            return;
        };
        let limit = profile.execution_time(executing.instruction);
        let busy = self.by_instruction[executing.instruction as usize].get_or_insert(Busy {
            count: 0,
            at_least: Span::ZERO,
            at_most: Span::ZERO,
            limit,
        });
        busy.count += 1;
        busy.at_least =
            busy.at_least.max(executing.last_seen_busy.map_or(Span::ZERO, |seen| seen - executing.since - self.period));
        busy.at_most = busy.at_most.max(strobe.fall - executing.since + self.period);
    }

    pub fn table(&self) -> BTreeMap<Instruction, Busy> {
        Instruction::ALL
            .into_iter()
            .zip(self.by_instruction)
            .filter_map(|(instruction, busy)| Some((instruction, busy?)))
            .collect()
    }
}
