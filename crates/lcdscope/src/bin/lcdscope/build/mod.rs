//! Makes firmware from source code, by the command of a `[build]` table.

mod complaint;
pub mod limits;
mod program;
mod sources;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use lcdscope_capture::interrupt;
use lcdscope_check::BuildSettings;
use lcdscope_check::toml_text::Parsed;
use lcdscope_core::{Error, Result, Span};
use tempfile::TempDir;

use crate::child;

const DEFAULT_TIMEOUT: Span = Span::from_ms(60_000);
const DEFAULT_MEMORY_MIB: u32 = 2_048;
/// A compiler's first complaints are the ones that matter.
const OUTPUT_BYTES_KEPT: u64 = 8 << 10;

/// A command that is known to be one that can be run.
pub struct Builder {
    program: PathBuf,
    arguments: Vec<String>,
    has_output: bool,
    timeout: Span,
    memory_mib: u32,
}

/// The firmware lasts as long as this does.
pub struct Built {
    firmware: Option<PathBuf>,
    _scratch: TempDir,
}

impl Built {
    /// `None` if the command has no `{output}`, and so leaves its work where it likes.
    pub fn firmware(&self) -> Option<&PathBuf> {
        self.firmware.as_ref()
    }
}

/// The source code is at fault, and not this machine.
pub struct Failure {
    pub error: Error,
    /// What the command printed.
    pub output: String,
}

impl Builder {
    /// `home` is the folder of the file that has the table. The program is looked for from there,
    /// and never among the sources.
    pub fn new(settings: &BuildSettings, home: &Path) -> Result<Self> {
        let Some((program, arguments)) = settings.command.split_first() else {
            let error = Error::invalid("the build command is empty");
            return Err(error.help("list the program and its arguments, or remove the table"));
        };
        let sources = BuildSettings::SOURCES;
        let holds_sources = |word: &&String| word.contains(sources) && *word != sources;
        if let Some(word) = arguments.iter().find(holds_sources) {
            let error = Error::invalid(format!("the build command has {sources} inside `{word}`"));
            return Err(error.help("make it an item of its own, so that no name is read as code"));
        }
        Ok(Self {
            program: program::find(program, home)?,
            arguments: arguments.to_vec(),
            has_output: settings.has_output(),
            timeout: settings.timeout.map_or(DEFAULT_TIMEOUT, Parsed::value),
            memory_mib: settings.memory_mib.unwrap_or(DEFAULT_MEMORY_MIB),
        })
    }

    /// Runs in `folder`. The outer error is this machine's.
    pub fn build(&self, folder: &Path) -> Result<Result<Built, Failure>> {
        let folder = folder.canonicalize()?;
        let scratch = tempfile::tempdir()?;
        let firmware = scratch.path().join("firmware.elf");
        let arguments = match self.expanded(&folder, &firmware) {
            Ok(arguments) => arguments,
            Err(error) => {
                let output = String::new();
                return Ok(Err(Failure { error, output }));
            }
        };
        let mut command = limits::command(&self.program, self.memory_mib)?;
        command
            .args(arguments)
            .current_dir(&folder)
            .env("TMPDIR", scratch.path())
            .env("LC_ALL", "C");
        let mut finished = child::run(&mut command, self.timeout)?;
        if interrupt::is_requested() {
            return Err(Error::interrupted());
        }
        let output = finished.first_output(OUTPUT_BYTES_KEPT)?;
        let output = output.replace(&format!("{}/", folder.display()), "");
        let firmware = self.has_output.then_some(firmware);
        let error = match finished.status {
            None => Error::invalid(format!("the build timed out after {}", self.timeout))
                .help("look for an #include that never ends, or raise `timeout` under [build]"),
            Some(status) if !status.success() => {
                limits::require_started(status, &output)?;
                require_room(scratch.path())?;
                complaint::of(status, &output)
            }
            Some(_) if firmware.as_ref().is_some_and(|path| !path.is_file()) => {
                Error::missing("the build ended well, and made no firmware")
                    .help("have its command write the ELF or HEX file to {output}")
            }
            Some(_) => {
                let _scratch = scratch;
                return Ok(Ok(Built { firmware, _scratch }));
            }
        };
        Ok(Err(Failure { error, output }))
    }

    fn expanded(&self, folder: &Path, firmware: &Path) -> Result<Vec<OsString>> {
        let mut expanded = Vec::new();
        for word in &self.arguments {
            if word == BuildSettings::SOURCES {
                expanded.extend(sources::under(folder)?.into_iter().map(OsString::from));
                continue;
            }
            let word = word.replace(BuildSettings::FOLDER, &folder.to_string_lossy());
            let word = word.replace(BuildSettings::OUTPUT, &firmware.to_string_lossy());
            expanded.push(word.into());
        }
        Ok(expanded)
    }
}

/// A compiler's words cannot show a full disk, since source code can make it say anything.
fn require_room(scratch: &Path) -> Result<()> {
    const PROBE_BYTES: usize = 1 << 20;

    let path = scratch.join("room");
    std::fs::write(&path, vec![1; PROBE_BYTES])
        .map_err(|error| Error::from(error).while_writing(scratch.display()))
}
