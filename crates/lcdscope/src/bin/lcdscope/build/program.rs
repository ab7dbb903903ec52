//! Finds a build's program before the build moves into the folder of the sources, where a relative
//! path would name one of their files.

use std::env;
use std::path::{Path, PathBuf};

use lcdscope_core::{Error, Result};

pub fn find(name: &str, home: &Path) -> Result<PathBuf> {
    let folders: Vec<PathBuf> = if name.contains(['/', '\\']) {
        vec![std::path::absolute(Path::new(".").join(home))?]
    } else {
        let path = env::var_os("PATH").unwrap_or_default();
        let folders = env::split_paths(&path);
        folders.filter(|folder| folder.is_absolute()).collect()
    };
    let names = [
        name.to_owned(),
        format!("{name}{}", env::consts::EXE_SUFFIX),
    ];
    let mut paths = (folders.iter()).flat_map(|folder| names.iter().map(|it| folder.join(it)));
    paths.find(|path| path.is_file()).ok_or_else(|| {
        Error::equipment(format!(
            "the build command's program, `{name}`, was not found"
        ))
        .help("install it, or correct its name under [build]")
    })
}
