//! What a capture's edges say of the file itself: whether it is a copy, and whether its rate is
//! true.

use lcdscope_core::{Resolution, ResolutionSource, Span, Time};
use lcdscope_hd44780::{Listener, PinChange, Pins};
use sha2::{Digest, Sha256};

/// As a share of the period. The reader has already undone the file's rounding.
const SLACK: f64 = 0.1;

/// Listens to the same pass as the rules.
pub(crate) struct Edges {
    /// Of the rate that the file states, in picoseconds.
    stated_period: Option<f64>,
    last: Option<Time>,
    /// The furthest that the time between two edges lies from a whole number of samples.
    worst_miss_ps: f64,
    /// The longest time that divides every time between two edges.
    grid: Span,
    /// `None` until the first strobe.
    hash: Option<Sha256>,
}

impl Edges {
    /// For a capture that claims this `resolution`.
    pub fn new(resolution: &Resolution) -> Self {
        let stated = resolution
            .rate
            .filter(|_| resolution.source == ResolutionSource::File);
        let second = Span::from_ms(1_000).ps() as f64;
        Self {
            stated_period: stated.map(|rate| second / rate.hz() as f64),
            last: None,
            worst_miss_ps: 0.0,
            grid: Span::ZERO,
            hash: None,
        }
    }

    /// If they cannot have been sampled at the rate that the file states: the grid that they fit.
    pub fn truer_grid(&self) -> Option<Resolution> {
        let is_false = |period: f64| self.worst_miss_ps > period * SLACK;
        self.stated_period
            .is_some_and(is_false)
            .then_some(Resolution {
                period: self.grid,
                rate: None,
                source: ResolutionSource::Grid,
            })
    }

    /// The same for two captures of one bus, whatever their formats and whenever they start.
    pub fn fingerprint(self) -> Option<Vec<u8>> {
        self.hash.map(|hash| hash.finalize().to_vec())
    }

    fn hold_to_rate(&mut self, gap: Span, period: f64) {
        self.grid = Span::from_ps(common_divisor(gap.ps(), self.grid.ps()));
        let gap = gap.ps() as f64;
        let samples = (gap / period).round().max(1.0);
        self.worst_miss_ps = self.worst_miss_ps.max((gap - samples * period).abs());
    }
}

fn common_divisor(one: i64, other: i64) -> i64 {
    match other {
        0 => one,
        _ => common_divisor(other, one % other),
    }
}

impl Listener for Edges {
    fn change(&mut self, change: &PinChange, moved: Pins) {
        if moved.is_empty() {
            return;
        }
        let gap = self.last.replace(change.at).map(|last| change.at - last);
        let gap = gap.unwrap_or_default();
        if let Some(period) = self.stated_period.filter(|_| gap > Span::ZERO) {
            self.hold_to_rate(gap, period);
        }
        if let Some(hash) = &mut self.hash {
            // A file may round its times, and differently after a shift.
            let nanoseconds = (gap.ps() as f64 / 1e3).round();
            hash.update(nanoseconds.to_le_bytes());
            hash.update(change.high.bits().to_le_bytes());
        } else if change.high.intersects(Pins::ENABLES) {
            self.hash = Some(Sha256::new());
        }
    }
}
