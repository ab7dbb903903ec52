//! Which files of a folder are to be built, and in which language.
//!
//! An IDE keeps a *list* of its project's files, and builds no others. Without one, every source
//! file counts. A file that another includes is built as a part of that one.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use lcdscope_core::source_code::{Language, included_path, is_compiled};
use lcdscope_core::text::joined;
use lcdscope_core::{Error, Result};
use regex_lite::Regex;

use super::files::find_as_windows;

const MOST_SOURCES: usize = 1_000;
/// By the end of its path: each kind of list, and how many folders above it its paths start. They
/// are those of Microchip Studio, AVR Studio 4, Keil and MPLAB X.
const LISTS: [(&str, usize); 7] = [
    (".cproj", 0),
    (".cppproj", 0),
    (".asmproj", 0),
    (".aps", 0),
    (".uvproj", 0),
    (".uvprojx", 0),
    ("nbproject/configurations.xml", 1),
];
/// How those name a file.
const LISTED: &str = r#"(?:<Compile Include="|<SOURCEFILE>|<FilePath>|<itemPath>)([^"<]+)"#;

pub struct Project {
    pub language: Language,
    /// Never empty, and in order.
    sources: Vec<PathBuf>,
    pub has_list: bool,
    root: PathBuf,
}

fn language_of(file: &Path) -> Option<Language> {
    Language::of(&file.to_string_lossy())
}

/// It starts with `./`, so that no name can pass for an option.
fn argument(file: &Path) -> PathBuf {
    Path::new(".").join(file)
}

impl Project {
    /// `files` are those under `root` that are not excluded. `None` if none is source code.
    pub fn of(root: &Path, files: &[PathBuf]) -> Option<Self> {
        let sources = files.iter().filter(|file| language_of(file).is_some());
        let mut sources: Vec<PathBuf> = sources.cloned().collect();
        let listed = listed(root, files).filter(|list| sources.iter().any(|it| list.contains(it)));
        if let Some(list) = &listed {
            sources.retain(|file| list.contains(file));
        }
        Some(Self {
            language: sources.iter().filter_map(|file| language_of(file)).min()?,
            sources,
            has_list: listed.is_some(),
            root: root.to_owned(),
        })
    }

    /// For `{sources}`. A command for one language gets no file of another's tools.
    pub fn sources(&self, is_for_language: bool) -> Result<Vec<PathBuf>> {
        let is_foreign = |file: &Path| {
            let is_assembly = language_of(file) == Some(Language::Assembly);
            is_for_language && is_assembly && self.language != Language::Assembly
        };
        let roots = self.roots()?.into_iter().filter(|file| !is_foreign(file));
        Ok(roots.map(argument).collect())
    }

    /// For `{main}`.
    pub fn main(&self) -> Result<PathBuf> {
        let mut candidates = self.roots()?;
        candidates.retain(|file| language_of(file) == Some(self.language));
        let entry = if self.language == Language::Arduino {
            "setup"
        } else {
            "main"
        };
        let signs: [&dyn Fn(&Path) -> bool; 3] = [
            &|file| file.file_stem() == file.parent().and_then(Path::file_name),
            &|file| {
                self.text_of(file)
                    .replace(' ', "")
                    .contains(&format!("{entry}("))
            },
            &|file| {
                file.file_stem()
                    .is_some_and(|it| it.eq_ignore_ascii_case("main"))
            },
        ];
        for sign in signs {
            if candidates.iter().any(|file| sign(file)) {
                candidates.retain(|file| sign(file));
            }
        }
        if let [main] = candidates[..] {
            return Ok(argument(main));
        }
        let names = joined(
            candidates.iter().take(4).map(|it| it.to_string_lossy()),
            " or ",
        );
        let error = Error::ambiguous(format!("the program may start in {names}"));
        Err(error.help("hand in one program"))
    }

    fn text_of(&self, file: &Path) -> String {
        String::from_utf8_lossy(&fs::read(self.root.join(file)).unwrap_or_default()).into_owned()
    }

    /// The sources that no other includes.
    fn roots(&self) -> Result<Vec<&Path>> {
        if self.sources.len() > MOST_SOURCES {
            let error = Error::over_limit("the number of source files", MOST_SOURCES);
            return Err(error.help("keep only the project's own"));
        }
        let mut included = BTreeSet::new();
        for file in &self.sources {
            let text = self.text_of(file);
            let paths = (text.lines()).filter_map(|line| line.get(included_path(line.as_bytes())?));
            let folder = file.parent().unwrap_or(file);
            let compiled = paths.filter(|path| is_compiled(path)).take(MOST_SOURCES);
            included.extend(compiled.filter_map(|path| find_as_windows(&self.root, folder, path)));
        }
        let all = self.sources.iter().map(PathBuf::as_path);
        let roots: Vec<&Path> = all.clone().filter(|it| !included.contains(*it)).collect();
        Ok(if roots.is_empty() {
            all.collect()
        } else {
            roots
        })
    }
}

/// The source files in the project's list. `None` unless there is one list, and all are there.
fn listed(root: &Path, files: &[PathBuf]) -> Option<BTreeSet<PathBuf>> {
    let mut lists = files.iter().filter_map(|file| {
        let path = file.to_string_lossy().replace('\\', "/").to_lowercase();
        let (_, depth) = LISTS.iter().find(|(end, _)| path.ends_with(end))?;
        Some((file, file.ancestors().nth(depth + 1)?))
    });
    let (list, start) = lists.next().filter(|_| lists.next().is_none())?;
    let text = lcdscope_capture::text::read_file(&root.join(list)).ok()?;
    let pattern = Regex::new(LISTED).ok()?;
    let paths = pattern.captures_iter(&text).filter_map(|it| it.get(1));
    let paths = paths.map(|it| it.as_str()).filter(|path| is_compiled(path));
    let found = paths.map(|path| find_as_windows(root, start, &path.replace("&amp;", "&")));
    found.take(MOST_SOURCES + 1).collect()
}
