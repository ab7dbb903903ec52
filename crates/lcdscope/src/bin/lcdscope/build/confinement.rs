//! Confines a build, so that source code cannot pull another file into a message or into its
//! firmware. A confined process, and all that it starts, can open only the paths that it was
//! granted, and no socket.
//!
//! On Linux, Landlock guards the files. It does not cover every kind of socket, so a seccomp filter
//! guards the network. No other system is supported.

use std::path::PathBuf;
use std::thread;

use serde::{Deserialize, Serialize};

/// What a build may open. A folder stands for all that is under it.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Grants {
    /// To read and to run.
    pub readable: Vec<PathBuf>,
    pub writable: Vec<PathBuf>,
}

/// Whether this system can confine a build. The error says why not.
pub fn try_out() -> Result<(), String> {
    // Confinement holds for one thread, and ends with it.
    let trial = thread::spawn(|| enter(&Grants::default()).map_err(|error| error.to_string()));
    trial.join().unwrap_or_else(|_| Err("it crashed".into()))
}

/// Confines the calling thread for good.
#[cfg(target_os = "linux")]
pub fn enter(grants: &Grants) -> Result<(), Box<dyn std::error::Error>> {
    use landlock::{
        ABI, Access, AccessFs, Ruleset, RulesetAttr, RulesetCreatedAttr, RulesetStatus,
        path_beneath_rules,
    };
    use seccompiler::{BpfProgram, SeccompAction, SeccompFilter};

    // An older kernel enforces the rights that it knows, and reading is among the first.
    let (all, read) = (AccessFs::from_all(ABI::V5), AccessFs::from_read(ABI::V5));
    let status = Ruleset::default()
        .handle_access(all)?
        .create()?
        .add_rules(path_beneath_rules(&grants.readable, read))?
        .add_rules(path_beneath_rules(&grants.writable, all))?
        .restrict_self()?;
    if status.ruleset == RulesetStatus::NotEnforced {
        return Err("Landlock is missing from its kernel, or switched off".into());
    }

    // A ring of io_uring could open a socket without the usual call.
    let calls = [libc::SYS_socket, libc::SYS_io_uring_setup];
    #[allow(clippy::useless_conversion, reason = "it is 32 bits on some targets")]
    let filter = SeccompFilter::new(
        calls.map(|call| (i64::from(call), Vec::new())).into(),
        SeccompAction::Allow,
        SeccompAction::Errno(libc::EACCES as u32),
        std::env::consts::ARCH.try_into()?,
    )?;
    Ok(seccompiler::apply_filter(&BpfProgram::try_from(filter)?)?)
}

#[cfg(not(target_os = "linux"))]
pub fn enter(_: &Grants) -> Result<(), Box<dyn std::error::Error>> {
    Err("that takes Linux".into())
}
