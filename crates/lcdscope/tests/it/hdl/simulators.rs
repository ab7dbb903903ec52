//! The manual's controllers, through Icarus Verilog and GHDL.

use crate::support::{Desk, rows, rules_at};

const FORMATS: [&str; 2] = ["vcd", "fst"];

/// Makes `dump`, with one parameter set.
fn icarus(desk: &Desk, parameter: &str, dump: &str) {
    let format = if dump.ends_with("fst") { "-fst" } else { "" };
    desk.sh(&format!(
        "iverilog -Ptb.{parameter} captures/hdl/*.v && vvp -n a.out {format} && \
         mv greeter.vcd {dump}"
    ))
    .exits(0);
}

fn ghdl(desk: &Desk, generic: &str, dump: &str) {
    let (_, format) = dump.rsplit_once('.').unwrap();
    desk.sh(&format!(
        "ghdl -a --std=08 captures/hdl/greeter.vhd captures/hdl/greeter_tb.vhd && \
         ghdl --elab-run --std=08 tb -g{generic} --{format}={dump}"
    ))
    .exits(0);
}

fn edit(desk: &Desk, source: &str, from: &str, to: &str) {
    let path = format!("captures/hdl/{source}");
    let text = desk.read(&path);
    assert!(text.contains(from), "{from}");
    desk.write(&path, text.replace(from, to));
}

#[test]
fn sound_and_faulty_designs_need_no_flag() {
    type Simulate = fn(&Desk, &str, &str);
    let designs: [(Simulate, _, _, _); 2] = [
        (icarus, "SET_UP_CYCLES", "tsu1", "Hello, Verilog"),
        (ghdl, "hold_cycles", "th2", "Hello, VHDL"),
    ];
    let desk = Desk::with_captures();
    for (simulate, parameter, rule, text) in designs {
        for format in FORMATS {
            let dump = format!("dump.{format}");
            let check = format!("check {dump} --format json");
            simulate(&desk, &format!("{parameter}=1"), &dump);
            let sound = desk.run(&check).exits(0).json();
            assert_eq!(rows(&sound)[0], text);
            assert_eq!(sound["findings"].to_string(), "[]");
            assert_eq!(sound["rules"]["tw"]["worst"]["measured_ns"], 1_000);

            simulate(&desk, &format!("{parameter}=0"), &dump);
            let faulty = desk.run(&check).exits(1).json();
            assert_eq!(rules_at(&faulty, "fail"), [rule], "{dump}");
        }
    }
}

#[test]
fn a_dump_reads_the_same_through_a_pipe_and_through_gzip() {
    let desk = Desk::with_captures();
    icarus(&desk, "SET_UP_CYCLES=0", "a.vcd");
    let rules = |line: &str| desk.sh(line).exits(1).json()["rules"].clone();
    let plain = rules("lcdscope check a.vcd --format json");
    assert_eq!(rules("cat a.vcd | lcdscope check - --format json"), plain);
    assert_eq!(
        rules("gzip a.vcd && lcdscope check a.vcd.gz --format json"),
        plain
    );
}

#[test]
fn a_shortened_divider_is_said_once_and_the_order_is_still_judged() {
    let desk = Desk::with_captures();
    edit(&desk, "greeter_tb.v", "CLOCK_KHZ = 1000", "CLOCK_KHZ = 50");
    icarus(&desk, "SET_UP_CYCLES=0", "a.vcd");
    let report = desk.run("check a.vcd --format json").exits(1).json();
    let findings = report["findings"].as_array().unwrap();
    let causes = findings.iter().filter(|it| it["caused_by"].is_null());
    let causes: Vec<_> = causes.map(|finding| finding["rule"].clone()).collect();
    assert_eq!(causes, ["exec", "tsu1"]);
    assert!(findings.iter().any(|it| it["rule"] == "init-wait"));
    let text = desk.run("check a.vcd").stdout;
    assert_eq!(
        text.matches("Every wait is short, by a factor of about")
            .count(),
        1,
        "{text}"
    );
}

