//! Each setting is used, or is refused with the reason.

use lcdscope::Checker;

use crate::support::{Desk, check, greeting};

/// Its strobes suit the HD44780U at 5 V, and are too short for it at 3 V.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("a.vcd", greeting(|timing| timing.high = 300.0).vcd());
    desk
}

#[test]
fn the_supply_chooses_the_profile_where_none_is_named() {
    let vcd = desk().read("a.vcd");
    for (supply, profile, verdict) in [
        ("2.7V", "hd44780u-3v", "fail"),
        ("3300mV", "hd44780u-3v", "fail"),
        ("4.4V", "hd44780u-3v", "fail"),
        ("4.5V", "hd44780u-5v", "pass"),
        ("5.5V", "hd44780u-5v", "pass"),
    ] {
        let report = check(&Checker::new().vcc(supply), vcd.clone());
        assert_eq!(report["profile"]["name"], profile, "{supply}");
        assert_eq!(report["verdict"], verdict, "{supply}");
    }
    let others = check(&Checker::new().vcc("5V"), vcd)["matrix"].to_string();
    assert!(others.contains("ks0066u-5v") && !others.contains("-3v"));
}

#[test]
fn a_supply_outside_the_profiles_range_is_refused() {
    let desk = desk();
    for (flags, way_out) in [
        ("--vcc 3.3V --profile st7066u-5v", "--profile st7066u-3v"),
        ("--vcc 5V --profile hd44780u-3v", "--profile hd44780u-5v"),
        ("--vcc 3.3V --profile hd44780-classic", "4.5 V to 5.5 V"),
        ("--vcc 33V", "did you mean 3.3 V?"),
        ("--vcc 5mV", "did you mean 5 V?"),
        ("--vcc 1.8V", "2.7 V to 4.5 V"),
        ("--vcc 12V --profile any", "2.7 V to 5.5 V"),
    ] {
        let ran = desk.run(&format!("check a.vcd {flags}"));
        ran.refuses(&[way_out]);
    }
}

#[test]
fn an_oscillator_that_no_module_has_is_refused_with_the_likely_meaning() {
    let desk = desk();
    for (fosc, way_out) in [
        ("270MHz", "did you mean 270 kHz?"),
        ("270", "did you mean 270 kHz?"),
        ("2.7MHz", "did you mean 270 kHz?"),
        ("27kHz", "did you mean 270 kHz?"),
        ("16MHz", "--clock"),
    ] {
        let ran = desk.run(&format!("check a.vcd --fosc {fosc}"));
        ran.refuses(&[way_out]);
    }
    desk.run("check a.vcd --fosc 100kHz").exits(1);
    desk.run("check a.vcd --fosc 540kHz").exits(0);
    desk.run("check a.vcd --fosc 1.1MHz --profile st7032-5v")
        .exits(0);
}

#[test]
fn a_setting_that_cannot_apply_is_refused() {
    let desk = desk();
    desk.run("check a.vcd --profile aip31068-5v")
        .refuses(&["own I²C port", "--profile"]);
    desk.run("check a.vcd --i2c-address 0x27")
        .refuses(&["0x27", "not on I²C"]);
    for flag in ["--watchdog 1s", "--bus 4"] {
        desk.run(&format!("run --firmware a.hex {flag}"))
            .refuses(&["is for an analyser"]);
    }
    desk.write("bench.toml", "[analyser]\ndevice = \"demo\"\n");
    desk.run("run --bench bench.toml --input PC1=0")
        .refuses(&["--input is for the simulator"]);
    desk.run("check a.vcd --format json >a.json").exits(0);
    desk.run("compare a.json a.json --profile any")
        .refuses(&["saved reports"]);
    desk.run("compare a.json a.vcd --profile any").exits(0);
}

#[test]
fn the_default_size_fails_no_row_that_it_cannot_show() {
    let desk = desk();
    let command = "check a.vcd --expect 'Seventeen letters'";
    desk.run(command).refuses(&["17 characters", "--size"]);
    desk.run(&format!("{command} --size 16x2")).exits(1);
}
