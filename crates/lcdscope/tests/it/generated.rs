//! Makes `captures/`, `reports/` and `docs/rules.md`, and fails if those in the repository are
//! stale.
//!
//! `scripts/regenerate` runs this with `LCDSCOPE_REGENERATE` set, which writes them instead.

use std::fs;

use sha2::{Digest, Sha256};

use crate::support::{Desk, files_under, root, rules_at};

pub const MODES: [&str; 4] = ["polled-8bit", "polled-4bit", "timed-8bit", "timed-4bit"];
const FAULTS: [&str; 15] = [
    "tsu1",
    "tw",
    "tw-low",
    "th1",
    "tsu2",
    "th2",
    "tc",
    "control-stable",
    "unknown-level",
    "exec",
    "nibble-sync",
    "power-on",
    "screen",
    "contention",
    "read-sample",
];
/// The folders of `captures/` that are written by hand or by `scripts/firmware`.
const SOURCES: [&str; 6] = [
    "README.md",
    "benches/",
    "firmware/",
    "gradescope/",
    "hdl/",
    "rubrics/",
];

fn is_source(name: &str) -> bool {
    SOURCES.iter().any(|source| name.starts_with(source))
}

fn generate() -> Desk {
    let desk = Desk::new();
    let sources = files_under(&root().join("captures"))
        .into_iter()
        .filter(|(name, _)| is_source(name));
    sources
        .chain(lcdscope_testkit::gallery::files())
        .for_each(|(name, bytes)| desk.write(&format!("captures/{name}"), bytes));
    let run = |name: &str, arguments: &str, code| {
        desk.write(
            &format!("reports/{name}.txt"),
            desk.run(&format!("run {arguments} --save captures/{name}.vcd"))
                .exits(code)
                .stdout,
        );
        desk.run(&format!("run {arguments} --format json")).json()
    };
    for mode in MODES {
        let report = run(
            &format!("conformance-{mode}"),
            &format!(
                "--firmware captures/firmware/conformance-{mode}.hex --clock 16MHz --profile any \
                 --duration 100ms"
            ),
            0,
        );
        assert_eq!(rules_at(&report, "warning"), [""; 0], "{mode}");
        assert_eq!(report["module_screen"], serde_json::Value::Null, "{mode}");
    }
    for rule in FAULTS {
        let extra = match rule {
            "tw-low" => "--profile ks0066u-3v",
            "screen" => "--expect Hello!",
            _ => "",
        };
        let report = run(
            &format!("faulty-{rule}"),
            &format!(
                "--bench captures/benches/faulty.toml --firmware \
                 captures/firmware/faulty-{rule}.hex {extra}"
            ),
            1,
        );
        assert_eq!(rules_at(&report, "fail"), [rule]);
    }
    for (mhz, failing) in [(8, vec![]), (16, vec!["tw"])] {
        let arguments = format!(
            "--bench captures/benches/stk200.toml --firmware \
             captures/firmware/stk200-{mhz}mhz.elf --clock {mhz}MHz"
        );
        assert_eq!(
            rules_at(
                &run(
                    &format!("boards/stk200-{mhz}mhz"),
                    &arguments,
                    failing.len() as i32
                ),
                "fail"
            ),
            failing
        );
    }
    for (board, flags, code) in [
        ("delfino", "--profile generic-1602", 0),
        ("basys-bit-banged", "--profile ks0066u-3v", 0),
        ("basys-pmp", "--profile ks0066u-3v --pmp-clock 10MHz", 1),
        ("edupic", "", 0),
    ] {
        desk.write(
            &format!("reports/boards/{board}.txt"),
            desk.run(&format!("check captures/boards/{board}.vcd {flags}"))
                .exits(code)
                .stdout,
        );
    }
    desk.run("check captures/sampled/marginal-24mhz.sr --out marginal")
        .exits(3);
    desk.run("check captures/boards/stk200-16mhz.vcd --out stk200")
        .exits(1);
    desk.write(
        "reports/timing-diagram.svg",
        desk.read("stk200/timing-tw.svg"),
    );
    desk.write(
        "reports/timing-diagram-sampled.svg",
        desk.read("marginal/timing-tw.svg"),
    );
    desk.run("check captures/scope/level-shifter.csv --map e=CH1,rs=CH2 --out shifter")
        .exits(1);
    desk.write("reports/slow-rise.svg", desk.read("shifter/timing-tr.svg"));
    desk.write(
        "docs/rules.md",
        desk.run("explain --markdown").exits(0).stdout,
    );
    desk
}

#[test]
fn the_generated_files_are_fresh() {
    let desk = generate();
    let generated = |base: &std::path::Path| {
        let under = |folder: &str| {
            files_under(&base.join(folder))
                .into_iter()
                .filter(|(name, _)| !is_source(name))
                .map(|(name, bytes)| (format!("{folder}/{name}"), bytes))
                .collect()
        };
        let manual = fs::read(base.join("docs/rules.md")).unwrap_or_default();
        [
            under("captures"),
            under("reports"),
            vec![("docs/rules.md".to_owned(), manual)],
        ]
        .concat()
    };
    let fresh = generated(&desk.path(""));
    if std::env::var_os("LCDSCOPE_REGENERATE").is_some() {
        fs::create_dir_all(root().join("reports")).unwrap();
        generated(&root())
            .iter()
            .for_each(|(name, _)| drop(fs::remove_file(root().join(name))));
        for (name, bytes) in &fresh {
            fs::create_dir_all(root().join(name).parent().unwrap()).unwrap();
            fs::write(root().join(name), bytes).unwrap();
        }
    }
    let kept = generated(&root());
    let stale: Vec<&String> = fresh
        .iter()
        .filter(|file| !kept.contains(file))
        .chain(kept.iter().filter(|file| !fresh.contains(file)))
        .map(|file| &file.0)
        .collect();
    assert!(stale.is_empty(), "run scripts/regenerate: {stale:?}");
}

#[test]
fn the_firmware_was_built_from_todays_sources() {
    let sums = fs::read_to_string(root().join("captures/firmware/sources.sha256")).unwrap();
    assert!(sums.lines().count() >= 11);
    for (sum, path) in sums.lines().map(|line| line.split_once("  ").unwrap()) {
        let actual: String = Sha256::digest(fs::read(root().join(path)).unwrap())
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        assert_eq!(actual, sum, "{path} has changed: run scripts/regenerate");
    }
}
