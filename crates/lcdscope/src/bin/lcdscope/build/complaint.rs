//! What a compiler that failed had to say, in one line.

use std::process::ExitStatus;

use lcdscope_core::Error;

/// In order of how much they tell. The compiler, the assembler and the linker each have their own.
const MARKERS: [&str; 5] = [
    "undefined reference",
    "multiple definition",
    "error:",
    "Error:",
    "out of memory",
];
const MOST_CHARACTERS: usize = 240;

pub fn of(status: ExitStatus, output: &str, is_confined: bool) -> Error {
    let cause = match first_error(output) {
        Some(line) => format!("it does not build: {line}"),
        None => format!("it does not build ({status})"),
    };
    let way_out = if is_confined && output.contains("Permission denied") {
        "include only the files that are handed in, the toolchain's, and those in the `folders` \
         under [build]"
    } else {
        "mend what the compiler names first, since the rest may follow"
    };
    Error::invalid(cause).help(way_out)
}

fn first_error(output: &str) -> Option<String> {
    let with = |marker: &&str| output.lines().find(|line| line.contains(marker));
    let line = MARKERS.iter().find_map(with)?.trim_start_matches("./");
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
}
