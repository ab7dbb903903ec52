//! Runs another program with a deadline.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use lcdscope_capture::interrupt;
use lcdscope_core::Span;

/// The pause between looks at the child grows with its age, so that a quick one is not kept
/// waiting.
const PAUSES_PER_AGE: u32 = 16;
const SHORTEST_PAUSE: Duration = Duration::from_micros(300);
const LONGEST_PAUSE: Duration = Duration::from_millis(20);

pub struct Finished {
    /// `None` if it was stopped, at its deadline or by Ctrl-C.
    pub status: Option<ExitStatus>,
    output: File,
}

impl Finished {
    /// The first `most_bytes` that it wrote to either stream.
    pub fn first_output(&mut self, most_bytes: u64) -> io::Result<String> {
        self.output_from(0, most_bytes)
    }

    /// The last `most_bytes` of the same.
    pub fn last_output(&mut self, most_bytes: u64) -> io::Result<String> {
        let start = self.output.metadata()?.len().saturating_sub(most_bytes);
        self.output_from(start, most_bytes)
    }

    fn output_from(&mut self, start: u64, most_bytes: u64) -> io::Result<String> {
        let mut bytes = Vec::new();
        self.output.seek(SeekFrom::Start(start))?;
        (&self.output).take(most_bytes).read_to_end(&mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}

pub fn run(command: &mut Command, timeout: Span) -> io::Result<Finished> {
    // A file, not a pipe: a daemon that the command leaves behind would hold a pipe open for ever.
    let output = tempfile::tempfile()?;
    command
        .stdin(Stdio::null())
        .stdout(output.try_clone()?)
        .stderr(output.try_clone()?);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    let mut child = command.spawn()?;
    let started = Instant::now();
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(Finished {
                status: Some(status),
                output,
            });
        }
        if started.elapsed() >= timeout.to_duration() || interrupt::is_requested() {
            stop(&mut child)?;
            return Ok(Finished {
                status: None,
                output,
            });
        }
        let pause = started.elapsed() / PAUSES_PER_AGE;
        thread::sleep(pause.clamp(SHORTEST_PAUSE, LONGEST_PAUSE));
    }
}

/// With whatever it started, so that a flash script's own programmer does not keep the port.
fn stop(child: &mut Child) -> io::Result<()> {
    #[cfg(unix)]
    {
        use rustix::process::{Pid, Signal, kill_process_group};
        // If this fails, the child alone is killed below.
        kill_process_group(Pid::from_child(child), Signal::KILL).ok();
    }
    child.kill()?;
    child.wait()?;
    Ok(())
}
