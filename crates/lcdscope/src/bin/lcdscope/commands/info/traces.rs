//! What `info` says of channels in volts.

use lcdscope_core::{Capture, Interval, Result, Samples, Span, Time, Traces, Volts, limits};
use serde::Serialize;

use crate::progress::with_progress;

/// The fields' names are keys of the JSON.
#[derive(Serialize)]
pub struct TraceInfo {
    name: String,
    number: u32,
    /// Those that have a reading. `None` beyond the channels that were counted.
    samples: Option<u64>,
    min_v: Option<f64>,
    max_v: Option<f64>,
    /// Zero where the steps are uneven.
    resolution_ns: Span,
}

impl TraceInfo {
    pub const HEADINGS: [&str; 6] = ["number", "in volts", "samples", "every", "least", "most"];

    pub fn cells(&self) -> [String; 6] {
        let volts = |volts: Option<f64>| volts.map(|it| Volts(it as f32).to_string());
        let every = Some(self.resolution_ns).filter(|&period| period > Span::ZERO);
        [
            self.number.to_string(),
            self.name.clone(),
            self.samples
                .map_or("not counted".to_owned(), |it| it.to_string()),
            every.map_or("uneven".to_owned(), |period| period.to_string()),
            volts(self.min_v).unwrap_or_default(),
            volts(self.max_v).unwrap_or_default(),
        ]
    }

    fn see(&mut self, volts: &[f32]) {
        let count = volts.iter().filter(|volts| !volts.is_nan()).count();
        *self.samples.get_or_insert(0) += count as u64;
        let finite = || volts.iter().copied().filter(|volts| volts.is_finite());
        let rounded = |volts: Option<f32>| volts.map(|volts| Volts(volts).rounded());
        let least = rounded(finite().reduce(f32::min))
            .into_iter()
            .chain(self.min_v);
        let most = rounded(finite().reduce(f32::max))
            .into_iter()
            .chain(self.max_v);
        (self.min_v, self.max_v) = (least.reduce(f64::min), most.reduce(f64::max));
    }
}

/// Reads the traces of `capture`. Also returns the times of their first sample and their last.
pub fn describe(mut traces: Traces, capture: &Capture) -> Result<(Vec<TraceInfo>, Interval)> {
    let unread = traces.channels.iter().map(|channel| TraceInfo {
        name: channel.name.clone(),
        number: channel.number,
        samples: None,
        min_v: None,
        max_v: None,
        resolution_ns: traces.resolution.period,
    });
    let mut described: Vec<TraceInfo> = unread.collect();
    let wanted: Vec<usize> = (0..described.len().min(limits::CHANNELS)).collect();
    let mut samples = Samples::of(wanted.len());
    let mut recorded: Option<Interval> = None;
    let read_all = || loop {
        traces.source.read(&wanted, &mut samples)?;
        let Some((&first, &last)) = samples.times.first().zip(samples.times.last()) else {
            return Result::<()>::Ok(());
        };
        recorded.get_or_insert(first.until(first)).to = last;
        for (info, volts) in described.iter_mut().zip(&samples.volts) {
            info.see(volts);
        }
        samples.forget(samples.times.len());
    };
    with_progress("reading", capture.progress.clone(), read_all)
        .map_err(|error| error.in_file(&capture.name))?;
    Ok((described, recorded.unwrap_or(Time::ZERO.until(Time::ZERO))))
}
