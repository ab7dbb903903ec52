//! Steps in benches, on captures and with things left open, and mistakes in them.

use serde_json::Value;

use super::{answer, compile, grade, scores};
use crate::support::Desk;

const ONE_PRESS: &str =
    "[{ pause = '200ms' }, { press = 'PD7' }, { see = 'Count: 1', within = '200ms' }]";

fn counter(changes: &[[&str; 2]]) -> Desk {
    let desk = Desk::with_captures();
    compile(&desk, &answer(&desk, "counter", changes), "");
    desk.sh("mkdir class && cp a.elf class").exits(0);
    desk
}

fn run(desk: &Desk, flags: &str, code: i32) -> Value {
    let bench = format!("version = 2\n[[scenario]]\nname = 'Press'\nsteps = {ONE_PRESS}");
    desk.write("bench.toml", bench);
    let arguments = "run --bench bench.toml --firmware a.elf --duration 1s --format json";
    desk.run(&format!("{arguments} {flags}")).exits(code).json()
}

fn rubric(desk: &Desk, target: &str, tests: &[&str]) {
    let criterion = |(at, test)| format!("[[criterion]]\nname = 'c{at}'\npoints = 5\n{test}\n");
    let criteria: String = tests.iter().enumerate().map(criterion).collect();
    desk.write(
        "lab.toml",
        format!("version = 2\n[target]\n{target}\n{criteria}"),
    );
}

#[test]
fn a_scenario_that_fails_fails_the_run_and_shows_what_happened() {
    let desk = counter(&[["count++", "count += 2"]]);
    let scenario = run(&desk, "--mcu uno", 1)["scenarios"][0].clone();
    assert!(scenario["message"].to_string().contains("at step 3"));
    let timeline = scenario["timeline"].to_string();
    let places = ["Count: 0", "press PD7", "Count: 2", "release PD7"].map(|it| timeline.find(it));
    assert!(places[0].is_some() && places.is_sorted(), "{timeline}");
}

#[test]
fn a_fault_that_only_a_press_brings_out_fails_the_run_at_its_line() {
    let desk = counter(&[["count++;", "count++, lcd_command(0x01);"]]);
    desk.run("run --firmware a.elf --mcu uno --duration 300ms")
        .exits(0);
    let report = run(&desk, "--mcu uno", 1);
    assert_eq!(report["findings"][0]["rule"], "exec");
    assert!(report["findings"][0]["source"]["line"].is_number());
}

#[test]
fn a_button_on_an_interrupt_is_not_said_to_be_unread() {
    let handler = "#include <avr/interrupt.h>\nvolatile unsigned count;\n\
                   ISR(PCINT2_vect) { count++; }\nint main";
    let desk = counter(&[
        ["int main", handler],
        ["unsigned count = 0;", ""],
        [
            "lcd_start();",
            "lcd_start(), PCMSK2 = 0x80, PCICR = 4; sei();",
        ],
        ["bit_is_clear(PIND, PD7)", "0"],
    ]);
    let report = run(&desk, "--mcu uno", 1);
    assert_eq!(report["scenarios"][0]["flags"].to_string(), "[]");
}

