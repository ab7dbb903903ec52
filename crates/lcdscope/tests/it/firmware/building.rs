//! A bench that builds its firmware.

use super::{HELLO, UNO, desk};
use crate::support::{Desk, rows};

pub fn build_table() -> String {
    let flags = UNO.replace(' ', r#"", ""#);
    format!(
        "[build]\ncommand = [\"avr-gcc\", \"{flags}\", \"-Os\", \"-g\", \"{{sources}}\", \"-o\", \
         \"{{output}}\"]\n"
    )
}

fn project(bench: &str) -> Desk {
    let desk = desk();
    desk.write("lab/lcd.h", desk.read("src/lcd.h"));
    desk.write("lab/-main file.c", desk.read("src/hello.c"));
    desk.write("lab/bench.toml", bench);
    desk
}

#[test]
fn the_sources_beside_it_are_built_flashed_and_run() {
    let flash = "[flash]\ncommand = [\"cp\", \"{output}\", \"flashed.elf\"]\n";
    let desk = project(&(build_table() + flash));
    let ran = desk.run("run --bench lab/bench.toml --duration 100ms --format json");
    assert_eq!(rows(&ran.exits(0).json()), HELLO);
    desk.run("run --firmware lab/flashed.elf --duration 100ms")
        .exits(0);
}

#[test]
fn a_build_that_fails_gives_its_line_and_never_runs_older_firmware() {
    let desk = project(&format!(
        "{}[target]\nfirmware = \"old.hex\"",
        build_table()
    ));
    desk.write("lab/more.c", "\nint broken(void) { return 1 }\n");
    desk.run("run --bench lab/bench.toml")
        .refuses(&["bench.toml", "does not build: more.c:2:"]);
}

#[test]
fn a_command_that_cannot_work_is_refused() {
    for (table, words) in [
        ("command = []", "empty"),
        ("command = ['no-such-compiler']", "not found"),
        ("command = ['sh', '-c', 'cc {sources}']", "item of its own"),
        ("command = ['true', '{output}']", "made no firmware"),
        ("command = ['sleep', '60']\ntimeout = '50ms'", "timed out"),
    ] {
        project(&format!("[build]\n{table}"))
            .run("run --bench lab/bench.toml")
            .refuses(&["bench.toml", words]);
    }
}

#[test]
fn a_compiler_is_held_to_its_memory() {
    let desk = project(&(build_table() + "memory-mib = 200"));
    desk.write("lab/more.c", "#include \"/dev/zero\"\n");
    desk.run("run --bench lab/bench.toml")
        .refuses(&["does not build", "out of memory"]);
}

#[test]
fn source_code_given_as_firmware_is_told_how_to_get_a_build() {
    let desk = desk();
    desk.write("blink.ino", "void setup() {}");
    desk.run("run --firmware blink.ino")
        .refuses(&["Export Compiled Binary"]);
    desk.run("run --firmware src/hello.c").refuses(&["avr-gcc"]);
}
