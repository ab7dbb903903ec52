//! What a compiler that failed had to say, in one line.

use std::process::ExitStatus;

use lcdscope_core::Error;
use lcdscope_core::source_code::Language;

/// In order of how much they tell. The compiler, the assembler and the linker each have their own.
const MARKERS: [&str; 6] = [
    "undefined reference",
    "multiple definition",
    "error:",
    "Error:",
    "Error   :",
    "out of memory",
];
/// How GCC and Clang say that the linker failed, after the linker has said why.
const LINKER_FAILED: [&str; 2] = ["ld returned", "linker command failed"];
/// Lines that only lead up to an error, or are none.
const ASIDES: [&str; 4] = ["warning:", "Warning:", "note:", "In function"];
/// How the compiler, the assembler and the linker tell of a file that they were refused.
const REFUSALS: [&str; 4] = [
    "Permission denied",
    "file not found",
    "can't open",
    "Could not find",
];
const MOST_CHARACTERS: usize = 240;

pub fn of(status: ExitStatus, output: &str, is_confined: bool) -> Error {
    let cause = match first_error(output) {
        Some(line) => format!("it does not build: {line}"),
        None => format!("it does not build ({status})"),
    };
    let way_out = if is_confined && REFUSALS.iter().any(|words| output.contains(words)) {
        "the build is confined: include only the files that are handed in, the toolchain's, and \
         those in the `folders` under [build]"
    } else if output.contains("multiple definition of `main'") {
        "two files have a `main`: hand in only the one that is meant"
    } else {
        "mend what the compiler names first, since the rest may follow"
    };
    Error::invalid(cause).help(way_out)
}

pub fn no_recipe(language: Language) -> Error {
    let (what, table) = match language {
        Language::Arduino => ("an Arduino sketch", "arduino"),
        Language::C => ("in C", "c"),
        Language::Assembly => ("in assembler", "assembly"),
    };
    let error = Error::unsupported(format!("it is {what}, and no build command is for that"));
    error.help(format!("the rubric or the bench needs a [build.{table}]"))
}

/// If a C compiler has handed a sketch or a maker's assembler to its linker, unread.
pub fn of_wrong_tool(language: Language, output: &str) -> Option<Error> {
    let is_unread =
        output.contains("file format not recognized") || output.contains("file not recognized");
    (language != Language::C && is_unread).then(|| no_recipe(language))
}

fn first_error(output: &str) -> Option<String> {
    let with = |marker: &&str| output.lines().find(|line| line.contains(marker));
    let mut line = MARKERS.iter().find_map(with)?;
    if LINKER_FAILED.iter().any(|words| line.contains(words)) {
        // A compiler indents the source code that it quotes, and ends a heading with a colon.
        let is_cause = |line: &&str| {
            let is_aside = ASIDES.iter().any(|words| line.contains(words));
            !is_aside
                && !line.starts_with(' ')
                && !line.ends_with([':', ','])
                && line.contains(": ")
        };
        line = output.lines().find(is_cause).unwrap_or(line);
    }
    let line = line.trim_start_matches("./");
    Some(line.chars().take(MOST_CHARACTERS).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_linker_is_quoted_and_not_the_program_that_ran_it() {
        let output = "a.o: In function `main':\nmain.c:4: undefined reference to `lcd_put'\n\
                      collect2: error: ld returned 1 exit status\n";
        let line = "main.c:4: undefined reference to `lcd_put'";
        assert_eq!(first_error(output).as_deref(), Some(line));
    }

    #[test]
    fn a_linkers_error_is_found_without_a_marker_and_after_warnings() {
        for line in [
            "notes.asm: file not recognized: File truncated",
            "ld: region `text' overflowed by 12 bytes",
        ] {
            let output = format!(
                "a.c: In function 'main':\na.c:3:5: warning: unused\n     x ? a: b;\n     ^\n\
                 {line}\ncollect2: error: ld returned 1 exit status\n"
            );
            assert_eq!(first_error(&output).as_deref(), Some(line));
        }
    }
}
