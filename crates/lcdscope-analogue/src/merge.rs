//! One stream of changes, from traces and from the digital channels beside them.

use std::collections::VecDeque;

use lcdscope_core::{
    Capture, Change, Ending, Error, Gather, Result, Samples, Sink, Span, Time, TraceSource, bits,
};

use crate::gate::Step;
use crate::line::{LONGEST_RING, Line};
use crate::log::{Book, History, Log};
use crate::moment::Moment;
use crate::noise;
use crate::phase::Phase;
use crate::reading::Reading;
use crate::thresholds::Thresholds;

/// Samples that are held at the start, to measure the noise.
const SURVEYED: usize = 128 << 10;
/// Samples that are kept on each side of the one at hand, to sketch its edge.
const MARGIN: usize = 4 << 10;
const BATCH_CHANGES: usize = 1 << 10;

/// What one line of the changes is made from.
#[derive(Debug, Clone, Copy)]
pub enum Input {
    /// One of the header's channels.
    Digital(usize),
    /// One of the traces.
    Trace(usize, Thresholds),
}

/// Gives `sink` a line for each of `inputs`, of which at least one is a trace, and fills `log`.
pub fn read(
    mut capture: Capture,
    inputs: &[Input],
    log: &Log,
    sink: &mut dyn Sink,
) -> Result<Ending> {
    let traces = capture.traces.take();
    let traces = traces.ok_or_else(|| Error::internal("a capture has no traces to read"))?;
    let mut digital = Vec::new();
    let mut traced = Vec::new();
    for (line, &input) in inputs.iter().enumerate() {
        match input {
            Input::Digital(channel) => digital.push((line, channel)),
            Input::Trace(trace, thresholds) => traced.push((line, trace, thresholds)),
        }
    }
    log.open().lines = inputs.iter().map(|_| History::default()).collect();
    let mut merger = Merger {
        scanner: Scanner::new(traces.source, &traced, traces.resolution.is_exact())?,
        digital: Gather::new((0..).zip(digital.iter().map(|&(line, _)| line as u32))),
        digital_lines: bits::mask_of(digital.iter().map(|&(line, _)| line)),
        digital_period: capture.header.resolution.period,
        now: None,
        batch: Vec::new(),
        log,
        sink,
    };
    let mut ending = Ending::default();
    if !digital.is_empty() {
        let channels: Vec<usize> = digital.iter().map(|&(_, channel)| channel).collect();
        ending = capture.read(&channels, &mut merger)?;
    }
    let last = merger.finish()?;
    ending.at = if digital.is_empty() {
        last
    } else {
        last.max(ending.at)
    };
    Ok(ending)
}

/// Reads the traces a batch at a time.
struct Scanner {
    source: Box<dyn TraceSource>,
    wanted: Vec<usize>,
    /// Each with its place among the changes' lines.
    lines: Vec<(usize, Line)>,
    samples: Samples,
    scanned: usize,
    has_read_all: bool,
    /// When, and on which line. They are in order of time.
    edges: VecDeque<(Time, usize)>,
}

impl Scanner {
    fn new(
        source: Box<dyn TraceSource>,
        traced: &[(usize, usize, Thresholds)],
        is_simulated: bool,
    ) -> Result<Self> {
        let mut scanner = Self {
            source,
            wanted: traced.iter().map(|&(_, trace, _)| trace).collect(),
            lines: Vec::new(),
            samples: Samples::of(traced.len()),
            scanned: 0,
            has_read_all: false,
            edges: VecDeque::new(),
        };
        scanner.fill_to(SURVEYED)?;
        if scanner.samples.times.is_empty() {
            return Err(Error::nothing_to_judge("it holds no samples").help("capture it again"));
        }
        for (&(place, _, thresholds), volts) in traced.iter().zip(&scanner.samples.volts) {
            let first = volts.iter().copied().find(|volts| volts.is_finite());
            let noise = if is_simulated {
                noise::LEAST
            } else {
                noise::of(volts)
            };
            let line = Line::new(thresholds, noise, is_simulated, first.unwrap_or(0.0));
            scanner.lines.push((place, line));
        }
        Ok(scanner)
    }

    fn fill_to(&mut self, count: usize) -> Result<()> {
        while self.samples.times.len() < count && !self.has_read_all {
            let before = self.samples.times.len();
            self.source.read(&self.wanted, &mut self.samples)?;
            self.has_read_all = self.samples.times.len() == before;
        }
        Ok(())
    }

    fn is_done(&self) -> bool {
        self.has_read_all && self.scanned == self.samples.times.len()
    }

    /// Every edge before this time is known.
    fn frontier(&self) -> Option<Time> {
        Some(self.samples.times[self.scanned.checked_sub(1)?] - LONGEST_RING)
    }

