//! Which instruction moved the module's lines, and which calls led to it.

use lcdscope_core::Time;

use crate::opcode::{Fetched, Opcode};

struct Call {
    /// Of the call, or `None` for an interrupt.
    address: Option<u32>,
    /// Just after it.
    stack_pointer: u16,
}

pub(super) struct Locator {
    /// The times that are still to be reached, the latest first.
    wanted: Vec<Time>,
    calls: Vec<Call>,
    /// A serial driver's interrupt sends what the code under it asked for.
    sees_through_interrupts: bool,
    latest: Vec<u32>,
    pub sites: Vec<Vec<u32>>,
}

impl Locator {
    pub fn new(times: &[Time], sees_through_interrupts: bool) -> Self {
        Self {
            wanted: times.iter().rev().copied().collect(),
            calls: Vec::new(),
            sees_through_interrupts,
            latest: Vec::new(),
            sites: Vec::new(),
        }
    }

    /// After each instruction.
    #[inline]
    pub fn follow(&mut self, fetched: &Fetched, stack_pointer: u16) {
        match fetched.opcode {
            Opcode::Call { is_real: true } => {
                self.enter(Some(fetched.address as u32), stack_pointer);
            }
            Opcode::Return => self.calls.retain(|it| it.stack_pointer >= stack_pointer),
            _ => {}
        }
    }

    pub fn enter(&mut self, address: Option<u32>, stack_pointer: u16) {
        // A call that never returned has since lost its place on the stack.
        self.calls.retain(|it| it.stack_pointer > stack_pointer);
        self.calls.push(Call {
            address,
            stack_pointer,
        });
    }

    /// The instruction at `address` acts on the lines from `at` on.
    pub fn note(&mut self, at: Time, address: u32) {
        self.settle_before(at);
        let calls = self.calls.iter().rev().map(|call| call.address);
        let calls = calls.take_while(|call| call.is_some() || self.sees_through_interrupts);
        self.latest = std::iter::once(address).chain(calls.flatten()).collect();
    }

    pub fn settle_before(&mut self, at: Time) {
        while self.wanted.pop_if(|wanted| *wanted < at).is_some() {
            self.sites.push(self.latest.clone());
        }
    }
}
