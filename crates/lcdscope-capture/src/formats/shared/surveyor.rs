//! Follows every signal of a VCD or FST, in bounded memory.

use lcdscope_core::{Result, Step, Survey, SurveyedLine, Time, bits};

use super::declarations::{Declarations, VariableBit};
use super::values::{Clock, TimeUnit, Values, level_at};
use crate::limits;

/// Changes kept of one variable, while there is room.
const MOST_STEPS: usize = 4_096;
/// Odd, and with its bits well mixed.
const HASH_FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;

#[derive(Clone, Copy, PartialEq)]
struct Value {
    high: u64,
    unknown: u64,
}

#[derive(Clone)]
struct Variable {
    width: u32,
    /// Its bit 0, among all bits.
    first_bit: usize,
    /// At the end of the last time, and so far in this one.
    settled: Value,
    latest: Value,
    is_touched: bool,
    known: bits::KnownLevels,
}

#[derive(Clone, Copy, Default)]
struct Bit {
    fingerprint: u64,
    edges: u64,
}

pub(crate) struct Surveyor<'a> {
    declared: &'a [VariableBit],
    clock: Clock,
    variables: Vec<Variable>,
    bits: Vec<Bit>,
    /// The variables that have been given a value at this time.
    touched: Vec<usize>,
    tracks: Vec<Vec<Step>>,
    steps_each: usize,
    steps_kept: usize,
}

impl<'a> Surveyor<'a> {
    pub fn new(declarations: &'a Declarations, unit: TimeUnit) -> Self {
        let mut widths: Vec<u32> = Vec::new();
        for &VariableBit { variable, place } in &declarations.bits {
            widths.resize(widths.len().max(variable + 1), 0);
            widths[variable] = widths[variable].max(place + 1);
        }
        let mut bit_count = 0;
        let variable = |&width: &u32| {
            let first_bit = bit_count;
            bit_count += width as usize;
            let unknown = bits::mask_of(0..width as usize);
            let value = Value { high: 0, unknown };
            Variable {
                width,
                first_bit,
                settled: value,
                latest: value,
                is_touched: false,
                known: bits::KnownLevels::default(),
            }
        };
        Self {
            declared: &declarations.bits,
            clock: Clock::new(unit),
            variables: widths.iter().map(variable).collect(),
            bits: vec![Bit::default(); bit_count],
            touched: Vec::new(),
            tracks: vec![Vec::new(); widths.len()],
            steps_each: MOST_STEPS,
            steps_kept: 0,
        }
    }

    fn settle(&mut self, at: Time) {
        while let Some(index) = self.touched.pop() {
            let variable = &mut self.variables[index];
            variable.is_touched = false;
            if variable.latest == variable.settled {
                continue;
            }
            variable.settle(at, &mut self.bits);
            let track = &mut self.tracks[index];
            if variable.width <= u16::BITS && track.len() < self.steps_each {
                track.push(Step {
                    at,
                    high: variable.settled.high as u16,
                    unknown: variable.settled.unknown as u16,
                });
                self.steps_kept += 1;
            }
        }
        while self.steps_kept > limits::SURVEYED_STEPS {
            self.halve_tracks();
        }
    }

    /// The busiest give way, and they are clocks and counters.
    #[cold]
    fn halve_tracks(&mut self) {
        self.steps_each /= 2;
        for track in &mut self.tracks {
            track.truncate(self.steps_each);
            track.shrink_to(self.steps_each);
        }
        self.steps_kept = self.tracks.iter().map(Vec::len).sum();
    }

    pub fn finish(mut self) -> Survey {
        let end = self.clock.now();
        self.settle(end);
        let line = |&VariableBit { variable, place }: &VariableBit| {
            let bit = self.bits[self.variables[variable].first_bit + place as usize];
            SurveyedLine {
                fingerprint: bit.fingerprint,
                edges: bit.edges,
                variable,
                place,
            }
        };
        Survey {
            lines: self.declared.iter().map(line).collect(),
            tracks: self.tracks,
            end,
        }
    }
}

impl Variable {
    fn settle(&mut self, at: Time, all_bits: &mut [Bit]) {
        let Value { high, unknown } = self.latest;
        let moved = (high ^ self.settled.high) | (unknown ^ self.settled.unknown);
        let flipped = self.known.follow(high, unknown);
        for place in bits::ones(moved) {
            let bit = &mut all_bits[self.first_bit + place];
            let state = 1 + (high >> place & 1) + 2 * (unknown >> place & 1);
            let event = (at.ps() as u64) << 2 | state;
            bit.fingerprint = (bit.fingerprint.rotate_left(29) ^ event).wrapping_mul(HASH_FACTOR);
            bit.edges += flipped >> place & 1;
        }
        self.settled = self.latest;
    }
}

impl Values for Surveyor<'_> {
    #[inline]
    fn advance(&mut self, ticks: u64) -> Result<()> {
        if let Some(over) = self.clock.advance(ticks)? {
            self.settle(over);
        }
        Ok(())
    }

    #[inline]
    fn set(&mut self, index: usize, symbols: &[u8]) {
        let Some(variable) = self.variables.get_mut(index) else {
            return;
        };
        let mut value = Value {
            high: 0,
            unknown: 0,
        };
        for place in 0..variable.width {
            let level = level_at(symbols, place);
            value.high |= u64::from(level == Some(true)) << place;
            value.unknown |= u64::from(level.is_none()) << place;
        }
        variable.latest = value;
        if !std::mem::replace(&mut variable.is_touched, true) {
            self.touched.push(index);
        }
    }
}
