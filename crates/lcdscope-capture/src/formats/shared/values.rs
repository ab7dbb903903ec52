//! The values of a VCD or FST, which are written as text, and the times that they come at.

use lcdscope_core::{Error, Result, Span, Time};

use super::errors::runs_backwards;

const FS_PER_PS: u64 = 1_000;
const FS_PER_SECOND: u64 = 1_000_000_000_000_000;

/// Takes a dump's body in order. All values given for one time count as one change.
pub(crate) trait Values {
    fn advance(&mut self, ticks: u64) -> Result<()>;

    /// `value` has its most significant bit first, and may have lost leading zeros.
    fn set(&mut self, variable: usize, value: &[u8]);

    /// Dumping is switched off or on.
    fn switch(&mut self, _is_on: bool) -> Result<()> {
        Ok(())
    }
}

/// The length of a file's tick.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct TimeUnit {
    pub femtoseconds: u64,
}

impl TimeUnit {
    pub const PICOSECOND: Self = Self {
        femtoseconds: FS_PER_PS,
    };

    /// What the file has rounded its times to.
    pub fn rounding(self) -> Span {
        Span::from_ps((self.femtoseconds / FS_PER_PS) as i64)
    }

    /// What a Verilog simulator falls back on when no source names a unit.
    pub fn is_default(self) -> bool {
        self.femtoseconds == FS_PER_SECOND
    }

    #[inline]
    fn time_of(self, ticks: u64) -> Result<Time> {
        let ticks = u128::from(ticks);
        // The usual case, kept free of a 128-bit division.
        let ps = if self.femtoseconds.is_multiple_of(FS_PER_PS) {
            ticks * u128::from(self.femtoseconds / FS_PER_PS)
        } else {
            ticks * u128::from(self.femtoseconds) / u128::from(FS_PER_PS)
        };
        Time::checked(ps as i128).map_err(|error| self.explain(error))
    }

    #[cold]
    fn explain(self, error: Error) -> Error {
        if self.is_default() {
            Error::no_timescale()
        } else {
            error
        }
    }
}

/// The time that a dump has come to.
pub(crate) struct Clock {
    unit: TimeUnit,
    now: Time,
}

impl Clock {
    pub fn new(unit: TimeUnit) -> Self {
        // Values before the first time stamp belong to time 0.
        Self {
            unit,
            now: Time::ZERO,
        }
    }

    pub fn now(&self) -> Time {
        self.now
    }

    /// Returns the time that is over, if this is a later one.
    #[inline]
    pub fn advance(&mut self, ticks: u64) -> Result<Option<Time>> {
        let at = self.unit.time_of(ticks)?;
        let before = std::mem::replace(&mut self.now, at);
        if at < before {
            return Err(runs_backwards(before, at));
        }
        Ok((at > before).then_some(before))
    }
}

/// The level of one bit of `value`, counted from its end. `None` is `x` or `z`.
#[inline]
pub(crate) fn level_at(value: &[u8], place: u32) -> Option<bool> {
    // VHDL's weak levels are still levels.
    match symbol_at(value, place) {
        b'1' | b'h' | b'H' => Some(true),
        b'0' | b'l' | b'L' => Some(false),
        _ => None,
    }
}

/// A short value is padded with its first symbol, or with 0 if that is 1.
#[inline]
fn symbol_at(value: &[u8], place: u32) -> u8 {
    if let Some(index) = value.len().checked_sub(place as usize + 1) {
        return value[index];
    }
    match value.first() {
        Some(b'1') => b'0',
        Some(&first) => first,
        None => b'x',
    }
}
