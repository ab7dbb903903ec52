//! The pages, in Chromium.

use std::os::unix::fs::MetadataExt;

use lcdscope_testkit::{Bus, Scope, Wires};

use crate::formats::write_all;
use crate::support::{Desk, greeting, root};

/// Adds `probe`, an expression, to a copy of the page, and returns what it comes to in a frame as
/// wide as a phone.
fn evaluate(desk: &Desk, page: &str, probe: &str) -> String {
    let script = format!("<script>parent.postMessage(String({probe}), '*')</script></body>");
    desk.write("probed.html", desk.read(page).replace("</body>", &script));
    desk.write(
        "phone.html",
        "<script>onmessage = (event) => document.title = event.data</script><iframe \
         src=probed.html width=360 height=700></iframe>",
    );
    // Chromium will not start as root with its sandbox.
    let sandbox = if desk.path("").metadata().unwrap().uid() == 0 {
        "--no-sandbox"
    } else {
        ""
    };
    let quiet = "--disable-gpu --disable-quic --no-first-run --disable-background-networking \
                 --disable-component-update --disable-sync";
    let document = desk
        .sh(&format!(
            "timeout 120 chromium --headless {sandbox} {quiet} --user-data-dir=profile \
             --virtual-time-budget=5000 --dump-dom phone.html"
        ))
        .exits(0)
        .stdout;
    document
        .split(['<', '>'])
        .skip_while(|part| *part != "title")
        .nth(1)
        .unwrap_or_default()
        .to_owned()
}

const HOSTILE: &str = "<script>ran=1</script><img src=x onerror=ran=1>";

#[test]
fn the_report_keeps_markup_as_text_fits_a_phone_and_searches() {
    let desk = Desk::new();
    let wave = Bus::eight_bit()
        .with(|t| t.high = 100.0)
        .start_up()
        .text("<script>ran=1</script>")
        .commands(&[0xC0])
        .text("</svg><b>")
        .wave();
    desk.write(
        "<i>.vcd",
        wave.vcd().replace(" RW ", &format!(" {HOSTILE} ")),
    );
    desk.run("check '<i>.vcd' --map rw=1 --size 40x2 --expect '</pre><b>' --out out")
        .exits(1);
    let probe = "[
        typeof ran,
        document.scripts.length,
        document.querySelectorAll('img, i, link, [src]').length,
        document.getElementById('rows').textContent.startsWith('\\x3Cscript>ran=1\\x3C/script>'),
        document.querySelector('dl').textContent.includes('onerror=ran=1'),
        document.querySelector('h1').textContent,
        document.documentElement.scrollWidth <= innerWidth,
        (search.value = 'CLEAR', search.dispatchEvent(new Event('input')), \
                 document.querySelectorAll('#instructions tr:not([hidden])').length),
    ]";
    assert_eq!(
        evaluate(&desk, "out/report.html", probe),
        "undefined,4,0,true,true,FAIL,true,1"
    );
    assert!(
        !desk
            .read("out/report.html")
            .replace("http://www.w3.org/2000/svg", "")
            .contains("http://")
    );
}

#[test]
fn the_class_summary_keeps_a_students_name_as_text() {
    let desk = Desk::new();
    desk.write("class/<img src=x onerror=ran=1>.vcd", HOSTILE);
    desk.run("grade class --out out").exits(0);
    let probe = "[typeof ran, document.images.length, \
                 document.body.textContent.includes('\\x3Cimg src=x'), \
                 document.documentElement.scrollWidth <= innerWidth]";
    for page in [
        "out/summary.html",
        "out/feedback/img_src_x_onerror_ran_1.html",
    ] {
        assert_eq!(
            evaluate(&desk, page, probe),
            "undefined,0,true,true",
            "{page}"
        );
    }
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

/// The steps are in `crates/lcdscope-web/tests/page.js`.
#[test]
#[ignore = "it compiles the checker to WebAssembly, so scripts/test runs it apart"]
fn the_checkers_own_page_and_the_explorer_work() {
    let desk = Desk::new();
    let wave = greeting(|timing| timing.high = 130.0);
    let sampled = wave.sampled(16_000_000, 0.3);
    write_all(&desk, &sampled);
    desk.write("a.sal", sampled.saleae_session(3));
    desk.write("long.vcd", long_capture());
    let second_enable = wave.rewired(&[0, 1, 2, 3, 4, 5, 6, 2], |line| format!("D{line}"));
    desk.write("ambiguous.vcd", second_enable.vcd());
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
    let icarus = format!(
        "iverilog '{root}'/captures/hdl/*.v && vvp -n a.out -fst && mv greeter.vcd formats/a.fst"
    );
    desk.sh(&format!(
        "{icarus} && vvp -n a.out && mv greeter.vcd formats"
    ))
    .exits(0);
    desk.sh(&format!(
        "lcdscope grade --print-rubric > rubric.toml && '{root}/scripts/web' \
        marking.html rubric.toml"
    ))
    .exits(0);
    let lcdscope = env!("CARGO_BIN_EXE_lcdscope");
    desk.sh(&format!("'{root}/scripts/web' page.html")).exits(0);
    desk.sh(&format!(
        "node '{root}/crates/lcdscope-web/tests/page.js' page.html '{lcdscope}' . >&2"
    ))
    .exits(0);
}
