//! One acquisition: arming it, and reading it under a watchdog.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use lcdscope_capture::scan::Scanner;
use lcdscope_capture::{
    Capture, Emitter, Ending, Error, Gather, Header, Rate, Resolution, ResolutionSource, Result, SampleClock, Source,
    Span, interrupt,
};

use crate::device::OPENING_TIME;
use crate::{Device, backend, diagnose};

/// With the queue's length, this bounds the changes in flight to 16 MiB.
const PIECE_SAMPLES: usize = 8 << 10;
const QUEUED_PIECES: usize = 64;
/// An analyser that records to its own memory sends nothing until it has finished, but its memory is small.
const LONGEST_BUFFERING: Span = Span::from_ms(30_000);

/// What a backend is asked to record.
pub(crate) struct Request {
    pub device: Device,
    pub channels: Vec<usize>,
    pub rate: Rate,
    pub duration: Span,
}

enum Event {
    Armed(Rate),
    /// Changes by sample number, and how many samples have come so far.
    Samples(Vec<(u64, u64)>, u64),
    Ended(Result<()>),
}

/// Tells a backend to give up. A child process is killed at once; the library notices at its next packet.
#[derive(Default)]
pub(crate) struct Stop {
    is_requested: AtomicBool,
    pub child: Mutex<Option<std::process::Child>>,
}

impl Stop {
    pub fn request(&self) {
        self.is_requested.store(true, Ordering::Relaxed);
        if let Some(child) = self.child.lock().unwrap_or_else(PoisonError::into_inner).as_mut() {
            // It may have ended by itself already.
            child.kill().and_then(|()| child.wait()).ok();
        }
    }
}

/// Where a backend delivers.
pub(crate) struct Feed {
    events: SyncSender<Event>,
    mask: u64,
    scanner: Option<Scanner>,
    pub stop: Arc<Stop>,
}

impl Feed {
    /// The device is recording, at the rate that it reports.
    pub fn armed(&self, rate: Rate) {
        self.events.send(Event::Armed(rate)).ok();
    }

    /// Returns whether more is wanted.
    pub fn samples(&mut self, bytes: &[u8], unit: usize) -> bool {
        let scanner = self.scanner.get_or_insert_with(|| Scanner::new(unit, self.mask, 0));
        let (mut found, mut pieces) = (Vec::new(), bytes.chunks(PIECE_SAMPLES).peekable());
        while let Some(piece) = pieces.next() {
            scanner.feed(piece, &mut found);
            let is_due = found.len() >= PIECE_SAMPLES || pieces.peek().is_none();
            if is_due && self.events.send(Event::Samples(std::mem::take(&mut found), scanner.samples())).is_err() {
                return false;
            }
        }
        !self.stop.is_requested.load(Ordering::Relaxed)
    }
}

/// Starts recording `channels`, and returns once the analyser is running. With no `rate`, the fastest that it accepts.
pub fn arm(device: &Device, channels: &[usize], rate: Option<Rate>, duration: Span, watchdog: Span) -> Result<Capture> {
    let refuse = |error: Error| error.in_file(&device.spec);
    if let Some(rate) = rate.filter(|&rate| !device.rates.offers(rate)) {
        return Err(refuse(
            Error::new(format!("the analyser cannot sample at {rate}")).help(format!("it offers {}", device.rates)),
        ));
    }
    if duration <= Span::ZERO {
        return Err(refuse(Error::new("the duration is not above zero").help("give one such as --duration 2s")));
    }
    let mut first_error = None;
    for rate in rate.map_or_else(|| device.fastest_rates(channels), |rate| vec![rate]) {
        let mut acquisition = Acquisition::spawn(
            Request { device: device.clone(), channels: channels.to_vec(), rate, duration },
            watchdog,
        )?;
        match acquisition.next_event(watchdog + OPENING_TIME, "while being armed").map_err(refuse)? {
            Some(Event::Armed(reported)) => return Ok(acquisition.into_capture(device, rate, reported)),
            Some(Event::Ended(Err(error))) => first_error = first_error.or(Some(error)),
            _ => return Err(refuse(Error::new("the capture ended before it began"))),
        }
    }
    Err(refuse(
        first_error.unwrap_or_else(|| Error::new("the analyser lists no sample rate").help("give --samplerate")),
    ))
}

struct Acquisition {
    events: Receiver<Event>,
    stop: Arc<Stop>,
    numbers: Vec<u32>,
    rate: Rate,
    duration: Span,
    watchdog: Span,
    progress: lcdscope_capture::Progress,
}

