//! The files of `captures/` that are synthesised, as opposed to simulated from firmware.

use crate::bus::{Bus, Timing};
use crate::scope::{Scope, Wires};
use crate::serial::{Backpack, Chip, Upset};
use crate::wave::Wave;

/// Each by its path under `captures/`.
pub fn files() -> Vec<(String, Vec<u8>)> {
    let mut files = Vec::new();
    for (folder, waves) in [
        ("boards", boards()),
        ("warnings", warnings()),
        ("slips", slips()),
    ] {
        for (name, wave) in waves {
            files.push((format!("{folder}/{name}.vcd"), wave.vcd().into_bytes()));
        }
    }
    for (path, bytes) in sampled()
        .into_iter()
        .chain(doubts())
        .chain(class())
        .chain(traces())
    {
        files.push((path.to_owned(), bytes));
    }
    files
}

/// The course boards, from the timing of their code.
fn boards() -> Vec<(&'static str, Wave)> {
    let port = Timing {
        set_up: 100.0,
        high: 300.0,
        data_set_up: 400.0,
        ..Timing::EASY
    };
    vec![
        ("delfino", delfino()),
        ("basys-bit-banged", basys(Timing::EASY, "MX3", false)),
        ("basys-pmp", basys(port, "PMP", true)),
        ("edupic", edupic()),
    ]
}

/// Commands hold E for 10 ms and data for 1 µs, and both set the data just after E rises.
fn delfino() -> Wave {
    let mut bus = Bus::eight_bit();
    bus.timing = Timing {
        set_up: 1e3,
        high: 10e6,
        data_set_up: 10e6 - 40.0,
        wait: 5e6,
        clear_wait: 5e6,
        ..bus.timing
    };
    bus.gap(50e6).commands(&[0x38, 0x0E, 0x06, 0x01]);
    bus.timing = Timing {
        high: 1_100.0,
        data_set_up: 1_060.0,
        wait: 60e3,
        ..bus.timing
    };
    bus.text("Delfino").wave().without("RW")
}

fn basys(timing: Timing, text: &str, is_paired: bool) -> Wave {
    let mut bus = Bus::eight_bit();
    bus.timing = timing;
    bus.gap(50e6).commands(&[0x38, 0x0F, 0x01, 0x06]);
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
}

fn edupic() -> Wave {
    let mut bus = Bus::four_bit();
    bus.timing = Timing {
        set_up: 7e3,
        data_set_up: 2e3,
        low: 8e3,
        wait: 60e3,
        ..bus.timing
    };
    bus.gap(15e6)
        .wake_up()
        .commands(&[0x28, 0x08, 0x0F, 0x06, 0x01]);
    bus.text("EduPIC").wave()
}

const BELL: [u8; 8] = [0x04, 0x0E, 0x0E, 0x0E, 0x1F, 0x00, 0x04, 0x00];

/// One for each warning, named after it.
fn warnings() -> Vec<(&'static str, Wave)> {
    let started =
        |script: fn(&mut Bus) -> &mut Bus| script(Bus::eight_bit().start_up().text("Hi")).wave();
    let started_by = |commands: &[u8]| Bus::eight_bit().commands(commands).text("Hi").wave();
    vec![
        (
            "td",
            started(|bus| bus.with(|t| t.output_delay = 400.0).poll(30e3, 2)),
        ),
        ("tdh", started(|bus| bus.poll(30e3, 2).then_data(2.0, 0xFF))),
        ("early-poll", started(|bus| bus.poll(30e3, 2))),
        ("busy-time", started(|bus| bus.poll(55e3, 2))),
        (
            "readback",
            started(|bus| bus.commands(&[0x80]).transfer(true, true, b'i')),
        ),
        ("init-sequence", started_by(&[0x38, 0x0C, 0x01, 0x06])),
        (
            "init-wait",
            started_by(&[0x30, 0x30, 0x30, 0x38, 0x0C, 0x01, 0x06]),
        ),
        (
            "ddram-address",
            started(|bus| bus.commands(&[0xA8]).text("Row 2")),
        ),
        (
            "read-without-address",
            started(|bus| bus.transfer(true, true, b' ')),
        ),
        ("stray-strobe", stray_strobe()),
        ("slow-module", started(|bus| bus.gap(40e3).text("!"))),
        (
            "cgram-text",
            started(|bus| bus.commands(&[0x40]).data(&BELL).text("Alarm")),
        ),
        (
            "width-change",
            started(|bus| {
                bus.commands(&[0x28]).is_four_bit = true;
                bus.text(" there")
            }),
        ),
        (
            "early-rise",
            started(|bus| bus.gap(2e3).with(|t| t.high = 60e3).text("!")),
        ),
        (
            "blank",
            Bus::eight_bit()
                .wake_up()
                .commands(&[0x38, 0x08, 0x01, 0x06])
                .text("Hi")
                .wave(),
        ),
        ("undefined-glyph", started(|bus| bus.text("\r\n"))),
        ("encoding", started(|bus| bus.text(" 21°C"))),
        (
            "off-screen",
            started(|bus| bus.text(" there, how are you?")),
        ),
        (
            "flicker",
            started(|bus| (0..8).fold(bus, |bus, _| bus.commands(&[0x01]).text("Hi").gap(10e6))),
        ),
    ]
}

