//! Steps, devices and mixed classes, on the labs in `captures/rubrics`.

mod answers;
mod devices;
mod projects;
mod scenarios;

use serde_json::Value;

use crate::support::Desk;

const LABS: &str = "captures/rubrics";

/// The model answer of `lab`, with each of `changes` made throughout.
#[track_caller]
fn answer(desk: &Desk, lab: &str, changes: &[[&str; 2]]) -> String {
    let mut source = desk.read(&format!("{LABS}/{lab}/model/main.c"));
    for [from, to] in changes {
        assert!(source.contains(from), "{from}");
        source = source.replace(from, to);
    }
    source
}

/// Makes `a.elf`, for an Uno.
#[track_caller]
fn compile(desk: &Desk, source: &str, flags: &str) {
    desk.write("a.c", source);
    let options = format!("-mmcu=atmega328p -DF_CPU=16000000 -Os -g -I{LABS}/include {flags}");
    desk.sh(&format!("avr-gcc {options} a.c -o a.elf")).exits(0);
}

/// The rows of the folder `class`.
#[track_caller]
fn grade(desk: &Desk, rubric: &str) -> Vec<Value> {
    let ran = desk.run(&format!(
        "grade class --rubric {rubric} --out out --format json"
    ));
    let graded = ran.exits(0).json();
    graded["submissions"].as_array().unwrap().clone()
}

fn scores(rows: &[Value]) -> Vec<Option<f64>> {
    rows.iter().map(|row| row["score"].as_f64()).collect()
}
