//! Each renderer says what the report holds as not measurable, and nothing more.
#![allow(clippy::unwrap_used)]

use lcdscope_capture::text::read_file;
use lcdscope_capture::{OpenOptions, open_bytes};
use lcdscope_check::{Report, Settings, TargetSettings, Unmeasurable, check};
use lcdscope_report::json::{self, SavedReport};
use lcdscope_report::plots::Plots;
use lcdscope_report::{html, markdown, plain, text};

fn report() -> Report {
    let vcd = lcdscope_testkit::Bus::four_bit()
        .start_up()
        .text("Hi")
        .wave()
        .vcd();
    let capture = open_bytes("bus.vcd", vcd.into(), &OpenOptions::default()).unwrap();
    let options = Settings::default().resolve(&TargetSettings::default(), read_file);
    check(capture, &options.unwrap()).unwrap()
}

fn pages(report: &Report) -> [String; 3] {
    let plots = Plots::of(report).unwrap();
    let page = html::render(report, &plots).unwrap();
    [
        plain(&text::render(report, text::Detail::Brief)),
        markdown::render(report),
        page,
    ]
    .map(|page| page.split_whitespace().collect::<Vec<_>>().join(" "))
}

fn saved(report: &Report) -> serde_json::Value {
    let saved = json::render(&SavedReport::from(report)).unwrap();
    serde_json::from_str::<serde_json::Value>(&saved).unwrap()["not_measurable"].take()
}

#[test]
fn a_digital_capture_shows_neither_edges_time() {
    let report = report();
    for page in pages(&report) {
        assert!(page.contains("rise and fall times"), "{page}");
    }
    assert_eq!(
        saved(&report),
        serde_json::json!(["E rise time", "E fall time"])
    );
}

#[test]
fn a_limit_that_was_measured_is_left_out() {
    let mut report = report();
    report.not_measurable = vec![Unmeasurable::FallTime];
    for page in pages(&report) {
        assert!(page.contains("s fall time, which needs"), "{page}");
    }
    assert_eq!(saved(&report), serde_json::json!(["E fall time"]));

    report.not_measurable.clear();
    for page in pages(&report) {
        assert!(!page.to_lowercase().contains("not measurable"), "{page}");
    }
    assert_eq!(saved(&report), serde_json::json!([]));
}
