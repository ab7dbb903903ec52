//! What the readers of volts have in common.

use std::io::{self, Read};

use lcdscope_core::{
    Emitter, Ending, Error, Result, SampleClock, Samples, Source, Span, TraceSource,
};

/// Keysight and others write 9.9E+37 for a reading beyond their range.
const BEYOND_ANY_RANGE: f64 = 1e30;

#[inline]
pub(crate) fn reading(volts: f64) -> f32 {
    if volts.abs() >= BEYOND_ANY_RANGE {
        return f32::INFINITY.copysign(volts as f32);
    }
    volts as f32
}

/// The digital side of a file that has none.
pub(crate) struct NoLines;

impl Source for NoLines {
    fn read(self: Box<Self>, _: &[usize], _: &mut Emitter<'_>) -> Result<Ending> {
        Ok(Ending::default())
    }
}

/// Traces that are each a stream of little-endian `f32`s.
pub(crate) struct FloatTraces {
    streams: Vec<Box<dyn Read + Send>>,
    clock: SampleClock,
    start: Span,
    count: u64,
    next: u64,
}

impl FloatTraces {
    /// Each stream has `count` samples, from the time `start`.
    pub fn new(
        streams: Vec<Box<dyn Read + Send>>,
        clock: SampleClock,
        start: Span,
        count: u64,
    ) -> Self {
        Self {
            streams,
            clock,
            start,
            count,
            next: 0,
        }
    }
}

impl TraceSource for FloatTraces {
    fn read(&mut self, wanted: &[usize], samples: &mut Samples) -> Result<()> {
        let count = (self.count - self.next).min(Samples::BATCH as u64);
        let mut bytes = vec![0; count as usize * size_of::<f32>()];
        for (&trace, volts) in wanted.iter().zip(&mut samples.volts) {
            self.streams[trace]
                .read_exact(&mut bytes)
                .map_err(in_a_trace)?;
            let (floats, _) = bytes.as_chunks();
            volts.extend(
                floats
                    .iter()
                    .map(|&float| reading(f32::from_le_bytes(float).into())),
            );
        }
        for sample in self.next..self.next + count {
            samples.times.push(self.clock.time_of(sample)? + self.start);
        }
        self.next += count;
        Ok(())
    }
}

pub(crate) fn in_a_trace(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => Error::cut_short("a trace"),
        _ => error.into(),
    }
}
