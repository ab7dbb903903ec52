//! Every program's file gives the same result.

use lcdscope::Checker;
use lcdscope_testkit::{Bus, Scope, Wave, Wires};
use serde_json::{Value, json};

use super::bench::{checker, measured, recording};
use crate::support::{Desk, check, rows, rules_at};

const SLOW: Wires = Wires {
    fall: 30.0,
    ..Wires::SOUND
};

#[track_caller]
fn assert_is_slow_fall(report: &Value, name: &str) {
    let expected = check(&checker(), recording(SLOW).rigol_csv());
    assert_eq!(rules_at(report, "fail"), ["tf"], "{name}");
    for rule in ["tr", "tf", "tw", "tsu1", "th1", "tc"] {
        let difference = measured(report, rule) - measured(&expected, rule);
        assert!(difference.abs() < 1.0, "{name}, {rule}: {difference}");
    }
}

#[test]
fn each_format_is_described_and_judged_alike() {
    let recording = recording(SLOW);
    let desk = Desk::new();
    for (name, bytes) in recording.in_every_format() {
        desk.write(name, &bytes);
        let info = desk
            .run(&format!("info {name} --format json"))
            .exits(0)
            .json();
        assert_eq!(info["channels"], json!([]), "{name}");
        assert_eq!(info["analogue"].as_array().unwrap().len(), 2, "{name}");
        assert_eq!(info["analogue"][0]["samples"], 2_750, "{name}");
        let most = recording.volts[0].iter().copied().fold(0.0, f32::max);
        let difference = info["analogue"][0]["max_v"].as_f64().unwrap() - f64::from(most);
        assert!(difference.abs() < 1e-3, "{name}: {difference}");
        assert_is_slow_fall(&check(&checker(), bytes), name);
    }
}

#[test]
fn a_file_for_each_channel_is_read_as_a_folder() {
    let recording = recording(SLOW).unnamed();
    let desk = Desk::new();
    for channel in [0, 1] {
        desk.write(
            &format!("tek/F0000CH{}.CSV", channel + 1),
            recording.tektronix_csv(channel),
        );
        desk.write(
            &format!("saleae/analog_{}.bin", channel + 1),
            recording.saleae_binary(channel),
        );
    }
    for folder in ["tek", "saleae"] {
        let ran = desk.run(&format!(
            "check {folder} --map e=1,rs=2 --allow probe --format json"
        ));
        assert_is_slow_fall(&ran.exits(1).json(), folder);
    }
    let alone = desk
        .run("check tek/F0000CH1.CSV --map e=CH1")
        .exits(1)
        .stdout;
    assert!(alone.contains("name their folder"), "{alone}");

    let mut later = recording;
    later.start += 1_000.0;
    desk.write("tek/F0000CH2.CSV", later.tektronix_csv(1));
    desk.run("check tek --map e=CH1,rs=CH2")
        .refuses(&["not of one acquisition"]);
}

const MESSAGE: &str = "Volts, and edges";

fn short_message() -> Wave {
    let mut bus = Bus::four_bit();
    bus.with(|it| it.wait = 55e3)
        .commands(&[0x80])
        .text(MESSAGE)
        .wave()
}

fn whole_of(wave: &Wave, step: f64) -> Scope {
    let samples = (wave.end as f64 / 1e3 / step) as usize;
    Scope {
        step,
        samples,
        ..Scope::over(0.0, 0.0)
    }
}

#[test]
fn a_whole_bus_in_volts_is_decoded_with_names_or_without() {
    let wave = short_message();
    let names = ["RS", "E", "DB4", "DB5", "DB6", "DB7"];
    let recording = whole_of(&wave, 4.0).record(&wave, &names, &Wires::SOUND);
    for recording in [recording.clone(), recording.unnamed()] {
        let report = check(&Checker::new(), recording.sigrok_session(&[], &[]));
        assert_eq!(
            (&report["verdict"], rows(&report)[0]),
            (&json!("pass"), MESSAGE)
        );
        // The data cross 2.2 V 1.7 ns after they are set, or 0.6 V after 6.4. E crosses after 2.5.
        assert!((measured(&report, "tsu2") - 796.1).abs() < 3.0);
        assert_eq!(report["rules"]["exec"]["verdict"], "pass");
    }
}

#[test]
fn traces_and_digital_channels_work_together() {
    let wave = short_message();
    let scope = whole_of(&wave, 4.0);
    let enable = scope.record(&wave, &["E"], &Wires { fall: 45.0, ..SLOW });
    let session = |digital: &Wave| {
        let levels = digital.sampled(250_000_000, 0.0);
        let levels: Vec<u8> = levels.samples().map(|levels| levels as u8).collect();
        enable.sigrok_session(&digital.names, &levels)
    };
    let others = wave.without("E");
    let report = check(&Checker::new(), session(&others));
    assert_eq!(
        (rules_at(&report, "fail"), rows(&report)[0]),
        (vec!["tf"], MESSAGE)
    );
    assert!((measured(&report, "tsu1") - 501.7).abs() < 4.0);

    // With E on both, the digital channel is the one, until the map says otherwise.
    let report = check(&Checker::new(), session(&wave));
    assert_eq!(report["verdict"], "pass");
    assert!(report["notes"].to_string().contains("--map e=volts.E"));
    let report = check(&Checker::new().map("e=volts.E"), session(&wave));
    assert_eq!(rules_at(&report, "fail"), ["tf"]);

    let pod: Vec<u64> = others.sampled(250_000_000, 0.0).samples().collect();
    let top = "X,D7-D0,CH1,Start,Increment,\nSequence,,Volt,-1e-4,4e-9\n";
    let csv = enable.table(
        top,
        |index, _| format!("{index},0x{:02X}", pod[index]),
        |volts| format!(",{volts:.2e},"),
    );
    let map = "e=CH1,rs=D0,rw=D1,db4=D2,db5=D3,db6=D4,db7=D5";
    let report = check(&Checker::new().map(map), csv);
    assert_eq!(
        (rules_at(&report, "fail"), rows(&report)[0]),
        (vec!["tf"], MESSAGE)
    );
}
