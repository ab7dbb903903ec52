//! Steps against screens that are drawn a character at a time, in each of the usual ways.

use lcdscope_core::{Result, Span, Time};
use lcdscope_hd44780::{Controller, Glass, Instruction, Module, Rom};
use serde::Deserialize;

use super::{Act, Film, Outcome, Sight, Stage, WrittenSteps, play};
use crate::expected::ExpectedRow;
use crate::verdict::Verdict::{self, Fail, Inconclusive, Pass};

const CHARACTER_TIME: Span = Span::from_us(50);

struct Driver {
    module: Module,
    film: Film,
    now: Time,
}

impl Driver {
    fn new() -> Self {
        let module = Module::new(Glass::DEFAULT, Rom::default(), Controller::after_power_on());
        let mut driver = Self {
            film: Film::new(Time::ZERO, module.clone()),
            module,
            now: Time::ZERO,
        };
        driver.send(false, &[0x38, 0x0C]);
        driver
    }

    fn send(&mut self, is_data: bool, bytes: &[u8]) -> &mut Self {
        for &byte in bytes {
            self.now = self.now + CHARACTER_TIME;
            self.module.controllers[0].execute(Instruction::of(is_data, false, byte), byte);
            self.film.write(self.now, &self.module, is_data);
        }
        self
    }

    fn clear(&mut self) -> &mut Self {
        self.send(false, &[0x01]).wait(2)
    }

    fn row(&mut self, text: &str) -> &mut Self {
        self.send(false, &[0x80]).send(true, text.as_bytes())
    }

    fn wait(&mut self, ms: i64) -> &mut Self {
        self.now = self.now + Span::from_ms(ms);
        self.film.wait_until(self.now);
        self
    }

    /// `turn` gets its number.
    fn looping(mut turn: impl FnMut(&mut Self, usize) -> &mut Self) -> Self {
        let mut driver = Self::new();
        for number in 0.. {
            if turn(&mut driver, number).now.since_zero() > Span::from_ms(1_000) {
                break;
            }
        }
        driver
    }

    fn play(&mut self, steps: &str) -> Outcome {
        #[derive(Deserialize)]
        struct File {
            steps: WrittenSteps,
        }
        let toml = format!("steps = [{steps}]");
        let file: File = toml::from_str(&toml).unwrap();
        play(&file.steps.scenario("", &toml, 2).unwrap(), self).unwrap()
    }
}

impl Stage for Driver {
    fn give(&mut self, _: &Act, at: Time) -> Result<lcdscope_core::Interval> {
        Ok(at.until(at))
    }

    fn watch(&mut self) -> Result<Sight> {
        Ok(self
            .film
            .take()
            .map_or(Sight::End(String::new()), Sight::Look))
    }
}

#[test]
fn a_redraw_neither_breaks_a_screen_nor_shows_a_part_of_it() {
    let styles: [fn(&mut Driver) -> &mut Driver; 5] = [
        |it| it.row("T=4.75"),
        |it| it.clear().row("T=4.75"),
        |it| it.row("      ").row("T=4.75"),
        |it| it.row("T=0.00").row("T=4.75"),
        |it| it.clear().row("T=").wait(100).row("T=4.75").wait(120),
    ];
    for (index, style) in styles.into_iter().enumerate() {
        for pause in [0, 5, 30, 200] {
            let verdict = |steps| {
                Driver::looping(|it, _| style(it).wait(pause))
                    .play(steps)
                    .verdict
            };
            let holds = "{ number = 4.75 }, { stays = 'T=4.75', for = '500ms' }";
            assert_eq!(verdict(holds), Pass, "{index} {pause}");
            let part = "{ number = 4.7, within = '500ms' }";
            assert_eq!(verdict(part), Fail, "{index} {pause}");
        }
    }
}

#[test]
fn a_slow_driver_may_take_its_time_over_a_redraw() {
    let mut driver = Driver::new();
    for _ in 0..4 {
        driver.clear().wait(60);
        for letter in b"A slow typist".chunks(1) {
            driver.send(true, letter).wait(30);
        }
        driver.wait(400);
    }
    let steps = "{ see = 'A slow typist' }, { stays = 'A slow typist', for = '1s' }";
    assert_eq!(driver.play(steps).verdict, Pass);
}

