//! Runs a reader on a thread of its own, so that parsing and judging overlap.

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

use lcdscope_core::{
    Change, Emitter, Ending, Error, Result, Samples, Sink, Source, Survey, TraceSource, drain,
};

/// Bounds the memory between the two threads.
const QUEUED_BATCHES: usize = 8;

pub(crate) struct OnThread(pub Box<dyn Source>);

enum Message {
    Changes(Vec<Change>),
    Gap,
}

struct Forward(SyncSender<Message>);

impl Forward {
    fn send(&self, message: Message) -> Result<()> {
        self.0.send(message).map_err(|_| Error::interrupted())
    }
}

impl Sink for Forward {
    fn changes(&mut self, changes: &[Change]) -> Result<()> {
        self.send(Message::Changes(changes.to_vec()))
    }

    fn gap(&mut self) -> Result<()> {
        self.send(Message::Gap)
    }
}

impl Source for OnThread {
    fn survey(&mut self) -> Result<Option<Survey>> {
        self.0.survey()
    }

    fn read(self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        let (sender, messages) = mpsc::sync_channel(QUEUED_BATCHES);
        let wanted = wanted.to_vec();
        // Not scoped: when the sink fails, a reader blocked on a pipe must not hold up the error.
        let reader =
            thread::Builder::new().spawn(move || drain(self.0, &wanted, &mut Forward(sender)))?;
        for message in messages {
            match message {
                Message::Changes(batch) => out.pass_on(&batch)?,
                Message::Gap => out.gap()?,
            }
        }
        reader
            .join()
            .map_err(|_| Error::corrupt("its reader gave up"))?
    }
}

/// The same for traces. The thread starts with the first read.
pub(crate) struct TracesOnThread {
    unstarted: Option<Box<dyn TraceSource>>,
    batches: Option<Receiver<Result<Samples>>>,
}

impl TracesOnThread {
    pub fn new(source: Box<dyn TraceSource>) -> Self {
        Self {
            unstarted: Some(source),
            batches: None,
        }
    }
}

impl TraceSource for TracesOnThread {
    fn read(&mut self, wanted: &[usize], samples: &mut Samples) -> Result<()> {
        if let Some(source) = self.unstarted.take() {
            let (sender, batches) = mpsc::sync_channel(QUEUED_BATCHES);
            let wanted = wanted.to_vec();
            thread::Builder::new().spawn(move || read_ahead(source, &wanted, &sender))?;
            self.batches = Some(batches);
        }
        let batch = self
            .batches
            .as_ref()
            .and_then(|batches| batches.recv().ok());
        samples.append(batch.ok_or_else(|| Error::corrupt("its reader gave up"))??);
        Ok(())
    }
}

/// Until nobody is listening. Past the end, each batch is empty.
fn read_ahead(
    mut source: Box<dyn TraceSource>,
    wanted: &[usize],
    sender: &SyncSender<Result<Samples>>,
) {
    loop {
        let mut batch = Samples::of(wanted.len());
        let outcome = source.read(wanted, &mut batch).map(|()| batch);
        let has_failed = outcome.is_err();
        if sender.send(outcome).is_err() || has_failed {
            return;
        }
    }
}
