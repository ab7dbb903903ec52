//! Follows the wanted channels through the values of a VCD or FST.

use lcdscope_core::{Change, Emitter, Result, Time, bits};

use super::declarations::{Declarations, VariableBit};
use super::values::{Clock, TimeUnit, Values, level_at};
use crate::grid::Timebase;

/// A wanted bit of a variable.
#[derive(Clone, Copy)]
struct Target {
    /// Counted from the value's last character.
    place: u32,
    /// Its bit in a change.
    mask: u64,
}

/// The levels of the wanted channels.
pub(crate) struct Levels<'a, 'sink> {
    out: &'a mut Emitter<'sink>,
    /// By variable.
    targets: Vec<Vec<Target>>,
    high: u64,
    unknown: u64,
    clock: Clock,
    emitted: Option<Change>,
    any_value: bool,
    off_since: Option<Time>,
    timebase: Timebase,
}

impl<'a, 'sink> Levels<'a, 'sink> {
    /// Follows the `wanted` channels, in a file that counts time in `unit`.
    pub fn new(
        declarations: &Declarations,
        wanted: &[usize],
        unit: TimeUnit,
        timebase: Timebase,
        out: &'a mut Emitter<'sink>,
    ) -> Self {
        let mut targets: Vec<Vec<Target>> = Vec::new();
        for (bit, &channel) in wanted.iter().enumerate() {
            let VariableBit { variable, place } = declarations.bits[channel];
            targets.resize(targets.len().max(variable + 1), Vec::new());
            targets[variable].push(Target {
                place,
                mask: 1 << bit,
            });
        }
        Self {
            out,
            targets,
            high: 0,
            unknown: bits::mask_of(0..wanted.len()),
            clock: Clock::new(unit),
            emitted: None,
            any_value: false,
            off_since: None,
            timebase,
        }
    }

    /// The variables that hold a wanted channel.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        (0..self.targets.len()).filter(|&variable| !self.targets[variable].is_empty())
    }

    #[inline]
    fn emit(&mut self, at: Time) -> Result<()> {
        let mut change = Change {
            at,
            high: self.high,
            unknown: self.unknown,
        };
        let is_repeat = self
            .emitted
            .is_some_and(|emitted| emitted.has_levels_of(&change));
        if !self.any_value || is_repeat {
            return Ok(());
        }
        change.at = self.timebase.snap(change.at)?;
        self.emitted = Some(change);
        self.out.push(change)
    }

    /// Returns the last time in the file.
    pub fn finish(mut self) -> Result<Time> {
        let end = self.clock.now();
        self.emit(end)?;
        // A simulator does not say how long it ran on with dumping off.
        if self.off_since.is_some() {
            self.out.gap()?;
        }
        Ok(end)
    }
}

impl Values for Levels<'_, '_> {
    #[inline]
    fn advance(&mut self, ticks: u64) -> Result<()> {
        match self.clock.advance(ticks)? {
            Some(over) => self.emit(over),
            None => Ok(()),
        }
    }

    #[inline]
    fn set(&mut self, variable: usize, value: &[u8]) {
        self.any_value = true;
        let Some(targets) = self.targets.get(variable) else {
            return;
        };
        for target in targets {
            let level = level_at(value, target.place);
            self.high &= !target.mask;
            self.unknown &= !target.mask;
            self.high |= if level == Some(true) { target.mask } else { 0 };
            self.unknown |= if level.is_some() { 0 } else { target.mask };
        }
    }

    fn switch(&mut self, is_on: bool) -> Result<()> {
        let now = self.clock.now();
        if !is_on {
            self.off_since.get_or_insert(now);
        } else if self.off_since.take().is_some_and(|since| since < now) {
            self.out.gap()?;
        }
        Ok(())
    }
}