    fn scan(&mut self, book: &mut Book) -> Result<()> {
        let old = self.scanned.saturating_sub(MARGIN);
        self.samples.forget(old);
        self.scanned -= old;
        let goal = self.scanned + Samples::BATCH;
        self.fill_to(goal + MARGIN)?;
        let Samples {
            times,
            volts,
            rounding,
        } = &self.samples;
        let end = goal.min(times.len());
        for ((place, line), volts) in self.lines.iter_mut().zip(volts) {
            let history = &mut book.lines[*place];
            line.set_rounding(*rounding);
            for index in self.scanned..end {
                if let Some(at) = line.step(
                    Step {
                        times,
                        volts,
                        index,
                    },
                    history,
                ) {
                    self.edges.push_back((at, *place));
                }
            }
        }
        self.edges.make_contiguous().sort_by_key(|&(at, _)| at);
        self.scanned = end;
        Ok(())
    }

    fn note_readings(&self, at: Time, book: &mut Book) {
        let index = self.samples.times.partition_point(|&time| time < at);
        for ((place, line), volts) in self.lines.iter().zip(&self.samples.volts) {
            if let Some(reading) = Reading::before(volts, index, line.noise) {
                book.lines[*place].note_reading(at, reading);
            }
        }
    }
}

struct Merger<'a> {
    scanner: Scanner,
    /// From the lines of the digital channels' changes to those of ours.
    digital: Gather,
    digital_lines: u64,
    digital_period: Span,
    /// The latest levels. They join the batch once time has moved on.
    now: Option<Change>,
    batch: Vec<Change>,
    log: &'a Log,
    sink: &'a mut dyn Sink,
}

impl Merger<'_> {
    /// Each line is taken to have had its first level since the earliest of them began.
    fn begin(&mut self, digital: Option<Change>) -> Change {
        let first_sample = self.scanner.samples.times[0];
        let mut first = digital.unwrap_or(Change::known(first_sample, 0));
        first.at = first.at.min(first_sample);
        for (place, line) in &self.scanner.lines {
            first.high |= u64::from(line.is_high) << place;
        }
        for (line, history) in self.log.open().lines.iter_mut().enumerate() {
            let mut phase = Phase::new(first.at, first.is_high(line));
            phase.is_first = true;
            history.begin(phase);
        }
        *self.now.insert(first)
    }

    fn move_to(&mut self, at: Time, change: impl FnOnce(&mut Change)) {
        let Some(now) = &mut self.now else {
            return;
        };
        if at > now.at {
            self.batch.push(*now);
            self.scanner.note_readings(at, &mut self.log.open());
            now.at = at;
        }
        change(now);
    }

    /// Passes on the traces' edges up to `time`, or all of them.
    fn catch_up(&mut self, time: Option<Time>) -> Result<()> {
        loop {
            let known = self.scanner.frontier();
            let is_done = self.scanner.is_done();
            let is_due = |&mut (at, _): &mut (Time, usize)| {
                time.is_none_or(|time| at <= time) && (is_done || Some(at) < known)
            };
            while let Some((at, line)) = self.scanner.edges.pop_front_if(is_due) {
                self.move_to(at, |now| now.high ^= 1 << line);
            }
            if is_done || (time.is_some() && time < known) {
                return Ok(());
            }
            self.flush()?;
            self.scanner.scan(&mut self.log.open())?;
        }
    }

    fn flush(&mut self) -> Result<()> {
        if !self.batch.is_empty() {
            self.sink.changes(&self.batch)?;
            self.batch.clear();
        }
        Ok(())
    }

    fn take_digital(&mut self, change: Change) {
        let before = self.now.unwrap_or_default();
        let moment = Moment::sampled(change.at, self.digital_period);
        for line in bits::ones((before.high ^ change.high) & self.digital_lines) {
            let history = &mut self.log.open().lines[line];
            if let Some(phase) = history.phases.back_mut() {
                phase.cross(false, moment);
            }
            let mut phase = Phase::new(change.at, change.is_high(line));
            phase.cross(true, moment);
            history.begin(phase);
        }
        let others = !self.digital_lines;
        self.move_to(change.at, |now| {
            now.high = now.high & others | change.high;
            now.unknown = change.unknown;
        });
    }

    /// Returns the time of the last sample.
    fn finish(mut self) -> Result<Time> {
        if self.now.is_none() {
            self.begin(None);
        }
        self.catch_up(None)?;
        let last = self
            .scanner
            .samples
            .times
            .last()
            .copied()
            .unwrap_or_default();
        let mut book = self.log.open();
        for (place, line) in std::mem::take(&mut self.scanner.lines) {
            line.finish(&mut book.lines[place]);
        }
        for phase in book
            .lines
            .iter_mut()
            .filter_map(|line| line.phases.back_mut())
        {
            phase.is_last = true;
            phase.end = Some(last.max(phase.start));
        }
        drop(book);
        self.batch.extend(self.now);
        self.flush()?;
        Ok(last)
    }
}

impl Sink for Merger<'_> {
    fn changes(&mut self, changes: &[Change]) -> Result<()> {
        for change in changes {
            let change = Change {
                at: change.at,
                high: self.digital.apply(change.high),
                unknown: self.digital.apply(change.unknown),
            };
            if self.now.is_none() {
                self.begin(Some(change));
                continue;
            }
            self.catch_up(Some(change.at))?;
            self.take_digital(change);
            if self.batch.len() >= BATCH_CHANGES {
                self.flush()?;
            }
        }
        Ok(())
    }

    fn gap(&mut self) -> Result<()> {
        self.flush()?;
        self.sink.gap()
    }
}
