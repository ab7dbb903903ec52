//! Levels over time, exactly or as an analyser would see them.

use std::fmt::Write;

const PS_PER_SECOND: u128 = 1_000_000_000_000;

/// The levels of every channel from some time on.
#[derive(Debug, Clone, Copy)]
pub struct Change {
    /// When they begin.
    pub at: u64,
    /// Bit i is channel i.
    pub levels: u64,
}

/// Some channels over time. Times are in picoseconds.
#[derive(Debug, Clone)]
pub struct Wave {
    /// One for each channel.
    pub names: Vec<String>,
    /// In time order.
    pub changes: Vec<Change>,
    /// Where the recording ends.
    pub end: u64,
}

/// A wave as an analyser saw it.
#[derive(Debug, Clone)]
pub struct Sampled {
    /// The sample rate.
    pub hz: u64,
    /// With its times in samples.
    pub wave: Wave,
}

/// One channel's level, as 0 or 1.
pub(crate) fn level(levels: u64, channel: usize) -> u8 {
    (levels >> channel & 1) as u8
}

impl Wave {
    /// With these `levels` at time 0.
    pub fn new(names: Vec<String>, levels: u64) -> Self {
        Self {
            names,
            changes: vec![Change { at: 0, levels }],
            end: 0,
        }
    }

    /// After the last change.
    pub fn levels(&self) -> u64 {
        self.changes.last().map_or(0, |last| last.levels)
    }

    /// `at` must not be before the last change.
    pub fn set(&mut self, at: u64, levels: u64) {
        self.changes.pop_if(|last| last.at == at);
        if self.changes.is_empty() || self.levels() != levels {
            self.changes.push(Change { at, levels });
        }
        self.end = self.end.max(at);
    }

    fn rebuilt(
        &self,
        names: Vec<String>,
        time: impl Fn(u64) -> u64,
        levels: impl Fn(u64) -> u64,
    ) -> Self {
        let mut wave = Self {
            names,
            changes: Vec::new(),
            end: time(self.end),
        };
        for change in &self.changes {
            wave.set(time(change.at), levels(change.levels));
        }
        wave
    }

    /// `phase`, from 0 to 1, is how far into a period the first sample falls.
    pub fn sampled(&self, hz: u64, phase: f64) -> Sampled {
        let offset = (phase * PS_PER_SECOND as f64) as u128;
        let first_sample_from = |ps: u64| {
            let scaled = u128::from(ps) * u128::from(hz);
            scaled.saturating_sub(offset).div_ceil(PS_PER_SECOND) as u64
        };
        let wave = self.rebuilt(self.names.clone(), first_sample_from, |levels| levels);
        Sampled { hz, wave }
    }

    /// Channel i of the result carries the channel `order[i]`, under the name `names(i)`.
    pub fn rewired(&self, order: &[usize], names: impl Fn(usize) -> String) -> Self {
        let reorder = |levels: u64| {
            let moves = order.iter().enumerate();
            moves
                .map(|(to, &from)| u64::from(level(levels, from)) << to)
                .sum()
        };
        self.rebuilt((0..order.len()).map(names).collect(), |at| at, reorder)
    }

    /// With `change` applied to the levels throughout.
    pub fn with_levels(&self, change: impl Fn(u64) -> u64) -> Self {
        self.rebuilt(self.names.clone(), |at| at, change)
    }

    /// With `change` applied to the levels from the time `from` on.
    pub fn with_levels_from(&self, from: u64, change: impl Fn(u64) -> u64) -> Self {
        let (earlier, later) = self
            .changes
            .split_at(self.changes.partition_point(|each| each.at < from));
        let mut wave = Self {
            changes: earlier.to_vec(),
            ..self.clone()
        };
        wave.set(from, change(wave.levels()));
        for each in later {
            wave.set(each.at, change(each.levels));
        }
        wave
    }

    /// With the channel `name` at one level throughout.
    pub fn stuck(&self, name: &str, is_high: bool) -> Self {
        self.with_levels(self.holding(name, is_high))
    }

    /// The same from the time `from` on, as when its probe falls off.
    pub fn stuck_from(&self, from: u64, name: &str, is_high: bool) -> Self {
        self.with_levels_from(from, self.holding(name, is_high))
    }

