//! The calls that have not returned yet.

use lcdscope_mcu::Call;

#[derive(Default)]
pub(super) struct Calls {
    /// Each with the stack pointer just after it, outermost first.
    open: Vec<(Call, u16)>,
}

impl Calls {
    pub fn enter(&mut self, call: Call, stack_pointer: u16) {
        // A call that never returned has since lost its place on the stack.
        self.leave(stack_pointer.saturating_add(1));
        self.open.push((call, stack_pointer));
    }

    /// The stack has shrunk to `stack_pointer`.
    pub fn leave(&mut self, stack_pointer: u16) {
        while self.open.pop_if(|(_, own)| *own < stack_pointer).is_some() {}
    }

    /// Innermost first.
    pub fn stack(&self) -> impl Iterator<Item = Call> {
        self.open.iter().rev().map(|&(call, _)| call)
    }
}
