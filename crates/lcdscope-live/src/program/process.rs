//! Starting `sigrok-cli`, and reading its log.

use std::io::{self, BufRead, BufReader, Read};
use std::process::{ChildStderr, ChildStdout, Command, Stdio};
use std::thread;

use lcdscope_core::{Error, Result};

use crate::diagnose::MOST_LOG_LINES;
use crate::stop::Stop;

const MOST_ANSWER_BYTES: u64 = 1 << 20;
/// A line of the log with any of these, in any case, is a complaint.
const COMPLAINTS: [&str; 7] = [
    "fail", "error", "unable", "invalid", "not ", "no dev", "unknown",
];

pub(super) struct Pipes {
    pub output: ChildStdout,
    pub log: ChildStderr,
}

/// What a short command printed.
pub(super) struct Answer {
    pub output: String,
    /// Its last complaints.
    pub log: Vec<String>,
}

pub(super) fn spawn(arguments: &[&str], stop: &Stop) -> Result<Pipes> {
    let mut command = Command::new("sigrok-cli");
    command
        .args(arguments)
        // Held open: an endless recording ends at any input, and at the end of it.
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    // Out of the terminal's reach: Ctrl-C is ours to handle.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let mut child = command.spawn().map_err(cannot_start)?;
    let output = child.stdout.take();
    let log = child.stderr.take();
    let earlier = stop.child().replace(child);
    if let Some(mut earlier) = earlier {
        earlier.wait().ok();
    }
    match (output, log) {
        (Some(output), Some(log)) => Ok(Pipes { output, log }),
        _ => Err(Error::equipment("sigrok-cli gave no output")),
    }
}

fn cannot_start(error: io::Error) -> Error {
    if error.kind() != io::ErrorKind::NotFound {
        return Error::equipment(format!("sigrok-cli cannot be started: {error}"));
    }
    let way_out = "install it (`sudo apt install sigrok-cli`, `brew install sigrok-cli`, or from \
                   sigrok.org), or build lcdscope with `--features live`";
    Error::missing("the program sigrok-cli is not installed").help(way_out)
}

/// Runs a short command to its end.
pub(super) fn ask(arguments: &[&str], stop: &Stop) -> Result<Answer> {
    let Pipes { output, log } = spawn(arguments, stop)?;
    let log = thread::Builder::new().spawn(move || read_log(log, |_| ()))?;
    let mut bytes = Vec::new();
    output.take(MOST_ANSWER_BYTES).read_to_end(&mut bytes)?;
    Ok(Answer {
        output: String::from_utf8_lossy(&bytes).into_owned(),
        log: log.join().unwrap_or_default(),
    })
}

/// Shows every line to `each`, and returns the last few complaints.
pub(super) fn read_log(log: ChildStderr, mut each: impl FnMut(&str)) -> Vec<String> {
    let mut kept = Vec::new();
    for line in BufReader::new(log).split(b'\n').map_while(io::Result::ok) {
        let line = String::from_utf8_lossy(&line).trim().to_owned();
        each(&line);
        let lower_case = line.to_lowercase();
        if COMPLAINTS.iter().any(|word| lower_case.contains(word)) {
            kept.push(line);
        }
        if kept.len() > MOST_LOG_LINES {
            kept.remove(0);
        }
    }
    kept
}
