//! Writes a sigrok session. Samples are rebuilt from the changes and deflated on a thread of their
//! own.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{self, JoinHandle};

use lcdscope_core::text::printable;
use lcdscope_core::{Change, Channel, Ending, Error, Gather, Rate, Result};
use zip::ZipWriter;
use zip::result::ZipError;
use zip::write::SimpleFileOptions;

use super::writer::Writer;
use crate::saved_keys;

/// The size that sigrok gives its own members.
const MEMBER_BYTES: usize = 4 << 20;
/// Lets the analyser run on while a member is deflated.
const QUEUED_BATCHES: usize = 64;
/// Low, to keep up with a live capture.
const COMPRESSION_LEVEL: i64 = 2;

enum Message {
    Changes(Vec<Change>),
    End(Ending),
}

pub(super) struct SessionWriter {
    queue: SyncSender<Message>,
    worker: Option<JoinHandle<Result<()>>>,
}

impl SessionWriter {
    pub fn new(file: File, channels: Vec<Channel>, rate: Rate) -> Result<Self> {
        let (queue, messages) = mpsc::sync_channel(QUEUED_BATCHES);
        let worker = thread::Builder::new()
            .spawn(move || write_session(file, &channels, rate, &messages))?;
        Ok(Self {
            queue,
            worker: Some(worker),
        })
    }

    fn join(&mut self) -> Result<()> {
        match self.worker.take().map(JoinHandle::join) {
            Some(Ok(outcome)) => outcome,
            _ => Err(Error::internal("its writer gave up")),
        }
    }
}

impl Writer for SessionWriter {
    fn changes(&mut self, changes: &[Change]) -> Result<()> {
        self.queue
            .send(Message::Changes(changes.to_vec()))
            .or_else(|_| self.join())
    }

    fn finish(mut self: Box<Self>, ending: &Ending) -> Result<()> {
        // If the worker has stopped, joining it gives the reason.
        self.queue.send(Message::End(ending.clone())).ok();
        self.join()
    }
}

fn write_session(
    file: File,
    channels: &[Channel],
    rate: Rate,
    messages: &Receiver<Message>,
) -> Result<()> {
    // Each channel keeps the analyser's number, so that the same wiring fits the saved file.
    let spread = Gather::new((0..).zip(channels.iter().map(|channel| channel.number)));
    let mut members = Members {
        zip: ZipWriter::new(BufWriter::new(file)),
        unit: sample_bytes(channels),
        pending: Vec::new(),
        written: 0,
        samples: 0,
    };
    members.write("version", b"2")?;

    let mut value = 0;
    let ending = loop {
        let message = messages
            .recv()
            .map_err(|_| Error::internal("the recording was abandoned"))?;
        match message {
            Message::End(ending) => break ending,
            Message::Changes(changes) => {
                for change in changes {
                    members.hold(value, rate.nearest_cycles(change.at.since_zero()))?;
                    value = spread.apply(change.high);
                }
            }
        }
    };
    // The last change needs a sample of its own.
    let samples = rate
        .nearest_cycles(ending.at.since_zero())
        .max(members.samples + 1);
    members.hold(value, samples)?;
    members.flush()?;
    members.write("metadata", metadata(channels, rate, &ending).as_bytes())?;
    Ok(members.zip.finish().map_err(from_zip)?.flush()?)
}

fn probe_count(channels: &[Channel]) -> usize {
    channels
        .iter()
        .map(|channel| channel.number as usize + 1)
        .max()
        .unwrap_or(1)
}

fn sample_bytes(channels: &[Channel]) -> usize {
    probe_count(channels).div_ceil(8).next_power_of_two()
}

fn metadata(channels: &[Channel], rate: Rate, ending: &Ending) -> String {
    // sigrok passes over `[global]`, so our own keys do not trouble it.
    let mut text = String::from("[global]\nsigrok version=0.5.2\n");
    text += &format!("{}=1\n", saved_keys::SIGNATURE);
    if ending.cut_short {
        text += &format!("{}=true\n", saved_keys::CUT_SHORT);
    }
    for channel in channels {
        if let Some(role) = &channel.role {
            text += &format!(
                "{}{}={}\n",
                saved_keys::ROLE,
                channel.number + 1,
                printable(role)
            );
        }
    }
    text += "\n[device 1]\ncapturefile=logic-1\n";
    text += &format!("total probes={}\n", probe_count(channels));
    text += &format!("samplerate={}\ntotal analog=0\n", rate.hz());
    for channel in channels {
        let name = printable(&channel.name).replace('\\', "_");
        text += &format!("probe{}={name}\n", channel.number + 1);
    }
    text += &format!("unitsize={}\n", sample_bytes(channels));
    text
}

struct Members {
    zip: ZipWriter<BufWriter<File>>,
    unit: usize,
    pending: Vec<u8>,
    written: u64,
    samples: u64,
}

impl Members {
    /// Repeats `value` until there are `until` samples.
    fn hold(&mut self, value: u64, until: u64) -> Result<()> {
        while self.samples < until {
            let start = self.pending.len();
            let room = (MEMBER_BYTES - start) / self.unit;
            let count = (until - self.samples).min(room as u64);
            let end = start + count as usize * self.unit;
            self.pending
                .extend_from_slice(&value.to_le_bytes()[..self.unit]);
            // Doubles the run with each copy.
            while self.pending.len() < end {
                let length = (self.pending.len() - start).min(end - self.pending.len());
                self.pending.extend_from_within(start..start + length);
            }
            self.samples += count;
            if end == MEMBER_BYTES {
                self.flush()?;
            }
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        let mut pending = std::mem::take(&mut self.pending);
        if !pending.is_empty() {
            self.written += 1;
            self.write(&format!("logic-1-{}", self.written), &pending)?;
        }
        pending.clear();
        self.pending = pending;
        Ok(())
    }

    fn write(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        let options = SimpleFileOptions::default().compression_level(Some(COMPRESSION_LEVEL));
        self.zip.start_file(name, options).map_err(from_zip)?;
        Ok(self.zip.write_all(bytes)?)
    }
}

fn from_zip(error: ZipError) -> Error {
    std::io::Error::from(error).into()
}
