//! What tells a copy of a student's source code: the files that a compiler would read, whatever
//! they are called. Comments, indentation, notes, project files and headers that nothing includes
//! are left out, so that adding one hides no copy.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use lcdscope_core::Result;
use lcdscope_core::source_code::is_compiled;
use sha2::{Digest, Sha256};

use crate::naming::extension;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
/// In these files a semicolon opens a comment.
const ASSEMBLY_EXTENSIONS: [&str; 3] = ["s", "asm", "inc"];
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
        let is_assembly =
            ASSEMBLY_EXTENSIONS.contains(&extension(&path.to_string_lossy()).as_str());
        let code = without_comments(text, is_assembly);
        let lines = code.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
        let lines: Vec<&[u8]> = lines.filter(|line| !line.is_empty()).collect();
        let text = &lines.join(&b'\n');
        if !text.is_empty() {
            digests.insert(Sha256::digest(text).to_vec());
        }
        for name in String::from_utf8_lossy(text).lines().filter_map(included) {
            unread.extend(others.remove(name).unwrap_or_default());
        }
    }
    Ok(Sha256::digest(Vec::from_iter(digests).concat()).to_vec())
}

fn without_comments(mut rest: &[u8], is_assembly: bool) -> Vec<u8> {
    let mut code = Vec::new();
    // The mark that opened the string or the character which is being read.
    let mut quote = None;
    while let Some(&byte) = rest.first() {
        let line_length = || rest.iter().take_while(|&&byte| byte != b'\n').count();
        let (length, is_code) = match (quote, rest) {
            (None, [b'/', b'*', inside @ ..]) => {
                let end = inside.windows(2).position(|pair| pair == b"*/");
                (end.map_or(rest.len(), |end| end + "/**/".len()), false)
            }
            (None, [b'/', b'/', ..]) => (line_length(), false),
            (None, [b';', ..]) if is_assembly => (line_length(), false),
            (Some(_), [b'\\', _, ..]) => (2, true),
            _ => {
                quote = match quote {
                    None => matches!(byte, b'"' | b'\'').then_some(byte),
                    Some(mark) => (byte != mark && byte != b'\n').then_some(mark),
                };
                (1, true)
            }
        };
        let (piece, after) = rest.split_at(length);
        if is_code {
            code.extend(piece);
        }
        rest = after;
    }
    code
}

/// The name of the file that a line takes in, without its folder.
fn included(line: &str) -> Option<&str> {
    let (_, rest) = DIRECTIVES.iter().find_map(|word| line.split_once(word))?;
    let path = rest.split(['"', '<', '>']).nth(1)?;
    path.rsplit(['/', '\\']).next()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_go_and_what_only_looks_like_one_stays() {
        for (text, is_assembly, code) in [
            ("a;/* b\n*/c // d\ne", false, "a;c \ne"),
            (r#""a\"//b" '"' /* c"#, false, r#""a\"//b" '"' "#),
            ("nop ; it's idle\nret", true, "nop \nret"),
        ] {
            assert_eq!(
                without_comments(text.as_bytes(), is_assembly),
                code.as_bytes()
            );
        }
    }
}
