//! sigrok sessions (`.sr`). Members are inflated and scanned on worker threads, and their changes joined in order.

use std::io::Read;
use std::sync::mpsc::{self, SyncSender};
use std::thread;

use super::ini::Ini;
use super::{Opened, required_rate, too_many_channels};
use crate::archive::{Archive, Member};
use crate::record::{CUT_SHORT_KEY, ROLE_KEY};
use crate::scan::Scanner;
use crate::{Emitter, Ending, Error, Gather, Header, OpenOptions, Result, SampleClock, Source};

/// Small enough that the scan finds the inflated bytes still in the processor's cache.
const PIECE_BYTES: usize = 128 << 10;
/// With the piece's size, these bound the changes waiting in each worker's queue.
const BATCH_CHANGES: usize = 16 << 10;
const QUEUED_BATCHES: usize = 3;
const MOST_WORKERS: usize = 3;

pub(crate) fn open(archive: &Archive, metadata: &Member, options: &OpenOptions) -> Result<Opened> {
    let text = metadata.text()?;
    let ini = Ini::parse(&text);
    let describe = || -> Result<_> {
        let mut channels = ini.probes(1)?;
        for channel in &mut channels {
            channel.role = ini.text(&format!("{ROLE_KEY}{}", channel.number + 1)).map(str::to_owned);
        }
        if channels.is_empty() {
            return Err(Error::new("the session holds no logic channel").help("record with the logic channels on"));
        }
        let unit: usize = ini.required("unitsize")?;
        if unit > 8 {
            return Err(too_many_channels());
        }
        if let Some(beyond) = channels.iter().find(|channel| channel.number as usize >= 8 * unit) {
            return Err(Error::corrupt(format_args!("`{}` lies outside a sample of {unit} bytes", beyond.name)));
        }
        let stated = ini.optional("samplerate").or_else(|error| options.samplerate.map(|_| None).ok_or(error))?;
        Ok((channels, unit, required_rate(stated, options)?))
    };
    let (channels, unit, (rate, resolution)) = describe().map_err(|error| metadata.blame(error))?;

    let stem = ini.text("capturefile").unwrap_or("logic-1");
    let members = match archive.find(stem) {
        Some(single) => vec![single.clone()],
        None => archive.numbered(&format!("{stem}-"), 1)?,
    };
    let (stretches, samples) = into_stretches(members, unit as u64)?;
    let bits = channels.iter().map(|channel| channel.number).collect();
    let cut_short = ini.text(CUT_SHORT_KEY).is_some();
    let session = Session { stretches, samples, unit, bits, clock: SampleClock::new(rate), cut_short };
    Ok((Header::new("sigrok session", channels, resolution), Box::new(session)))
}

/// Members that begin on a sample, and so can be scanned without those before.
struct Stretch {
    first_sample: u64,
    members: Vec<Member>,
}

fn into_stretches(members: Vec<Member>, unit: u64) -> Result<(Vec<Stretch>, u64)> {
    let (mut stretches, mut bytes, mut start) = (Vec::<Stretch>::new(), 0u64, 0);
    for member in members {
        let size = member.size;
        match stretches.last_mut() {
            Some(last) if !bytes.is_multiple_of(unit) || bytes - start < 1 << 20 => last.members.push(member),
            _ => {
                stretches.push(Stretch { first_sample: bytes / unit, members: vec![member] });
                start = bytes;
            }
        }
        bytes = bytes.checked_add(size).ok_or_else(|| Error::corrupt("its members' sizes are impossible"))?;
    }
    match bytes {
        0 => Err(Error::new("the session holds no samples").help("record the capture again")),
        _ if !bytes.is_multiple_of(unit) => Err(Error::cut_short("a sample")),
        _ => Ok((stretches, bytes / unit)),
    }
}

struct Session {
    stretches: Vec<Stretch>,
    samples: u64,
    unit: usize,
    bits: Vec<u32>,
    clock: SampleClock,
    cut_short: bool,
}

/// Sample numbers and values, or `None` at the end of a stretch.
type Message = Result<Option<Vec<(u64, u64)>>>;

impl Source for Session {
    fn read(self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        let end = self.clock.time_of(self.samples)?;
        let gather = Gather::in_order(wanted.iter().map(|&channel| self.bits[channel]));
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let workers = cores.min(MOST_WORKERS).min(self.stretches.len());
        thread::scope(|scope| -> Result<()> {
            let (session, mask) = (&*self, gather.mask());
            let spawn = |worker| -> Result<_> {
                let (sender, queue) = mpsc::sync_channel(QUEUED_BATCHES);
                let work = move || {
                    let mut piece = vec![0; PIECE_BYTES];
                    let mut mine = session.stretches.iter().skip(worker).step_by(workers);
                    if let Err(error) = mine.try_for_each(|stretch| session.scan(stretch, mask, &mut piece, &sender)) {
                        // If nobody is listening, the failure that stopped them is the one to report.
                        sender.send(Err(error)).ok();
                    }
                };
                thread::Builder::new().spawn_scoped(scope, work)?;
                Ok(queue)
            };
            let queues = (0..workers).map(spawn).collect::<Result<Vec<_>>>()?;
            for queue in queues.iter().cycle().take(self.stretches.len()) {
                while let Some(batch) = queue.recv().map_err(|_| Error::corrupt("its reader gave up"))?? {
                    for (sample, value) in batch {
                        out.push(self.clock.time_of(sample)?, gather.apply(value), 0)?;
                    }
                }
            }
            Ok(())
        })?;
        Ok(Ending { cut_short: self.cut_short, ..Ending::at(end) })
    }
}

impl Session {
    fn scan(&self, stretch: &Stretch, mask: u64, piece: &mut [u8], queue: &SyncSender<Message>) -> Result<()> {
        let send = |batch| queue.send(Ok(batch)).map_err(|_| Error::new("stopped"));
        let mut scanner = Scanner::new(self.unit, mask, stretch.first_sample);
        let mut found = Vec::new();
        for member in &stretch.members {
            let mut reader = member.reader()?;
            while let count @ 1.. = reader.read(piece).map_err(|error| member.blame(error))? {
                for part in piece[..count].chunks(BATCH_CHANGES) {
                    scanner.feed(part, &mut found);
                    if found.len() >= BATCH_CHANGES {
                        send(Some(std::mem::replace(&mut found, Vec::with_capacity(BATCH_CHANGES * 5 / 4))))?;
                    }
                }
            }
        }
        send(Some(found))?;
        send(None)
    }
}