#[test]
fn a_row_that_is_mostly_blank_does_not_stay() {
    let mut driver = Driver::looping(|it, _| it.row("Hi").wait(25).clear().wait(150));
    let outcome = driver.play("{ see = 'Hi' }, { stays = 'Hi', for = '700ms' }");
    assert_eq!(outcome.verdict, Fail);
}

#[test]
fn a_number_that_runs_is_seen_and_does_not_stay() {
    for pause in [0, 3, 30] {
        let running = || Driver::looping(|it, n| it.row(&format!("N={}", n % 10)).wait(pause));
        assert_eq!(running().play(r"{ see = 'N=\d' }").verdict, Pass);
        let stays = running().play("{ pause = '1ms' }, { stays = 'N=0', for = '300ms' }");
        assert_eq!(stays.verdict, Fail, "{pause}");
    }
}

#[test]
fn what_no_eye_could_read_is_not_seen() {
    let verdict_of =
        |driver: &mut Driver, steps: &str| -> Verdict { driver.wait(2_000).play(steps).verdict };
    let (see, stays) = (
        "{ see = 'Hi', within = '1s' }",
        "{ see = 'Hi' }, { stays = 'Hi', for = '1s' }",
    );
    assert_eq!(
        verdict_of(Driver::new().row("Hi").wait(5).clear(), see),
        Fail
    );
    assert_eq!(
        verdict_of(Driver::new().row("Hi").wait(30).clear(), see),
        Pass
    );
    assert_eq!(
        verdict_of(Driver::new().send(false, &[0x08]).row("Hi"), see),
        Fail
    );
    assert_eq!(
        verdict_of(Driver::new().row("Hi").wait(500).clear(), stays),
        Fail
    );
    assert_eq!(
        verdict_of(Driver::new().row("Hi").wait(1_100).clear(), stays),
        Pass
    );
    assert_eq!(
        verdict_of(Driver::new().row("Hi"), "{ see = 'Ho' }"),
        Inconclusive
    );
}

#[test]
fn a_near_miss_is_named() {
    for (text, delay, words) in [
        ("Count:2", 0, "a missing space"),
        (" Count: 2", 0, "an extra space"),
        ("COUNT: 2", 0, "capital letters"),
        ("Count 2", 0, "missing punctuation"),
        ("Count: 2ab", 0, "what follows it"),
        ("Count: 2", 300, "101 ms too late"),
        ("Count: 25", 0, ""),
    ] {
        let steps = "{ see = 'Count: 2', within = '200ms' }";
        let outcome = Driver::new().wait(delay).row(text).wait(2_000).play(steps);
        let flags = outcome.flags.concat();
        assert_eq!(outcome.verdict, Fail);
        assert!(
            flags.contains(words) && flags.is_empty() == words.is_empty(),
            "{flags}"
        );
    }
}

#[test]
fn the_first_number_is_read_as_a_person_would() {
    for (text, number) in [
        ("2.52 V", 2.5),
        ("T=-3.0C", -3.0),
        ("Temp - 4", 4.0),
        ("T:- 4", -4.0),
        ("Volt-4", 4.0),
        ("Vol.5", 5.0),
        ("V= .5", 0.5),
        ("007 of 9", 7.0),
        ("T=21,9", 21.9),
    ] {
        let steps = format!("{{ number = {number}, tolerance = 0.02 }}");
        let outcome = Driver::new().row(text).wait(100).play(&steps);
        assert_eq!(outcome.verdict, Pass, "{text}");
    }
}

#[test]
fn a_pattern_is_told_by_an_example() {
    for (pattern, words) in [
        ("Ready", "\"Ready\""),
        ("Count: ?0", "text such as \"Count: 0\""),
        (r" *T=-?\d+\.\d°(C|F)", "text such as \"T=0.0°C\""),
        ("T=.* F", "text such as \"T=… F\""),
        ("", "nothing"),
        ("a$b", "the text that the task asks for"),
    ] {
        let row = ExpectedRow::pattern(pattern.to_owned()).unwrap();
        assert_eq!(row.in_plain_words(), words);
    }
}
