//! Pins and a delay that record what a driver does, for tests on the host.

use std::convert::Infallible;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{ErrorType, OutputPin};
use lcdscope_core::{
    Capture, Change, Channel, Emitter, Ending, Gather, Header, Resolution, Source, Span, Time, bits,
};

/// A pin of the module.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pin {
    /// Data bit 0.
    Db0,
    /// Data bit 1.
    Db1,
    /// Data bit 2.
    Db2,
    /// Data bit 3.
    Db3,
    /// Data bit 4.
    Db4,
    /// Data bit 5.
    Db5,
    /// Data bit 6.
    Db6,
    /// Data bit 7.
    Db7,
    /// Register select: high for data.
    Rs,
    /// High for a read.
    Rw,
    /// Enable.
    E,
    /// The second enable of a 40x4 module.
    E2,
}

/// Records what a driver does to its pins, on a simulated clock that starts at power-on. Clones
/// share one recording.
///
/// All pins start low. There is no module behind them, so it suits drivers that only write.
#[derive(Debug, Clone)]
pub struct Trace(Arc<Mutex<Recording>>);

#[derive(Debug, Clone)]
struct Recording {
    write_time: Span,
    now: Change,
    /// A bit for each pin that was ever set.
    used: u64,
    changes: Vec<Change>,
}

fn span(duration: Duration) -> Span {
    let picoseconds = duration.as_nanos().saturating_mul(1_000);
    picoseconds.try_into().map_or(Span::MAX, Span::from_ps)
}

impl Trace {
    /// `write_time` is how long the target takes to set one pin. Give the least that it could be;
    /// less than a nanosecond counts as one, so that writes keep their order.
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
        let bit = 1 << pin as u8;
        let before = recording.now;
        let high = if is_high {
            before.high | bit
        } else {
            before.high & !bit
        };
        let now = Change::known(before.at + recording.write_time, high);
        recording.now = now;
        recording.used |= bit;
        if high != before.high {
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
        TracePin {
            trace: self.clone(),
            pin,
        }
    }

    /// An embedded-hal 1.0 delay that moves this trace's clock, and takes no real time.
    pub fn delay(&self) -> TraceDelay {
        TraceDelay(self.clone())
    }

    pub(crate) fn capture(&self) -> Capture {
        let recording = self.lock().clone();
        let all = lcdscope_hd44780::Pin::ALL.into_iter();
        let used = all.filter(|&pin| bits::is_set(recording.used, pin as usize));
        let channels: Vec<Channel> = used
            .map(|pin| Channel::new(pin.label(), pin as u32))
            .collect();
        let replay = Replay {
            bits: channels.iter().map(|channel| channel.number).collect(),
            recording,
        };
        let mut header = Header::new(Header::SIMULATION, channels, Resolution::EXACT);
        header.power_on = Some(Time::ZERO);
        Capture::new("trace", header, Box::new(replay))
    }
}

struct Replay {
    bits: Vec<u32>,
    recording: Recording,
}

impl Source for Replay {
    fn read(
        self: Box<Self>,
        wanted: &[usize],
        out: &mut Emitter<'_>,
    ) -> lcdscope_core::Result<Ending> {
        let end = Time::checked(self.recording.now.at.ps().into())?;
        let gather = Gather::in_order(wanted.iter().map(|&channel| self.bits[channel]));
        for change in &self.recording.changes {
            out.push(Change::known(change.at, gather.apply(change.high)))?;
        }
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
