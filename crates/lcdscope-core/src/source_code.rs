//! Source code, told by its file's name.

/// A kind of source code that has tools of its own. A project that has several is of the first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Language {
    /// A sketch.
    Arduino,
    /// C, C++, and the assembler that their compilers take.
    C,
    /// The assembler of a chip's maker.
    Assembly,
}

impl Language {
    /// `None` for a file that no compiler is given, such as a header.
    pub fn of(name: &str) -> Option<Self> {
        let extension = name.rsplit_once('.')?.1.to_ascii_lowercase();
        match extension.as_str() {
            "ino" => Some(Self::Arduino),
            "c" | "cc" | "cpp" | "cxx" | "s" => Some(Self::C),
            "asm" => Some(Self::Assembly),
            _ => None,
        }
    }
}

/// Whether a compiler would be given a file of this name. A header is not.
pub fn is_compiled(name: &str) -> bool {
    Language::of(name).is_some()
}

/// The path that a line takes in, as C and the assemblers write that, with its place in the line.
pub fn included_path(line: &[u8]) -> Option<std::ops::Range<usize>> {
    const DIRECTIVE: &[u8] = b"include";

    let text = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
    let [b'#' | b'.', rest @ ..] = text.trim_ascii_start() else {
        return None;
    };
    let (word, rest) = rest.trim_ascii_start().split_at_checked(DIRECTIVE.len())?;
    let [b'"' | b'<', path @ ..] = rest.trim_ascii_start() else {
        return None;
    };
    let length = path.iter().position(|byte| b"\">".contains(byte))?;
    let start = line.len() - path.len();
    (word.eq_ignore_ascii_case(DIRECTIVE)).then_some(start..start + length)
}
