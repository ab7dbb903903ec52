//! The pages, in Chromium and in Firefox. This makes the samples. The steps are in
//! `crates/lcdscope-web/tests/`.

use lcdscope_testkit::{Bus, Scope, Wave, Wires};

use crate::formats::write_all;
use crate::ranking::two_unnamed_buses;
use crate::support::{BINARY, Desk, greeting, root};

const HOSTILE: &str = "<script>ran=1</script><img src=x onerror=ran=1>";

/// With markup on its screen, and as a channel's name.
fn hostile_capture() -> String {
    let wave = Bus::eight_bit()
        .with(|t| t.high = 100.0)
        .start_up()
        .text("<script>ran=1</script>")
        .commands(&[0xC0])
        .text("</svg><b>")
        .wave();
    wave.vcd().replace(" RW ", &format!(" {HOSTILE} "))
}

/// With one short strobe, far from both ends.
fn long_capture() -> String {
    let mut bus = Bus::four_bit();
    bus.start_up();
    for pass in 0..1_000 {
        bus.commands(&[0x80]).text(&format!("Pass {pass}"));
        if pass == 500 {
            bus.commands(&[0xC0]).text("<b>Her");
            let usual = bus.timing;
            bus.gap(usual.wait).strobe(true, false, b'e');
            bus.with(|timing| timing.high = 100.0)
                .strobe(true, false, b'e' << 4);
            bus.with(|timing| *timing = usual).gap(usual.wait).text("!");
        }
    }
    bus.wave().vcd()
}

fn write_samples(desk: &Desk) {
    desk.write("<i>.vcd", hostile_capture());
    desk.write("class/<img src=x onerror=ran=1>.vcd", HOSTILE);
    let sound = Bus::four_bit().start_up().text("Hello").wave();
    desk.write("greeting.vcd", sound.vcd());
    let shared_bus = greeting(|_| ()).over_i2c(&[0x26, 0x27], Wave::USUAL_BACKPACK, false);
    desk.write("two-backpacks.vcd", shared_bus.vcd());
    let wave = greeting(|timing| timing.high = 130.0);
    let sampled = wave.sampled(16_000_000, 0.3);
    write_all(desk, &sampled);
    desk.write("a.sal", sampled.saleae_session(3));
    desk.write("long.vcd", long_capture());
    desk.write("ambiguous.vcd", two_unnamed_buses([1_000.0, 100.0]).vcd());
    desk.sh("mkdir formats && mv *.sr *.csv *.gz *.dsl *.lac *.sal sigrok.vcd formats")
        .exits(0);
    let one_byte = Bus::four_bit().with(|it| it.high = 130.0).text("H").wave();
    let recording = Scope::over(19_000.0, 5_000.0).record(&one_byte, &["E", "RS"], &Wires::SOUND);
    for (name, bytes) in recording.in_every_format() {
        desk.write(&format!("formats/volts-{name}"), bytes);
    }
    for channel in 0..2 {
        desk.write(
            &format!("tektronix/F0000CH{channel}.CSV"),
            recording.tektronix_csv(channel),
        );
    }
    let root = root();
    let root = root.display();
    desk.sh(&format!(
        "avr-gcc -Os -g -mmcu=atmega328p -DF_CPU=16000000 -o keyed.elf \
         '{root}/crates/lcdscope-web/tests/keyed.c'"
    ))
    .exits(0);
    let icarus = format!(
        "iverilog '{root}'/captures/hdl/*.v && vvp -n a.out -fst && mv greeter.vcd formats/a.fst"
    );
    desk.sh(&format!(
        "{icarus} && vvp -n a.out && mv greeter.vcd formats"
    ))
    .exits(0);
}

#[test]
#[ignore = "it needs WebAssembly and Puppeteer, so scripts/test runs it apart"]
fn the_pages_work_in_each_browser() {
    let desk = Desk::new();
    write_samples(&desk);
    let root = root();
    let root = root.display();
    desk.sh(&format!(
        "lcdscope grade --print-rubric > rubric.toml && '{root}/scripts/web' page.html && \
         '{root}/scripts/web' marking.html rubric.toml"
    ))
    .exits(0);
    // One file at a time, since each starts its own browsers.
    desk.sh(&format!(
        "for steps in '{root}'/crates/lcdscope-web/tests/*.test.js; do \
         LCDSCOPE='{BINARY}' PAGE=page.html SAMPLES=. \
         node --test-reporter=spec \"$steps\" >&2 || exit; done"
    ))
    .exits(0);
}
