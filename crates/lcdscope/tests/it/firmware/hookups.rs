//! A module behind something.

use super::{UNO, compile, desk, notes, run};
use crate::support::rows;

#[test]
fn a_bridge_is_found_and_its_module_answers() {
    let desk = desk();
    for (program, flags, text, note) in [
        ("backpack", "-DADDRESS=0x27", "Backpack", "TWI"),
        ("backpack", "-DADDRESS=0x3F", "Backpack", "TWI"),
        ("soft-i2c", "", "Bit-banged", "Simulated"),
        ("shift-register", "-DSPI", "Shifted", "SPI"),
        ("shift-register", "", "Shifted", "Simulated"),
    ] {
        compile(&desk, program, &format!("{UNO} {flags}"));
        let report = run(&desk, "a.hex --duration 200ms", 0);
        assert_eq!(rows(&report)[0], text, "{flags}");
        assert!(notes(&report).contains(note), "{program} {flags}");
    }
}

#[test]
fn a_short_wait_is_seen_behind_a_backpack() {
    let desk = desk();
    compile(
        &desk,
        "backpack",
        &format!("{UNO} -DADDRESS=0x27 -DCLEAR_US=100"),
    );
    let report = run(&desk, "a.hex --duration 200ms", 1);
    assert_eq!(report["findings"][0]["rule"], "exec");
}

#[test]
fn a_module_on_the_memory_bus_is_found_and_held_to_its_strobes() {
    let desk = desk();
    compile(&desk, "memory-bus", "-mmcu=atmega128 -DF_CPU=4000000");
    let report = run(&desk, "a.elf --clock 4MHz --duration 200ms", 0);
    assert_eq!(rows(&report)[0], "On the bus");
    // One wait state makes a strobe two cycles long.
    assert_eq!(report["rules"]["tw"]["worst"]["measured_ns"], 500);

    compile(&desk, "memory-bus", "-mmcu=atmega128 -DF_CPU=16000000");
    let report = run(&desk, "a.elf --clock 16MHz --duration 200ms", 1);
    assert_eq!(report["rules"]["tw"]["verdict"], "fail");
}

#[test]
fn each_expander_answers_a_driver_that_reads_it() {
    let desk = desk();
    for (via, flags) in [
        ("mcp23008", "-DDIRECTION=0 -DLATCH=10"),
        ("mcp23017", "-DDIRECTION=1 -DLATCH=21"),
        ("tca9534", "-DDIRECTION=3 -DLATCH=1"),
        ("mcp23s08", "-DSPI -DDIRECTION=0 -DLATCH=10"),
        ("mcp23s17", "-DSPI -DDIRECTION=1 -DLATCH=21"),
        ("i2c", "-DOWN_PORT -DADDRESS=0x3E"),
    ] {
        for (reads, named) in [("", String::new()), ("-DREADS", format!("--via {via}"))] {
            compile(&desk, "expander", &format!("{UNO} {flags} {reads}"));
            let report = run(&desk, &format!("a.hex --duration 200ms {named}"), 0);
            assert_eq!(report["bus"]["via"], via);
            assert_eq!(rows(&report)[0], "Expanded", "{via} {reads}");
        }
    }
}

#[test]
fn an_expander_whose_pins_stay_inputs_makes_no_strobe() {
    let desk = desk();
    compile(
        &desk,
        "expander",
        &format!("{UNO} -DNO_DIRECTION -DLATCH=10"),
    );
    desk.run("run --firmware a.hex --duration 200ms")
        .refuses(&["are still inputs"]);
}
