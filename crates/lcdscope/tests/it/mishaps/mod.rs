//! Random drivers under each mishap of the bench. No faulty one passes, and no sound one fails.
//!
//! `LCDSCOPE_TRIALS=10000` makes the long run, whose counts are in `docs/debugging.md`.
//! `LCDSCOPE_MISHAPS=Stall,AsDump` leaves out the trials of the others.

mod capture;
mod content;
mod driver;
mod firmware;
mod mishap;
mod neighbours;

use std::collections::BTreeMap;
use std::env;
use std::path::Path;

use lcdscope::Checker;
use lcdscope_testkit::Chip;
use serde_json::Value;
use strum::VariantArray;

use self::capture::Capture;
use self::driver::Driver;
use self::mishap::Mishap;
use crate::support::{Desk, files_under, fixture, rows, rules_at, try_check};

const QUICK_TRIALS: u64 = 660;
const VERDICTS: [&str; 4] = ["pass", "inconclusive", "refused", "fail"];

struct Trial {
    mishap: Mishap,
    driver: Driver,
    outcome: Result<Value, String>,
}

fn judge(capture: Capture) -> Result<Value, String> {
    if !capture.is_firmware {
        let rows = capture.expected.iter();
        let checker = Checker::new().size(&capture.size);
        let checker = rows.fold(checker, |checker, row| checker.expect_row(row));
        return try_check(&checker, capture.file);
    }
    let desk = Desk::new();
    desk.write("a.hex", capture.file);
    let rows = capture
        .expected
        .iter()
        .map(|it| format!(" --expect='{it}'"));
    let flags = format!("--size {}{}", capture.size, String::from_iter(rows));
    let ran = desk.run(&format!(
        "run --firmware a.hex --mcu uno --format json {flags}"
    ));
    match ran.code {
        Some(2) => Err(ran.stderr),
        _ => Ok(ran.json()),
    }
}

fn mishap_of(seed: u64) -> Mishap {
    Mishap::VARIANTS[seed as usize % Mishap::VARIANTS.len()]
}

impl Trial {
    fn run(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let mishap = mishap_of(seed);
        let driver = mishap.driver(&mut random);
        let capture = mishap.capture(&driver, &mut random);
        Self {
            mishap,
            outcome: judge(capture),
            driver,
        }
    }

    fn is_faulty(&self) -> bool {
        self.driver.fault.is_some() || self.mishap.is_fault()
    }

    fn verdict(&self) -> &str {
        self.outcome
            .as_ref()
            .map_or("refused", |report| report["verdict"].as_str().unwrap())
    }

    fn is_wrong(&self) -> bool {
        match (self.verdict(), &self.outcome) {
            ("pass", Ok(report)) => self.is_faulty() || !self.has_right_screen(report),
            (verdict, _) => verdict == "fail" && !self.is_faulty(),
        }
    }

    fn has_right_screen(&self, report: &Value) -> bool {
        let shown: Vec<Vec<u8>> =
            serde_json::from_value(report["screen"]["codes"].clone()).unwrap();
        let content = &self.driver.content;
        // A data line that is lost may turn text into other text, which only the user can tell.
        let may_lack_a_line = matches!(
            self.mishap,
            Mishap::StuckLine | Mishap::ProbeFallsOff | Mishap::BridgedLines
        );
        if may_lack_a_line && report["rules"]["screen"]["verdict"] == "not-checked" {
            return true;
        }
        if !matches!(self.mishap, Mishap::GuessedPlace | Mishap::FewStrobes) {
            let mut rows = shown.iter().zip(content.last_screen());
            return rows.all(|(shown, meant)| shown.starts_with(&meant));
        }
        // Nothing shows where its text goes, or that it is not rows of dots.
        let sent = [content.screens.concat().concat(), content.dots.clone()].concat();
        let is_sent = |code: &u8| *code == b' ' || sent.contains(code);
        shown.concat().iter().all(is_sent) || report["unknowns"][0].is_object()
    }

    fn is_in_doubt(&self) -> bool {
        !matches!(self.verdict(), "pass" | "fail")
    }

    fn describe(&self) -> String {
        let Driver {
            is_four_bit,
            is_polled,
            chip,
            fault,
            ..
        } = self.driver;
        let found = match &self.outcome {
            Ok(report) => format!(
                "fails {:?}, doubts {:?}, shows {:?} on {}, finds {}",
                rules_at(report, "fail"),
                rules_at(report, "inconclusive"),
                rows(report),
                report["bus"]["map"],
                report["findings"][0]["message"]
            ),
            Err(error) => error.lines().next().unwrap().to_owned(),
        };
        format!(
            "{:?}, {fault:?}, 4-bit {is_four_bit}, polled {is_polled}, behind {chip:?}, \
             {:?} on {}: {found}",
            self.mishap,
            self.driver.content.kind,
            self.driver.content.size()
        )
    }
}

/// By mishap, then sound and faulty drivers, then verdict.
type Counts = BTreeMap<Mishap, [[u32; VERDICTS.len()]; 2]>;

#[test]
fn no_faulty_driver_passes_and_no_sound_one_fails() {
    let trials = env::var("LCDSCOPE_TRIALS").map_or(QUICK_TRIALS, |count| count.parse().unwrap());
    let wanted = env::var("LCDSCOPE_MISHAPS").ok();
    let is_wanted = |&seed: &u64| {
        let name = format!("{:?}", mishap_of(seed));
        (wanted.as_ref()).is_none_or(|names| names.split(',').any(|it| it == name))
    };
    let mut counts = Counts::new();
    let (mut wrong, mut needless_doubts, mut hiding_nothing) = (Vec::new(), Vec::new(), 0);
    let mut chips = Vec::new();
    for seed in (0..trials).filter(is_wanted) {
        let trial = Trial::run(seed);
        let verdict = VERDICTS.iter().position(|&it| it == trial.verdict());
        let by_verdict =
            &mut counts.entry(trial.mishap).or_default()[usize::from(trial.is_faulty())];
        by_verdict[verdict.unwrap()] += 1;
        chips.extend(trial.driver.chip);
        hiding_nothing += usize::from(trial.mishap.hides_nothing());
        if trial.is_wrong() {
            wrong.push(format!("WRONG, seed {seed}: {}", trial.describe()));
        } else if trial.mishap.hides_nothing() && trial.is_in_doubt() {
            needless_doubts.push(format!("doubt, seed {seed}: {}", trial.describe()));
        }
    }
    println!("sound and faulty drivers, each as {VERDICTS:?}");
    for (mishap, [sound, faulty]) in &counts {
        println!("{:24} {sound:3?} {faulty:3?}", format!("{mishap:?}"));
    }
    println!("{}", needless_doubts.join("\n"));
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(100 * needless_doubts.len() < hiding_nothing.max(1));
    assert!(wanted.is_some() || Chip::ALL.iter().all(|chip| chips.contains(chip)));
}

/// These came up once in thousands of trials. Each file's name says whether its driver is sound.
#[test]
fn rare_mishaps_get_no_wrong_verdict() {
    let files = files_under(Path::new(&fixture("mishaps")));
    assert!(files.len() >= 9);
    for (name, bytes) in files {
        let wrong = if name.starts_with("sound-") {
            "fail"
        } else {
            "pass"
        };
        match try_check(&Checker::new(), bytes) {
            Ok(report) => assert_ne!(report["verdict"], wrong, "{name}"),
            Err(error) => assert!(error.contains("--map"), "{name}: {error}"),
        }
    }
}
