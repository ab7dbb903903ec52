//! One command of a `[build]` table, which is known to be one that can be run.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use lcdscope_bench::BuildSettings;
use lcdscope_core::source_code::Language;
use lcdscope_core::{Error, Result};

use super::program;
use super::project::Project;
use super::readable;

/// What a tool may call the firmware in `{output-folder}`, the best first.
const FIRMWARE_EXTENSIONS: [&str; 3] = ["elf", "hex", "ihx"];

pub struct Recipe {
    /// `None` for any.
    pub language: Option<Language>,
    pub program: PathBuf,
    arguments: Vec<String>,
    /// What it may read besides its sources. `None` if it is not confined.
    pub readable: Option<Vec<PathBuf>>,
    /// The folders that it or its table names, in which it may look for headers.
    pub folders: Vec<PathBuf>,
}

impl Recipe {
    pub fn new(
        (language, command): (Option<Language>, &[String]),
        settings: &BuildSettings,
        home: &Path,
        is_confined: bool,
    ) -> Result<Self> {
        let here = std::path::absolute(Path::new(".").join(home))?;
        let filled = |word: &String| word.replace(BuildSettings::HERE, &here.to_string_lossy());
        let command: &[String] = &command.iter().map(filled).collect::<Vec<_>>();
        let Some((program, arguments)) = command.split_first() else {
            return Err(Self::empty());
        };
        for names in [BuildSettings::SOURCES, BuildSettings::MAIN] {
            if let Some(word) = arguments
                .iter()
                .find(|it| it.contains(names) && *it != names)
            {
                let cause = format!("the build command has {names} inside `{word}`");
                let way_out = "make it an item of its own, so that no name is read as code";
                return Err(Error::invalid(cause).help(way_out));
            }
        }
        let program = program::find(program, home)?;
        let listed = settings.folders.iter().map(|folder| home.join(folder));
        let folders = readable::named_in(command).into_iter().chain(listed);
        let readable = || readable::paths(command, &settings.folders, &program, home);
        Ok(Self {
            language,
            readable: is_confined.then(readable).transpose()?,
            folders: folders.filter(|folder| folder.is_dir()).collect(),
            arguments: arguments.to_vec(),
            program,
        })
    }

    pub fn empty() -> Error {
        let error = Error::invalid("the build command is empty");
        error.help("list the program and its arguments, or remove the table")
    }

    pub fn has_output(&self) -> bool {
        BuildSettings::has_output(&self.arguments)
    }

    /// Whether it is told which files to build.
    pub fn names_files(&self) -> bool {
        let names = [BuildSettings::SOURCES, BuildSettings::MAIN];
        self.arguments
            .iter()
            .any(|word| names.contains(&word.as_str()))
    }

    /// To build `project`, which is in `folder`, into the empty folder `out`.
    pub fn arguments(
        &self,
        project: Option<&Project>,
        folder: &Path,
        out: &Path,
    ) -> Result<Vec<OsString>> {
        let project = project.ok_or_else(|| {
            let error = Error::missing("there is no source file to build");
            error.help("add the .c, .cpp, .S, .asm or .ino files")
        });
        let mut expanded = Vec::new();
        for word in &self.arguments {
            if word == BuildSettings::SOURCES {
                let sources = project.clone()?.sources(self.language.is_some())?;
                expanded.extend(sources.into_iter().map(OsString::from));
            } else if word == BuildSettings::MAIN {
                expanded.push(project.clone()?.main()?.into());
            } else {
                let word = word.replace(BuildSettings::FOLDER, &folder.to_string_lossy());
                let word = word.replace(BuildSettings::OUTPUT_FOLDER, &out.to_string_lossy());
                let output = Self::output_in(out);
                expanded.push(
                    word.replace(BuildSettings::OUTPUT, &output.to_string_lossy())
                        .into(),
                );
            }
        }
        Ok(expanded)
    }

    fn output_in(out: &Path) -> PathBuf {
        out.join("firmware.elf")
    }

    /// The firmware that it has made in `out`. A HEX with a bootloader has the longer name.
    pub fn firmware_in(&self, out: &Path) -> Option<PathBuf> {
        let rank = |path: &PathBuf| {
            let extension = path.extension()?;
            let place = FIRMWARE_EXTENSIONS.iter().position(|it| extension == *it)?;
            Some((*path != Self::output_in(out), place, path.as_os_str().len()))
        };
        // The simulator is not confined, and must not be led by a link to what the build cannot
        // read.
        let is_plain =
            |path: &PathBuf| path.is_file() && !(self.readable.is_some() && path.is_symlink());
        let made = std::fs::read_dir(out)
            .ok()?
            .flatten()
            .map(|entry| entry.path());
        let ranked = made
            .filter(is_plain)
            .filter_map(|path| Some((rank(&path)?, path)));
        ranked.min().map(|(_, path)| path)
    }
}
