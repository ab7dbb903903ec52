//! The text report of every rule, broken and kept, from the files in `captures/`.

use lcdscope_testkit::Bus;

use crate::support::Desk;

/// The finding on `rule` and its row of the table.
fn excerpt(report: &str, rule: &str) -> String {
    let heading = format!("[{rule}]:");
    let is_finding = |block: &&str| block.lines().take(1).any(|line| line.contains(&heading));
    let findings = report.split("\n\n").filter(is_finding);
    let mut parts: Vec<String> = findings.map(str::to_owned).collect();
    let row_start = format!("  {rule}  ");
    for row in report.lines().filter(|line| line.starts_with(&row_start)) {
        let cells = row.split("  ").filter(|cell| !cell.is_empty());
        parts.push(cells.map(str::trim).collect::<Vec<_>>().join(" | "));
    }
    parts.join("\n")
}

#[test]
fn every_rule_failing_and_passing() {
    let desk = Desk::with_captures();
    let passing = desk
        .run("check captures/conformance-polled-4bit.vcd --profile any --expect 'lcdscope ₀' -v")
        .exits(0)
        .stdout;
    let backpack = desk
        .run("check captures/sampled/backpack-4mhz.sr -v")
        .exits(0)
        .stdout;
    let mut polled = Bus::eight_bit();
    desk.write(
        "patient.vcd",
        polled
            .start_up()
            .text("Hi")
            .gap(80e3)
            .transfer(false, true, 2)
            .wave()
            .vcd(),
    );
    let patient = desk
        .run("check patient.vcd --profile st7066u-5v -v")
        .exits(0)
        .stdout;
    let scope = "--map e=CH1,rs=CH2";
    let traced = desk
        .run(&format!("check captures/scope/host-3v3.csv {scope} -v"))
        .exits(3)
        .stdout;
    let all = desk
        .run("check captures/faulty-tw.vcd --format json")
        .json();
    // A saved capture does not say what happened in the chip, so firmware's tests have those rules.
    let rules = all["rules"].as_object().unwrap().iter();
    for (rule, result) in
        rules.filter(|(rule, _)| !["pin-conflict", "chip-trap", "reentry"].contains(&rule.as_str()))
    {
        let (arguments, code) = match (rule.as_str(), result["level"] == "error") {
            ("tw-low", _) => ("faulty-tw-low.vcd --profile ks0066u-3v".to_owned(), 1),
            ("early-poll", _) => ("warnings/early-poll.vcd --profile st7066u-5v".to_owned(), 0),
            ("screen", _) => ("faulty-screen.vcd --expect Hello!".to_owned(), 1),
            ("probe", _) => ("doubts/loose-probe.vcd".to_owned(), 3),
            ("sampling", _) => ("doubts/lost-strobes.sr".to_owned(), 3),
            ("text-as-commands", _) => ("slips/text-as-commands.vcd".to_owned(), 1),
            ("nack", _) => ("sampled/backpack-nack.sr".to_owned(), 1),
            ("glitch", _) => ("sampled/echo-100mhz.sr".to_owned(), 1),
            ("tr", _) => (format!("scope/level-shifter.csv {scope}"), 1),
            ("tf", _) => (format!("scope/long-cable.csv {scope}"), 1),
            ("level", _) => (format!("scope/ringing.csv {scope}"), 1),
            (_, true) => (format!("faulty-{rule}.vcd"), 1),
            (_, false) => (format!("warnings/{rule}.vcd"), 0),
        };
        let failing = desk
            .run(&format!("check captures/{arguments} --verbose"))
            .exits(code);
        let failing = excerpt(&failing.stdout, rule);
        let passing = match rule.as_str() {
            "early-poll" => excerpt(&patient, rule),
            "nack" => excerpt(&backpack, rule),
            "tr" | "tf" | "level" => excerpt(&traced, rule),
            _ => excerpt(&passing, rule),
        };
        assert!(
            failing.contains("help:") && passing.contains("| pass |"),
            "{rule}"
        );
        insta::assert_snapshot!(rule.as_str(), format!("{failing}\n\npassing:\n{passing}"));
    }
}

#[test]
fn an_inconclusive_report_in_full() {
    insta::assert_snapshot!(
        Desk::with_captures()
            .run("check captures/sampled/marginal-24mhz.sr --clock 32MHz")
            .exits(3)
            .stdout
    );
}
