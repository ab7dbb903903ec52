//! Each renderer says what the report holds as not measurable, and nothing more.
#![allow(clippy::unwrap_used)]

use lcdscope_capture::text::read_file;
use lcdscope_capture::{OpenOptions, open_bytes};
use lcdscope_check::{Report, Settings, check};
use lcdscope_report::plots::Plots;
use lcdscope_report::{html, markdown, plain, text};
use lcdscope_testkit::{Bus, Scope, Wires};

fn report(text: String) -> Report {
    let capture = open_bytes("bus", text.into(), &OpenOptions::default()).unwrap();
    let options = Settings::default().resolve(read_file);
    check(capture, &options.unwrap()).unwrap()
}

fn pages(report: &Report) -> [String; 3] {
    let plots = Plots::of(report).unwrap();
    let page = html::render(report, &plots).unwrap();
    [
        plain(&text::render(report, text::Detail::Full)),
        markdown::render(report),
        page,
    ]
    .map(|page| page.split_whitespace().collect::<Vec<_>>().join(" "))
}

#[test]
fn a_digital_capture_shows_neither_edges_nor_levels() {
    let report = report(Bus::four_bit().start_up().text("Hi").wave().vcd());
    for page in pages(&report) {
        assert!(
            page.contains("tr, tf, level, which need an analogue trace"),
            "{page}"
        );
    }
}

#[test]
fn a_trace_shows_them() {
    let wave = Bus::four_bit().text("H").wave();
    let recording = Scope::over(19e3, 6e3).record(&wave, &["E"], &Wires::SOUND);
    for page in pages(&report(recording.rigol_csv())) {
        assert!(!page.to_lowercase().contains("not measurable"), "{page}");
    }
}
