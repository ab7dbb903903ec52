//! Random drivers under each mishap of the bench. No faulty one passes, and no sound one fails.
//!
//! `LCDSCOPE_TRIALS=10000` makes the long run, whose counts are in `docs/debugging.md`.

mod capture;
mod driver;
mod mishap;
mod texts;

use std::collections::BTreeMap;

use lcdscope_testkit::Chip;
use serde_json::Value;
use strum::VariantArray;

use self::driver::{Driver, Fault};
use self::mishap::Mishap;
use crate::support::{rows, rules_at, try_check};

const QUICK_TRIALS: u64 = 520;
/// Rare trials: a probe that falls off in mid-poll, polls that run together, a lost write that
/// leaves E high, and nonsense on a wiring that is nearly a known board's.
const HARD_SEEDS: [u64; 9] = [
    2_304, 3_032, 3_193, 4_521, 4_963, 2_494, 3_118, 8_042, 8_214,
];
const VERDICTS: [&str; 4] = ["pass", "inconclusive", "refused", "fail"];

struct Trial {
    mishap: Mishap,
    driver: Driver,
    outcome: Result<Value, String>,
}

impl Trial {
    fn run(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let mishap = Mishap::VARIANTS[seed as usize % Mishap::VARIANTS.len()];
        let driver = mishap.driver(&mut random);
        let capture = mishap.capture(&driver, &mut random);
        let outcome = try_check(&capture.checker, capture.file);
        Self {
            mishap,
            driver,
            outcome,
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

    fn complaint(&self) -> Option<&'static str> {
        let (right, wrong) = if self.is_faulty() {
            ("fail", "pass")
        } else {
            ("pass", "fail")
        };
        if self.verdict() == wrong {
            return Some("WRONG");
        }
        if !self.mishap.hides_nothing() {
            return None;
        }
        // Nonsense from the first word on shows no wiring, and the user is asked for it.
        let lacks_names = matches!(self.mishap, Mishap::DefaultNames | Mishap::HalfRenamed);
        // These are wired as a PCF8574 is, and so as no board of theirs is.
        let has_odd_board = self.driver.chip.is_some_and(|chip| {
            !matches!(
                chip,
                Chip::Pcf8574 | Chip::Tca9534 | Chip::Hc164 | Chip::OwnPort
            )
        });
        let is_nonsense =
            self.driver.fault.is_some_and(Fault::is_slip) || self.mishap == Mishap::WriteRefused;
        if (lacks_names || has_odd_board) && is_nonsense && self.outcome.is_err() {
            return None;
        }
        // Only its name shows which line has an SPI chip's answers.
        let is_on_spi = matches!(self.driver.chip, Some(Chip::Mcp23s08 | Chip::Mcp23s17));
        if lacks_names && is_on_spi && self.driver.is_polled {
            return None;
        }
        if self.verdict() != right {
            return Some("undecided");
        }
        let shown = rows(self.outcome.as_ref().unwrap());
        (!self.is_faulty() && shown[..2] != self.driver.last_screen()).then_some("misread")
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
                "fails {:?}, doubts {:?}, shows {:?}, finds {}",
                rules_at(report, "fail"),
                rules_at(report, "inconclusive"),
                rows(report),
                report["findings"][0]
            ),
            Err(error) => error.lines().next().unwrap().to_owned(),
        };
        format!(
            "{:?}, {fault:?}, 4-bit {is_four_bit}, polled {is_polled}, behind {chip:?}, \
             {:?}: {found}",
            self.mishap,
            self.driver.last_screen()
        )
    }
}

/// By mishap, then sound and faulty drivers, then verdict.
type Counts = BTreeMap<Mishap, [[u32; VERDICTS.len()]; 2]>;

#[test]
fn no_faulty_driver_passes_and_no_sound_one_fails() {
    let trials =
        std::env::var("LCDSCOPE_TRIALS").map_or(QUICK_TRIALS, |count| count.parse().unwrap());
    let mut counts = Counts::new();
    let mut complaints = Vec::new();
    let mut chips = Vec::new();
    for seed in (0..trials).chain(HARD_SEEDS.into_iter().filter(|&seed| seed >= trials)) {
        let trial = Trial::run(seed);
        let verdict = VERDICTS
            .iter()
            .position(|&verdict| verdict == trial.verdict())
            .unwrap();
        counts.entry(trial.mishap).or_default()[usize::from(trial.is_faulty())][verdict] += 1;
        chips.extend(trial.driver.chip);
        if let Some(complaint) = trial.complaint() {
            complaints.push(format!("{complaint}, seed {seed}: {}", trial.describe()));
        }
    }
    println!("sound and faulty drivers, each as {VERDICTS:?}");
    for (mishap, [sound, faulty]) in &counts {
        println!("{:20} {sound:3?} {faulty:3?}", format!("{mishap:?}"));
    }
    assert!(Chip::ALL.iter().all(|chip| chips.contains(chip)));
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}