#[test]
fn a_full_name_selects_its_signal_where_the_top_scope_is_left_out() {
    let desk = Desk::with_captures();
    // The test bench's `e` is then the inverse of the design's.
    edit(
        &desk,
        "greeter_tb.vhd",
        "signal lcd_rs,",
        "signal e, lcd_rs,",
    );
    edit(
        &desk,
        "greeter_tb.vhd",
        "  reset <=",
        "  e <= not lcd_e;\n  reset <=",
    );
    ghdl(&desk, "hold_cycles=1", "a.fst");
    let check = |e: &str| desk.run(&format!("check a.fst --map 'e={e},db=tb.dut.db'"));
    for e in ["dut.e", "tb.dut.e", "!e", "!tb.e"] {
        check(e).exits(0);
    }
    check("e").exits(1);
}

#[test]
fn dumping_that_is_switched_off_never_passes() {
    for switches in [
        "#36_500_000 $dumpoff; #200_000 $dumpon;",
        "#38_000_000 $dumpoff;",
    ] {
        let desk = Desk::with_captures();
        let switched = format!("initial begin {switches} end\nendmodule");
        edit(&desk, "greeter_tb.v", "endmodule", &switched);
        for format in FORMATS {
            let dump = format!("dump.{format}");
            icarus(&desk, "SET_UP_CYCLES=1", &dump);
            let said = desk.run(&format!("check {dump} --expect 'Hello, Verilog'"));
            let said = said.exits(3).stdout;
            assert!(
                said.contains("[sampling]: dumping was switched off"),
                "{said}"
            );
            assert!(!said.contains("MHz"), "{said}");
        }
    }
}

#[test]
fn a_missing_timescale_is_named() {
    let desk = Desk::with_captures();
    for source in ["greeter.v", "greeter_tb.v"] {
        edit(&desk, source, "`timescale 1ns / 1ps", "");
    }
    for (from, to) in [
        ("#500 ", "#1 "),
        ("#2000 ", "#4 "),
        ("#40_000_000", "#80_000"),
    ] {
        edit(&desk, "greeter_tb.v", from, to);
    }
    for format in FORMATS {
        let dump = format!("dump.{format}");
        icarus(&desk, "SET_UP_CYCLES=1", &dump);
        desk.run(&format!("check {dump}")).refuses(&["`timescale"]);
        let listed = desk.run(&format!("decode {dump}")).exits(0);
        assert!(listed.stdout.contains("Hello") && listed.stderr.contains("`timescale"));

        icarus(&desk, "SET_UP_CYCLES=0", &dump);
        let report = desk
            .run(&format!("check {dump} --format json --out out"))
            .exits(1)
            .json();
        assert_eq!(rules_at(&report, "fail"), ["tsu1"]);
        assert_eq!(report["rules"]["tw"]["verdict"], "not-checked");
        assert!(report["notes"].to_string().contains("`timescale"));
    }
}

#[test]
fn a_folder_of_dumps_is_graded() {
    let desk = Desk::with_captures();
    desk.sh("mkdir class").exits(0);
    icarus(&desk, "SET_UP_CYCLES=1", "class/verilog-sound.vcd");
    icarus(&desk, "SET_UP_CYCLES=0", "class/verilog-faulty.fst");
    ghdl(&desk, "hold_cycles=1", "class/vhdl-sound.fst");
    ghdl(&desk, "hold_cycles=0", "class/vhdl-faulty.vcd");
    desk.write(
        "lab.toml",
        "[[criterion]]\nname = 'Set-up'\npoints = 4\nrules = ['tsu1']\n\
         [[criterion]]\nname = 'Hold'\npoints = 2\nrules = ['th2']\n\
         [[criterion]]\nname = 'Text'\npoints = 1\npattern = ['Hello, V.*']\n",
    );
    let marks = desk
        .run("grade class --rubric lab.toml --out marks")
        .exits(0)
        .stdout;
    for (student, score) in [
        ("verilog-sound", 7),
        ("verilog-faulty", 3),
        ("vhdl-sound", 7),
        ("vhdl-faulty", 5),
    ] {
        let row = marks.lines().find(|row| row.ends_with(student));
        assert!(
            row.is_some_and(|row| row.contains(&format!("{score} of 7"))),
            "{marks}"
        );
    }
}