impl Acquisition {
    fn spawn(request: Request, watchdog: Span) -> Result<Self> {
        let numbers: Vec<u32> = request.device.channels.iter().map(|channel| channel.number).collect();
        let mask = request.channels.iter().fold(0, |mask, &channel| mask | 1 << numbers[channel]);
        let ((sender, events), stop) = (mpsc::sync_channel(QUEUED_PIECES), Arc::new(Stop::default()));
        let mut feed = Feed { events: sender, mask, scanner: None, stop: stop.clone() };
        let (rate, duration) = (request.rate, request.duration);
        thread::Builder::new().spawn(move || {
            let outcome = backend::record(&request, &mut feed);
            feed.events.send(Event::Ended(outcome)).ok();
        })?;
        Ok(Self { events, stop, numbers, rate, duration, watchdog, progress: Default::default() })
    }

    fn into_capture(mut self, device: &Device, asked: Rate, reported: Rate) -> Capture {
        let mut header = Header::new(
            "live capture",
            device.channels.clone(),
            Resolution::sampled(reported, ResolutionSource::Device),
        );
        if asked != reported {
            header.notes.push(format!(
                "The analyser was asked for {asked} and reports {reported}, which is what is judged by."
            ));
        }
        if device.driver() == "beaglelogic" && !100_000_000u64.is_multiple_of(reported.hz()) {
            header.notes.push("A BeagleLogic samples at 100 MHz over a whole number, whatever its driver reports. Choose such a rate.".to_owned());
        }
        let progress = lcdscope_capture::Progress::of(reported.cycles_for(self.duration));
        (self.rate, self.progress) = (reported, progress.clone());
        let mut capture = Capture::new(&device.spec, header, Box::new(self));
        capture.progress = progress;
        capture
    }

    /// `None` on Ctrl-C.
    fn next_event(&mut self, patience: Span, when: &str) -> Result<Option<Event>> {
        let deadline = Instant::now() + patience.to_duration();
        while !interrupt::is_requested() {
            match self.events.recv_timeout(Duration::from_millis(50)) {
                Ok(event) => return Ok(Some(event)),
                Err(RecvTimeoutError::Timeout) if Instant::now() < deadline => {}
                Err(_) => return Err(diagnose::silent(when, patience)),
            }
        }
        Ok(None)
    }

    /// Lets the backend stop the device in good order, so that the next run finds it idle.
    fn wind_down(&mut self, patience: Span) {
        let deadline = Instant::now() + patience.to_duration();
        let remaining = || deadline.checked_duration_since(Instant::now());
        while let Some(Ok(Event::Samples(..) | Event::Armed(_))) =
            remaining().map(|time| self.events.recv_timeout(time))
        {}
    }
}

impl Source for Acquisition {
    fn read(mut self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        let gather = Gather::in_order(wanted.iter().map(|&channel| self.numbers[channel]));
        let (clock, asked, mut received) = (SampleClock::new(self.rate), self.rate.cycles_for(self.duration), 0);
        while received < asked {
            let patience =
                self.watchdog + if received == 0 { self.duration.min(LONGEST_BUFFERING) } else { Span::ZERO };
            match self.next_event(patience, &format!("after {received} of the {asked} samples asked for"))? {
                Some(Event::Samples(changes, so_far)) => {
                    for (sample, value) in changes.into_iter().take_while(|(sample, _)| *sample < asked) {
                        out.push(clock.time_of(sample)?, gather.apply(value), 0)?;
                    }
                    self.progress.advance(so_far - std::mem::replace(&mut received, so_far));
                }
                Some(Event::Armed(_)) => {}
                Some(Event::Ended(outcome)) => {
                    let why = outcome.err().map_or_else(String::new, |error| format!(": {}", error.message()));
                    return Err(Error::new(format!("the analyser gave {received} of the {asked} samples asked for{why}"))
                        .help("it may have lost its connection or overrun: lower --samplerate, map fewer channels, or give it a USB port of its own"));
                }
                None => {
                    self.stop.request();
                    self.wind_down(Span::from_ms(500));
                    return Ok(Ending { cut_short: true, ..Ending::at(clock.time_of(received)?) });
                }
            }
        }
        self.wind_down(self.watchdog);
        Ok(Ending::at(clock.time_of(asked)?))
    }
}

impl Drop for Acquisition {
    fn drop(&mut self) {
        self.stop.request();
    }
}