    fn holding(&self, name: &str, is_high: bool) -> impl Fn(u64) -> u64 {
        let bit = 1 << self.channel(name);
        move |levels| if is_high { levels | bit } else { levels & !bit }
    }

    /// With the channel `name` always at the level of `other`.
    pub fn following(&self, name: &str, other: &str) -> Self {
        let [line, other] = [name, other].map(|name| self.channel(name));
        self.with_levels(|levels| levels & !(1 << line) | (levels >> other & 1) << line)
    }

    /// As if the recording had begun at `start`.
    pub fn starting_at(&self, start: u64) -> Self {
        self.rebuilt(
            self.names.clone(),
            |at| at.saturating_sub(start),
            |levels| levels,
        )
    }

    /// The channel of that name.
    pub fn channel(&self, name: &str) -> usize {
        self.names.iter().position(|other| other == name).unwrap()
    }

    /// With an analyser's default names.
    pub fn unnamed(&self, order: &[usize]) -> Self {
        self.rewired(order, |index| format!("D{index}"))
    }

    /// With one probe fewer.
    pub fn without(&self, name: &str) -> Self {
        let kept: Vec<usize> = (0..self.names.len())
            .filter(|&index| self.names[index] != name)
            .collect();
        self.rewired(&kept, |index| self.names[kept[index]].clone())
    }

    /// The channels of both.
    pub fn beside(&self, other: &Self) -> Self {
        let mut events: Vec<(usize, &Change)> = Vec::new();
        for (side, wave) in [self, other].into_iter().enumerate() {
            events.extend(wave.changes.iter().map(|change| (side, change)));
        }
        events.sort_by_key(|(_, change)| change.at);
        let mut both = Self::new([self.names.clone(), other.names.clone()].concat(), 0);
        let mut sides = [0; 2];
        for (side, change) in events {
            sides[side] = change.levels;
            both.set(change.at, sides[0] | sides[1] << self.names.len());
        }
        both.end = self.end.max(other.end);
        both
    }

    /// The times at which one channel changes.
    pub fn flips(&self, channel: usize) -> impl Iterator<Item = u64> {
        let pairs = self.changes.windows(2);
        pairs
            .filter(move |pair| level(pair[0].levels ^ pair[1].levels, channel) == 1)
            .map(|pair| pair[1].at)
    }

    /// As a simulator would dump it.
    pub fn vcd(&self) -> String {
        let preamble = "$comment Source: simulation $end\n$timescale 1 ps $end";
        self.vcd_in(preamble, |ps| ps)
    }

    pub(crate) fn vcd_in(&self, preamble: &str, ticks: impl Fn(u64) -> u64) -> String {
        let code = |channel: usize| char::from(b'A' + channel as u8);
        let mut text = format!("{preamble}\n$scope module lcd $end\n");
        for (channel, name) in self.names.iter().enumerate() {
            writeln!(text, "$var wire 1 {} {name} $end", code(channel)).unwrap();
        }
        text += "$upscope $end\n$enddefinitions $end\n";
        let mut last = !self.changes[0].levels;
        for &Change { at, levels } in &self.changes {
            write!(text, "#{}", ticks(at)).unwrap();
            for channel in 0..self.names.len() {
                if level(levels ^ last, channel) == 1 {
                    write!(text, " {}{}", level(levels, channel), code(channel)).unwrap();
                }
            }
            text += "\n";
            last = levels;
        }
        text + &format!("#{}\n", ticks(self.end))
    }
}

impl Sampled {
    /// When a sample was taken.
    pub fn seconds(&self, sample: u64) -> f64 {
        sample as f64 / self.hz as f64
    }

    /// The levels at each sample.
    pub fn samples(&self) -> impl Iterator<Item = u64> {
        let changes = &self.wave.changes;
        let ends = changes
            .iter()
            .skip(1)
            .map(|next| next.at)
            .chain([self.wave.end + 1]);
        changes.iter().zip(ends).flat_map(|(change, end)| {
            std::iter::repeat_n(change.levels, (end - change.at) as usize)
        })
    }
}
