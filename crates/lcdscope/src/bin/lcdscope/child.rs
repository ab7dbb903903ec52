//! Runs another program with a deadline.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use lcdscope_capture::{Span, interrupt};

pub struct Finished {
    /// `None` if it was stopped, at its deadline or by Ctrl-C.
    pub status: Option<ExitStatus>,
    output: File,
}

impl Finished {
    /// The last `most_bytes` that it wrote to either stream.
    pub fn output(&mut self, most_bytes: u64) -> io::Result<String> {
        let mut bytes = Vec::new();
        self.output.seek(SeekFrom::Start(self.output.metadata()?.len().saturating_sub(most_bytes)))?;
        (&self.output).take(most_bytes).read_to_end(&mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}

pub fn run(command: &mut Command, timeout: Span) -> io::Result<Finished> {
    // A file, not a pipe: a daemon that the command leaves behind would hold a pipe open for ever.
    let output = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(output.try_clone()?);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    let (mut child, started) = (command.spawn()?, Instant::now());
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(Finished { status: Some(status), output });
        }
        if started.elapsed() >= timeout.to_duration() || interrupt::is_requested() {
            stop(&mut child)?;
            return Ok(Finished { status: None, output });
        }
        thread::sleep((started.elapsed() / 16).clamp(Duration::from_micros(300), Duration::from_millis(20)));
    }
}

/// With whatever it started, so that a flash script's own programmer does not keep the port.
fn stop(child: &mut Child) -> io::Result<()> {
    if cfg!(unix) {
        // The standard library cannot signal a group. If the shell cannot either, the child alone is killed below.
        Command::new("/bin/sh")
            .args(["-c", r#"kill -s KILL -- "-$0""#, &child.id().to_string()])
            .stderr(Stdio::null())
            .status()
            .ok();
    }
    child.kill().and_then(|()| child.wait()).map(drop)
}
