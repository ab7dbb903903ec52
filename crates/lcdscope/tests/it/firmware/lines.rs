//! The line at fault.

use super::{UNO, compile, desk, run, wired};

#[test]
fn a_finding_has_its_line_from_either_kind_of_debug_data() {
    let desk = desk();
    for kind in ["-gdwarf-2", "-gdwarf-4", "-gstabs", "-gstabs+"] {
        desk.sh(&format!(
            "avr-gcc -Os {UNO} {kind} src/short-strobe.c -o a.elf"
        ))
        .exits(0);
        let report = run(&desk, "a.elf --duration 100ms", 1);
        let source = &report["findings"][0]["source"];
        assert_eq!(source["file"], "src/short-strobe.c", "{kind}");
        assert_eq!(source["line"], 9, "{kind}");
        assert_eq!(source["function"], "hasty_nibble", "{kind}");
    }
}

#[test]
fn the_line_is_in_every_output_and_a_hex_has_an_address() {
    let desk = desk();
    compile(&desk, "short-strobe", UNO);
    let printed = |flags: &str| {
        let arguments = format!("run --firmware a.elf --duration 100ms {flags}");
        desk.run(&arguments).exits(1).stdout
    };
    assert!(printed("--out out").contains("--> src/short-strobe.c:9"));
    assert!(desk.read("out/report.html").contains("short-strobe.c:9"));
    assert!(printed("--format github").contains("::error file=src/short-strobe.c,line=9,"));

    let source = |name: &str| {
        run(&desk, &format!("{name} --duration 100ms"), 1)["findings"][0]["source"].clone()
    };
    assert!(source("a.hex")["line"].is_null());
    assert_eq!(source("a.hex")["address"], source("a.elf")["address"]);
}

const BRIEFLY: &str = "--clock 16MHz --duration 100ms";

#[test]
fn a_short_wait_is_blamed_on_the_call_that_sent_the_instruction() {
    let desk = desk();
    let main = "#include \"lcd.h\"\n\
                __attribute__((noinline)) void wipe(void) { nibble(0, 0), nibble(0, 1); }\n\
                int main(void) {\n start();\n wipe();\n print(\"Hello\");\n for (;;) {}\n}\n";
    desk.write("src/wipe.c", main);
    compile(&desk, "wipe", UNO);
    let source = &run(&desk, &format!("a.elf {BRIEFLY}"), 1)["findings"][0]["source"];
    assert_eq!(
        (&source["file"], &source["line"]),
        (&"src/wipe.c".into(), &5.into())
    );
}

#[test]
fn the_users_own_line_leads_and_is_found_from_above_its_folder() {
    let desk = desk();
    desk.write("fw/cores/arduino/lcd.h", desk.read("src/lcd.h"));
    let main = "#include \"cores/arduino/lcd.h\"\n\
                int main(void) {\n start();\n print(\"Hi\\r\\n\");\n for (;;) {}\n}\n";
    desk.write("fw/main.c", main);
    for kind in ["-gdwarf-2", "-gstabs", "-gstabs+"] {
        desk.sh(&format!(
            "cd fw && avr-gcc -Os -fno-inline {UNO} {kind} main.c -o a.elf"
        ))
        .exits(0);
        let annotations = desk
            .run(&format!("check fw/a.elf {BRIEFLY} --format github"))
            .exits(0)
            .stdout;
        assert!(
            annotations.contains("::warning file=fw/main.c,line=4,"),
            "{kind}: {annotations}"
        );
    }
}

#[test]
fn a_pin_that_is_no_output_is_named_and_no_text_is_drawn_from_it() {
    let desk = desk();
    desk.write(
        "src/lcd.h",
        desk.read("src/lcd.h").replace("OUTPUT(D5), ", ""),
    );
    compile(&desk, "hello", UNO);
    let map = "--map rs=PB0,e=PB2,db4=PD4,db5=PD5,db6=PD6,db7=PD7";
    let text = desk
        .run(&format!("check a.elf {BRIEFLY} {map}"))
        .exits(1)
        .stdout;
    assert!(
        text.contains("never makes PD5 (DB5) an output") && !text.contains("Hello"),
        "{text}"
    );
    desk.run(&format!("check a.elf {BRIEFLY}"))
        .refuses(&["PD5", "input"]);
}

#[test]
fn check_decode_and_compare_take_firmware() {
    let desk = desk();
    compile(&desk, "hello", UNO);
    let checked = desk
        .run(&format!("check a.hex {BRIEFLY} --format json"))
        .exits(0)
        .json();
    assert_eq!(checked, run(&desk, &format!("a.hex {BRIEFLY}"), 0));
    assert!(
        desk.run(&format!("decode a.elf {BRIEFLY}"))
            .exits(0)
            .stdout
            .contains("│Hello, world!")
    );
    desk.run(&format!("compare a.elf a.hex {BRIEFLY} --exit-code"))
        .exits(0);
    desk.run("check a.elf --samplerate 24MHz")
        .refuses(&["--samplerate"]);
    desk.run(&format!("run --firmware a.elf {BRIEFLY} --save a.vcd"))
        .exits(0);
    desk.run("check a.vcd --mcu uno")
        .refuses(&["--mcu", "firmware"]);
}

#[test]
fn an_rs_that_is_no_output_is_named() {
    let desk = desk();
    desk.write(
        "src/lcd.h",
        desk.read("src/lcd.h").replace("OUTPUT(RS), ", ""),
    );
    compile(&desk, "hello", UNO);
    let text = desk.run(&format!("check a.elf {BRIEFLY}")).exits(1).stdout;
    assert!(text.contains("If the LCD uses PB0"), "{text}");
}

#[test]
fn a_driver_whose_bytes_make_no_sense_is_found_by_its_wake_up() {
    let swap = ("byte >> 4", "byte & 15 ");
    let slips: [(&[(&str, &str)], &str); 3] = [
        (&[("put(1, *text", "put(0, *text")], "text-as-commands"),
        (
            &[("SET(RS, rs),", "SET(RS, rs), SET(RS, 0),")],
            "text-as-commands",
        ),
        (&[swap, ("byte & 15)", "byte >> 4)")], "nibble-sync"),
    ];
    for (edits, rule) in slips {
        let desk = desk();
        for (sound, slip) in edits {
            desk.write("src/lcd.h", desk.read("src/lcd.h").replace(sound, slip));
        }
        compile(
            &desk,
            "hello",
            &format!("{UNO} {}", wired("D2 D3 D4 D5 D6 D7")),
        );
        let report = run(&desk, &format!("a.elf {BRIEFLY}"), 1);
        assert_eq!(report["findings"][0]["rule"], rule);
    }
}
