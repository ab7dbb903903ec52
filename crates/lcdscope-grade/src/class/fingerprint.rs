//! What tells a copy of a student's source code: the files that a compiler would read, whatever
//! they are called. Notes, project files and headers that nothing includes are left out, so that
//! adding one hides no copy.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use lcdscope_core::Result;
use lcdscope_core::source_code::is_compiled;
use sha2::{Digest, Sha256};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
/// How C and the assembler take another file in.
const DIRECTIVES: [&str; 2] = ["include", "incbin"];

/// `files` are all that was handed in.
pub(super) fn of_sources<'a>(files: impl Iterator<Item = &'a Path>) -> Result<Vec<u8>> {
    let mut unread = Vec::new();
    let mut others: BTreeMap<String, Vec<&Path>> = BTreeMap::new();
    for path in files {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if is_compiled(&name) {
            unread.push(path);
        } else {
            others.entry(name.into_owned()).or_default().push(path);
        }
    }
    let mut digests = BTreeSet::new();
    while let Some(path) = unread.pop() {
        let mut bytes = fs::read(path)?;
        bytes.retain(|&byte| byte != b'\r');
        let text = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&bytes);
        let text = text.trim_ascii();
        if !text.is_empty() {
            digests.insert(Sha256::digest(text).to_vec());
        }
        for name in String::from_utf8_lossy(text).lines().filter_map(included) {
            unread.extend(others.remove(name).unwrap_or_default());
        }
    }
    Ok(Sha256::digest(Vec::from_iter(digests).concat()).to_vec())
}

/// The name of the file that a line takes in, without its folder.
fn included(line: &str) -> Option<&str> {
    let (_, rest) = DIRECTIVES.iter().find_map(|word| line.split_once(word))?;
    let path = rest.split(['"', '<', '>']).nth(1)?;
    path.rsplit(['/', '\\']).next()
}
