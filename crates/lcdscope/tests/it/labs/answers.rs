//! Each lab's model answer earns full marks, and each of its other answers what it deserves.

use lcdscope_check::toml_text::parse_toml;
use serde::Deserialize;

use super::{LABS, answer, grade};
use crate::support::Desk;

#[derive(Deserialize)]
struct Answers {
    answer: Vec<Answer>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Answer {
    name: String,
    changes: Vec<[String; 2]>,
    mark: f64,
    says: Option<String>,
}

fn mark_answers_of(lab: &str) -> Desk {
    let desk = Desk::with_captures();
    let listed: Answers = parse_toml(&desk.read(&format!("{LABS}/{lab}/answers.toml"))).unwrap();
    let mut answers = listed.answer;
    answers.push(Answer {
        name: "model".to_owned(),
        changes: Vec::new(),
        mark: 20.0,
        says: None,
    });
    for Answer { name, changes, .. } in &answers {
        let changes = changes
            .iter()
            .map(|pair| pair.each_ref().map(String::as_str));
        let source = answer(&desk, lab, &changes.collect::<Vec<_>>());
        desk.write(&format!("class/{name}/main.c"), source);
    }
    let rows = grade(&desk, &format!("{LABS}/{lab}/rubric.toml"));
    for Answer {
        name, mark, says, ..
    } in &answers
    {
        let row = rows.iter().find(|row| row["student"] == **name).unwrap();
        assert_eq!(row["score"], *mark, "{row:#}");
        let page = desk.read(&format!("out/feedback/{name}.html"));
        let (_, body) = page.split_once("<header").unwrap();
        assert!(says.iter().all(|words| body.contains(words)), "{row:#}");
        assert_eq!(body.starts_with(" class=\"pass\""), *mark == 20.0, "{name}");
        assert!(
            ![" --", "\\d", ": ?"].iter().any(|it| body.contains(it)),
            "{body}"
        );
        assert!(*mark < 20.0 || row["review"][0].is_null(), "{row:#}");
    }
    desk
}

#[test]
fn the_counter() {
    let desk = mark_answers_of("counter");
    let check = |path: &str| {
        let rubric = format!("{LABS}/counter/rubric.toml");
        let report = desk.run(&format!("check {path} --rubric {rubric} --format json"));
        report.json()["grade"]["score"].as_f64()
    };
    assert_eq!(check("class/counts-while-held"), Some(12.0));
    assert_eq!(check("class/no-space/main.c"), Some(18.0));
}

#[test]
fn the_thermometer() {
    mark_answers_of("thermometer");
}

#[test]
fn the_clock() {
    mark_answers_of("clock");
}
