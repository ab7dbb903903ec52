//! The ranking of readings, and the verdict where it is close.

use lcdscope_testkit::{Bus, Wave};

use crate::support::Desk;

const IN_ORDER: [usize; 7] = [0, 1, 2, 3, 4, 5, 6];

fn showing(text: &str, high: f64) -> Wave {
    let mut bus = Bus::four_bit();
    bus.with(|it| (it.high, it.data_set_up) = (high, 1_200.0));
    bus.start_up().text(text).wave()
}

/// Two buses side by side, on channels with no names, and with E high for so long.
pub fn two_unnamed_buses([one, other]: [f64; 2]) -> Wave {
    let both = showing("Level 1", one).beside(&showing("Level 2", other));
    both.rewired(&Vec::from_iter(0..both.names.len()), |line| {
        format!("x{line}")
    })
}

#[test]
fn verbose_and_the_log_show_why_a_wiring_won() {
    let desk = Desk::new();
    desk.write(
        "a.vcd",
        showing("Hello, world", 1e3).unnamed(&IN_ORDER).vcd(),
    );
    let brief = desk.run("check a.vcd").exits(0);
    assert!(!brief.stdout.contains("chosen") && brief.stderr.is_empty());
    let full = desk.run("check a.vcd --verbose").exits(0).stdout;
    let chosen = full.lines().find(|line| line.contains("chosen: traffic +"));
    assert!(chosen.is_some_and(|line| line.contains("e=D2")), "{full}");
    let log = desk.sh("LCDSCOPE_LOG=debug lcdscope check a.vcd").exits(0);
    assert!(log.stderr.contains("scored rs=D0"), "{}", log.stderr);
}

#[test]
fn wirings_that_fit_alike_give_a_verdict_only_if_they_agree() {
    let desk = Desk::new();
    let (sound, short) = (1_000.0, 100.0);
    for (one, other, code) in [(short, short, 1), (sound, short, 2), (short, sound, 2)] {
        desk.write("a.vcd", two_unnamed_buses([one, other]).vcd());
        desk.run("check a.vcd").exits(code);
    }
}
