//! Knows lcdscope's files in a folder that has no record of them: one that an earlier release
//! wrote, or that was copied without its hidden files.
//!
//! Such a file is taken to be ours if it opens and closes as ours do, and is not newer than the
//! main file of its run.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::time::Duration;

/// How much is looked at, at each end.
const END_BYTES: u64 = 8 << 10;
/// The files of one run are written, and later copied, within this time of each other.
const ONE_RUN: Duration = Duration::from_secs(120);

const VERDICTS: [&str; 4] = ["PASS", "FAIL", "INCONCLUSIVE", "ERROR"];
const COMPARISON_ENDINGS: [&str; 2] = ["They differ.", "Nothing differs beyond the resolution."];
/// Each table, and its first column.
const TABLES: [(&str, &str); 6] = [
    ("strobes", "strobe"),
    ("transfers", "at_ns"),
    ("percentiles", "rule"),
    ("margins", "report"),
    ("statistics", ""),
    ("grades", "student"),
];

/// Those of `names` that are ours. There are none unless `main_file` is.
pub fn among(folder: &Path, main_file: &str, names: impl Iterator<Item = String>) -> Vec<String> {
    if !looks_ours(folder, main_file) {
        return Vec::new();
    }
    let is_ours = |name: &String| !is_newer(folder, name, main_file) && looks_ours(folder, name);
    names.filter(is_ours).collect()
}

/// Whether `name` was written well after `other`.
pub fn is_newer(folder: &Path, name: &str, other: &str) -> bool {
    let written = |name: &str| fs::metadata(folder.join(name))?.modified();
    match (written(name), written(other)) {
        (Ok(own), Ok(other)) => own.duration_since(other).is_ok_and(|gap| gap > ONE_RUN),
        _ => true,
    }
}

fn looks_ours(folder: &Path, name: &str) -> bool {
    let Ok([head, tail]) = ends_of(&folder.join(name)) else {
        return false;
    };
    let last_line = tail.lines().last().unwrap_or_default();
    let is_json_with = |keys: [&str; 2]| {
        head.starts_with('{') && last_line == "}" && keys.iter().all(|key| head.contains(key))
    };
    let first_column = |stem| TABLES.iter().find(|it| it.0 == stem).map(|it| it.1);
    match name.rsplit_once('.').unwrap_or_default() {
        ("report", "json") => is_json_with(["\"schema\": ", "\"verdict\": "]),
        ("comparison", "json") => is_json_with(["\"schema\": ", "\"differs\": "]),
        (_, "json") => is_json_with(["\"score\": ", "\"output\": "]),
        ("report", "txt") => {
            // The verdict's line may be wrapped.
            let mut lines = tail.lines().rev();
            let last = lines
                .find(|line| !line.starts_with(' '))
                .unwrap_or_default();
            VERDICTS.iter().any(|verdict| last.starts_with(verdict))
        }
        ("comparison", "txt") => COMPARISON_ENDINGS.contains(&last_line),
        (_, "html") => {
            let has_policy =
                head.contains("Content-Security-Policy\" content=\"default-src 'none'");
            head.starts_with("<!doctype html>") && has_policy && last_line == "</html>"
        }
        (_, "svg") => {
            let has_backdrop = head.contains("/2000/svg\">\n<rect x=\"0\" y=\"0\"");
            head.starts_with("<svg width=") && has_backdrop && last_line == "</svg>"
        }
        (_, "vcd") => {
            let opening = "$timescale 1ps $end\n$scope module lcd $end\n$var wire 1 a ";
            head.starts_with(opening) && last_line.starts_with('#')
        }
        (_, "gtkw") => head.starts_with("[dumpfile] \"pins.vcd\"") && last_line.starts_with("lcd."),
        (_, "pvs") => head.starts_with("[General]\nviews=1\nmeta_objs=") && last_line.contains('='),
        (stem, "csv") => first_column(stem).is_some_and(|it| head.starts_with(it)),
        (_, "parquet") => head.starts_with("PAR1") && tail.contains("Polars"),
        _ => false,
    }
}

/// With Unix's line ends, since git may have changed them.
fn ends_of(path: &Path) -> io::Result<[String; 2]> {
    let metadata = fs::symlink_metadata(path)?;
    if !metadata.is_file() {
        return Err(io::ErrorKind::InvalidInput.into());
    }
    let file = File::open(path)?;
    let from = |start: u64| -> io::Result<String> {
        let mut bytes = Vec::new();
        (&file).seek(SeekFrom::Start(start))?;
        (&file).take(END_BYTES).read_to_end(&mut bytes)?;
        let text = String::from_utf8_lossy(&bytes).replace('\r', "");
        Ok(text.trim_start_matches('\u{feff}').to_owned())
    };
    Ok([from(0)?, from(metadata.len().saturating_sub(END_BYTES))?])
}