#[test]
fn an_input_that_is_never_read_is_flagged_though_the_list_fails_before_it() {
    let desk = counter(&[["bit_is_clear(PIND, PD7)", "0"], ["count = 0", "count = 1"]]);
    let steps = "steps = [{ see = 'Count: 0', within = '200ms' }, { press = 'PD7' }, \
                 { set = 'ADC0=1V' }, { see = 'Count: 1' }]";
    rubric(&desk, "mcu = 'uno'\nduration = '200ms'", &[steps]);
    let review = grade(&desk, "lab.toml")[0]["review"].to_string();
    assert_eq!(review, r#"["c0: the program never read PD7"]"#);
}

#[test]
fn a_pass_that_owes_nothing_to_its_input_is_flagged() {
    let desk = counter(&[["= centivolts()", "= 125"]]);
    let steps = "steps = [{ set = 'ADC0=1.25V' }, { number = 1.25, row = 2 }]";
    rubric(&desk, "mcu = 'uno'\nduration = '200ms'", &[steps]);
    let review = grade(&desk, "lab.toml")[0]["review"].to_string();
    assert_eq!(review, r#"["c0: the program never read ADC0"]"#);
}

#[test]
fn a_resistor_on_the_board_stays_through_a_press() {
    let desk = counter(&[["PORTD |= _BV(PD7);", ""], ["count++", "count += 2"]]);
    let flags = |input| run(&desk, input, 1)["scenarios"][0]["flags"].to_string();
    assert!(flags("--mcu uno").contains("PD7 floats"));
    assert_eq!(flags("--mcu uno --input PD7=pull-up"), "[]");
}

#[test]
fn a_program_that_shows_nothing_until_a_press_loses_nothing_for_that() {
    let desk = counter(&[[
        "was_down = is_down;",
        "was_down = is_down; if (!count) continue;",
    ]]);
    let steps = format!("steps = {ONE_PRESS}");
    let tests = [&steps, "shows-text = true", "rules = ['bus', 'protocol']"];
    rubric(&desk, "mcu = 'uno'\nduration = '300ms'", &tests);
    assert_eq!(scores(&grade(&desk, "lab.toml")), [Some(15.0)]);
}

#[test]
fn steps_that_hang_on_an_unknown_clock_settle_nothing() {
    let desk = counter(&[]);
    assert_eq!(run(&desk, "", 3)["scenarios"][0]["verdict"], "inconclusive");
    rubric(&desk, "duration = '1s'", &[&format!("steps = {ONE_PRESS}")]);
    let rows = grade(&desk, "lab.toml");
    assert_eq!(rows[0]["score_range"].to_string(), "[0.0,5.0]");
}

#[test]
fn a_run_that_ends_during_the_start_up_has_no_mark() {
    let desk = counter(&[]);
    let tests = [
        "shows-text = true",
        "start-up = true",
        "pattern = ['Count: 0']",
    ];
    for duration in ["52ms", "62ms", "67ms"] {
        rubric(
            &desk,
            &format!("mcu = 'uno'\nduration = '{duration}'"),
            &tests,
        );
        let row = &grade(&desk, "lab.toml")[0];
        assert!(row["score"].is_null(), "{row:#}");
        assert!(
            row["score_range"].is_null() || row["score_range"][1] == 15.0,
            "{row:#}"
        );
    }
    // This one never would write.
    let idle = counter(&[["lcd_start();", "lcd_start(); for (;;) {}"]]);
    rubric(&idle, "mcu = 'uno'\nduration = '200ms'", &tests);
    assert_eq!(scores(&grade(&idle, "lab.toml")), [Some(5.0)]);
}

#[test]
fn a_capture_is_marked_on_steps_that_only_watch_as_far_as_it_goes() {
    let desk = counter(&[]);
    desk.run("run --firmware a.elf --mcu uno --duration 500ms --save class/b.vcd")
        .exits(0);
    let tests = [
        "steps = [{ see = 'Count: 0' }, { stays = 'Count: 0', for = '200ms' }]",
        "steps = [{ see = 'Other', within = '200ms' }]",
        "steps = [{ see = 'Other', within = '2s' }]",
        &format!("steps = {ONE_PRESS}"),
    ];
    rubric(&desk, "mcu = 'uno'\nduration = '200ms'", &tests);
    let rows = grade(&desk, "lab.toml");
    let of_criteria = |row: &Value| scores(row["criteria"].as_array().unwrap());
    assert_eq!(of_criteria(&rows[0]), [5.0, 0.0, 0.0, 5.0].map(Some));
    assert_eq!(of_criteria(&rows[1]), [Some(5.0), Some(0.0), None, None]);
    assert!(
        rows[1]["doubts"]
            .to_string()
            .contains("hand in the firmware")
    );
}

#[test]
fn a_mistake_is_refused_with_its_line_before_anyone_is_graded() {
    let desk = counter(&[]);
    let refused = |words: &[&str]| {
        let ran = desk.run("grade class --rubric lab.toml --out out");
        ran.refuses(&[&["lab.toml"], words].concat());
        assert!(!desk.path("out").exists());
    };
    for (step, words) in [
        ("sea = 'x'", "`sea`"),
        ("see = '('", "not a regular expression"),
        ("see = 'x', row = 3", "no row 3"),
        ("see = 'x', row = 0", "no row 0"),
        ("see = 'x', within = 5", "with its unit"),
        ("see = 'x', within = '0s'", "out of range"),
        ("see = 'x', for = '1s'", "`for` goes with"),
        ("see = 'x', press = 'PD7'", "one thing"),
        ("see = 'Longer than any row is'", "too long"),
        ("stays = 'x'", "no `for`"),
        ("number = 1, tolerance = -1", "out of range"),
        ("press = 'PD9'", "no pin PD9"),
        ("set = 'ADC0=7V'", "not a voltage"),
        ("set = 'dht11=20,30'", "no such device"),
    ] {
        let steps = format!("steps = [\n{{ see = 'x' }},\n{{ {step} }},\n]");
        rubric(&desk, "mcu = 'uno'", &[&steps]);
        refused(&["line 9", words]);
    }
    rubric(&desk, "", &["steps = [{ press = 'PD7' }]"]);
    refused(&["line 7", "cannot fail"]);
    rubric(&desk, "attach = [\n'dht33:PD7']", &["shows-text = true"]);
    refused(&["line 4", "dht33"]);
    rubric(&desk, "", &["steps = [{ see = 'x' }]"]);
    desk.write("lab.toml", desk.read("lab.toml").replace("= 2", "= 1"));
    refused(&["line 7", "version = 2"]);
}
