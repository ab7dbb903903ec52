//! sigrok sessions (`.sr`). Members are inflated and scanned on worker threads, and their changes
//! joined in order.

use std::sync::Mutex;
use std::sync::mpsc::{self, SyncSender};
use std::{mem, thread};

use lcdscope_core::{
    Channel, Emitter, Ending, Error, Gather, Header, Result, Sample, SampleClock, Sampled, Source,
    Traces,
};

use super::shared::errors::too_many_channels;
use super::shared::format::{Format, Opened, ReadOptions, Reader, Sampling, Threads};
use super::shared::ini::Ini;
use super::sigrok_volts;
use crate::archive::{Archive, Member};
use crate::inflate::Window;
use crate::saved_keys;
use crate::scan::Scanner;

pub(super) const FORMAT: Format = Format {
    name: Some("sr"),
    extensions: &["sr"],
    reader: Reader::Session {
        metadata: "metadata",
        open,
    },
};

const NAME: &str = "sigrok session";
/// These bound the changes waiting in each worker's queue.
const BATCH_CHANGES: usize = 16 << 10;
const QUEUED_BATCHES: usize = 3;
/// More would only wait for the thread that judges.
const MOST_WORKERS: usize = 3;
/// A stretch is at least this long, so that handing it to a worker pays.
const LEAST_STRETCH_BYTES: u64 = 1 << 20;

struct Metadata {
    channels: Vec<Channel>,
    /// Bytes in a sample.
    unit: usize,
    sampling: Sampling,
}

impl Metadata {
    fn read(ini: &Ini<'_>, options: &ReadOptions) -> Result<Self> {
        let mut channels = ini.probes(1)?;
        for channel in &mut channels {
            let key = format!("{}{}", saved_keys::ROLE, channel.number + 1);
            channel.role = ini.text(&key).map(str::to_owned);
        }
        if channels.is_empty() {
            return Err(
                Error::nothing_to_judge("the session holds no logic channel")
                    .help("record with the logic channels on"),
            );
        }
        let unit: usize = ini.required("unitsize")?;
        if unit > size_of::<u64>() {
            return Err(too_many_channels());
        }
        if let Some(beyond) = channels
            .iter()
            .find(|channel| channel.number as usize >= 8 * unit)
        {
            return Err(Error::corrupt(format_args!(
                "`{}` lies outside a sample of {unit} bytes",
                beyond.name
            )));
        }
        Ok(Self {
            channels,
            unit,
            sampling: sampling(ini, options)?,
        })
    }
}

fn sampling(ini: &Ini<'_>, options: &ReadOptions) -> Result<Sampling> {
    match ini.optional("samplerate") {
        // The user's rate stands in for one that cannot be read.
        Err(_) if options.samplerate.is_some() => options.sampling(None),
        stated => options.sampling(stated?),
    }
}

fn traces(archive: &Archive, ini: &Ini<'_>, options: &ReadOptions) -> Result<Option<Traces>> {
    match ini.channels("analog", 1)? {
        none if none.is_empty() => Ok(None),
        channels => sigrok_volts::traces(archive, channels, sampling(ini, options)?),
    }
}

fn open(archive: &Archive, member: &Member, options: &ReadOptions) -> Result<Opened> {
    let text = member.text()?;
    let ini = Ini::parse(&text);
    let mut traces = traces(archive, &ini, options).map_err(|error| member.locate(error))?;
    let stem = ini.text("capturefile").unwrap_or("logic-1");
    let has_levels = archive
        .find(stem)
        .or(archive.find(&format!("{stem}-1")))
        .is_some();
    if let Some(traces) = traces.take_if(|_| !has_levels) {
        return Ok(Opened::of_traces(NAME, traces));
    }
    let Metadata {
        channels,
        unit,
        sampling,
    } = Metadata::read(&ini, options).map_err(|error| member.locate(error))?;

    let members = match archive.find(stem) {
        Some(single) => vec![single.clone()],
        None => archive.numbered(&format!("{stem}-"), 1)?,
    };
    let session = Session {
        samples: count_samples(&members, unit as u64)?,
        stretches: into_stretches(members, unit as u64),
        unit,
        bits: channels.iter().map(|channel| channel.number).collect(),
        clock: SampleClock::new(sampling.rate),
        cut_short: ini.text(saved_keys::CUT_SHORT).is_some(),
        threads: options.threads,
    };
    let header = Header::new(NAME, channels, sampling.resolution);
    Ok(Opened::light(header, session).with_traces(traces))
}

fn count_samples(members: &[Member], unit: u64) -> Result<u64> {
    match members
        .iter()
        .try_fold(0u64, |bytes, member| bytes.checked_add(member.size))
    {
        None => Err(Error::corrupt("its members' sizes are impossible")),
        Some(0) => Err(Error::nothing_to_judge("the session holds no samples")
            .help("record the capture again")),
        Some(bytes) if !bytes.is_multiple_of(unit) => Err(Error::cut_short("a sample")),
        Some(bytes) => Ok(bytes / unit),
    }
}

/// Members that begin on a sample, and so can be scanned without those before.
struct Stretch {
    first_sample: u64,
    members: Vec<Member>,
}

