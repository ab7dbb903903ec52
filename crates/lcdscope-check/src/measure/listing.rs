//! The instructions of a capture: the first of them in full, and all of them as counts and a
//! digest.

use std::collections::BTreeMap;

use lcdscope_core::Time;
use lcdscope_hd44780::{Instruction, Module, Transfer};

pub(super) const MOST_LISTED: usize = 1_000;
/// The digest is FNV-1a. Saved reports and baselines hold it, so it must never change.
const FNV_OFFSET: u64 = 0xCBF2_9CE4_8422_2325;
const FNV_PRIME: u64 = 0x0100_0000_01B3;

/// What the driver sent.
#[derive(Debug, Clone)]
pub struct Instructions {
    /// Status reads aside.
    pub total: u64,
    /// Of each kind that came at all.
    pub counts: BTreeMap<Instruction, u64>,
    /// Of all of `total`, in order.
    pub digest: u64,
    /// The start of `total`.
    pub first: Vec<Listed>,
}

/// One instruction in full.
#[derive(Debug, Clone)]
pub struct Listed {
    /// The rise of its first strobe.
    pub at: Time,
    /// What it was.
    pub instruction: Instruction,
    /// Its whole byte.
    pub byte: u8,

    /// What that means.
    pub detail: String,
}

#[derive(Clone)]
pub(crate) struct Listing {
    listed: Vec<Listed>,
    counts: [u64; Instruction::COUNT],
    digest: u64,
}

impl Listing {
    pub fn new() -> Self {
        Self {
            listed: Vec::new(),
            counts: [0; Instruction::COUNT],
            digest: FNV_OFFSET,
        }
    }

    /// Status reads and stray pulses vary from run to run, so the list and the digest leave them
    /// out.
    #[inline(always)]
    pub fn transfer(&mut self, transfer: &Transfer, module: &Module) {
        let Transfer {
            rise,
            instruction,
            byte,
            controller,
            ..
        } = *transfer;
        self.counts[instruction as usize] += 1;
        if instruction == Instruction::ReadStatus {
            return;
        }
        let kind = u8::from(transfer.rs) | u8::from(transfer.rw) << 1 | controller << 2;
        for part in [kind, byte] {
            self.digest = (self.digest ^ u64::from(part)).wrapping_mul(FNV_PRIME);
        }
        if self.listed.len() < MOST_LISTED {
            self.listed.push(Listed {
                at: rise,
                instruction,
                byte,

                detail: transfer.to_owned().detail(module.glass, module.rom),
            });
        }
    }

    #[inline(always)]
    pub fn add_polls(&mut self, count: usize) {
        self.counts[Instruction::ReadStatus as usize] += count as u64;
    }

    pub fn finish(self) -> Instructions {
        let polls = self.counts[Instruction::ReadStatus as usize];
        Instructions {
            total: self.counts.iter().sum::<u64>() - polls,
            counts: Instruction::all()
                .zip(self.counts)
                .filter(|(_, count)| *count > 0)
                .collect(),
            digest: self.digest,
            first: self.listed,
        }
    }
}
