//! Holds a build to so much memory, to files of so many bytes, and to any confinement.
//!
//! A limit must be set between starting a process and running the program in it. So this same
//! program is started, limits itself, and becomes the compiler.

use std::env;
use std::io;
use std::path::Path;
use std::process::{Command, ExitCode, ExitStatus};

use lcdscope_core::{Error, Result};

use super::confinement::Grants;

const GRANTS_VARIABLE: &str = "LCDSCOPE_BUILD_GRANTS";
const VARIABLE: &str = "LCDSCOPE_BUILD_MEMORY_MIB";
/// As a shell has it.
const CANNOT_START: u8 = 126;

/// Without `grants` it is not confined.
pub fn command(program: &Path, memory_mib: u32, grants: Option<&Grants>) -> io::Result<Command> {
    if !cfg!(unix) {
        return Ok(Command::new(program));
    }
    let mut command = Command::new(env::current_exe()?);
    command.env(VARIABLE, memory_mib.to_string()).arg(program);
    command.env(GRANTS_VARIABLE, serde_json::to_string(&grants)?);
    Ok(command)
}

pub fn require_started(status: ExitStatus, output: &str) -> Result<()> {
    if status.code() != Some(CANNOT_START.into()) {
        return Ok(());
    }
    let cause = format!("the build command cannot be started: {}", output.trim());
    Err(Error::equipment(cause).help("check that the program can be run"))
}

/// If this process was started to become a compiler, returns only if it could not.
pub fn serve() -> Option<ExitCode> {
    let memory_mib: u64 = env::var(VARIABLE).ok()?.parse().ok()?;
    eprintln!("{}", become_compiler(memory_mib));
    Some(ExitCode::from(CANNOT_START))
}

#[cfg(unix)]
fn become_compiler(memory_mib: u64) -> io::Error {
    use std::os::unix::process::CommandExt;

    use rustix::process::{Resource, Rlimit, setrlimit};

    /// What it prints goes to a file, so this bounds that too.
    const MOST_FILE_BYTES: u64 = 64 << 20;

    for (resource, most) in [
        (Resource::As, memory_mib << 20),
        (Resource::Fsize, MOST_FILE_BYTES),
        (Resource::Core, 0),
    ] {
        let (current, maximum) = (Some(most), Some(most));
        // It is refused only where the limit is lower already.
        setrlimit(resource, Rlimit { current, maximum }).ok();
    }
    if let Err(error) = enter_confinement() {
        return io::Error::other(format!("it cannot be confined: {error}"));
    }
    let mut words = env::args_os().skip(1);
    let mut command = Command::new(words.next().unwrap_or_default());
    command.env_remove(VARIABLE).env_remove(GRANTS_VARIABLE);
    command.args(words).exec()
}

#[cfg(unix)]
fn enter_confinement() -> Result<(), Box<dyn std::error::Error>> {
    let grants: Option<Grants> = serde_json::from_str(&env::var(GRANTS_VARIABLE)?)?;
    grants.as_ref().map_or(Ok(()), super::confinement::enter)
}

#[cfg(not(unix))]
fn become_compiler(_: u64) -> io::Error {
    io::ErrorKind::Unsupported.into()
}