/// Buses that keep every limit, and carry the wrong bytes.
fn slips() -> Vec<(&'static str, Wave)> {
    let mut late_rs = Bus::four_bit();
    late_rs.start_up();
    for &letter in b"Hello" {
        late_rs
            .then_rs(10e3, true)
            .then_rs(20e3, false)
            .commands(&[letter]);
    }
    let swap = |bytes: &[u8]| Vec::from_iter(bytes.iter().map(|byte| byte.rotate_left(4)));
    let mut swapped = Bus::four_bit();
    swapped.with(|t| t.wait = t.clear_wait).wake_up();
    swapped
        .commands(&swap(&[0x28, 0x0C, 0x01, 0x06]))
        .data(&swap(b"Hello"));
    vec![
        ("text-as-commands", late_rs.wave()),
        ("swapped-nibbles", swapped.wave()),
    ]
}

fn stray_strobe() -> Wave {
    let mut bus = Bus::eight_bit();
    bus.with(|t| t.high = 60e6).strobe(true, false, 0xFF);
    bus.with(|t| t.high = 1e3)
        .gap(50e6)
        .start_up()
        .text("Hi")
        .wave()
}

fn greet(bus: &mut Bus) -> Wave {
    bus.text("Hello, world!")
        .commands(&[0xC0])
        .text("Lab 3")
        .wave()
}

fn greeting(timing: Timing) -> Wave {
    greet(Bus::four_bit().with(|t| *t = timing).start_up())
}

/// E is high for seven cycles of a 32 MHz target, whose clock drifts past the analyser's.
fn marginal() -> Wave {
    let mut random = fastrand::Rng::with_seed(1);
    let mut bus = Bus::four_bit();
    bus.with(|t| t.high = 218.75).start_up();
    for level in 70..100 {
        bus.timing.wait = 44e3 + 100.0 * random.f64();
        bus.commands(&[0x80]).text(&format!("Tank {level}%"));
    }
    bus.wave()
}

/// One fall of E rings on a long cable.
fn echo() -> Wave {
    let mut bus = Bus::four_bit();
    bus.start_up().text("Hel").glitch(40.0, 30.0, true);
    bus.text("lo!").commands(&[0xC0]).text("Lab 3").wave()
}

fn session(wave: &Wave, mhz: u64) -> Vec<u8> {
    wave.sampled(mhz * 1_000_000, 0.3).sigrok_session()
}

