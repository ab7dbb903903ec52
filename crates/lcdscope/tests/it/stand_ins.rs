//! sigrok's own USB and serial drivers, on models of their devices that are preloaded in place of
//! libusb and libserialport.

use lcdscope_testkit::Change;

use crate::support::{Desk, GREETING, Ran, fixture, greeting, rows};

const MAP: &str = "--map rs=0,rw=1,e=2,db4=3,db5=4,db6=5,db7=6";

fn desk(model: &str) -> Desk {
    let desk = Desk::new();
    let source = fixture(&format!("analysers/{model}.c"));
    desk.sh(&format!("cc -w -O2 -shared -fPIC '{source}' -o model.so"))
        .exits(0);
    let wave = greeting(|_| ());
    let line = |it: &Change| format!("{} {}\n", it.at as f64 / 1e3, it.levels);
    desk.write("bus.txt", wave.changes.iter().map(line).collect::<String>());
    desk.write("firmware/dreamsourcelab-dslogic-plus-fpga.fw", [0; 1_000]);
    desk.write("firmware/fx2lafw-sigrok-fx2-8ch.fw", [0; 1_000]);
    desk
}

fn run(desk: &Desk, variables: &str, arguments: &str) -> Ran {
    desk.write("log", "");
    desk.sh(&format!(
        "LD_PRELOAD=$PWD/model.so SIGROK_FIRMWARE_DIR=$PWD/firmware MOCK_BUS=bus.txt MOCK_LOG=log \
         {variables} lcdscope run {MAP} {arguments}"
    ))
}

#[test]
fn an_fx2_streams_and_a_dropped_transfer_is_no_pass() {
    let desk = desk("usb");
    let arguments = "--device fx2lafw --duration 200ms --format json";
    assert_eq!(
        rows(&run(&desk, "MOCK=fx2", arguments).exits(0).json()),
        GREETING
    );
    assert!(desk.read("log").contains("24000000 Hz"));
    let cold = run(&desk, "MOCK=fx2 MOCK_COLD=$PWD/cold", arguments);
    assert_eq!(rows(&cold.exits(0).json()), GREETING);
    assert!(desk.read("log").contains("firmware uploaded"));
    // Both long after the last strobe, where no rule could notice.
    for transfer in [12, 19] {
        run(&desk, &format!("MOCK=fx2 MOCK_DROP={transfer}"), arguments)
            .refuses(&["samples were lost"]);
    }
}

#[test]
fn a_dslogic_gets_a_rate_for_its_channels_and_its_memory_and_takes_options() {
    let desk = desk("usb");
    let dslogic = |variables: &str, rest: &str| {
        let arguments = format!("--device dreamsourcelab-dslogic{rest}");
        run(&desk, &format!("MOCK=dslogic {variables}"), &arguments)
    };
    dslogic("", ":voltage_threshold=1.4-1.6 --duration 50ms").exits(0);
    let log = desk.read("log");
    assert!(
        log.contains("threshold 1.49") && log.contains("starts: 200000000 Hz"),
        "{log}"
    );
    let longer = dslogic("", " --duration 500ms").exits(0);
    assert!(desk.read("log").contains("starts: 50000000 Hz") && longer.stdout.contains("memory"));

    dslogic("", " --samplerate 400MHz").refuses(&["on these channels", "200MHz"]);
    dslogic("MOCK_SHORT=1", " --duration 50ms").refuses(&["samples were lost"]);
    for option in ["voltage_threshold=high", "nonesuch=1", "rle=on"] {
        dslogic("", &format!(":{option}")).refuses(&["does not take", option]);
    }
}

#[test]
fn the_board_is_reset_while_a_dslogic_is_still_sampling() {
    let desk = desk("usb");
    let reset = "[reset]\ncommand = ['sh', '-c', 'date +%s.%N > new && mv new stamp']";
    desk.write("bench.toml", reset);
    let arguments = "--bench bench.toml --device dreamsourcelab-dslogic --duration 2s";
    run(&desk, "MOCK=dslogic MOCK_RESET=stamp", arguments).exits(0);
}

#[test]
fn a_small_memory_is_named() {
    let desk = desk("sump");
    let sump = |flags: &str| {
        run(
            &desk,
            "SUMP_RATE=100000000",
            &format!("--device ols:conn=$PWD/port {flags}"),
        )
    };
    sump("--samplerate 100MHz --duration 100ms").refuses(&["memory holds 24576", "245.76 µs"]);
    sump("--duration 1s").refuses(&["memory holds 24576"]);
    // The model's lines never move.
    sump("--duration 2ms --save bus.sr").refuses(&["no strobe"]);
    let saved = desk.run("info bus.sr").exits(0).stdout;
    assert!(saved.contains("10 MHz"), "{saved}");
}

#[cfg(not(feature = "live"))]
#[test]
fn an_analyser_with_no_sample_limit_is_stopped_by_us() {
    let desk = Desk::new();
    // The real program with its demonstration driver, which refuses a limit as a Logic Pro does.
    let real = desk.sh("command -v sigrok-cli").stdout;
    let script = format!(
        "#!/bin/bash\n[[ $* != *--samples* ]] || exit 1\nexec {} \"${{@/saleae-logic-pro/demo}}\"",
        real.trim()
    );
    desk.write("bin/sigrok-cli", script);
    let flags = "--device saleae-logic-pro --samplerate 1MHz --duration 20ms --save bus.sr";
    desk.sh(&format!(
        "chmod +x bin/*; PATH=$PWD/bin:$PATH lcdscope run {flags}"
    ))
    .refuses(&["--map"]);
    let info = desk.run("info bus.sr --format json").exits(0).json();
    assert_eq!(info["length_ns"], 20_000_000);
}
