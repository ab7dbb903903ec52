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
    let before_tests = text.lines().take_while(|line| *line != "#[cfg(test)]");
    before_tests.filter(|line| !line.trim_start().starts_with("//"))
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

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let files = source_files();
    let modules: BTreeSet<&str> = files.iter().map(|file| module_of(&file.path)).collect();
    let mut imports: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for SourceFile { path, text } in &files {
        let module = module_of(path);
        let others = code_lines(text).filter_map(|line| imported(line, module, &modules));
        imports.insert(module, others.filter(|other| *other != module).collect());
    }
    assert!(imports["lcdscope-live/src/acquire"].contains("lcdscope-live/src/device"));
    // What is left, once modules that import nothing or that nothing imports are taken away, is in
    // a circle.
    loop {
        let before = imports.clone();
        imports.retain(|module, others| {
            let is_imported = before.values().any(|theirs| theirs.contains(module));
            is_imported && others.iter().any(|other| before.contains_key(other))
        });
        if imports.len() == before.len() {
            break;
        }
    }
    assert_eq!(Vec::from_iter(imports.into_keys()), [""; 0]);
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
