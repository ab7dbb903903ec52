//! Source code, told by its file's name.

const EXTENSIONS: [&str; 7] = ["c", "cc", "cpp", "cxx", "s", "asm", "ino"];

/// Whether a compiler would be given a file of this name. A header is not.
pub fn is_compiled(name: &str) -> bool {
    let extension = name.rsplit_once('.').unwrap_or_default().1;
    EXTENSIONS
        .iter()
        .any(|it| it.eq_ignore_ascii_case(extension))
}
