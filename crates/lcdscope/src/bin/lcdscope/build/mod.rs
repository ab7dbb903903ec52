//! Makes firmware from source code, by the commands of a `[build]` table.

mod complaint;
mod confinement;
mod files;
mod includes;
pub mod limits;
mod program;
mod project;
mod readable;
mod recipe;
pub mod stand_in;

use std::fs;
use std::path::{Path, PathBuf};

use lcdscope_bench::BuildSettings;
use lcdscope_capture::interrupt;
use lcdscope_check::toml_text::Parsed;
use lcdscope_core::source_code::Language;
use lcdscope_core::{Error, Result, Span};
use tempfile::TempDir;

use self::confinement::Grants;
use self::files::Exclusions;
use self::includes::Search;
use self::project::Project;
use self::recipe::Recipe;
use crate::child;
use crate::output::resolved;
use crate::scratch::private_folder;

const DEFAULT_TIMEOUT: Span = Span::from_ms(60_000);
const DEFAULT_MEMORY_MIB: u32 = 2_048;
/// A compiler's first complaints are the ones that matter.
const OUTPUT_BYTES_KEPT: u64 = 8 << 10;

/// A table whose commands are known to be ones that can be run.
pub struct Builder {
    /// The one for any language comes last.
    recipes: Vec<Recipe>,
    exclusions: Exclusions,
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
    /// and never among the sources. `confines_by_default` holds where the table is silent.
    pub fn new(settings: &BuildSettings, home: &Path, confines_by_default: bool) -> Result<Self> {
        let is_confined = settings.confine.unwrap_or(confines_by_default);
        let recipe = |command| Recipe::new(command, settings, home, is_confined);
        let recipes: Vec<Recipe> = settings.commands().map(recipe).collect::<Result<_>>()?;
        if recipes.is_empty() {
            return Err(Recipe::empty());
        }
        if is_confined {
            confinement::try_out().map_err(cannot_confine)?;
        }
        Ok(Self {
            recipes,
            exclusions: Exclusions::new(&settings.exclude)?,
            timeout: settings.timeout.map_or(DEFAULT_TIMEOUT, Parsed::value),
            memory_mib: settings.memory_mib.unwrap_or(DEFAULT_MEMORY_MIB),
        })
    }

    /// Refuses if confinement would leave open to the source code any part of the `class`, or the
    /// whole of one of the other `private` paths.
    pub fn require_hidden(&self, class: &Path, private: &[PathBuf]) -> Result<()> {
        let class = resolved(class);
        let private: Vec<PathBuf> = private.iter().map(|path| resolved(path)).collect();
        for open in self
            .recipes
            .iter()
            .flat_map(|it| it.readable.iter().flatten())
        {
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

    /// Runs in `folder`, which is the user's own. The outer error is this machine's.
    pub fn build(&self, folder: &Path) -> Result<Result<Built, Failure>> {
        let folder = folder.canonicalize()?;
        // Such a command finds its own files, and its folder may be a large one.
        let project = match &self.recipes[..] {
            [only] if only.language.is_none() && !only.names_files() => None,
            _ => Project::of(&folder, &self.files_in(&folder)?.0),
        };
        match self.recipe_for(project.as_ref()) {
            Ok(recipe) => self.run(recipe, project.as_ref(), &folder),
            Err(error) => Ok(Err(error.into())),
        }
    }

    /// The same in a scratch copy, which is first made to suit this system and the command.
    pub fn build_copy(&self, folder: &Path) -> Result<Result<Built, Failure>> {
        let root = &folder.canonicalize()?;
        let (files, excluded) = self.files_in(root)?;
        let project = Project::of(root, &files);
        let recipe = match self.recipe_for(project.as_ref()) {
            Ok(recipe) => recipe,
            Err(error) => return Ok(Err(error.into())),
        };
        // Arduino's tools build all that lies beside a sketch.
        if recipe.language == Some(Language::Arduino) {
            (excluded.iter()).try_for_each(|file| fs::remove_file(root.join(file)))?;
        }
        let search = Search {
            root,
            files: &files,
            is_anywhere: project.as_ref().is_some_and(|it| it.has_list),
            folders: &recipe.folders,
        };
        search.respell_all()?;
        self.run(recipe, project.as_ref(), root)
    }

    /// Those that count, and those that are excluded.
    fn files_in(&self, folder: &Path) -> Result<(Vec<PathBuf>, Vec<PathBuf>)> {
        let files = files::under(folder)?.into_iter();
        Ok(files.partition(|file| !self.exclusions.cover(file)))
    }

    fn recipe_for(&self, project: Option<&Project>) -> Result<&Recipe> {
        let language = project.map_or(Language::C, |project| project.language);
        let suits = |it: &&Recipe| it.language.is_none_or(|own| own == language);
        let found = self.recipes.iter().find(suits);
        found.ok_or_else(|| complaint::no_recipe(language))
    }

    fn run(
        &self,
        recipe: &Recipe,
        project: Option<&Project>,
        folder: &Path,
    ) -> Result<Result<Built, Failure>> {
        let scratch = private_folder()?;
        let out = scratch.path().join("out");
        fs::create_dir(&out).map_err(|error| Error::from(error).while_writing(out.display()))?;
        let arguments = match recipe.arguments(project, folder, &out) {
            Ok(arguments) => arguments,
            Err(error) => return Ok(Err(error.into())),
        };
        let grants = recipe.readable.clone().map(|readable| Grants {
            readable,
            writable: vec![folder.into(), scratch.path().into(), "/dev/null".into()],
        });
        let mut command = limits::command(&recipe.program, self.memory_mib, grants.as_ref())?;
        command
            .args(arguments)
            .current_dir(folder)
            .env("TMPDIR", scratch.path())
            .env("LC_ALL", "C");
        let mut finished = child::run(&mut command, self.timeout)?;
        if interrupt::is_requested() {
            return Err(Error::interrupted());
        }
        let output = finished.first_output(OUTPUT_BYTES_KEPT)?;
        let output = output.replace(&format!("{}/", folder.display()), "");
        let firmware = recipe.firmware_in(&out);
        let error = match finished.status {
            None => Error::invalid(format!("the build timed out after {}", self.timeout))
                .help("look for an #include that never ends, or raise `timeout` under [build]"),
            Some(status) if !status.success() => {
                limits::require_started(status, &output)?;
                require_room(scratch.path())?;
                // A command for any language may well be for C alone.
                let language = project.filter(|_| recipe.language.is_none());
                let error = language.and_then(|it| complaint::of_wrong_tool(it.language, &output));
                error.unwrap_or_else(|| complaint::of(status, &output, grants.is_some()))
            }
            Some(_) if recipe.has_output() && firmware.is_none() => {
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
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let output = String::new();
        Self { error, output }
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
