//! Runs a job in a process of its own, since firmware can crash or hang simavr, and make it print.
//!
//! That process is this same program. Its standard input is a socket, over which the job goes one
//! way, and batches of levels and then the log come back. Its other streams go nowhere.

use std::env;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::process::{Child, Command, ExitCode, Stdio};
use std::time::Duration;

use byteorder::{LittleEndian, ReadBytesExt, WriteBytesExt};
use lcdscope_capture::interrupt;
use lcdscope_core::{Error, Result, Setting, Time, prose};

use crate::job::{Job, Levels, Log};
use crate::machine;

const VARIABLE: &str = "LCDSCOPE_SIMULATOR";
/// A stride takes milliseconds, even on a busy machine.
const SILENCE: Duration = Duration::from_secs(20);
/// Ctrl-C ends the other process a moment before this one hears of it.
const TIME_TO_HEAR: Duration = Duration::from_millis(50);

// What opens each message.
const BATCH: u8 = 1;
const LOG: u8 = 2;

/// If this process was started to simulate, does that, and returns its exit code. A program that
/// simulates must call this before anything else.
pub fn serve() -> Option<ExitCode> {
    env::var_os(VARIABLE)?;
    Some(answer().map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS))
}

fn answer() -> io::Result<()> {
    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let mut line = String::new();
    BufReader::new(&socket).read_line(&mut line)?;
    let job: Job = serde_json::from_str(&line)?;
    let mut out = BufWriter::with_capacity(64 << 10, &socket);
    let log = machine::run(&job, |batch, reached| {
        out.write_u8(BATCH)?;
        out.write_i64::<LittleEndian>(reached.ps())?;
        out.write_u64::<LittleEndian>(batch.len() as u64)?;
        for levels in batch {
            out.write_i64::<LittleEndian>(levels.at.ps())?;
            out.write_u128::<LittleEndian>(levels.high)?;
            out.write_u128::<LittleEndian>(levels.unknown)?;
        }
        out.flush()
    })?;
    out.write_u8(LOG)?;
    serde_json::to_writer(&mut out, &log)?;
    out.flush()
}

/// How a job ended.
pub(crate) enum Outcome {
    Done(Box<Log>),
    /// By Ctrl-C, at this time.
    Interrupted(Time),
}

impl Outcome {
    pub fn log(self) -> Result<Log> {
        match self {
            Self::Done(log) => Ok(*log),
            Self::Interrupted(_) => Err(Error::interrupted()),
        }
    }
}

/// Ends the process with the job, however that ends.
struct Simulator(Child);

impl Drop for Simulator {
    fn drop(&mut self) {
        // It has usually ended by itself.
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

enum Message {
    /// With the time that the run has reached.
    Batch(Vec<Levels>, Time),
    Log(Box<Log>),
}

/// `take` gets each batch of levels, and the time that the run has reached.
pub(crate) fn run(
    job: &Job,
    mut take: impl FnMut(&[Levels], Time) -> Result<()>,
) -> Result<Outcome> {
    let (mut simulator, socket) = start(job).map_err(|error| {
        Error::equipment(format!("the simulator cannot be started: {error}"))
            .help("free some memory, and try again")
    })?;
    let mut socket = BufReader::with_capacity(64 << 10, socket);
    let mut reached = Time::ZERO;
    while !interrupt::is_requested() {
        match receive(&mut socket) {
            Ok(Message::Log(log)) => return Ok(Outcome::Done(log)),
            Ok(Message::Batch(batch, at)) => {
                reached = at;
                take(&batch, reached)?;
            }
            Err(error) => {
                std::thread::sleep(TIME_TO_HEAR);
                if !interrupt::is_requested() {
                    return Err(simulator.failure(job, &error, reached));
                }
            }
        }
    }
    Ok(Outcome::Interrupted(reached))
}

fn start(job: &Job) -> io::Result<(Simulator, UnixStream)> {
    let (mut ours, theirs) = UnixStream::pair()?;
    ours.set_read_timeout(Some(SILENCE))?;
    let child = Command::new(env::current_exe()?)
        .env(VARIABLE, "1")
        .stdin(OwnedFd::from(theirs))
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?;
    let simulator = Simulator(child);
    let mut line = serde_json::to_vec(job)?;
    line.push(b'\n');
    ours.write_all(&line)?;
    Ok((simulator, ours))
}

fn receive(socket: &mut impl Read) -> io::Result<Message> {
    if socket.read_u8()? == LOG {
        return Ok(Message::Log(serde_json::from_reader(socket)?));
    }
    let reached = Time::from_ps(socket.read_i64::<LittleEndian>()?);
    let mut batch = Vec::new();
    for _ in 0..socket.read_u64::<LittleEndian>()? {
        batch.push(Levels {
            at: Time::from_ps(socket.read_i64::<LittleEndian>()?),
            high: socket.read_u128::<LittleEndian>()?,
            unknown: socket.read_u128::<LittleEndian>()?,
        });
    }
    Ok(Message::Batch(batch, reached))
}

impl Simulator {
    fn failure(&mut self, job: &Job, error: &io::Error, reached: Time) -> Error {
        let how = match self.0.try_wait() {
            Ok(Some(status)) => format!("crashed ({status})"),
            _ if error.kind() == io::ErrorKind::WouldBlock => "hung".to_owned(),
            _ => format!("was lost ({error})"),
        };
        let cause = format!("the simulator {how} on this firmware, some time after {reached}");
        Error::invalid(cause).help(prose![
            format!(
                "that is usual for a program that is not for the {}",
                job.chip.part
            ),
            ", so name its part with ",
            Setting::Mcu,
        ])
    }
}
