//! The line at fault.

use super::{UNO, compile, desk, run};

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
