//! Which interrupt is taken, and when. A *source* is a bit, in the order of IE and IP.
//!
//! The flags are sampled in one cycle and polled in the next. So a flag that an instruction's last
//! cycle raises waits for one more instruction.

use crate::registers::{
    EXF2, IE, IE0, IE1, IP, IT0, IT1, RI, Registers, SCON, T2CON, TCON, TF0, TF1, TF2, TI,
};

const ALL_ENABLED: u8 = 0x80;
/// The register and the flags of each source.
const FLAGS: [(u8, u8); 6] = [
    (TCON, IE0),
    (TCON, TF0),
    (TCON, IE1),
    (TCON, TF1),
    (SCON, RI | TI),
    (T2CON, TF2 | EXF2),
];

#[derive(Debug, Clone, Default)]
pub(crate) struct Interrupts {
    /// The sources whose flags are set.
    raised: u8,
    /// Those of them that were raised in the cycle that ended at `fresh_at`.
    fresh: u8,
    fresh_at: u64,
    /// None is taken at this cycle, which ends `reti` or a write to IE or IP.
    pub blocked_at: u64,
    /// A bit for each priority whose handler is running.
    serving: u8,
}

impl Interrupts {
    /// The flags are so at the start of `cycle`.
    pub(super) fn sample(&mut self, registers: &Registers, cycle: u64) {
        let sources = FLAGS.iter().enumerate();
        let bits = sources.map(|(bit, &(at, mask))| u8::from(registers.has(at, mask)) << bit);
        let raised: u8 = bits.sum();
        if std::mem::replace(&mut self.fresh_at, cycle) != cycle {
            self.fresh = 0;
        }
        self.fresh |= raised & !self.raised;
        self.raised = raised;
    }

    /// The sources that are raised and enabled, and outrank the handler that is running.
    #[inline]
    pub fn waiting(&self, registers: &Registers) -> u8 {
        let outranking = match self.serving {
            _ if !registers.has(IE, ALL_ENABLED) => 0,
            0 => u8::MAX,
            1 => registers[IP],
            _ => 0,
        };
        self.raised & registers[IE] & outranking
    }

    /// Takes one, if it is time to. Returns its vector.
    pub fn take(&mut self, registers: &mut Registers, cycle: u64) -> Option<u16> {
        let unseen = self.fresh * u8::from(self.fresh_at >= cycle);
        let waiting = self.waiting(registers) & !unseen;
        if waiting == 0 || self.blocked_at == cycle {
            return None;
        }
        let urgent = waiting & registers[IP];
        let source = if urgent == 0 { waiting } else { urgent }.trailing_zeros() as u16;
        self.serving |= 1 << u8::from(urgent != 0);
        registers[TCON] &= !match source {
            0 if registers.has(TCON, IT0) => IE0,
            1 => TF0,
            2 if registers.has(TCON, IT1) => IE1,
            3 => TF1,
            _ => 0,
        };
        Some(3 + 8 * source)
    }

    /// `reti`.
    pub(super) fn end(&mut self, cycle: u64) {
        self.serving &= u8::from(self.serving > 1);
        self.blocked_at = cycle;
    }
}
