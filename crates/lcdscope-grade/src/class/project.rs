//! Lays a student's source code out as they had it, for a compiler.

use std::collections::BTreeSet;
use std::path::PathBuf;

use lcdscope_core::source_code::is_compiled;

use super::entry::Entry;
use super::pick::has_firmware_name;
use crate::naming::{extension, stem};
use crate::owner::{Label, Namer};

/// Where each file goes. Empty if there is nothing to compile. What a link leads to is left out,
/// since a compiler quotes what it is given.
pub(super) fn layout(files: &[Entry]) -> Vec<(PathBuf, &Entry)> {
    let is_needed = |entry: &&Entry| {
        let is_own = !entry.escapes && !entry.is_linked;
        is_own && !entry.is_under(".pio") && !has_firmware_name(entry.name())
    };
    let needed: Vec<&Entry> = files.iter().filter(is_needed).collect();
    if !needed.iter().any(|entry| is_compiled(entry.name())) {
        return Vec::new();
    }
    let paths: Vec<Vec<String>> = needed.iter().map(|entry| own_path(entry)).collect();
    let shared = shared_folders(&paths);
    let safe = |part: &String| part.replace([':', '\\'], "_");
    let place = |path: &Vec<String>| path[shared..].iter().map(safe).collect();
    let mut layout: Vec<(PathBuf, &Entry)> = paths.iter().map(place).zip(needed).collect();

    let taken: BTreeSet<PathBuf> = layout.iter().map(|(path, _)| path.clone()).collect();
    let renamed = layout.iter().filter_map(|&(ref path, entry)| {
        let first_name = path.with_file_name(name_before_resubmission(entry)?);
        (!taken.contains(&first_name)).then_some((first_name, entry))
    });
    layout.extend(renamed.collect::<Vec<_>>());
    layout
}

/// Without what a platform has put in front of it.
fn own_path(entry: &Entry) -> Vec<String> {
    let mut parts = entry.parts.clone();
    let own_name = Label::of(&parts[0], parts.len() > 1).own_name;
    if let Some(name) = own_name.filter(|name| !name.starts_with('.')) {
        parts[0] = name;
    }
    parts
}

/// How many folders, from the top, hold all of the files.
fn shared_folders(paths: &[Vec<String>]) -> usize {
    let is_shared = |&depth: &usize| {
        let is_inside =
            |path: &Vec<String>| depth + 1 < path.len() && path[depth] == paths[0][depth];
        paths.iter().all(is_inside)
    };
    (0..paths[0].len()).take_while(is_shared).count()
}

/// Canvas calls a second `lcd.h` `lcd-1.h`, which no `#include` would find.
fn name_before_resubmission(entry: &Entry) -> Option<String> {
    let label = Label::of(entry.name(), false);
    let name = label
        .own_name
        .filter(|_| label.owner.namer != Namer::Moodle)?;
    let (first_stem, count) = stem(&name).rsplit_once('-')?;
    let is_renamed = extension(&name) == "h" && count.parse::<u32>().is_ok();
    is_renamed.then(|| format!("{first_stem}.h"))
}
