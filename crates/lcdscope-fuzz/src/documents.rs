//! All that is read and is no capture.

use std::fs;
use std::str::FromStr;
use std::sync::LazyLock;

use lcdscope_bench::{BuildSettings, TargetSettings};
use lcdscope_capture::{open_bytes, text};
use lcdscope_check::toml_text::parse_toml;
use lcdscope_check::{
    CheckOptions, Profile, Report, RowPattern, RuleId, Settings, check, check_with,
};
use lcdscope_core::{Capture, Error, Rate, Result, Span, Time, Volts};
use lcdscope_grade::gradebook::Gradebook;
use lcdscope_grade::outputs::{Attempt, Graded, Outcome, Row, Rows, feedback_text};
use lcdscope_grade::{Marks, Rubric, Terms, Work, class, judge_and_mark};
use lcdscope_hd44780::{Glass, PinMap, Via};
use lcdscope_live::shown;
use lcdscope_report::compare::Comparison;
use lcdscope_report::{baseline, json};
use lcdscope_testkit::Bus;
use serde::Deserialize;

use crate::captures::{self, ON_THIS_THREAD, explain, no_file};
use crate::members;

/// What each setting is tried on.
static GREETING: LazyLock<String> = LazyLock::new(|| {
    let mut bus = Bus::four_bit();
    bus.start_up()
        .text("H")
        .poll(30e3, 1)
        .text("i")
        .wave()
        .vcd()
});

static REPORT: LazyLock<Report> =
    LazyLock::new(|| check(greeting().unwrap(), &captures::usual_options()).unwrap());

fn greeting() -> Result<Capture> {
    open_bytes("greeting", GREETING.clone().into(), &ON_THIS_THREAD)
}

/// The tables of a bench's file that hold more than commands.
#[derive(Deserialize, Default)]
#[serde(default)]
struct Bench {
    lcd: Settings,
    target: TargetSettings,
    /// It is parsed, and must not be run.
    #[serde(rename = "build")]
    _build: Option<BuildSettings>,
}

/// As a profile, a rubric and a bench.
pub fn toml(bytes: &[u8]) {
    let toml = text::decode(bytes);
    let outcomes = [as_profile(&toml), as_rubric(&toml), as_bench(&toml)];
    outcomes
        .iter()
        .filter_map(|it| it.as_ref().err())
        .for_each(explain);
}

fn as_profile(toml: &str) -> Result<()> {
    let profile = Profile::parse(toml)?;
    Profile::parse(&profile.to_toml()).unwrap();
    captures::judge_by(
        greeting(),
        CheckOptions {
            profile,
            ..captures::usual_options()
        },
    );
    Ok(())
}

fn marks_of_greeting(rubric: Rubric) -> Result<(Rubric, Marks)> {
    let Terms {
        rubric, options, ..
    } = Terms::new(
        rubric,
        Settings::default(),
        TargetSettings::default(),
        no_file,
    )?;
    let work = Work::File(&mut greeting);
    let marked = judge_and_mark(&rubric, &options, work, |capture, marker| {
        check_with(capture, &options, Some(marker))
    })?;
    Ok((rubric, marked.marks))
}

fn as_rubric(toml: &str) -> Result<()> {
    let (rubric, marks) = marks_of_greeting(Rubric::parse(toml)?)?;
    feedback_text(&rubric, &marks);
    Ok(())
}

fn as_bench(toml: &str) -> Result<()> {
    let bench: Bench = parse_toml(toml)?;
    captures::judge_by(greeting(), bench.target.options(&bench.lcd, no_file)?);
    Ok(())
}

/// As the value of each flag, and as what sigrok-cli prints.
pub fn values(bytes: &[u8]) {
    fn parse<T: FromStr<Err = Error>>(text: &str) -> Option<T> {
        text.parse().inspect_err(explain).ok()
    }
    let text = String::from_utf8_lossy(bytes);
    parse::<Rate>(&text).map(|it| it.to_string());
    parse::<Span>(&text).map(|it| it.to_string());
    parse::<Time>(&text).map(|it| it.to_string());
    parse::<Volts>(&text).map(|it| it.to_string());
    parse::<Glass>(&text);
    parse::<Via>(&text);
    parse::<RuleId>(&text);
    parse::<RowPattern>(&text);
    let map = parse::<PinMap>(&text);
    if let Some(map) = map.clone() {
        let mut options = captures::usual_options();
        options.decode.map = map;
        captures::judge_by(greeting(), options);
    }
    for mcu in ["uno", "atmega2560", &text] {
        let settings = lcdscope_bench::TargetSettings {
            mcu: Some(mcu.to_owned()),
            map: map.clone().map(lcdscope_check::toml_text::Parsed),
            inputs: vec![text.to_string()],
            ..Default::default()
        };
        let checked = lcdscope_sim::JudgedFirmware::validate(&settings, &captures::usual_options());
        checked.inspect_err(explain).ok();
    }
    shown::specs(&text);
    shown::device("demo", &text);
}

/// As a baseline and as a saved report.
pub fn stored(bytes: &[u8]) {
    let text = text::decode(bytes);
    baseline::differences(&text, &REPORT)
        .inspect_err(explain)
        .ok();
    if let Ok(saved) = json::parse_report(&text).inspect_err(explain) {
        let ours = ("ours".to_owned(), json::SavedReport::from(&*REPORT));
        let comparison = Comparison::new(&[("theirs".to_owned(), saved), ours]);
        comparison.render();
        comparison.margins();
    }
}

/// A class of two, who are in the seeds' gradebooks.
static ROWS: LazyLock<Vec<Row>> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    for name in ["onea_12_345_bus.vcd", "b.vcd"] {
        fs::write(folder.path().join(name), &*GREETING).unwrap();
    }
    let (_, marks) = marks_of_greeting(Rubric::load(None).unwrap()).unwrap();
    let students = class::students(folder.path(), false, &[]).unwrap();
    let row = |student| {
        let attempt = Attempt {
            label: String::new(),
            kind: class::Kind::Table,
            graded: Graded {
                outcome: Outcome::Judged(REPORT.verdict, marks.clone()),
                page: String::new(),
                fingerprint: None,
            },
        };
        Row::of(student, vec![attempt], Vec::new()).unwrap().0
    };
    students.iter().map(row).collect()
});

pub fn gradebook(bytes: &[u8]) {
    let fill = |book: Gradebook| {
        let rows = Rows::new(ROWS.len())?;
        for (index, row) in ROWS.iter().enumerate() {
            rows.set(index, row)?;
        }
        book.fill(&rows, 100.0.into())
    };
    Gradebook::parse(bytes, None, None)
        .and_then(fill)
        .inspect_err(explain)
        .ok();
}

/// An archive of submissions.
pub fn class(bytes: &[u8]) {
    let Some(archive) = members::zipped(members::split(bytes)) else {
        return;
    };
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("class.zip");
    fs::write(&path, archive).unwrap();
    let students = class::students(&path, false, &[]).inspect_err(explain);
    for student in students.unwrap_or_default() {
        student
            .handed_in(scratch.path(), Default::default())
            .inspect_err(explain)
            .ok();
    }
}
