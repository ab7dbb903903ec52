//! Writes a sigrok session. Samples are rebuilt from the changes and deflated on a thread of their own.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{self, JoinHandle};

use zip::ZipWriter;
use zip::result::ZipError;
use zip::write::SimpleFileOptions;

use super::{CUT_SHORT_KEY, ROLE_KEY, Writer};
use crate::text::printable;
use crate::{Change, Channel, Ending, Error, Rate, Result};

const MEMBER_BYTES: usize = 4 << 20;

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
        let (queue, messages) = mpsc::sync_channel(64);
        let worker = thread::Builder::new().spawn(move || write_session(file, &channels, rate, &messages))?;
        Ok(Self { queue, worker: Some(worker) })
    }

    fn join(&mut self) -> Result<()> {
        self.worker
            .take()
            .and_then(|worker| worker.join().ok())
            .unwrap_or_else(|| Err(Error::new("its writer gave up")))
    }
}

impl Writer for SessionWriter {
    fn changes(&mut self, changes: &[Change]) -> Result<()> {
        self.queue.send(Message::Changes(changes.to_vec())).or_else(|_| self.join())
    }

    fn finish(mut self: Box<Self>, ending: &Ending) -> Result<()> {
        // If the worker has stopped, joining it gives the reason.
        self.queue.send(Message::End(ending.clone())).ok();
        self.join()
    }
}

fn write_session(file: File, channels: &[Channel], rate: Rate, messages: &Receiver<Message>) -> Result<()> {
    // Each channel keeps the analyser's number, so that the same --map fits the saved file.
    let numbered = channels.iter().map(|channel| channel.number).zip(0..);
    let spread = crate::Gather::new(numbered.map(|(number, bit)| (bit, number)));
    let probes = channels.iter().map(|channel| channel.number as usize + 1).max().unwrap_or(1);
    let unit = probes.div_ceil(8).next_power_of_two();
    let mut members =
        Members { zip: ZipWriter::new(BufWriter::new(file)), unit, pending: Vec::new(), written: 0, samples: 0 };
    members.write("version", b"2")?;

    let mut value = 0;
    let ending = loop {
        match messages.recv().map_err(|_| Error::new("the recording was abandoned"))? {
            Message::End(ending) => break ending,
            Message::Changes(changes) => {
                for change in changes {
                    members.hold(value, rate.nearest_cycles(change.at.since_zero()))?;
                    value = spread.apply(change.high);
                }
            }
        }
    };
    members.hold(value, rate.nearest_cycles(ending.at.since_zero()).max(members.samples + 1))?;
    members.flush()?;

    // sigrok passes over `[global]`, so our own keys do not trouble it.
    let mut metadata = String::from("[global]\nsigrok version=0.5.2\nlcdscope capture=1\n");
    metadata.extend(ending.cut_short.then(|| format!("{CUT_SHORT_KEY}=true\n")));
    let role =
        |channel: &Channel| Some(format!("{ROLE_KEY}{}={}\n", channel.number + 1, printable(channel.role.as_ref()?)));
    metadata.extend(channels.iter().filter_map(role));
    metadata += "\n[device 1]\ncapturefile=logic-1\n";
    metadata += &format!("total probes={probes}\nsamplerate={}\ntotal analog=0\n", rate.hz());
    for channel in channels {
        metadata += &format!("probe{}={}\n", channel.number + 1, printable(&channel.name).replace('\\', "_"));
    }
    metadata += &format!("unitsize={unit}\n");
    members.write("metadata", metadata.as_bytes())?;
    Ok(members.zip.finish().map_err(from_zip)?.flush()?)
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
            let count = (until - self.samples).min(((MEMBER_BYTES - start) / self.unit) as u64);
            let end = start + count as usize * self.unit;
            self.pending.extend_from_slice(&value.to_le_bytes()[..self.unit]);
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
        self.zip.start_file(name, SimpleFileOptions::default().compression_level(Some(2))).map_err(from_zip)?;
        Ok(self.zip.write_all(bytes)?)
    }
}

fn from_zip(error: ZipError) -> Error {
    std::io::Error::from(error).into()
}
