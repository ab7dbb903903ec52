//! The calls that have not returned yet. The *depth* of a stack is any number that grows as the
//! stack does.

use crate::mcu::Call;

/// A chip's record of its open calls.
#[derive(Debug, Default)]
pub struct Calls {
    /// Each with the depth just after it, outermost first.
    open: Vec<(Call, u16)>,
}

impl Calls {
    /// `call` has brought the stack to `depth`.
    pub fn enter(&mut self, call: Call, depth: u16) {
        // A call that never returned has since lost its place on the stack.
        self.leave(depth.saturating_sub(1));
        self.open.push((call, depth));
    }

    /// The stack has shrunk to `depth`.
    pub fn leave(&mut self, depth: u16) {
        while self.open.pop_if(|(_, own)| *own > depth).is_some() {}
    }

    /// The instruction at `address`, and then each call that led to it.
    pub fn stack_from(&self, address: u32) -> Vec<Call> {
        let calls = self.open.iter().rev().map(|&(call, _)| call);
        [Call::At(address)].into_iter().chain(calls).collect()
    }
}
