//! Baselines, and `compare`.

use lcdscope_testkit::Bus;

use crate::support::Desk;

fn write_run(desk: &Desk, name: &str, high: f64, busy: f64, phase: f64, text: &str) {
    let mut bus = Bus::four_bit();
    bus.with(|t| t.high = high).start_up();
    text.bytes()
        .zip(1..)
        .for_each(|(character, address)| _ = bus.data(&[character]).poll(busy, address % 40));
    desk.write(name, bus.wave().sampled(24_000_000, phase).sigrok_session());
}

#[test]
fn a_baseline_ignores_jitter_and_polls_and_catches_real_changes() {
    let desk = Desk::new();
    let mut random = fastrand::Rng::with_seed(4);
    let against = "check bus.sr --baseline lcd.baseline";
    write_run(&desk, "bus.sr", 610.0, 30e3, 0.5, "Hello");
    desk.run(against)
        .refuses(&["lcd.baseline", "--update-baseline"]);
    desk.run(&format!("{against} --update-baseline")).exits(0);
    let recorded = desk.read("lcd.baseline");
    insta::assert_snapshot!("baseline", recorded);

    for _ in 0..12 {
        write_run(
            &desk,
            "bus.sr",
            610.0,
            5e3 + 60e3 * random.f64(),
            random.f64(),
            "Hello",
        );
        desk.run(against).exits(0);
    }
    write_run(&desk, "bus.sr", 900.0, 30e3, 0.5, "Hello");
    desk.run(against).exits(0);
    write_run(&desk, "bus.sr", 490.0, 30e3, 0.5, "Hello");
    assert!(
        desk.run(against)
            .exits(1)
            .stdout
            .contains("+ tw pass, margin 2")
    );
    write_run(&desk, "bus.sr", 610.0, 30e3, 0.5, "Hallo");
    let changed = desk.run(against).exits(1).stdout;
    assert!(
        changed.contains("- write-data 0x65")
            && changed.contains("+ write-data 0x61")
            && changed.contains("+ |Hallo"),
        "{changed}"
    );
    assert_eq!(desk.read("lcd.baseline"), recorded);

    desk.run(&format!("{against} --update-baseline")).exits(0);
    desk.write(
        "lcd.baseline",
        format!(
            "\u{feff}{}",
            desk.read("lcd.baseline").replace('\n', "\r\n")
        ),
    );
    desk.run(against).exits(0);
}

#[test]
fn a_change_beyond_the_listed_instructions_is_still_caught() {
    let desk = Desk::new();
    let write = |odd: &str| {
        desk.write(
            "bus.vcd",
            Bus::eight_bit()
                .start_up()
                .text(&format!("{0}{odd}{0}", "a".repeat(1_200)))
                .wave()
                .vcd(),
        )
    };
    write("b");
    desk.run("check bus.vcd --baseline base --update-baseline")
        .exits(0);
    write("c");
    assert!(
        desk.run("check bus.vcd --baseline base")
            .exits(1)
            .stdout
            .contains("+ digest")
    );
}

#[test]
fn another_file_is_never_overwritten_by_a_baseline() {
    let desk = Desk::with_captures();
    desk.write("notes.txt", "mine");
    desk.run("check captures/faulty-tw.vcd --baseline notes.txt --update-baseline")
        .refuses(&["notes.txt", "left alone"]);
    assert_eq!(desk.read("notes.txt"), "mine");
}

#[test]
fn compare_shows_what_moved_between_a_capture_and_a_saved_report() {
    let desk = Desk::new();
    write_run(&desk, "old.sr", 610.0, 30e3, 0.5, "Hello");
    write_run(&desk, "same.sr", 610.0, 30e3, 0.1, "Hello");
    write_run(&desk, "=new.sr", 150.0, 30e3, 0.5, "Help");
    desk.run("check old.sr --format json > old.json").exits(0);
    assert_eq!(
        desk.run("compare old.json same.sr --exit-code --format json")
            .exits(0)
            .json()["differs"],
        false
    );
    desk.run("compare old.json =new.sr --exit-code").exits(1);
    insta::assert_snapshot!(
        "compare",
        desk.run("compare old.json =new.sr").exits(0).stdout
    );

    let table = desk
        .run("compare old.json same.sr =new.sr --out out")
        .exits(0)
        .stdout;
    assert!(
        table
            .lines()
            .any(|line| line.trim_start().starts_with("tw ")
                && line.matches("+353.3 ns").count() == 2
                && line.ends_with("moved")),
        "{table}"
    );
    if cfg!(feature = "tables") {
        assert!(
            desk.read("out/margins.csv")
                .lines()
                .nth(3)
                .unwrap()
                .starts_with("'=new.sr,fail,")
        );
    }
}

#[test]
fn a_start_up_that_an_older_baseline_did_not_judge_cannot_fail_it() {
    let desk = Desk::new();
    let mut bus = Bus::eight_bit();
    bus.commands(&[0x80]).text("Old").gap(100e6);
    bus.commands(&[0x30, 0x30, 0x30, 0x38, 0x08, 0x01, 0x06, 0x0C]);
    desk.write("bus.vcd", bus.text("New").wave().vcd());
    let against = "check bus.vcd --baseline base";
    desk.run(&format!("{against} --update-baseline")).exits(0);
    let unjudged = |line: &str| match line.split_whitespace().next() {
        Some(rule @ ("init-sequence" | "init-wait")) => format!("{rule} not-checked\n"),
        _ => format!("{line}\n"),
    };
    let lines: Vec<String> = desk.read("base").lines().map(unjudged).collect();
    desk.write("base", lines.concat());
    let worsened = desk.run(against).exits(1).stdout;
    assert!(worsened.contains("+ init-wait warning"), "{worsened}");

    let older = lines.into_iter().filter(|line| !line.starts_with("probe "));
    desk.write("base", older.collect::<String>());
    desk.run(against).exits(0);
}
