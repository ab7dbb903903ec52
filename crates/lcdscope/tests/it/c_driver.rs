//! The reference driver in C.

use crate::support::{Desk, fixture, root, rows, rules_at};

const STRICT: &str = "-std=c99 -pedantic -Wall -Wextra -Wconversion -Wshadow -Wundef -Werror -Os";

#[test]
fn on_the_host_it_keeps_to_eight_bits_and_gives_up_on_a_missing_module() {
    let desk = Desk::new();
    let run = |flags: &str| {
        let (include, source) = (root().join("drivers/c"), fixture("c-driver-host.c"));
        let include = include.display();
        desk.sh(&format!(
            "gcc {STRICT} {flags} -I'{include}' '{source}' -o host"
        ))
        .exits(0);
        desk.sh("./host > bus.vcd")
    };
    for bits in [4, 8] {
        run(&format!("-DLCD_BUS_BITS={bits} -DLCD_POLLED=0")).exits(0);
        assert!(!desk.read("bus.vcd").contains("too wide"));
        let checked =
            desk.run("check bus.vcd --profile any --size 20x4 --power-on 0 --format json");
        let report = checked.exits(0).json();
        assert_eq!(
            rows(&report),
            ["A row of just twenty", "two", "three", "four"]
        );
        assert_eq!(rules_at(&report, "warning"), [""; 0]);
        run(&format!("-DLCD_BUS_BITS={bits} -DLCD_POLLED=1")).exits(1);
    }
}

#[cfg(feature = "sim")]
#[test]
fn on_the_avr_it_passes_any_in_each_mode_with_the_rust_firmwares_screen() {
    let desk = Desk::with_captures();
    let source = root().join("drivers/c/conformance.c");
    let judge = |firmware: &str, mhz: u32| {
        let flags = "--profile any --fosc 190kHz --reset-delay 0ms --duration 200ms --format json";
        let arguments = format!("run --firmware {firmware} --clock {mhz}MHz {flags}");
        desk.run(&arguments).exits(0).json()
    };
    for mode in crate::generated::MODES {
        let rust = judge(&format!("captures/firmware/conformance-{mode}.hex"), 16);
        let bits = if mode.ends_with("4bit") { 4 } else { 8 };
        let polled = u8::from(mode.starts_with("polled"));
        for mhz in [1, 16, 20] {
            desk.sh(&format!(
                "avr-gcc {STRICT} -mmcu=atmega328p -DF_CPU={mhz}000000UL -DLCD_BUS_BITS={bits} \
                 -DLCD_POLLED={polled} '{}' -o c.elf",
                source.display()
            ))
            .exits(0);
            let c = judge("c.elf", mhz);
            assert_eq!(c["screen"], rust["screen"], "{mode} at {mhz} MHz");
            assert_eq!(rules_at(&c, "warning"), [""; 0], "{mode} at {mhz} MHz");
            let kinds = |report: &serde_json::Value| {
                report["instructions"]["counts"].as_object().unwrap().len()
            };
            assert_eq!(kinds(&c), kinds(&rust));
        }
    }
}

#[cfg(feature = "sim")]
#[test]
fn on_the_8051_it_passes_any_in_each_mode() {
    let desk = Desk::new();
    let source = root().join("drivers/c/conformance.c");
    for (bits, polled, second_row) in [
        (4, 0, "write only"),
        (8, 0, "write only"),
        (4, 1, "read back ok"),
        (8, 1, "read back ok"),
    ] {
        for hz in [11_059_200, 40_000_000] {
            desk.sh(&format!(
                "sdcc --std-c99 --Werror -DF_CPU={hz}UL -DLCD_BUS_BITS={bits} \
                 -DLCD_POLLED={polled} '{}' -o c.ihx",
                source.display()
            ))
            .exits(0);
            let flags = "--profile any --fosc 190kHz --duration 300ms --format json";
            let run = desk.run(&format!("run --firmware c.ihx --clock {hz}Hz {flags}"));
            let report = run.exits(0).json();
            assert_eq!(rows(&report)[1], second_row);
            // An 8051 comes out of reset with E high.
            assert_eq!(rules_at(&report, "warning"), ["stray-strobe"]);
        }
    }
}

#[test]
fn its_calls_nest_five_deep() {
    let desk = Desk::new();
    let (include, source) = (root().join("drivers/c"), fixture("c-driver-depth.c"));
    let include = include.display();
    let build = format!("gcc -finstrument-functions -I'{include}' '{source}' -o depth");
    desk.sh(&format!("{build} && ./depth")).exits(5);
}
