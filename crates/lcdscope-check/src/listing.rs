//! The instructions of a capture: the first of them in full, and all of them as counts and a digest.

use lcdscope_hd44780::{Instruction, Module, Transfer};

use crate::{Instructions, Listed};

const MOST_LISTED: usize = 1_000;

pub(crate) struct Listing {
    listed: Vec<Listed>,
    counts: [u64; Instruction::ALL.len()],
    digest: u64,
}

impl Listing {
    pub fn new() -> Self {
        Self { listed: Vec::new(), counts: [0; Instruction::ALL.len()], digest: 0xCBF2_9CE4_8422_2325 }
    }

    /// Status reads and stray pulses vary from run to run, so the list and the digest leave them out.
    #[inline]
    pub fn transfer(&mut self, transfer: &Transfer, module: &Module) {
        let Transfer { rise, instruction, byte, controller, .. } = *transfer;
        self.counts[instruction as usize] += 1;
        if instruction == Instruction::ReadStatus {
            return;
        }
        // FNV-1a. Saved reports and baselines hold it, so it must never change.
        for part in [u8::from(transfer.rs) | u8::from(transfer.rw) << 1 | controller << 2, byte] {
            self.digest = (self.digest ^ u64::from(part)).wrapping_mul(0x0100_0000_01B3);
        }
        if self.listed.len() < MOST_LISTED {
            self.listed.push(Listed { at: rise, instruction, byte, detail: transfer.detail(module.glass, module.rom) });
        }
    }

    pub fn finish(self) -> Instructions {
        let counts = Instruction::ALL.into_iter().zip(self.counts).filter(|(_, count)| *count > 0);
        let total = counts
            .clone()
            .filter(|(instruction, _)| *instruction != Instruction::ReadStatus)
            .map(|(_, count)| count)
            .sum();
        Instructions { total, counts: counts.collect(), digest: format!("{:016x}", self.digest), first: self.listed }
    }
}
