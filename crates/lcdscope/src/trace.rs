use std::convert::Infallible;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{ErrorType, OutputPin};
use lcdscope_capture::{Capture, Change, Channel, Emitter, Ending, Gather, Header, Resolution, Source, Span, Time};

/// A pin of the module.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Pin {
    Db0,
    Db1,
    Db2,
    Db3,
    Db4,
    Db5,
    Db6,
    Db7,
    Rs,
    Rw,
    E,
    /// The second enable of a 40x4 module.
    E2,
}

/// Records what a driver does to its pins, on a simulated clock that starts at power-on. Clones share one recording.
///
/// All pins start low. There is no module behind them, so it suits drivers that only write.
#[derive(Debug, Clone)]
pub struct Trace(Arc<Mutex<Recording>>);

#[derive(Debug, Clone)]
struct Recording {
    write_time: Span,
    now: Change,
    used: u64,
    changes: Vec<Change>,
}

fn span(duration: Duration) -> Span {
    Span::from_ps(duration.as_nanos().saturating_mul(1_000).try_into().unwrap_or(i64::MAX))
}

impl Trace {
    /// `write_time` is how long the target takes to set one pin. Give the least that it could be; less than a
    /// nanosecond counts as one, so that writes keep their order.
    pub fn new(write_time: Duration) -> Self {
        let now = Change::default();
        Self(Arc::new(Mutex::new(Recording {
            write_time: span(write_time).max(Span::from_ns(1)),
            now,
            used: 0,
            changes: vec![now],
        })))
    }

    fn lock(&self) -> MutexGuard<'_, Recording> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Sets a pin, which takes the write time.
    pub fn set(&self, pin: Pin, is_high: bool) {
        let mut recording = self.lock();
        let (bit, before) = (1 << pin as u8, recording.now);
        let now = Change {
            at: before.at + recording.write_time,
            high: if is_high { before.high | bit } else { before.high & !bit },
            unknown: 0,
        };
        (recording.now, recording.used) = (now, recording.used | bit);
        if now.high != before.high {
            recording.changes.push(now);
        }
    }

    /// Lets time pass.
    pub fn wait(&self, duration: Duration) {
        let mut recording = self.lock();
        recording.now.at = recording.now.at + span(duration);
    }

    /// An embedded-hal 1.0 output that records to this trace.
    pub fn pin(&self, pin: Pin) -> TracePin {
        TracePin { trace: self.clone(), pin }
    }

    /// An embedded-hal 1.0 delay that moves this trace's clock, and takes no real time.
    pub fn delay(&self) -> TraceDelay {
        TraceDelay(self.clone())
    }

    pub(crate) fn capture(&self) -> Capture {
        let recording = self.lock().clone();
        let used = lcdscope_hd44780::Pin::ALL.into_iter().filter(|&pin| recording.used >> pin as u8 & 1 == 1);
        let channels: Vec<Channel> = used.map(|pin| Channel::new(pin.label(), pin as u32)).collect();
        let replay = Replay { bits: channels.iter().map(|channel| channel.number).collect(), recording };
        Capture::new(
            "trace",
            Header { power_on: Some(Time::ZERO), ..Header::new("simulation", channels, Resolution::EXACT) },
            Box::new(replay),
        )
    }
}

struct Replay {
    bits: Vec<u32>,
    recording: Recording,
}

impl Source for Replay {
    fn read(self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> lcdscope_capture::Result<Ending> {
        let end = Time::checked(self.recording.now.at.ps().into())?;
        let gather = Gather::in_order(wanted.iter().map(|&channel| self.bits[channel]));
        self.recording.changes.iter().try_for_each(|change| out.push(change.at, gather.apply(change.high), 0))?;
        Ok(Ending::at(end))
    }
}

/// See [`Trace::pin`].
#[derive(Debug, Clone)]
pub struct TracePin {
    trace: Trace,
    pin: Pin,
}

impl ErrorType for TracePin {
    type Error = Infallible;
}

impl OutputPin for TracePin {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.trace.set(self.pin, false);
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.trace.set(self.pin, true);
        Ok(())
    }
}

/// See [`Trace::delay`].
#[derive(Debug, Clone)]
pub struct TraceDelay(Trace);

impl DelayNs for TraceDelay {
    fn delay_ns(&mut self, ns: u32) {
        self.0.wait(Duration::from_nanos(ns.into()));
    }
}
