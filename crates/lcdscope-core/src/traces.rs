//! Channels that were recorded in volts.

use crate::error::Result;
use crate::header::Channel;
use crate::resolution::Resolution;
use crate::time::{Span, Time};

/// The analogue channels of a capture. They are all sampled at the same times.
pub struct Traces {
    /// In the source's own order.
    pub channels: Vec<Channel>,
    /// Exact where the steps are uneven, as a circuit simulator's are.
    pub resolution: Resolution,
    /// The samples.
    pub source: Box<dyn TraceSource>,
}

/// A stretch of samples.
#[derive(Debug, Clone, Default)]
pub struct Samples {
    /// When each was taken. They never run backwards.
    pub times: Vec<Time>,
    /// For each trace that was asked for, its volts at each time. NaN is no reading, and an
    /// infinity is a reading beyond the instrument's range.
    pub volts: Vec<Vec<f32>>,
    /// How far the file's rounding may have moved any of the times so far.
    pub rounding: Span,
}

impl Samples {
    /// About how many a [`TraceSource`] adds at a time.
    pub const BATCH: usize = 8 << 10;

    /// None yet, of so many traces.
    pub fn of(traces: usize) -> Self {
        Self {
            volts: vec![Vec::new(); traces],
            ..Self::default()
        }
    }

    /// Adds those that come next.
    pub fn append(&mut self, next: Self) {
        self.times.extend(next.times);
        for (volts, next) in self.volts.iter_mut().zip(next.volts) {
            volts.extend(next);
        }
        self.rounding = self.rounding.max(next.rounding);
    }

    /// Drops the first `count`.
    pub fn forget(&mut self, count: usize) {
        self.times.drain(..count);
        for volts in &mut self.volts {
            volts.drain(..count);
        }
    }
}

/// Samples are pulled, and not pushed, so that they can be merged with the changes of the digital
/// channels beside them.
pub trait TraceSource: Send {
    /// Adds a batch of the `wanted` traces to `samples`, or nothing at the end. `wanted` is the
    /// same in every call.
    fn read(&mut self, wanted: &[usize], samples: &mut Samples) -> Result<()>;
}
