//! The dump of a design, as an HDL simulator writes it.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::wave::{Wave, level};

/// One signal's values, each from a time in picoseconds on.
#[derive(Debug, Clone)]
pub struct Signal {
    /// In bits.
    pub width: usize,
    /// In time order, from time 0.
    pub values: Vec<(u64, u64)>,
}

impl Signal {
    /// The `channels` of a wave, lowest bit first.
    pub fn of(wave: &Wave, channels: &[usize]) -> Self {
        let value = |levels| {
            let bits = channels.iter().rev();
            bits.fold(0, |value, &channel| {
                value << 1 | u64::from(level(levels, channel))
            })
        };
        let values = wave
            .changes
            .iter()
            .map(|change| (change.at, value(change.levels)));
        Self::new(channels.len(), values.collect())
    }

    /// Repeats of a value are dropped.
    pub fn new(width: usize, mut values: Vec<(u64, u64)>) -> Self {
        values.dedup_by_key(|(_, value)| *value);
        Self { width, values }
    }

    /// One that stays at 0.
    pub fn idle(width: usize) -> Self {
        Self::new(width, vec![(0, 0)])
    }

    /// The same, so many picoseconds later or earlier.
    pub fn shifted(&self, by: i64) -> Self {
        let mut values = self.values.clone();
        for (at, _) in &mut values[1..] {
            *at = at.strict_add_signed(by);
        }
        Self::new(self.width, values)
    }

    /// When a wire rises.
    pub fn rises(&self) -> impl Iterator<Item = u64> {
        let highs = self.values.iter().filter(|&&(_, value)| value == 1);
        highs.map(|&(at, _)| at)
    }

    /// A wire with a pulse of `length` from each of `rises`.
    pub fn pulses(rises: impl Iterator<Item = u64>, length: u64) -> Self {
        let edges = rises.flat_map(|rise| [(rise, 1), (rise + length, 0)]);
        Self::new(1, std::iter::once((0, 0)).chain(edges).collect())
    }
}

/// Signals in scopes. Each has a code of its own, as a port has in GHDL's dumps.
#[derive(Debug, Clone, Default)]
pub struct Design {
    scopes: BTreeMap<String, Vec<(String, Signal)>>,
}

impl Design {
    /// `path` is the scopes and the name, joined by dots.
    pub fn add(&mut self, path: &str, signal: &Signal) -> &mut Self {
        let (scope, name) = path.rsplit_once('.').unwrap();
        let members = self.scopes.entry(scope.to_owned()).or_default();
        members.push((name.to_owned(), signal.clone()));
        self
    }

    /// Adds a port of `tb.dut`, and the test bench's wire on it.
    pub fn port(&mut self, name: &str, signal: &Signal) -> &mut Self {
        self.add(&format!("tb.{name}"), signal)
            .add(&format!("tb.dut.{name}"), signal)
    }

    /// In picoseconds, to the time `end`.
    pub fn vcd(&self, end: u64) -> String {
        let mut text = "$version a simulator $end\n$timescale 1 ps $end\n".to_owned();
        let mut changes: BTreeMap<u64, String> = BTreeMap::from([(end, String::new())]);
        let mut codes = 0..;
        for (scope, members) in &self.scopes {
            for name in scope.split('.') {
                writeln!(text, "$scope module {name} $end").unwrap();
            }
            for ((name, Signal { width, values }), code) in members.iter().zip(&mut codes) {
                let has_range = *width == 1 || name.ends_with(']');
                let range = (!has_range).then(|| format!(" [{}:0]", width - 1));
                let range = range.unwrap_or_default();
                writeln!(text, "$var wire {width} v{code} {name}{range} $end").unwrap();
                for (at, value) in values {
                    writeln!(changes.entry(*at).or_default(), "b{value:b} v{code}").unwrap();
                }
            }
            text += &"$upscope $end\n".repeat(scope.split('.').count());
        }
        text += "$enddefinitions $end\n";
        for (at, lines) in changes {
            write!(text, "#{at}\n{lines}").unwrap();
        }
        text
    }
}