fn into_stretches(members: Vec<Member>, unit: u64) -> Vec<Stretch> {
    let mut stretches: Vec<Stretch> = Vec::new();
    let mut offset = 0u64;
    for member in members {
        let size = member.size;
        let is_inside_sample = !offset.is_multiple_of(unit);
        let is_short =
            |stretch: &Stretch| offset - stretch.first_sample * unit < LEAST_STRETCH_BYTES;
        match stretches.last_mut() {
            Some(last) if is_inside_sample || is_short(last) => last.members.push(member),
            _ => stretches.push(Stretch {
                first_sample: offset / unit,
                members: vec![member],
            }),
        }
        offset += size;
    }
    stretches
}

struct Session {
    stretches: Vec<Stretch>,
    samples: u64,
    unit: usize,
    /// Each channel's bit in a sample.
    bits: Vec<u32>,
    clock: SampleClock,
    cut_short: bool,
    threads: Threads,
}

enum Message {
    Found(Vec<Sample>),
    EndOfStretch,
    Failed(Error),
}

/// Batches that have been read, since fresh memory is slow to touch.
#[derive(Default)]
struct Spares(Mutex<Vec<Vec<Sample>>>);

impl Spares {
    fn keep(&self, batch: Vec<Sample>) {
        if let Ok(mut spares) = self.0.lock() {
            spares.push(batch);
        }
    }

    fn take(&self) -> Vec<Sample> {
        let spare = self.0.lock().ok().and_then(|mut spares| spares.pop());
        // A batch is sent once it is full, which one more part may have doubled.
        spare.unwrap_or_else(|| Vec::with_capacity(2 * BATCH_CHANGES))
    }
}

impl Source for Session {
    fn read(self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        let end = self.clock.time_of(self.samples)?;
        let gather = Gather::in_order(wanted.iter().map(|&channel| self.bits[channel]));
        let mut emit = |found: &mut Vec<Sample>| {
            out.push_sampled(Sampled::new(found, self.clock, &gather)?)?;
            found.clear();
            Ok(())
        };
        match self.threads {
            Threads::Allowed => self.scan_on_workers(gather.mask(), &mut emit)?,
            Threads::Forbidden => {
                let mut window = Window::default();
                let mut found = Vec::new();
                for stretch in &self.stretches {
                    self.scan(stretch, gather.mask(), &mut window, &mut found, &mut emit)?;
                }
            }
        }
        Ok(Ending {
            cut_short: self.cut_short,
            ..Ending::at(end)
        })
    }
}

/// Takes a batch of changes, and leaves an empty one in its place.
type Emit<'a> = dyn FnMut(&mut Vec<Sample>) -> Result<()> + 'a;

impl Session {
    /// The workers take the stretches in turn, and their queues are emptied in the same turn.
    fn scan_on_workers(&self, mask: u64, emit: &mut Emit<'_>) -> Result<()> {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let workers = cores.min(MOST_WORKERS).min(self.stretches.len());
        let spares = &Spares::default();
        thread::scope(|scope| {
            let mut queues = Vec::new();
            for worker in 0..workers {
                let (sender, queue) = mpsc::sync_channel(QUEUED_BATCHES);
                let share = self.stretches.iter().skip(worker).step_by(workers);
                thread::Builder::new()
                    .spawn_scoped(scope, move || self.work(share, mask, &sender, spares))?;
                queues.push(queue);
            }
            for queue in queues.iter().cycle().take(self.stretches.len()) {
                loop {
                    match queue.recv() {
                        Ok(Message::Found(mut found)) => {
                            emit(&mut found)?;
                            spares.keep(found);
                        }
                        Ok(Message::EndOfStretch) => break,
                        Ok(Message::Failed(error)) => return Err(error),
                        Err(_) => return Err(Error::corrupt("its reader gave up")),
                    }
                }
            }
            Ok(())
        })
    }

    fn work<'a>(
        &self,
        mut share: impl Iterator<Item = &'a Stretch>,
        mask: u64,
        queue: &SyncSender<Message>,
        spares: &Spares,
    ) {
        let send = |message| queue.send(message).map_err(|_| Error::interrupted());
        let mut window = Window::default();
        let mut found = spares.take();
        let outcome = share.try_for_each(|stretch| {
            self.scan(stretch, mask, &mut window, &mut found, &mut |found| {
                send(Message::Found(mem::replace(found, spares.take())))
            })?;
            send(Message::EndOfStretch)
        });
        if let Err(error) = outcome {
            // If nobody is listening, the failure that stopped them is the one to report.
            send(Message::Failed(error)).ok();
        }
    }

    fn scan(
        &self,
        stretch: &Stretch,
        mask: u64,
        window: &mut Window,
        found: &mut Vec<Sample>,
        emit: &mut Emit<'_>,
    ) -> Result<()> {
        let mut scanner = Scanner::new(self.unit, mask, stretch.first_sample);
        for member in &stretch.members {
            member.read_samples(window, &mut |piece| {
                for part in piece.chunks(BATCH_CHANGES) {
                    scanner.feed(part, found);
                    if found.len() >= BATCH_CHANGES {
                        emit(found)?;
                    }
                }
                Ok(())
            })?;
        }
        emit(found)
    }
}
