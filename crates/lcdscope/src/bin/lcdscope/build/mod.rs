//! Makes firmware from source code, by the command of a `[build]` table.

mod complaint;
mod confinement;
pub mod limits;
mod program;
mod readable;
mod sources;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use lcdscope_capture::interrupt;
use lcdscope_check::BuildSettings;
use lcdscope_check::toml_text::Parsed;
use lcdscope_core::{Error, Result, Span};
use tempfile::TempDir;

use self::confinement::Grants;
use crate::child;
use crate::output::resolved;
use crate::scratch::private_folder;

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
    /// What it may read besides its sources. `None` if it is not confined.
    readable: Option<Vec<PathBuf>>,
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
    /// and never among the sources. `confines_by_default` holds where the table is silent.
    pub fn new(settings: &BuildSettings, home: &Path, confines_by_default: bool) -> Result<Self> {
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
        let program = program::find(program, home)?;
        let mut readable = None;
        if settings.confine.unwrap_or(confines_by_default) {
            confinement::try_out().map_err(cannot_confine)?;
            readable = Some(readable::paths(settings, &program, home)?);
        }
        Ok(Self {
            program,
            readable,
            arguments: arguments.to_vec(),
            has_output: settings.has_output(),
            timeout: settings.timeout.map_or(DEFAULT_TIMEOUT, Parsed::value),
            memory_mib: settings.memory_mib.unwrap_or(DEFAULT_MEMORY_MIB),
        })
    }

    /// Refuses if confinement would leave open to the source code any part of the `class`, or the
    /// whole of one of the other `private` paths.
    pub fn require_hidden(&self, class: &Path, private: &[PathBuf]) -> Result<()> {
        let class = resolved(class);
        let private: Vec<PathBuf> = private.iter().map(|path| resolved(path)).collect();
        for open in self.readable.iter().flatten() {
            let within = private
                .iter()
                .chain([&class])
                .find(|path| path.starts_with(open));
            if let Some(path) = within.or(open.starts_with(&class).then_some(&class)) {
                let (path, open) = (path.display(), open.display());
                let cause =
                    format!("a build may read {open}, and so could give away what is in {path}");
                let way_out =
                    "move what the build needs into a folder of its own, outside the class";
                return Err(Error::invalid(cause).help(way_out));
            }
        }
        Ok(())
    }

    /// Runs in `folder`. The outer error is this machine's.
    pub fn build(&self, folder: &Path) -> Result<Result<Built, Failure>> {
        let folder = folder.canonicalize()?;
        let scratch = private_folder()?;
        let firmware = scratch.path().join("firmware.elf");
        let arguments = match self.expanded(&folder, &firmware) {
            Ok(arguments) => arguments,
            Err(error) => {
                let output = String::new();
                return Ok(Err(Failure { error, output }));
            }
        };
        let grants = self.readable.clone().map(|readable| Grants {
            readable,
            writable: vec![folder.clone(), scratch.path().into(), "/dev/null".into()],
        });
        let mut command = limits::command(&self.program, self.memory_mib, grants.as_ref())?;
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
                complaint::of(status, &output, self.readable.is_some())
            }
            Some(_) if firmware.as_ref().is_some_and(|path| !self.has_made(path)) => {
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

    /// The simulator is not confined, and must not be led by a link to what the build cannot read.
    fn has_made(&self, firmware: &Path) -> bool {
        firmware.is_file() && !(self.readable.is_some() && firmware.is_symlink())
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

fn cannot_confine(why: String) -> Error {
    Error::equipment(format!("this system cannot confine a build: {why}")).help(
        "use Linux 5.13 or later; or, if nothing is private, set `confine = false` under [build]",
    )
}

/// A compiler's words cannot show a full disk, since source code can make it say anything.
fn require_room(scratch: &Path) -> Result<()> {
    const PROBE_BYTES: usize = 1 << 20;

    let path = scratch.join("room");
    std::fs::write(&path, vec![1; PROBE_BYTES])
        .map_err(|error| Error::from(error).while_writing(scratch.display()))
}
