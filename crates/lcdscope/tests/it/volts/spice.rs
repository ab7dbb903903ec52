//! ngspice drives a module's inputs through a cable, and measures the result itself.

use super::bench::measured;
use crate::support::{Desk, rules_at};

/// Each interval as ngspice is to measure it: from a crossing of a node, to another.
const INTERVALS: [(&str, &str, &str); 6] = [
    ("tr", "v(e) val=0.6 rise=1", "v(e) val=2.2 rise=1"),
    ("tf", "v(e) val=2.2 fall=1", "v(e) val=0.6 fall=1"),
    ("tw", "v(e) val=2.2 rise=1", "v(e) val=2.2 fall=1"),
    ("tsu1", "v(rs) val=2.2 rise=1", "v(e) val=2.2 rise=1"),
    ("th1", "v(e) val=0.6 fall=1", "v(rs) val=2.2 fall=1"),
    ("tc", "v(e) val=0.6 rise=1", "v(e) val=0.6 rise=2"),
];

/// A metre of ribbon behind `series` ohms, into so many picofarads.
fn simulate(desk: &Desk, series: u32, load: u32, file_type: &str) -> String {
    let line = |node: &str, pulse: &str| {
        format!(
            "V{node} {node}_drive 0 PULSE(0 5 {pulse})\n\
             R{node} {node}_drive {node}_near {series}\n\
             T{node} {node}_near 0 {node} 0 Z0=120 TD=5n\n\
             C{node} {node} 0 {load}p\n"
        )
    };
    let measures =
        INTERVALS.map(|(name, from, to)| format!("meas tran {name} trig {from} targ {to}\n"));
    desk.write(
        "board.cir",
        format!(
            "A driver, a cable and a load\n{}{}.control\nset filetype={file_type}\nop\n\
             tran 0.2n 2.3u\n{}write board.raw op1.all\nset appendwrite\n\
             write board.raw tran1.all\n.endc\n.end\n",
            line("e", "400n 2n 2n 400n 1u"),
            line("rs", "200n 2n 2n 800n 10u"),
            measures.concat()
        ),
    );
    let ran = desk.sh("rm -f board.raw; ngspice -b board.cir");
    assert!(desk.path("board.raw").is_file(), "{ran:?}");
    ran.stdout
}

#[test]
fn every_interval_agrees_with_the_simulators_own_within_a_nanosecond() {
    let desk = Desk::new();
    for (load, file_type, failing) in [(15, "binary", vec![]), (220, "ascii", vec!["tf"])] {
        let printed = simulate(&desk, 120, load, file_type);
        let report = desk.run("check board.raw --allow probe --format json");
        let report = report.exits(failing.len() as i32).json();
        assert_eq!(
            rules_at(&report, "fail"),
            failing,
            "{}",
            report["rules"]["level"]
        );
        for (rule, ..) in INTERVALS {
            let line = printed
                .lines()
                .find(|line| line.starts_with(&format!("{rule} ")));
            let seconds: f64 = line
                .unwrap()
                .split_whitespace()
                .nth(2)
                .unwrap()
                .parse()
                .unwrap();
            let difference = measured(&report, rule) - seconds * 1e9;
            assert!(difference.abs() < 1.0, "{load} pF, {rule}: {difference}");
        }
    }
}

#[test]
fn a_cable_with_no_series_resistor_rings() {
    let desk = Desk::new();
    simulate(&desk, 15, 15, "binary");
    let report = desk
        .run("check board.raw --allow probe --format json")
        .exits(1)
        .json();
    assert_eq!(report["rules"]["level"]["verdict"], "fail");
    assert!(
        report["rules"]["level"]["help"]
            .to_string()
            .contains("in series")
    );
}
