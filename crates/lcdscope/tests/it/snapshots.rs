//! The text report of every rule, broken and kept, from the files in `captures/`.

use crate::support::Desk;

/// The finding on `rule` and its row of the table.
fn excerpt(report: &str, rule: &str) -> String {
    let finding = report
        .split("\n\n")
        .filter(|block| block.lines().next().is_some_and(|line| line.contains(&format!("[{rule}]:"))));
    let row = report
        .lines()
        .filter(|line| line.starts_with(&format!("  {rule}  ")))
        .map(|row| row.split("  ").filter(|cell| !cell.is_empty()).map(str::trim).collect::<Vec<_>>().join(" | "));
    finding.map(str::to_owned).chain(row).collect::<Vec<_>>().join("\n")
}

#[test]
fn every_rule_failing_and_passing() {
    let desk = Desk::with_captures();
    let passing =
        desk.run("check captures/conformance-polled-4bit.vcd --profile any --expect 'lcdscope ₀'").exits(0).stdout;
    let all = desk.run("check captures/faulty-tw.vcd --format json").json();
    for (rule, result) in all["rules"].as_object().unwrap() {
        let failing = match (rule.as_str(), result["level"] == "error") {
            ("tw-low", _) => desk.run("check captures/faulty-tw-low.vcd --profile ks0066u-3v").exits(1),
            ("screen", _) => desk.run("check captures/faulty-screen.vcd --expect Hello!").exits(1),
            (_, true) => desk.run(&format!("check captures/faulty-{rule}.vcd")).exits(1),
            (_, false) => desk.run(&format!("check captures/warnings/{rule}.vcd")).exits(0),
        };
        let (failing, passing) = (excerpt(&failing.stdout, rule), excerpt(&passing, rule));
        assert!(failing.contains("help:") && passing.contains("| pass |"), "{rule}");
        insta::assert_snapshot!(rule.as_str(), format!("{failing}\n\npassing:\n{passing}"));
    }
}

#[test]
fn an_inconclusive_report_in_full() {
    insta::assert_snapshot!(
        Desk::with_captures().run("check captures/sampled/marginal-24mhz.sr --clock 32MHz").exits(3).stdout
    );
}
