//! What every source of level changes looks like.

use std::sync::{Arc, mpsc};
use std::thread;

use crate::{Error, Progress, Resolution, Result, Time, limits};

/// The levels from `at` until the next change. Bit i is the i-th channel asked for.
/// The first change of a stream holds the levels at its start.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Change {
    pub at: Time,
    pub high: u64,
    /// Lines at `x` or `z`. Their bits in `high` are 0.
    pub unknown: u64,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Channel {
    pub name: String,
    /// The analyser's own number for it, or its place in the file.
    pub number: u32,
    /// The enclosing scopes of a VCD or FST, joined by dots.
    pub scope: Arc<str>,
    /// Equal for channels that are one wire seen from several scopes.
    pub wire: u32,
    /// What the file's own decoder settings call it, such as `RS` or `SDA`.
    pub role: Option<String>,
}

impl Channel {
    pub fn new(name: impl Into<String>, number: u32) -> Self {
        Self { name: name.into(), number, scope: Arc::default(), wire: number, role: None }
    }

    pub fn full_name(&self) -> String {
        if self.scope.is_empty() { self.name.clone() } else { format!("{}.{}", self.scope, self.name) }
    }
}

#[derive(Debug, Clone)]
pub struct Header {
    pub format: &'static str,
    pub channels: Vec<Channel>,
    pub resolution: Resolution,
    /// When the supply came up, where the source knows.
    pub power_on: Option<Time>,
    pub notes: Vec<String>,
}

impl Header {
    pub fn new(format: &'static str, channels: Vec<Channel>, resolution: Resolution) -> Self {
        Self { format, channels, resolution, power_on: None, notes: Vec::new() }
    }
}

/// What is known only once a stream is over.
#[derive(Debug, Clone, Default)]
pub struct Ending {
    pub at: Time,
    /// The recording was stopped before its time, so it can never be a pass.
    pub cut_short: bool,
    pub notes: Vec<String>,
}

impl Ending {
    pub fn at(at: Time) -> Self {
        Self { at, ..Self::default() }
    }
}

/// Takes changes in time order.
pub trait Sink {
    fn changes(&mut self, changes: &[Change]) -> Result<()>;
}

impl Sink for Vec<Change> {
    fn changes(&mut self, changes: &[Change]) -> Result<()> {
        self.extend_from_slice(changes);
        Ok(())
    }
}

impl<F: FnMut(&[Change]) -> Result<()>> Sink for F {
    fn changes(&mut self, changes: &[Change]) -> Result<()> {
        self(changes)
    }
}

/// A file's body, an analyser or a simulator.
pub trait Source: Send {
    /// `wanted` holds at most [`limits::CHANNELS`] indices into the header's channels.
    fn read(self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending>;

    /// Whether reading is work enough to earn a thread of its own.
    fn is_heavy(&self) -> bool {
        false
    }
}

/// Drops repeats of the same levels, and hands the rest on in batches.
pub struct Emitter<'a> {
    sink: &'a mut dyn Sink,
    batch: Vec<Change>,
    last: Option<(u64, u64)>,
}

const BATCH: usize = 4096;

impl Emitter<'_> {
    #[inline]
    pub fn push(&mut self, at: Time, high: u64, unknown: u64) -> Result<()> {
        if self.last != Some((high, unknown)) {
            self.last = Some((high, unknown));
            self.batch.push(Change { at, high, unknown });
            if self.batch.len() == BATCH {
                self.flush()?;
            }
        }
        Ok(())
    }

    pub fn flush(&mut self) -> Result<()> {
        self.sink.changes(&self.batch)?;
        self.batch.clear();
        Ok(())
    }
}

/// An opened source, ready to be read once.
pub struct Capture {
    /// What to call it in messages.
    pub name: String,
    pub header: Header,
    pub progress: Progress,
    source: Box<dyn Source>,
}

impl Capture {
    pub fn new(name: impl Into<String>, header: Header, source: Box<dyn Source>) -> Self {
        Self { name: name.into(), header, progress: Progress::default(), source }
    }

    /// Streams the changes of the `wanted` channels into `sink`.
    pub fn read(self, wanted: &[usize], sink: &mut dyn Sink) -> Result<Ending> {
        let outcome = if wanted.len() > limits::CHANNELS {
            Err(Error::over_limit("the number of channels to read", limits::CHANNELS))
        } else if self.source.is_heavy() {
            drain_on_thread(self.source, wanted, sink)
        } else {
            drain(self.source, wanted, sink)
        };
        outcome.map_err(|error| error.in_file(&self.name))
    }
}

fn drain(source: Box<dyn Source>, wanted: &[usize], sink: &mut dyn Sink) -> Result<Ending> {
    let mut out = Emitter { sink, batch: Vec::with_capacity(BATCH), last: None };
    let ending = source.read(wanted, &mut out)?;
    out.flush()?;
    Ok(ending)
}

fn drain_on_thread(source: Box<dyn Source>, wanted: &[usize], sink: &mut dyn Sink) -> Result<Ending> {
    let (sender, batches) = mpsc::sync_channel::<Vec<Change>>(8);
    let wanted = wanted.to_vec();
    // Not scoped: when the sink fails, a reader blocked on a pipe must not hold up the error.
    let reader = thread::Builder::new().spawn(move || {
        let mut forward = |changes: &[Change]| sender.send(changes.to_vec()).map_err(|_| Error::new("stopped"));
        drain(source, &wanted, &mut forward)
    })?;
    batches.iter().try_for_each(|batch| sink.changes(&batch))?;
    reader.join().map_err(|_| Error::corrupt("its reader gave up"))?
}
