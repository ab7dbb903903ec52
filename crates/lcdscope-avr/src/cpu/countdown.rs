//! A countdown is a loop that does nothing but take 1 from a counter in registers until that is 0.
//! Nearly every delay is made of them, and their turns can be counted off without being run.

use super::op::Op;

/// More than a counter of five bytes and its padding.
const LONGEST_BODY: usize = 12;
const TAKEN_BRANCH_CYCLES: u64 = 2;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Countdown {
    /// The low byte first.
    counter: Vec<u8>,
    /// Of one turn.
    cycles: u64,
}

impl Countdown {
    /// `body` runs from the word `start` up to a `brne` that goes back there.
    pub fn of(start: u32, body: &[Op]) -> Option<Self> {
        if body.len() > LONGEST_BODY {
            return None;
        }
        let mut counter = Vec::new();
        let mut cycles = TAKEN_BRANCH_CYCLES;
        let mut has_borrow = false;
        for (&op, next) in body.iter().zip(start + 1..) {
            let (registers, own_cycles) = match op {
                Op::Nop => (0..0, 1),
                Op::Jump { cycles, target } if target == next => (0..0, cycles),
                Op::Dec { d } | Op::Subi { d, k: 1 } if counter.is_empty() => (d..d + 1, 1),
                Op::Sbiw { d, k: 1 } if counter.is_empty() => (d..d + 2, 2),
                Op::Sbci { d, k: 0 } if has_borrow && !counter.contains(&d) => (d..d + 1, 1),
                _ => return None,
            };
            has_borrow |= matches!(op, Op::Subi { .. } | Op::Sbiw { .. });
            counter.extend(registers);
            cycles += u64::from(own_cycles);
        }
        let fits = (1..size_of::<u64>()).contains(&counter.len());
        fits.then_some(Self { counter, cycles })
    }

    /// At the top of the loop, counts off the turns that fit in `cycles`, and returns what they
    /// take. One whole turn is always left to be run, since that sets the flags.
    #[inline]
    pub fn skip(&self, registers: &mut [u8], cycles: u64) -> u64 {
        let bytes = self.counter.iter().rev();
        let count = bytes.fold(0, |all, &it| {
            all << 8 | u64::from(registers[usize::from(it)])
        });
        let is_in_time = count.saturating_mul(self.cycles) <= cycles;
        let possible = if is_in_time {
            count
        } else {
            cycles / self.cycles
        };
        let turns = possible.saturating_sub(1);
        for (&register, byte) in self.counter.iter().zip((count - turns).to_le_bytes()) {
            registers[usize::from(register)] = byte;
        }
        turns * self.cycles
    }
}