fn sampled() -> Vec<(&'static str, Vec<u8>)> {
    let clean = greeting(Timing::EASY);
    let unnamed = clean.unnamed(&[2, 6, 5, 4, 3, 0, 1]);
    let backpack = clean.over_i2c(&[0x27], Wave::USUAL_BACKPACK, false);
    let refusing = clean.through(Backpack {
        chip: Chip::Pcf8574,
        address: 0x27,
        layout: Wave::USUAL_BACKPACK,
        has_neighbours: false,
        upset: Some((120, Upset::Refused)),
    });
    vec![
        ("sampled/marginal-24mhz.sr", session(&marginal(), 24)),
        ("sampled/echo-100mhz.sr", session(&echo(), 100)),
        ("sampled/unnamed-24mhz.sr", session(&unnamed, 24)),
        ("sampled/backpack-4mhz.sr", session(&backpack, 4)),
        ("sampled/backpack-nack.sr", session(&refusing, 4)),
    ]
}

/// A sound driver, in captures that are at fault.
fn doubts() -> Vec<(&'static str, Vec<u8>)> {
    let clean = greeting(Timing::EASY);
    let loose = clean.stuck("DB6", false);
    let brisk = greeting(Timing {
        high: 450.0,
        data_set_up: 950.0,
        wait: 70_130.0,
        ..Timing::EASY
    });
    vec![
        ("doubts/loose-probe.vcd", loose.vcd().into_bytes()),
        ("doubts/lost-strobes.sr", session(&brisk, 2)),
    ]
}

/// E and RS on a two-channel scope, for the two strobes of one character.
fn traces() -> Vec<(&'static str, Vec<u8>)> {
    let mut bus = Bus::four_bit();
    bus.with(|it| (it.set_up, it.high, it.low) = (250.0, 500.0, 750.0));
    let wave = bus.text("A").wave();
    let csv = |wires: Wires| {
        let mut recording = Scope::over(19_500.0, 2_800.0).record(&wave, &["E", "RS"], &wires);
        recording.start = -500.0;
        recording.unnamed().rigol_csv().into_bytes()
    };
    let host = Wires {
        high: 3.3,
        ..Wires::SOUND
    };
    vec![
        ("scope/host-3v3.csv", csv(host)),
        (
            "scope/level-shifter.csv",
            csv(Wires {
                rise: 100.0,
                ..Wires::SOUND
            }),
        ),
        (
            "scope/long-cable.csv",
            csv(Wires {
                rise: 28.0,
                fall: 28.0,
                ..Wires::SOUND
            }),
        ),
        (
            "scope/ringing.csv",
            csv(Wires {
                echo: 1.3,
                ..Wires::SOUND
            }),
        ),
    ]
}

/// Each submission is named after what is wrong with it.
fn class() -> Vec<(&'static str, Vec<u8>)> {
    let vcd = |wave: &Wave| wave.vcd().into_bytes();
    let clean = greeting(Timing::EASY);
    let export = clean.sampled(24_000_000, 0.3).saleae_csv();
    let notes = "Notes that are handed in beside a capture are passed over.\n";
    let short_strobe = greeting(Timing {
        high: 62.5,
        data_set_up: 62.5,
        ..Timing::EASY
    });
    let short_wait_too = greeting(Timing {
        high: 125.0,
        clear_wait: 100e3,
        ..Timing::EASY
    });
    let near_the_limit = greeting(Timing {
        high: 250.0,
        ..Timing::EASY
    });
    let wrong_text = Bus::four_bit().start_up().text("Hello, world!").wave();
    let eight_bit = greet(Bus::eight_bit().commands(&[0x38, 0x0C, 0x01, 0x06]));
    let one_strobe = Bus::four_bit().strobe(false, false, 0x30).wave();
    vec![
        ("class/clean.vcd", vcd(&clean)),
        ("class/clean-copy.vcd", vcd(&clean)),
        ("class/in-a-folder/export.csv", export.into()),
        ("class/in-a-folder/notes.txt", notes.into()),
        ("class/short-strobe.vcd", vcd(&short_strobe)),
        ("class/short-strobe-and-wait.vcd", vcd(&short_wait_too)),
        ("class/slow-analyser.sr", session(&near_the_limit, 8)),
        ("class/wrong-text.vcd", vcd(&wrong_text)),
        ("class/eight-bit.vcd", vcd(&eight_bit)),
        ("class/does-nothing.vcd", vcd(&one_strobe)),
        ("class/cut-off.sr", session(&clean, 24)[..300].to_vec()),
    ]
}
