//! A class on a real board. The analyser is a stand-in that plays one bus for each capture, and the
//! flash command lists what it is given.

use lcdscope_testkit::{Bus, Sampled};
use serde_json::Value;

use crate::analyser::{Analyser, Then};
use crate::grading::summary;
use crate::support::{Desk, Ran, fixture, greeting};

const RUBRIC: &str = "version = 2\n\
    [[criterion]]\nname = 'Screen'\npoints = 10\nscreen = ['Hello, world!']\n\
    [[criterion]]\nname = 'Waits'\npoints = 10\nrules = ['exec']\n";
const GRADE: &str = "grade class --rubric lab.toml --bench bench.toml --out out --format json";

fn showing(text: &str) -> Sampled {
    let mut bus = Bus::four_bit();
    bus.start_up().text(text).wave().sampled(10_000_000, 0.3)
}

fn sound() -> Sampled {
    greeting(|_| ()).sampled(10_000_000, 0.3)
}

/// As with the probe on E off.
fn silent() -> Sampled {
    let mut bus = sound();
    bus.wave.changes.iter_mut().for_each(|it| it.levels &= !4);
    bus
}

/// Each student's firmware holds their name, and `broken` cannot be flashed.
fn desk(students: &[&str], buses: Vec<Sampled>, tables: &str) -> (Desk, Analyser) {
    let desk = Desk::new();
    let plays = buses.into_iter().map(|bus| (bus, Then::Idle));
    let analyser = Analyser::new(plays.collect(), || ());
    for student in students {
        desk.write(&format!("class/{student}/lab.out"), student);
    }
    desk.write("good.hex", "good");
    desk.write("lab.toml", RUBRIC);
    desk.write(
        "flash.sh",
        "echo $(cat $1).${1##*.} >> flashed; ! grep -q broken $1",
    );
    let bench = format!(
        "version = 2\n[analyser]\ndevice = '{}'\nsamplerate = '10MHz'\nduration = '100ms'\n\
         [lcd]\nmap = 'rs=0,rw=1,e=2,db4=3,db5=4,db6=5,db7=6'\n\
         [flash]\ncommand = ['sh', 'flash.sh', '{{output}}']\n\
         [reset]\ncommand = ['true']\n{tables}",
        analyser.device
    );
    desk.write("bench.toml", bench);
    (desk, analyser)
}

fn scores(ran: Ran) -> Vec<Option<f64>> {
    let graded = ran.exits(0).json();
    let rows = graded["submissions"].as_array().unwrap();
    rows.iter().map(|row| row["score"].as_f64()).collect()
}

/// Since the last call.
fn flashed(desk: &Desk) -> String {
    let listed = desk.read("flashed").trim().replace('\n', " ");
    desk.write("flashed", "");
    listed
}

#[test]
fn a_failed_flash_is_no_mark_and_kept_captures_are_marked_again() {
    let buses = vec![sound(), showing("Hi"), sound()];
    let (desk, _analyser) = desk(&["a", "broken", "c"], buses, "");
    desk.write("class/d.vcd", greeting(|_| ()).vcd());
    let ran = desk.run(GRADE);
    assert!(
        ran.stderr.contains("student 3 of 4, c: 10 of 20"),
        "{ran:?}"
    );
    assert_eq!(scores(ran), [Some(20.0), None, Some(10.0), None]);
    assert_eq!(flashed(&desk), "a.out broken.out c.out");
    desk.run("check out/captures/c.sr --expect Hi --allow-inconclusive")
        .exits(0);

    desk.write("lab.toml", RUBRIC.replace("Hello, world!", "Hi"));
    assert_eq!(
        scores(desk.run(GRADE)),
        [Some(10.0), None, Some(20.0), None]
    );
    assert_eq!(flashed(&desk), "broken.out");
    desk.write("class/c/lab.out", "new");
    assert_eq!(scores(desk.run(GRADE))[2], Some(10.0));
    assert_eq!(flashed(&desk), "broken.out new.out");
}

