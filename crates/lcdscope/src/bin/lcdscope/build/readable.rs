//! What a confined build may read besides its sources: the toolchain, and what its table names.
//!
//! A *prefix* is a folder that software is installed under, such as `/usr` or `/opt/avr`. Only the
//! parts of one that hold programs, libraries and headers are granted, since a prefix may also be
//! someone's home.

use std::env;
use std::path::{Path, PathBuf};

use lcdscope_core::{Error, Result};

const SYSTEM_PREFIXES: [&str; 3] = ["/", "/usr", "/usr/local"];
/// What programs need in order to start, outside any prefix.
const SYSTEM_PATHS: [&str; 5] = [
    "/etc/ld.so.cache",
    "/dev/urandom",
    "/dev/zero",
    "/nix/store",
    "/gnu/store",
];
const PARTS: [&str; 9] = [
    "bin",
    "lib",
    "lib32",
    "lib64",
    "libexec",
    "include",
    "avr",
    "arm-none-eabi",
    "share/sdcc",
];
/// Any other prefix holds a toolchain only if it has one of these.
const SIGNS_OF_A_TOOLCHAIN: [&str; 3] = ["lib/gcc", "lib/clang", "share/sdcc"];
/// The compilers' options that may have a path joined on.
const PATH_OPTIONS: [&str; 11] = [
    "",
    "@",
    "-I",
    "-L",
    "-B",
    "-T",
    "-isystem",
    "-iquote",
    "-specs=",
    "--specs=",
    "--sysroot=",
];

/// Each with its links resolved. `home` is the folder of the file that has the table.
pub fn paths(
    command: &[String],
    folders: &[PathBuf],
    program: &Path,
    home: &Path,
) -> Result<Vec<PathBuf>> {
    let mut paths = vec![program.to_owned()];
    paths.extend(SYSTEM_PATHS.map(PathBuf::from));
    paths.extend(prefixes(program).flat_map(|prefix| PARTS.map(|part| prefix.join(part))));
    paths.extend(named_in(command));
    for folder in folders {
        let path = home.join(folder);
        if !path.exists() {
            let error = Error::missing(format!("there is no folder {}", path.display()));
            return Err(error.help("correct `folders` under [build]"));
        }
        paths.push(path);
    }
    let mut paths: Vec<PathBuf> = paths.iter().flat_map(|it| it.canonicalize()).collect();
    paths.sort();
    paths.dedup();
    Ok(paths)
}

/// The system's, and those of the toolchains that the program is in or could start.
fn prefixes(program: &Path) -> impl Iterator<Item = PathBuf> {
    let real_program = program.canonicalize().unwrap_or_default();
    let search_path = env::var_os("PATH").unwrap_or_default();
    let mut program_folders: Vec<PathBuf> = env::split_paths(&search_path).collect();
    program_folders.extend(real_program.parent().map(Path::to_owned));
    let is_toolchain = |prefix: &PathBuf| {
        let has = |sign: &&str| prefix.join(sign).is_dir();
        prefix.is_absolute() && SIGNS_OF_A_TOOLCHAIN.iter().any(has)
    };
    let parents = program_folders.into_iter();
    let parents = parents.filter_map(|folder| folder.parent().map(Path::to_owned));
    let system = SYSTEM_PREFIXES.into_iter().map(PathBuf::from);
    system.chain(parents.filter(is_toolchain))
}

/// The absolute paths in a command, also where one of its words is a line for a shell.
pub fn named_in(command: &[String]) -> Vec<PathBuf> {
    let pieces = command.iter().flat_map(|word| word.split([' ', ',']));
    let words = command.iter().map(String::as_str).chain(pieces);
    let mut paths = Vec::new();
    for word in words {
        let rests = PATH_OPTIONS.iter().filter_map(|it| word.strip_prefix(it));
        paths.extend(rests.map(PathBuf::from));
    }
    paths.retain(|path| path.is_absolute() && path.parent().is_some());
    paths
}

#[cfg(test)]
#[cfg(unix)]
mod tests {
    use super::*;

    #[test]
    fn a_command_names_the_paths_that_it_reads_and_no_others() {
        let command = [
            "cc",
            "-I/a b",
            "-Wl,-T,/c",
            "-DHOME=/home",
            "-Iown",
            "/",
            "{output}",
        ];
        let named = named_in(&command.map(str::to_owned));
        assert_eq!(named, ["/a b", "/a", "/c"].map(PathBuf::from));
    }
}
