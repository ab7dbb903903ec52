//! Levels over time, exactly or as an analyser would see them.

use std::fmt::Write;

/// Bit i of each change is `names[i]`. Times are in picoseconds.
#[derive(Debug, Clone)]
pub struct Wave {
    pub names: Vec<String>,
    pub changes: Vec<(u64, u64)>,
    pub end: u64,
}

/// The same, with times in samples.
#[derive(Debug, Clone)]
pub struct Sampled {
    pub hz: u64,
    pub wave: Wave,
}

impl Wave {
    pub fn new(names: Vec<String>, levels: u64) -> Self {
        Self { names, changes: vec![(0, levels)], end: 0 }
    }

    pub fn levels(&self) -> u64 {
        self.changes.last().map_or(0, |last| last.1)
    }

    /// `at` must not be before the last change.
    pub fn set(&mut self, at: u64, levels: u64) {
        if self.changes.last().is_some_and(|last| last.0 == at) {
            self.changes.pop();
        }
        if self.changes.is_empty() || self.levels() != levels {
            self.changes.push((at, levels));
        }
        self.end = self.end.max(at);
    }

    fn rebuilt(&self, names: Vec<String>, change: impl Fn(u64, u64) -> (u64, u64)) -> Self {
        let mut wave = Self { names, changes: Vec::new(), end: change(self.end, 0).0 };
        self.changes.iter().map(|&(at, levels)| change(at, levels)).for_each(|(at, levels)| wave.set(at, levels));
        wave
    }

    /// `phase`, from 0 to 1, is how far into a period the first sample falls.
    pub fn sampled(&self, hz: u64, phase: f64) -> Sampled {
        let offset = (phase * 1e12) as u128;
        let sample =
            |ps: u64| (u128::from(ps) * u128::from(hz)).saturating_sub(offset).div_ceil(1_000_000_000_000) as u64;
        Sampled { hz, wave: self.rebuilt(self.names.clone(), |at, levels| (sample(at), levels)) }
    }

    /// Channel i of the result carries the channel `order[i]`, under the name `names(i)`.
    pub fn rewired(&self, order: &[usize], names: impl Fn(usize) -> String) -> Self {
        let moved =
            |levels: u64| order.iter().enumerate().fold(0, |word, (to, from)| word | (levels >> from & 1) << to);
        self.rebuilt((0..order.len()).map(names).collect(), |at, levels| (at, moved(levels)))
    }

    /// With an analyser's default names.
    pub fn unnamed(&self, order: &[usize]) -> Self {
        self.rewired(order, |index| format!("D{index}"))
    }

    pub fn without(&self, name: &str) -> Self {
        let kept: Vec<usize> = (0..self.names.len()).filter(|&index| self.names[index] != name).collect();
        self.rewired(&kept, |index| self.names[kept[index]].clone())
    }

    /// The channels of both.
    pub fn beside(&self, other: &Self) -> Self {
        let mut events: Vec<(u64, usize, u64)> = [self, other]
            .iter()
            .zip(0..)
            .flat_map(|(wave, side)| wave.changes.iter().map(move |&(at, levels)| (at, side, levels)))
            .collect();
        events.sort_unstable();
        let (mut wave, mut sides) = (Self::new([self.names.clone(), other.names.clone()].concat(), 0), [0; 2]);
        for (at, side, levels) in events {
            sides[side] = levels;
            wave.set(at, sides[0] | sides[1] << self.names.len());
        }
        Self { end: self.end.max(other.end), ..wave }
    }

    /// The times at which one channel changes.
    pub fn flips(&self, channel: usize) -> impl Iterator<Item = u64> {
        self.changes.windows(2).filter(move |pair| (pair[0].1 ^ pair[1].1) >> channel & 1 == 1).map(|pair| pair[1].0)
    }

    pub fn vcd(&self) -> String {
        self.vcd_in("$timescale 1 ps $end", |ps| ps)
    }

    pub(crate) fn vcd_in(&self, preamble: &str, ticks: impl Fn(u64) -> u64) -> String {
        let code = |channel: usize| char::from(b'A' + channel as u8);
        let mut text = format!("{preamble}\n$scope module lcd $end\n");
        self.names
            .iter()
            .enumerate()
            .for_each(|(channel, name)| writeln!(text, "$var wire 1 {} {name} $end", code(channel)).unwrap());
        text += "$upscope $end\n$enddefinitions $end\n";
        let mut last = !self.changes[0].1;
        for &(at, levels) in &self.changes {
            write!(text, "#{}", ticks(at)).unwrap();
            for channel in (0..self.names.len()).filter(|channel| (levels ^ last) >> channel & 1 == 1) {
                write!(text, " {}{}", levels >> channel & 1, code(channel)).unwrap();
            }
            (text, last) = (text + "\n", levels);
        }
        text + &format!("#{}\n", ticks(self.end))
    }
}

impl Sampled {
    pub fn seconds(&self, sample: u64) -> f64 {
        sample as f64 / self.hz as f64
    }

    /// The levels at each sample.
    pub fn samples(&self) -> impl Iterator<Item = u64> {
        let ends = self.wave.changes.iter().skip(1).map(|change| change.0).chain([self.wave.end + 1]);
        self.wave
            .changes
            .iter()
            .zip(ends)
            .flat_map(|(&(start, levels), end)| std::iter::repeat_n(levels, (end - start) as usize))
    }
}
