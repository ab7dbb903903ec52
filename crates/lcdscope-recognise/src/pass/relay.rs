//! Runs the source and the look-ahead on a thread of their own, beside the bus and its listener.

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::{mem, panic, thread};

use lcdscope_core::{Error, Result, Time};
use lcdscope_hd44780::{Marked, PinChange, Setup};

use super::outlet::Outlet;

/// Enough that waking the other thread costs little beside them.
const BATCH_CHANGES: usize = 8 << 10;
/// Bounds the memory between the two threads.
const QUEUED_BATCHES: usize = 8;

struct Batch {
    changes: Vec<PinChange>,
    marks: Vec<Marked>,
}

impl Default for Batch {
    fn default() -> Self {
        Self {
            // It is sent once it is full, and so with some to spare.
            changes: Vec::with_capacity(2 * BATCH_CHANGES),
            marks: Vec::new(),
        }
    }
}

enum Message {
    Begin(Box<Setup>),
    FirstRefusal(Time),
    Read(Batch),
}

struct Relay {
    batch: Batch,
    messages: SyncSender<Message>,
    /// Batches that have been read, since fresh memory is slow to touch.
    spares: Receiver<Batch>,
}

/// Runs `front` on another thread, and passes all that it puts out on to `outlet`.
pub(super) fn run<T: Send + 'static>(
    front: impl FnOnce(&mut dyn Outlet) -> Result<T> + Send + 'static,
    outlet: &mut dyn Outlet,
) -> Result<T> {
    let (sender, messages) = mpsc::sync_channel(QUEUED_BATCHES);
    let (give_back, spares) = mpsc::channel();
    let mut relay = Relay {
        batch: Batch::default(),
        messages: sender,
        spares,
    };
    // Not scoped: when the outlet fails, a source blocked on a pipe must not hold up the error.
    let thread = thread::Builder::new().spawn(move || {
        let outcome = front(&mut relay);
        relay.send_batch().and(outcome)
    })?;
    for message in messages {
        match message {
            Message::Begin(setup) => outlet.begin(&setup)?,
            Message::FirstRefusal(at) => outlet.first_refusal(at)?,
            Message::Read(mut batch) => {
                outlet.read(&batch.changes, &batch.marks);
                outlet.flush()?;
                batch.changes.clear();
                batch.marks.clear();
                // The other thread may be done.
                give_back.send(batch).ok();
            }
        }
    }
    thread.join().unwrap_or_else(|it| panic::resume_unwind(it))
}

impl Relay {
    fn send(&self, message: Message) -> Result<()> {
        self.messages
            .send(message)
            .map_err(|_| Error::interrupted())
    }

    fn send_batch(&mut self) -> Result<()> {
        let spare = self.spares.try_recv().unwrap_or_default();
        let batch = mem::replace(&mut self.batch, spare);
        self.send(Message::Read(batch))
    }
}

impl Outlet for Relay {
    fn begin(&mut self, setup: &Setup) -> Result<()> {
        self.send(Message::Begin(Box::new(setup.clone())))
    }

    fn first_refusal(&mut self, at: Time) -> Result<()> {
        self.send_batch()?;
        self.send(Message::FirstRefusal(at))
    }

    fn read(&mut self, changes: &[PinChange], marks: &[Marked]) {
        self.batch.changes.extend_from_slice(changes);
        self.batch.marks.extend_from_slice(marks);
    }

    fn flush(&mut self) -> Result<()> {
        if self.batch.changes.len() < BATCH_CHANGES {
            return Ok(());
        }
        self.send_batch()
    }
}
