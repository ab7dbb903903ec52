//! One acquisition: arming it, and reading it under a watchdog.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use lcdscope_capture::interrupt;
use lcdscope_core::{
    Capture, Emitter, Ending, Error, Gather, Header, Progress, Rate, Resolution, ResolutionSource,
    Result, SampleClock, Sampled, Setting, Source, Span, prose,
};

use crate::device::{Device, OPENING_TIME};
use crate::feed::{Event, Feed, Request};
use crate::plan::Plan;
use crate::spec::Spec;
use crate::stop::Stop;
use crate::{backend, diagnose};

/// An analyser that records to its own memory sends nothing until it has finished, but its memory
/// is small.
const LONGEST_BUFFERING: Span = Span::from_ms(30_000);
/// How often a wait looks for Ctrl-C.
const INTERRUPT_CHECKS: Duration = Duration::from_millis(50);
/// How long a backend has to stop after Ctrl-C.
const STOPPING_TIME: Span = Span::from_ms(500);
const BEAGLELOGIC_CLOCK: Rate = Rate::from_khz(100_000);

/// Starts recording `channels`, and returns once the analyser is running. With no `rate`, the
/// fastest that it can keep up.
pub fn arm(
    device: &Device,
    channels: &[usize],
    rate: Option<Rate>,
    duration: Span,
    watchdog: Span,
) -> Result<Capture> {
    let refuse = |error: Error| error.in_file(&device.spec);
    let rate = rate.or(Spec(&device.spec).rate()?);
    let plan = Plan::new(device, channels, rate, duration).map_err(refuse)?;
    let mut first_error = None;
    for rate in plan.rates {
        let request = Request {
            device: device.clone(),
            channels: channels.to_vec(),
            rate,
            duration,
        };
        let worker = Worker::spawn(request)?;
        match worker
            .next_event(watchdog + OPENING_TIME, "while being armed")
            .map_err(refuse)?
        {
            Some(Event::Armed(reported)) => {
                let progress = Progress::of(reported.cycles_for(duration));
                let acquisition = Acquisition {
                    worker,
                    numbers: device
                        .channels
                        .iter()
                        .map(|channel| channel.number)
                        .collect(),
                    rate: reported,
                    duration,
                    watchdog,
                    memory: plan.memory,
                    progress: progress.clone(),
                };
                let mut header = header(device, rate, reported);
                header.notes.extend(plan.note);
                let capture = Capture::new(&device.spec, header, Box::new(acquisition));
                return Ok(capture.with_progress(progress));
            }
            Some(Event::Ended(Err(error))) => first_error = first_error.or(Some(error)),
            _ => {
                return Err(refuse(Error::equipment(
                    "the capture ended before it began",
                )));
            }
        }
    }
    let no_rate = || {
        Error::missing("the analyser lists no sample rate")
            .help(prose!["give ", Setting::Samplerate])
    };
    Err(refuse(first_error.unwrap_or_else(no_rate)))
}

fn header(device: &Device, asked: Rate, reported: Rate) -> Header {
    let resolution = Resolution::sampled(reported, ResolutionSource::Device);
    let mut header = Header::new("live capture", device.channels.clone(), resolution);
    if asked != reported {
        let note = format!(
            "The analyser was asked for {asked} and reports {reported}, which is what is judged \
             by."
        );
        header.notes.push(note.into());
    }
    if device.driver() == "beaglelogic" && !BEAGLELOGIC_CLOCK.hz().is_multiple_of(reported.hz()) {
        let note = format!(
            "A BeagleLogic samples at {BEAGLELOGIC_CLOCK} over a whole number, whatever its \
             driver reports. Choose such a rate."
        );
        header.notes.push(note.into());
    }
    header
}

/// A backend at work on a thread of its own. Dropped, it tells the backend to stop.
struct Worker {
    events: Receiver<Event>,
    stop: Arc<Stop>,
}

impl Worker {
    fn spawn(request: Request) -> Result<Self> {
        let stop = Arc::new(Stop::default());
        let (mut feed, events) = Feed::new(&request, stop.clone());
        thread::Builder::new().spawn(move || {
            let outcome = backend::record(&request, &mut feed);
            feed.end(outcome);
        })?;
        Ok(Self { events, stop })
    }

    /// `None` on Ctrl-C.
    fn next_event(&self, patience: Span, when: &str) -> Result<Option<Event>> {
        let deadline = Instant::now() + patience.to_duration();
        while !interrupt::is_requested() {
            match self.events.recv_timeout(INTERRUPT_CHECKS) {
                Ok(event) => return Ok(Some(event)),
                Err(RecvTimeoutError::Timeout) if Instant::now() < deadline => {}
                Err(_) => return Err(diagnose::silent(when, patience)),
            }
        }
        Ok(None)
    }

    /// Lets the backend stop the device in good order, so that the next run finds it idle.
    /// Only then is it known whether samples were lost.
    fn wind_down(&self, patience: Span) -> Result<()> {
        let deadline = Instant::now() + patience.to_duration();
        while let Some(remaining) = deadline.checked_duration_since(Instant::now()) {
            match self.events.recv_timeout(remaining) {
                Ok(Event::Lost(line)) => return Err(diagnose::lost(&line)),
                Ok(Event::Ended(_)) | Err(_) => break,
                Ok(_) => {}
            }
        }
        Ok(())
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stop.request();
    }
}

struct Acquisition {
    worker: Worker,
    /// For each of the device's channels, its bit in a sample.
    numbers: Vec<u32>,
    rate: Rate,
    duration: Span,
    watchdog: Span,
    memory: Option<u64>,
    progress: Progress,
}

impl Source for Acquisition {
    fn read(self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        let gather = Gather::in_order(wanted.iter().map(|&channel| self.numbers[channel]));
        let clock = SampleClock::new(self.rate);
        let asked = self.rate.cycles_for(self.duration);
        let mut received = 0;
        while received < asked {
            let buffering = if received == 0 {
                self.duration.min(LONGEST_BUFFERING)
            } else {
                Span::ZERO
            };
            let when = format!("after {received} of the {asked} samples asked for");
            match self.worker.next_event(self.watchdog + buffering, &when)? {
                Some(Event::Samples { changes, total }) => {
                    let count = changes.partition_point(|sample| sample.number < asked);
                    for change in Sampled::new(&changes[..count], clock, &gather)?.changes() {
                        out.push(change)?;
                    }
                    self.progress.advance(total - received);
                    received = total;
                }
                Some(Event::Armed(_)) => {}
                Some(Event::Lost(line)) => return Err(diagnose::lost(&line)),
                Some(Event::Ended(_)) if self.memory.is_some_and(|memory| asked > memory) => {
                    return Err(diagnose::memory_full(received, asked));
                }
                Some(Event::Ended(outcome)) => {
                    return Err(diagnose::too_few_samples(received, asked, outcome.err()));
                }
                None => {
                    self.worker.stop.request();
                    self.worker.wind_down(STOPPING_TIME)?;
                    return Ok(Ending::cut_short_at(clock.time_of(received)?));
                }
            }
        }
        self.worker.wind_down(self.watchdog)?;
        Ok(Ending::at(clock.time_of(asked)?))
    }
}
