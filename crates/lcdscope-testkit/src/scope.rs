//! A wave in volts, as wires shape it and as a scope sees it. Times are in nanoseconds.

use crate::wave::{Wave, level};

/// How a line gets from one level to the other.
#[derive(Debug, Clone, Copy)]
pub enum Shape {
    /// A resistor and a capacitor, with the edge's time as their time constant.
    Exponential,
    /// A straight line that lasts the edge's time.
    Ramp,
    /// Half a cosine that lasts the edge's time.
    Smooth,
}

/// What lies between a driver and the module.
#[derive(Debug, Clone, Copy)]
pub struct Wires {
    /// The driver's low level.
    pub low: f64,
    /// And its high one.
    pub high: f64,
    /// Of the edges.
    pub shape: Shape,
    /// The time of a rise.
    pub rise: f64,
    /// That of a fall.
    pub fall: f64,
    /// The height of a reflection that comes 40 ns after each fall.
    pub echo: f64,
}

impl Wires {
    /// Short ones, at 5 V.
    pub const SOUND: Self = Self {
        low: 0.0,
        high: 5.0,
        shape: Shape::Exponential,
        rise: 3.0,
        fall: 3.0,
        echo: 0.0,
    };

    /// The voltage `at` some time, of a line that starts at `first` and `flips` at these times.
    pub fn volts(&self, first: bool, flips: &[f64], at: f64) -> f64 {
        const ECHO_AFTER: f64 = 40.0;
        const ECHO_WIDTH: f64 = 8.0;
        /// Earlier edges are over.
        const RECENT: usize = 3;

        let count = flips.partition_point(|&flip| flip <= at);
        let start = count.saturating_sub(RECENT);
        let mut is_high = first != (start % 2 == 1);
        let mut volts = if is_high { self.high } else { self.low };
        for &flip in &flips[start..count] {
            is_high = !is_high;
            let since = at - flip;
            let times = since / if is_high { self.rise } else { self.fall };
            let done = match self.shape {
                Shape::Exponential => 1.0 - (-times).exp(),
                Shape::Ramp => times.min(1.0),
                Shape::Smooth => (1.0 - (times.min(1.0) * std::f64::consts::PI).cos()) / 2.0,
            };
            if is_high {
                volts += done * (self.high - self.low);
            } else {
                volts -= done * (self.high - self.low);
                volts += self.echo * (-((since - ECHO_AFTER) / ECHO_WIDTH).powi(2)).exp();
            }
        }
        volts
    }
}

/// An oscilloscope's settings.
#[derive(Debug, Clone, Copy)]
pub struct Scope {
    /// The time of its first sample.
    pub start: f64,
    /// Between samples.
    pub step: f64,
    /// How many it takes.
    pub samples: usize,
    /// The standard deviation of its noise, in volts.
    pub noise: f64,
    /// The step of its converter, in volts.
    pub resolution: f64,
    /// Of the noise.
    pub seed: u64,
}

/// What a scope has recorded.
#[derive(Debug, Clone)]
pub struct Recording {
    /// Of each channel.
    pub names: Vec<String>,
    /// The time of the first sample.
    pub start: f64,
    /// Between samples.
    pub step: f64,
    /// By channel.
    pub volts: Vec<Vec<f32>>,
}

impl Wave {
    /// When a channel changes, in nanoseconds.
    pub fn flips_in_ns(&self, name: &str) -> Vec<f64> {
        self.flips(self.channel(name))
            .map(|ps| ps as f64 / 1e3)
            .collect()
    }
}

impl Scope {
    /// 500 MS/s and eight bits, from `start` for `length`.
    pub fn over(start: f64, length: f64) -> Self {
        Self {
            start,
            step: 2.0,
            samples: (length / 2.0) as usize,
            noise: 0.02,
            resolution: 0.04,
            seed: 1,
        }
    }

    /// The channels of `wave` that have these names.
    pub fn record(&self, wave: &Wave, names: &[&str], wires: &Wires) -> Recording {
        let mut random = fastrand::Rng::with_seed(self.seed);
        let mut gaussian = || {
            let radius = (-2.0 * (1.0 - random.f64()).ln()).sqrt();
            radius * (std::f64::consts::TAU * random.f64()).cos()
        };
        let trace = |name: &&str| {
            let first = level(wave.changes[0].levels, wave.channel(name)) == 1;
            let flips = wave.flips_in_ns(name);
            let sample = |index: usize| {
                let at = self.start + index as f64 * self.step;
                let volts = wires.volts(first, &flips, at) + self.noise * gaussian();
                // Adding zero turns -0 into 0.
                ((volts / self.resolution).round() * self.resolution + 0.0) as f32
            };
            (0..self.samples).map(sample).collect()
        };
        Recording {
            names: names.iter().map(|&name| name.to_owned()).collect(),
            start: self.start,
            step: self.step,
            volts: names.iter().map(trace).collect(),
        }
    }
}

impl Recording {
    /// With its channels called `CH1`, `CH2` and so on.
    pub fn unnamed(mut self) -> Self {
        self.names = (1..=self.names.len()).map(|it| format!("CH{it}")).collect();
        self
    }

    /// With each sample of one channel changed.
    pub fn with_volts(&self, channel: usize, change: impl Fn(f32) -> f32) -> Self {
        let mut changed = self.clone();
        for volts in &mut changed.volts[channel] {
            *volts = change(*volts);
        }
        changed
    }
}
