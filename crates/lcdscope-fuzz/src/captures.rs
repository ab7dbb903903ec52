//! Captures, from their bytes to every form of the report.

use std::path::Path;

use lcdscope_capture::{OpenOptions, Threads, open_bytes, open_files};
use lcdscope_check::{CheckOptions, Report, Settings, check};
use lcdscope_core::{Capture, Error, Result};
use lcdscope_report::json::SavedReport;
use lcdscope_report::plots::Plots;
use lcdscope_report::text::Detail;
use lcdscope_report::{baseline, failure, github, html, json, junit, markdown, text, viewers};

use crate::members;

/// A page takes longer than all the rest, so one report in so many gets one.
const REPORTS_TO_A_PAGE: u64 = 8;

const WIRING: &str = "rs=D0,rw=D1,e=D2,db4=D3,db5=D4,db6=D5,db7=D6";

/// A panic on a reader's thread would come back as an error.
pub const ON_THIS_THREAD: OpenOptions = OpenOptions {
    format: None,
    samplerate: None,
    threads: Threads::Forbidden,
};

pub fn file(bytes: &[u8]) {
    judge(open_bytes("input", bytes.to_vec(), &ON_THIS_THREAD));
}

pub fn file_or_samples(bytes: &[u8]) {
    file(bytes);
    let options = OpenOptions {
        format: ["raw8", "raw16"][bytes.len() / 2 % 2].parse().ok(),
        samplerate: "1MHz".parse().ok(),
        ..ON_THIS_THREAD
    };
    // Inference takes seconds to give up on noise, and has a target of its own.
    let mut wired = usual_options();
    wired.decode.map = WIRING.parse().unwrap();
    judge_by(open_bytes("input", bytes.to_vec(), &options), wired);
}

pub fn session(bytes: &[u8]) {
    if let Some(archive) = members::zipped(members::split(bytes)) {
        file(&archive);
    }
}

pub fn folder(bytes: &[u8]) {
    judge(open_files("input", members::split(bytes), &ON_THIS_THREAD));
}

pub fn no_file(_: &Path) -> Result<String> {
    Err(Error::missing("no file is read here"))
}

pub fn usual_options() -> CheckOptions {
    Settings::default().resolve(no_file).unwrap()
}

fn judge(capture: Result<Capture>) {
    judge_by(capture, usual_options());
}

pub fn judge_by(capture: Result<Capture>, mut options: CheckOptions) {
    options.keeps_stretches = true;
    match capture.and_then(|capture| check(capture, &options)) {
        Ok(report) => show(&report),
        Err(error) => explain(&error),
    }
}

pub fn explain(error: &Error) {
    let message = failure::text(error);
    assert!(!message.contains("internal error"), "{message}");
}

fn show(report: &Report) {
    text::render(report, Detail::Full);
    let saved = json::render(&SavedReport::from(report)).unwrap();
    json::parse_report(&saved).unwrap();
    let differences = baseline::differences(&baseline::render(report), report);
    assert_eq!(differences.unwrap(), [""; 0]);
    if report.instructions.digest.is_multiple_of(REPORTS_TO_A_PAGE) {
        html::render(report, &Plots::of(report).unwrap()).unwrap();
        junit::render(report, false).unwrap();
        markdown::render(report);
        github::render(report, false);
        viewers::files(report);
    }
}
