//! Files that users have stored must open in every later release. Never change those under
//! `fixtures/stored-v1`, `stored-v2` or `stored-folders`.

use crate::support::{Desk, files_under, fixture, rows};

fn desk() -> Desk {
    let desk = Desk::new();
    files_under(fixture("stored-v1").as_ref())
        .iter()
        .for_each(|(name, bytes)| desk.write(name, bytes));
    desk
}

#[test]
fn version_1_captures_reports_baselines_profiles_and_rubrics_open() {
    let desk = desk();
    let report = desk
        .run(
            "check simulated.vcd --profile profile.toml --baseline lcd.baseline --rubric \
             rubric.toml --format json",
        )
        .exits(1)
        .json();
    assert_eq!(rows(&report)[0], "Hello!");
    assert_eq!(report["rules"]["power-on"]["verdict"], "pass");
    assert_eq!(report["baseline"]["differences"], serde_json::json!([]));
    assert_eq!(report["grade"]["score"], 20.0);
    desk.run("compare report.json simulated.vcd --profile profile.toml --exit-code")
        .exits(0);

    let saved = desk.run("check cut-short.sr --format json").exits(3).json();
    assert_eq!(rows(&saved)[0], "Hello, world!");
    assert_eq!(saved["capture"]["cut_short"], true);
    assert_eq!(saved["bus"]["map_inferred"], false);
}

#[test]
fn every_key_of_a_version_1_report_is_still_written() {
    fn assert_has_keys(old: &serde_json::Value, new: &serde_json::Value, path: &str) {
        match old {
            serde_json::Value::Object(keys) => keys.iter().for_each(|(key, old)| {
                assert_has_keys(
                    old,
                    new.get(key).unwrap_or_else(|| panic!("{path}.{key}")),
                    key,
                )
            }),
            serde_json::Value::Array(items)
                if items.first().is_some_and(|first| first.is_object()) =>
            {
                assert_has_keys(&items[0], &new[0], path)
            }
            _ => assert_eq!(
                std::mem::discriminant(old),
                std::mem::discriminant(new),
                "{path}"
            ),
        }
    }
    let desk = desk();
    let now = desk
        .run("check simulated.vcd --profile profile.toml --format json")
        .json();
    assert_has_keys(
        &serde_json::from_str(&desk.read("report.json")).unwrap(),
        &now,
        "",
    );
}

#[test]
fn a_version_1_bench_opens() {
    // It gets as far as its flash command, which says so and fails.
    desk()
        .run("run --bench bench.toml")
        .refuses(&["flashed version 1", "the flash command failed"]);
}

#[test]
fn a_later_version_is_refused_by_name() {
    let desk = desk();
    for (file, from, arguments) in [
        (
            "profile.toml",
            "version = ",
            "check simulated.vcd --profile profile.toml",
        ),
        (
            "rubric.toml",
            "version = ",
            "check simulated.vcd --rubric rubric.toml",
        ),
        ("bench.toml", "version = ", "run --bench bench.toml"),
        (
            "lcd.baseline",
            "baseline ",
            "check simulated.vcd --baseline lcd.baseline",
        ),
        (
            "report.json",
            "\"schema\": ",
            "compare report.json report.json",
        ),
    ] {
        desk.write(
            file,
            desk.read(file)
                .replacen(&format!("{from}1"), &format!("{from}9"), 1),
        );
        desk.run(arguments).refuses(&[file, "upgrade"]);
    }
}

#[test]
fn a_version_2_profile_keeps_its_dialect_and_its_waits() {
    let desk = Desk::with_captures();
    let profile = crate::support::fixture("stored-v2/dialect.toml");
    let report = desk
        .run(&format!(
            "check captures/conformance-timed-8bit.vcd --profile '{profile}' --format json"
        ))
        .exits(1)
        .json();
    assert_eq!(report["rules"]["exec"]["limit_ns"], 72_000);
    assert_eq!(report["rules"]["init-wait"]["limit_ns"], 10_000_000);
}

#[test]
fn a_version_3_profile_keeps_its_supply_range() {
    let desk = Desk::with_captures();
    let profile = crate::support::fixture("stored-v3/profile.toml");
    let command = format!("check captures/conformance-timed-8bit.vcd --profile '{profile}'");
    desk.run(&format!("{command} --vcc 3.3V")).exits(0);
    desk.run(&format!("{command} --vcc 5V"))
        .refuses(&["3 V to 3.6 V"]);
}

#[test]
fn a_version_2_rubric_opens() {
    let rubric = fixture("stored-v2/rubric.toml");
    let arguments = format!("check simulated.vcd --rubric '{rubric}' --format json");
    let grade = desk().run(&arguments).json()["grade"].clone();
    // The text is there to be seen, `tw` is broken, and `protocol` takes in the wrong screen.
    let criteria = grade["criteria"].as_array().unwrap().iter();
    let scores: Vec<f64> = criteria.map(|it| it["score"].as_f64().unwrap()).collect();
    assert_eq!(scores, [2.0, 6.0, 3.0]);
}

#[cfg(feature = "sim")]
#[test]
fn a_version_2_bench_and_a_rubric_with_steps_open() {
    let desk = Desk::with_captures();
    let [bench, rubric] = ["bench", "steps"].map(|it| fixture(&format!("stored-v2/{it}.toml")));
    let arguments = format!(
        "run --bench '{bench}' --rubric '{rubric}' --format json \
         --firmware captures/firmware/conformance-polled-4bit.hex"
    );
    let report = desk.run(&arguments).exits(1).json();
    let scenarios = report["scenarios"].as_array().unwrap().iter();
    let verdicts: Vec<&str> = scenarios
        .map(|it| it["verdict"].as_str().unwrap())
        .collect();
    assert_eq!(verdicts, ["pass", "fail"]);
    assert_eq!(report["grade"]["score"], 3.0);
    assert_eq!(report["grade"]["criteria"][1]["hint"], "Read the sensor.");
}
