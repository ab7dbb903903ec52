//! The files of `captures/` that are synthesised, as opposed to simulated from firmware.

use crate::{Bus, Timing, Wave};

/// Each by its path under `captures/`.
pub fn files() -> Vec<(String, Vec<u8>)> {
    let vcds = boards().into_iter().map(|(name, wave)| (format!("boards/{name}.vcd"), wave));
    let vcds = vcds.chain(warnings().into_iter().map(|(name, wave)| (format!("warnings/{name}.vcd"), wave)));
    let vcds = vcds.map(|(path, wave)| (path, wave.vcd().into_bytes()));
    vcds.chain(sampled().into_iter().chain(class()).map(|(path, bytes)| (path.to_owned(), bytes))).collect()
}

fn made(mut bus: Bus, script: impl FnOnce(&mut Bus) -> &mut Bus) -> Wave {
    script(&mut bus).wave()
}

/// The course boards, from the timing of their code.
fn boards() -> Vec<(&'static str, Wave)> {
    let delfino = made(Bus::eight_bit(), |bus| {
        // Commands hold E for 10 ms and data for 1 µs, and both set the data just after E rises.
        bus.with(|t| {
            *t = Timing { set_up: 1e3, high: 10e6, data_set_up: 10e6 - 40.0, wait: 5e6, clear_wait: 5e6, ..*t }
        })
        .gap(50e6);
        bus.commands(&[0x38, 0x0E, 0x06, 0x01])
            .with(|t| *t = Timing { high: 1_100.0, data_set_up: 1_060.0, wait: 60e3, ..*t })
            .text("Delfino")
    });
    let basys = |timing: Timing, text: &str, is_paired: bool| {
        let mut bus = Bus::eight_bit();
        bus.with(|t| *t = timing).gap(50e6).commands(&[0x38, 0x0F, 0x01, 0x06]);
        for (character, address) in text.bytes().zip(1..) {
            bus.data(&[character]).gap(2e3);
            // The port's first read only starts a cycle, so the driver reads twice for each value.
            for busy in [0x80; 6].into_iter().chain([0]) {
                bus.transfer(false, true, busy | address);
                if is_paired {
                    bus.gap(200.0).transfer(false, true, busy | address);
                }
                bus.gap(4.5e3);
            }
        }
        bus.wave()
    };
    let edupic = made(Bus::four_bit(), |bus| {
        bus.with(|t| *t = Timing { set_up: 7e3, data_set_up: 2e3, low: 8e3, wait: 60e3, ..*t }).gap(15e6);
        bus.wake_up().commands(&[0x28, 0x08, 0x0F, 0x06, 0x01]).text("EduPIC")
    });
    let port = Timing { set_up: 100.0, high: 300.0, data_set_up: 400.0, ..Timing::EASY };
    vec![
        ("delfino", delfino.without("RW")),
        ("basys-bit-banged", basys(Timing::EASY, "MX3", false)),
        ("basys-pmp", basys(port, "PMP", true)),
        ("edupic", edupic),
    ]
}

/// One for each warning, named after it.
fn warnings() -> Vec<(&'static str, Wave)> {
    let started = |script: fn(&mut Bus) -> &mut Bus| made(Bus::eight_bit(), |bus| script(bus.start_up().text("Hi")));
    vec![
        ("td", started(|bus| bus.with(|t| t.output_delay = 400.0).poll(30e3, 2))),
        ("tdh", started(|bus| bus.poll(30e3, 2).then_data(2.0, 0xFF))),
        ("busy-time", started(|bus| bus.poll(55e3, 2))),
        ("readback", started(|bus| bus.commands(&[0x80]).transfer(true, true, b'i'))),
        ("init-sequence", made(Bus::eight_bit(), |bus| bus.commands(&[0x38, 0x0C, 0x01, 0x06]).text("Hi"))),
        (
            "init-wait",
            made(Bus::eight_bit(), |bus| bus.commands(&[0x30, 0x30, 0x30, 0x38, 0x0C, 0x01, 0x06]).text("Hi")),
        ),
        ("ddram-address", started(|bus| bus.commands(&[0xA8]).text("Row 2"))),
        ("read-without-address", started(|bus| bus.transfer(true, true, b' '))),
        (
            "stray-strobe",
            made(Bus::eight_bit(), |bus| {
                bus.with(|t| t.high = 60e6)
                    .strobe(true, false, 0xFF)
                    .with(|t| t.high = 1e3)
                    .gap(50e6)
                    .start_up()
                    .text("Hi")
            }),
        ),
    ]
}

fn greeting(change: impl FnOnce(&mut Timing)) -> Wave {
    made(Bus::four_bit(), |bus| bus.with(change).start_up().text("Hello, world!").commands(&[0xC0]).text("Lab 3"))
}

fn sampled() -> Vec<(&'static str, Vec<u8>)> {
    let (mut marginal, mut random) = (Bus::four_bit(), fastrand::Rng::with_seed(1));
    // Seven cycles of a 32 MHz target, whose clock drifts past the analyser's.
    marginal.with(|t| t.high = 218.75).start_up();
    for reading in 0..30 {
        marginal
            .with(|t| t.wait = 44e3 + 100.0 * random.f64())
            .commands(&[0x80])
            .text(&format!("Tank {}%", 70 + reading));
    }
    let at_24_mhz = |wave: Wave| wave.sampled(24_000_000, 0.3).sigrok_session();
    vec![
        ("sampled/marginal-24mhz.sr", at_24_mhz(marginal.wave())),
        ("sampled/unnamed-24mhz.sr", at_24_mhz(greeting(|_| ()).unnamed(&[2, 6, 5, 4, 3, 0, 1]))),
        (
            "sampled/backpack-4mhz.sr",
            greeting(|_| ()).over_i2c(&[0x27], Wave::USUAL_BACKPACK, false).sampled(4_000_000, 0.3).sigrok_session(),
        ),
    ]
}

/// Each submission is named after what is wrong with it.
fn class() -> Vec<(&'static str, Vec<u8>)> {
    let vcd = |wave: Wave| wave.vcd().into_bytes();
    let clean = greeting(|_| ());
    vec![
        ("class/clean.vcd", vcd(clean.clone())),
        ("class/clean-copy.vcd", vcd(clean.clone())),
        ("class/in-a-folder/export.csv", clean.sampled(24_000_000, 0.3).saleae_csv().into_bytes()),
        ("class/in-a-folder/notes.txt", b"Notes that are handed in beside a capture are passed over.\n".to_vec()),
        ("class/short-strobe.vcd", vcd(greeting(|t| (t.high, t.data_set_up) = (62.5, 62.5)))),
        ("class/short-strobe-and-wait.vcd", vcd(greeting(|t| (t.high, t.clear_wait) = (125.0, 100e3)))),
        ("class/slow-analyser.sr", greeting(|t| t.high = 250.0).sampled(8_000_000, 0.3).sigrok_session()),
        ("class/wrong-text.vcd", vcd(made(Bus::four_bit(), |bus| bus.start_up().text("Hello, world!")))),
        (
            "class/eight-bit.vcd",
            vcd(made(Bus::eight_bit(), |bus| {
                bus.commands(&[0x38, 0x0C, 0x01, 0x06]).text("Hello, world!").commands(&[0xC0]).text("Lab 3")
            })),
        ),
        ("class/does-nothing.vcd", vcd(made(Bus::four_bit(), |bus| bus.strobe(false, false, 0x30)))),
        ("class/cut-off.sr", clean.sampled(24_000_000, 0.3).sigrok_session()[..300].to_vec()),
    ]
}
