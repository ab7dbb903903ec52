//! What a backend is asked for, and the queue that it answers through.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SyncSender};

use lcdscope_capture::scan::Scanner;
use lcdscope_core::{Channel, Rate, Result, Sample, Span, bits};

use crate::device::Device;
use crate::stop::Stop;

/// With the queue's length, this bounds the changes in flight to 16 MiB.
const PIECE_SAMPLES: usize = 8 << 10;
const QUEUED_PIECES: usize = 64;

/// What a backend is asked to record.
pub(crate) struct Request {
    pub device: Device,
    /// Indices into the device's list.
    pub channels: Vec<usize>,
    pub rate: Rate,
    pub duration: Span,
}

impl Request {
    pub fn channels(&self) -> impl Iterator<Item = &Channel> {
        self.channels
            .iter()
            .map(|&channel| &self.device.channels[channel])
    }
}

pub(crate) enum Event {
    Armed(Rate),
    Samples {
        changes: Vec<Sample>,
        /// How many samples have come so far.
        total: u64,
    },
    /// Samples were lost, as this line of sigrok's log shows.
    Lost(String),
    Ended(Result<()>),
}

/// Where a backend delivers.
pub(crate) struct Feed {
    events: SyncSender<Event>,
    mask: u64,
    /// `None` until the first samples give their width.
    scanner: Option<Scanner>,
    /// For a device that goes on until it is stopped: the samples to stop after.
    pub enough: Option<u64>,
    pub stop: Arc<Stop>,
}

impl Feed {
    /// With the other end of its queue.
    pub fn new(request: &Request, stop: Arc<Stop>) -> (Self, Receiver<Event>) {
        let mask = bits::mask_of(request.channels().map(|channel| channel.number as usize));
        let (events, receiver) = mpsc::sync_channel(QUEUED_PIECES);
        (
            Self {
                events,
                mask,
                scanner: None,
                enough: None,
                stop,
            },
            receiver,
        )
    }

    /// The device is recording, at the rate that it reports.
    pub fn armed(&self, rate: Rate) {
        self.events.send(Event::Armed(rate)).ok();
    }

    /// Takes samples of `unit` bytes each. Returns whether more are wanted.
    pub fn samples(&mut self, bytes: &[u8], unit: usize) -> bool {
        let scanner = self
            .scanner
            .get_or_insert_with(|| Scanner::new(unit, self.mask, 0));
        let mut found = Vec::new();
        let mut pieces = bytes.chunks(PIECE_SAMPLES).peekable();
        while let Some(piece) = pieces.next() {
            scanner.feed(piece, &mut found);
            if found.len() < PIECE_SAMPLES && pieces.peek().is_some() {
                continue;
            }
            let event = Event::Samples {
                changes: std::mem::take(&mut found),
                total: scanner.samples(),
            };
            if self.events.send(event).is_err() {
                return false;
            }
        }
        let has_enough = self.enough.is_some_and(|it| scanner.samples() >= it);
        !has_enough && !self.stop.is_requested()
    }

    pub fn lost(&self, log_line: String) {
        self.events.send(Event::Lost(log_line)).ok();
    }

    pub fn end(self, outcome: Result<()>) {
        self.events.send(Event::Ended(outcome)).ok();
    }
}
