//! A whole program, decoded. It is made once, and every run shares it.

use super::countdown::Countdown;
use super::decode::{Core, Decoder};
use super::op::Op;

pub(crate) struct Code {
    /// For each word up to the program's end, the instruction that would begin there.
    pub ops: Vec<Op>,
    pub countdowns: Vec<Countdown>,
    pub flash: Vec<u8>,
    pub core: Core,
}

impl Code {
    pub fn new(flash: Vec<u8>, core: Core) -> Self {
        let decoder = Decoder {
            flash: &flash,
            core,
        };
        let mut ops: Vec<Op> = (0..decoder.len()).map(|at| decoder.op(at)).collect();
        let mut countdowns = Vec::new();
        for at in 0..ops.len() {
            if let Op::Brne { target } = ops[at]
                && let Some(body) = ops.get(target as usize..at)
                && let Some(countdown) = Countdown::of(target, body)
                && let Ok(index) = countdowns.len().try_into()
            {
                ops[at] = Op::Countdown { index, target };
                countdowns.push(countdown);
            }
        }
        Self {
            ops,
            countdowns,
            flash,
            core,
        }
    }

    pub fn decoder(&self) -> Decoder<'_> {
        Decoder {
            flash: &self.flash,
            core: self.core,
        }
    }

    /// Whether `vector` jumps to the reset's, at once or as avr-libc's does through another jump.
    #[inline]
    pub fn restarts_from(&self, vector: u32) -> bool {
        let jump = |at: u32| match self.ops.get(at as usize)? {
            Op::Jump { target, .. } => Some(*target),
            _ => None,
        };
        jump(vector).is_some_and(|target| target == 0 || jump(target) == Some(0))
    }

    /// As `lpm` reads it.
    #[inline]
    pub fn byte(&self, address: u32) -> u8 {
        let address = address & (2 * self.core.flash_words - 1);
        self.flash.get(address as usize).copied().unwrap_or(u8::MAX)
    }
}
