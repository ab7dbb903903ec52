//! What VCD and FST share: scopes, vectors split into channels, and values written as text.

use std::sync::Arc;

use super::runs_backwards;
use crate::grid::Timebase;
use crate::{Channel, Emitter, Error, Result, Span, Time, limits};

/// Wider vectors are memories and counters, not pins.
const WIDEST_VECTOR: u32 = 64;

#[derive(Default)]
pub(super) struct Declarations {
    pub channels: Vec<Channel>,
    /// For each channel: its variable, and its place counted from the value's last character.
    places: Vec<(usize, u32)>,
    scopes: Vec<Arc<str>>,
    name_bytes: usize,
}

impl Declarations {
    fn charge(&mut self, name: &str, bytes: usize) -> Result<()> {
        self.name_bytes += bytes;
        if name.len() > limits::NAME_BYTES {
            Err(Error::over_limit("the length of a name", limits::NAME_BYTES))
        } else if self.name_bytes > limits::DECLARATION_BYTES {
            Err(Error::over_limit(
                "the size of the declarations",
                format_args!("{} MiB", limits::DECLARATION_BYTES >> 20),
            ))
        } else {
            Ok(())
        }
    }

    pub fn enter(&mut self, name: &str) -> Result<()> {
        if self.scopes.len() == limits::SCOPE_DEPTH {
            return Err(Error::over_limit("the depth of scopes", limits::SCOPE_DEPTH));
        }
        let path = self.scopes.last().map_or_else(|| name.to_owned(), |outer| format!("{outer}.{name}"));
        self.charge(name, path.len())?;
        self.scopes.push(path.into());
        Ok(())
    }

    pub fn leave(&mut self) {
        self.scopes.pop();
    }

    /// Adds a channel for each bit of `reference`, which may end in `[7:0]` or `[3]`.
    pub fn declare(&mut self, variable: usize, width: u32, reference: &str) -> Result<()> {
        if width > WIDEST_VECTOR {
            return Ok(());
        }
        if variable >= limits::DECLARED_CHANNELS || self.channels.len() + width as usize > limits::DECLARED_CHANNELS {
            return Err(Error::over_limit("the number of declared signals", limits::DECLARED_CHANNELS));
        }
        self.charge(reference, reference.len() * width as usize)?;
        let (stem, range) = split_range(reference);
        let scope = self.scopes.last().cloned().unwrap_or_default();
        for place in 0..width {
            let name = match range {
                Some((left, right)) if left < right => format!("{stem}[{}]", right - i64::from(place)),
                Some((_, right)) => format!("{stem}[{}]", right + i64::from(place)),
                None if width > 1 => format!("{stem}[{place}]"),
                None => stem.to_owned(),
            };
            let wire = variable as u32 * WIDEST_VECTOR + place;
            self.channels.push(Channel { scope: scope.clone(), wire, ..Channel::new(name, self.places.len() as u32) });
            self.places.push((variable, place));
        }
        Ok(())
    }

    /// Prepares to follow the `wanted` channels, in a file that counts time in `unit`.
    pub fn follow(&self, wanted: &[usize], unit: TimeUnit, timebase: Timebase) -> Levels {
        let mut targets: Vec<Vec<(u32, u64)>> = Vec::new();
        for (bit, &channel) in wanted.iter().enumerate() {
            let (variable, place) = self.places[channel];
            targets.resize(targets.len().max(variable + 1), Vec::new());
            targets[variable].push((place, 1 << bit));
        }
        let unknown = (0..wanted.len()).fold(0, |all, bit| all | 1 << bit);
        Levels { targets, high: 0, unknown, now: None, emitted: None, any_value: false, unit, timebase }
    }
}

fn split_range(reference: &str) -> (&str, Option<(i64, i64)>) {
    let parse = || {
        let (stem, range) = reference.strip_suffix(']')?.rsplit_once('[')?;
        let (left, right) = range.split_once(':').unwrap_or((range, range));
        let number = |text: &str| text.trim().parse::<i32>().ok().map(i64::from);
        Some((stem.trim_end(), Some((number(left)?, number(right)?))))
    };
    parse().unwrap_or((reference, None))
}

/// The length of a file's tick.
#[derive(Debug, Clone, Copy)]
pub(super) struct TimeUnit {
    pub femtoseconds: u64,
}

impl TimeUnit {
    pub fn span(self) -> Span {
        Span::from_ps((self.femtoseconds / 1_000) as i64)
    }

    #[inline]
    fn time_of(self, ticks: u64) -> Result<Time> {
        let ps = match (self.femtoseconds / 1_000, self.femtoseconds % 1_000) {
            (whole, 0) => u128::from(ticks) * u128::from(whole),
            _ => u128::from(ticks) * u128::from(self.femtoseconds) / 1_000,
        };
        Time::checked(ps as i128)
    }
}

/// The levels of the wanted channels. All values given for one time count as one change.
pub(super) struct Levels {
    /// By variable: places in its value, and the output bits that they set.
    targets: Vec<Vec<(u32, u64)>>,
    high: u64,
    unknown: u64,
    now: Option<Time>,
    emitted: Option<(u64, u64)>,
    any_value: bool,
    unit: TimeUnit,
    timebase: Timebase,
}

impl Levels {
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.targets.iter().enumerate().filter(|(_, targets)| !targets.is_empty()).map(|(variable, _)| variable)
    }

    /// `value` has its most significant bit first, and may have lost leading zeros.
    #[inline]
    pub fn set(&mut self, variable: usize, value: &[u8]) {
        self.any_value = true;
        for &(place, bit) in self.targets.get(variable).map_or(&[][..], Vec::as_slice) {
            let symbol = match value.len().checked_sub(place as usize + 1) {
                Some(index) => value[index],
                None => value.first().map_or(b'x', |&first| if first == b'1' { b'0' } else { first }),
            };
            // VHDL's weak levels are still levels.
            let (high, low) = (matches!(symbol, b'1' | b'h' | b'H'), matches!(symbol, b'0' | b'l' | b'L'));
            self.high = self.high & !bit | if high { bit } else { 0 };
            self.unknown = self.unknown & !bit | if high || low { 0 } else { bit };
        }
    }

    #[inline]
    pub fn advance(&mut self, ticks: u64, out: &mut Emitter<'_>) -> Result<()> {
        let at = self.unit.time_of(ticks)?;
        match self.now {
            Some(now) if at < now => return Err(runs_backwards(now, at)),
            Some(now) if at == now => {}
            // Values before the first time stamp belong to time 0.
            None if at == Time::ZERO => {}
            _ => self.emit(out)?,
        }
        self.now = Some(at);
        Ok(())
    }

    #[inline]
    fn emit(&mut self, out: &mut Emitter<'_>) -> Result<()> {
        let levels = Some((self.high, self.unknown));
        if !self.any_value || self.emitted == levels {
            return Ok(());
        }
        self.emitted = levels;
        out.push(self.timebase.snap(self.now.unwrap_or_default())?, self.high, self.unknown)
    }

    /// Returns the last time in the file.
    pub fn finish(mut self, out: &mut Emitter<'_>) -> Result<Time> {
        self.emit(out)?;
        Ok(self.now.unwrap_or_default())
    }
}