#[test]
fn a_loose_wire_stops_the_run_and_costs_no_student_a_point() {
    let garbled = || showing("Hemmo");
    let buses = [
        vec![silent()],
        vec![sound(), sound(), garbled(), garbled()],
        vec![sound(), sound(), garbled(), sound()],
    ];
    let (desk, _analyser) = desk(&["a", "b", "c"], buses.concat(), "");
    let grade = || desk.run(&format!("{GRADE} --reference good.hex"));
    grade().refuses(&["before any student", "could not be judged"]);
    assert_eq!(flashed(&desk), "good.hex");
    grade().refuses(&["after b/lab.out", "10 of 20"]);
    assert_eq!(flashed(&desk), "good.hex a.out b.out good.hex");
    assert!(!desk.path("out/grades.csv").exists());
    assert_eq!(scores(grade()), [Some(20.0), Some(20.0), Some(10.0)]);
    assert_eq!(flashed(&desk), "good.hex b.out c.out good.hex");
}

#[test]
fn steps_that_give_inputs_run_the_benchs_commands() {
    let listing = "'sh', '-c', 'echo $0 $* >> flashed'";
    let log = |it| format!("[{it}]\ncommand = [{listing}, '{it}', '{{name}}', '{{value}}']\n");
    let commands = ["press", "release", "set"].map(log).concat();
    let (desk, _analyser) = desk(&["a"], vec![sound(), showing("Hi")], &commands);
    let steps = "[[criterion]]\nname = 'Watches'\npoints = 1\n\
                 steps = [{ see = 'Hello.*', within = '200ms' }]\n\
                 [[criterion]]\nname = 'Presses'\npoints = 2\n\
                 steps = [{ press = 'SW1', for = '10ms' }, { see = 'Hi', within = '200ms' }]\n";
    let rubric = format!("{RUBRIC}{steps}[target]\ninputs = ['POT=1V', 'SW1=pull-up']");
    desk.write("lab.toml", rubric);
    let graded = desk.run(GRADE).exits(0).json();
    assert!(summary(&graded)[0].ends_with(" 23.0"), "{graded:#}");
    let commands = "a.out set POT 1V set POT 1V press SW1 0 release SW1 0";
    assert_eq!(flashed(&desk), commands);
}

#[test]
fn a_benchs_scenario_is_played_on_its_board() {
    let scenario = "[[scenario]]\nname = 'Greets'\nsteps = [{ see = 'Hi', within = '100ms' }]";
    let (desk, _analyser) = desk(&[], vec![sound()], scenario);
    let report = desk
        .run("run --bench bench.toml --format json")
        .exits(1)
        .json();
    assert!(
        report["scenarios"][0]["message"]
            .to_string()
            .contains("Hello, world!")
    );
}

#[test]
fn what_a_bench_cannot_do_is_refused_before_the_board_is_touched() {
    let (desk, _analyser) = desk(&["a"], Vec::new(), "");
    let bench = desk.read("bench.toml");
    for (from, to, words) in [
        ("{output}", "fixed.hex", "{output}"),
        ("[reset]\ncommand", "#", "[reset]"),
        ("device =", "# ", "no analyser"),
    ] {
        desk.write("bench.toml", bench.replace(from, to));
        desk.run(GRADE).refuses(&["bench.toml", words]);
    }
    desk.write("bench.toml", bench);
    desk.run(&format!("{GRADE} --reference none.hex"))
        .refuses(&["none.hex"]);
    desk.write("out/captures/a.sr", "The teacher's own.");
    desk.run(GRADE).refuses(&["a.sr", "did not write it"]);
    let steps = "[[criterion]]\nname = 'P'\npoints = 1\nsteps = [{ press = 'A' }, { see = 'x' }]";
    desk.write("lab.toml", format!("{RUBRIC}{steps}"));
    desk.run(GRADE)
        .refuses(&["lab.toml: line 13", "no [press] command"]);
    assert!(!desk.path("flashed").exists());
}

#[test]
fn captures_with_a_version_1_slip_are_marked_without_the_board() {
    let desk = Desk::new();
    desk.sh(&format!("cp -r '{}'/. .", fixture("stored-session")))
        .exits(0);
    let graded: Value = desk.run(GRADE).exits(0).json();
    assert_eq!(graded["submissions"][0]["score"], 20.0);
}
