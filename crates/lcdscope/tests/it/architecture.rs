//! What `docs/architecture.md` says that each crate never knows, and the style that rustfmt cannot
//! keep.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::process::Command;

use lcdscope_check::RuleId;

use crate::support::root;

const WIDEST_LINE: usize = 100;

/// Every crate that `name` needs in order to be built, with all its features.
fn dependencies(name: &str) -> BTreeSet<String> {
    let output = Command::new(env!("CARGO"))
        .current_dir(root())
        .args(["tree", "--frozen", "--all-features", "--edges=normal"])
        .args(["--prefix=none", "--package", name])
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    let listing = String::from_utf8(output.stdout).unwrap();
    let names = listing.lines().filter_map(|line| line.split(' ').next());
    names.map(str::to_owned).collect()
}

struct SourceFile {
    /// From `crates/`.
    path: String,
    text: String,
}

fn source_files() -> Vec<SourceFile> {
    let crates = root().join("crates");
    let mut folders = vec![crates.clone()];
    let mut files = Vec::new();
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            if path.is_dir() && !path.ends_with("target") {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                files.push(SourceFile {
                    text: fs::read_to_string(&path).unwrap(),
                    path: path.strip_prefix(&crates).unwrap().display().to_string(),
                });
            }
        }
    }
    assert!(files.len() > 100, "only {} files were found", files.len());
    files
}

/// Without its tests and comments.
fn code_lines(text: &str) -> impl Iterator<Item = &str> {
    let (before_tests, _) = text.split_once("\nmod tests {").unwrap_or((text, ""));
    (before_tests.lines()).filter(|line| !line.trim_start().starts_with("//"))
}

#[test]
fn code_after_a_test_module_in_another_file_is_read() {
    let text = "#[cfg(test)]\nmod tests;\nuse one;\n#[cfg(test)]\nmod tests {\n    use other;\n}";
    let lines = Vec::from_iter(code_lines(text).filter(|line| line.contains("use")));
    assert_eq!(lines, ["use one;"]);
}

/// A module, as its path with no extension: `lcdscope-check/src/rules`.
fn module_of(path: &str) -> &str {
    let ends = ["/mod.rs", "/lib.rs", "/main.rs", ".rs"];
    ends.iter().find_map(|end| path.strip_suffix(end)).unwrap()
}

/// The module that a line imports from, if that is in the same crate.
fn imported<'a>(line: &str, module: &str, modules: &BTreeSet<&'a str>) -> Option<&'a str> {
    let (_, path) = line.split_once("use ")?;
    let mut names = path.split([':', ';', ' ']).filter(|name| !name.is_empty());
    let mut found = match names.next()? {
        "self" => module,
        "super" => module.rsplit_once('/')?.0,
        "crate" if module.contains("/bin/") => "lcdscope/src/bin/lcdscope",
        "crate" => &module[..module.find("/src")? + "/src".len()],
        _ => return None,
    };
    for name in names {
        // A list may name modules as well as items, so it says nothing sure.
        if name.starts_with('{') && found.ends_with("/src") {
            return None;
        }
        match modules.get(format!("{found}/{name}").as_str()) {
            Some(inner) => found = inner,
            None => break,
        }
    }
    modules.get(found).copied()
}

type Imports = BTreeMap<String, BTreeSet<String>>;

/// What each module imports from its own crate. Tests may import anything.
fn imports() -> Imports {
    let files = source_files();
    let modules: BTreeSet<&str> = files.iter().map(|file| module_of(&file.path)).collect();
    let mut imports = Imports::new();
    for SourceFile { path, text } in files.iter().filter(|it| !it.path.contains("/tests")) {
        let module = module_of(path);
        let others = code_lines(text).filter_map(|line| imported(line, module, &modules));
        let others = others.filter(|other| *other != module).map(str::to_owned);
        imports.insert(module.to_owned(), others.collect());
    }
    assert!(imports["lcdscope-live/src/acquire"].contains("lcdscope-live/src/device"));
    imports
}

/// The imports that are left once all that import nothing, or that nothing imports, are taken away.
fn circles(mut imports: Imports) -> Vec<String> {
    loop {
        let before = imports.clone();
        imports.retain(|module, others| {
            others.retain(|other| before.contains_key(other));
            !others.is_empty() && before.values().any(|theirs| theirs.contains(module))
        });
        if imports == before {
            let line = |(module, others)| format!("{module} imports {others:?}");
            return imports.into_iter().map(line).collect();
        }
    }
}

/// Each import as one between two neighbours: the folders or files at which the paths part.
fn between_neighbours(imports: &Imports) -> Imports {
    let mut lifted = Imports::new();
    for (module, others) in imports {
        for other in others {
            let paths = [module, other].map(|path| Vec::from_iter(path.split('/')));
            let mut names = paths[0].iter().zip(&paths[1]);
            if let Some(depth) = names.position(|(one, other)| one != other) {
                let [from, to] = paths.map(|path| path[..=depth].join("/"));
                lifted.entry(from).or_default().insert(to);
            }
        }
    }
    lifted
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    assert_eq!(circles(imports()).join("\n"), "");
}

#[test]
fn no_folders_import_each_other_in_a_circle() {
    let import = |from: &str, to: &str| (from.to_owned(), BTreeSet::from([to.to_owned()]));
    let crossed = Imports::from([import("src/a/x", "src/b/y"), import("src/b/z", "src/a/w")]);
    assert_eq!(circles(between_neighbours(&crossed)).len(), 2);
    assert_eq!(circles(between_neighbours(&imports())).join("\n"), "");
}

#[test]
fn judging_and_rendering_need_no_files_and_no_command_line() {
    for name in [
        "core",
        "analogue",
        "hd44780",
        "recognise",
        "check",
        "report",
    ] {
        let needed = dependencies(&format!("lcdscope-{name}"));
        assert!(needed.contains("lcdscope-core"), "{needed:?}");
        for barred in [
            "lcdscope-capture",
            "clap",
            "ctrlc",
            "zip",
            "tempfile",
            "rayon",
        ] {
            assert!(!needed.contains(barred), "{name} depends on {barred}");
        }
    }
    assert!(!dependencies("lcdscope-hd44780").contains("toml"));
}

#[test]
fn the_driver_shares_nothing_with_the_checker() {
    let needed = dependencies("lcdscope-driver");
    assert_eq!(Vec::from_iter(needed), ["embedded-hal", "lcdscope-driver"]);
}

#[test]
fn only_a_rules_own_file_spells_its_id() {
    // Also a key of JSON, of a profile or of a sigrok session, or a word for a part of the module.
    let other_meanings = [
        "screen",
        "contention",
        "power-on",
        "probe",
        "level",
        "tr",
        "tf",
    ];
    let exempt = ["/rules/", "/tests/", "-testkit/", "-firmware/"];
    for SourceFile { path, text } in source_files() {
        if exempt.iter().any(|part| path.contains(part)) {
            continue;
        }
        for line in code_lines(&text) {
            for id in RuleId::ALL.map(RuleId::id) {
                let is_spelt = line.contains(&format!("\"{id}\""));
                assert!(!is_spelt || other_meanings.contains(&id), "{path}: {line}");
            }
        }
    }
}

/// rustfmt leaves strings, comments and macros as they are.
#[test]
fn no_line_is_wider_than_rustfmt_would_make_it() {
    for SourceFile { path, text } in source_files() {
        for line in text.lines() {
            assert!(line.chars().count() <= WIDEST_LINE, "{path}: {line}");
        }
    }
}
