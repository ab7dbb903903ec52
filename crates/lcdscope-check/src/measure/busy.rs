//! How long the module stayed busy, as far as its flag was polled.

use std::collections::BTreeMap;

use lcdscope_core::{Span, Time};
use lcdscope_hd44780::{Instruction, Strobe, Transfer};

use crate::profile::limits::{ExecutionClass, Profile};

/// Bounds on the longest time that the module took over one kind of instruction.
#[derive(Debug, Clone, Copy)]
pub struct Busy {
    /// How often it was polled until ready.
    pub count: u64,
    /// It was still busy this long after.
    pub at_least: Span,
    /// It was always ready this long after.
    pub at_most: Span,
    /// The profile's figure.
    pub limit: Option<Span>,
}

#[derive(Clone)]
pub(crate) struct BusyTimes {
    /// The status reads that the module cannot have given.
    pub hosts_own_polls: u64,
    /// The fall of a strobe that showed the flag clear, until its byte is complete.
    flag_fall: Option<Time>,
    period: Span,
    by_instruction: [Option<Busy>; Instruction::COUNT],
}

impl BusyTimes {
    pub fn new(period: Span) -> Self {
        Self {
            hosts_own_polls: 0,
            flag_fall: None,
            period,
            by_instruction: [None; Instruction::COUNT],
        }
    }

    #[inline(always)]
    pub fn strobe(&mut self, strobe: &Strobe) {
        if strobe.busy_flag() == Some(false) {
            self.flag_fall = Some(strobe.fall);
        }
    }

    #[inline(always)]
    pub fn transfer(&mut self, transfer: &Transfer, profile: &Profile) {
        let Some(ready) = self.flag_fall.take() else {
            return;
        };
        self.hosts_own_polls += u64::from(transfer.is_hosts_own);
        let Some(executing) = &transfer.executing else {
            return;
        };
        let is_in_doubt = transfer.doubt.or(executing.doubt).is_some();
        if transfer.is_hosts_own || is_in_doubt || executing.seen_ready.is_some() {
            return;
        }
        let busy =
            self.by_instruction[executing.instruction as usize].get_or_insert_with(|| Busy {
                count: 0,
                at_least: Span::ZERO,
                at_most: Span::ZERO,
                limit: profile.class_limit(ExecutionClass::of(executing.instruction)),
            });
        busy.count += 1;
        if let Some(seen_busy) = executing.last_seen_busy {
            busy.at_least = busy.at_least.max(seen_busy - executing.since - self.period);
        }
        busy.at_most = busy.at_most.max(ready - executing.since + self.period);
    }

    pub fn table(&self) -> BTreeMap<Instruction, Busy> {
        Instruction::all()
            .zip(self.by_instruction)
            .filter_map(|(instruction, busy)| Some((instruction, busy?)))
            .collect()
    }
}
