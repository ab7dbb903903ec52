//! Writes the inputs of `scripts/benchmark` into the folder that it is given.

use std::path::PathBuf;
use std::{env, fs, io};

use lcdscope_testkit::{Backpack, Bus, Chip, Design, Scope, Signal, Timing, Wave, Wires};

const RATE: u64 = 24_000_000;
const I2C_RATE: u64 = 4_000_000;

/// A screen that is refreshed until `bytes` have been sent.
fn refreshing(mut bus: Bus, timing: Timing, bytes: usize, is_polled: bool) -> Wave {
    let mut random = fastrand::Rng::with_seed(0);
    bus.with(|t| *t = timing).start_up();
    for line in 0..bytes / 17 {
        let row = if line % 2 == 0 { 0x00 } else { 0x40 };
        let text = format!("Sensor {:<9}", random.u32(..1_000_000));
        let set_address = (false, 0x80 | row);
        let characters = text.bytes().map(|byte| (true, byte));
        for ((rs, byte), column) in [set_address].into_iter().chain(characters).zip(0..) {
            // Real clocks drift, which also keeps the file from compressing unfairly well.
            bus.with(|t| t.wait = timing.wait + 300.0 * random.f64())
                .transfer(rs, false, byte);
            if is_polled {
                bus.poll(30e3 + 3e3 * random.f64(), row + column);
            }
        }
    }
    bus.wave()
}

/// The dump of a design with a 10 MHz clock and a counter, which drives the 4-bit bus `wave`.
fn design_dump(wave: &Wave) -> String {
    const HALF_CYCLE_PS: u64 = 50_000;

    let counter = |width: usize, step: u64| {
        let values = (0..wave.end / step).map(|count| (count * step, count % (1 << width)));
        Signal::new(width, values.collect())
    };
    let mut design = Design::default();
    design.port("clk", &counter(1, HALF_CYCLE_PS));
    design.add("tb.dut.count", &counter(16, 2 * HALF_CYCLE_PS));
    design.port("lcd_rs", &Signal::of(wave, &[0]));
    design.port("lcd_e", &Signal::of(wave, &[2]));
    design.port("lcd_data", &Signal::of(wave, &[3, 4, 5, 6]));
    design.vcd(wave.end)
}

fn main() -> io::Result<()> {
    let folder = PathBuf::from(
        env::args_os()
            .nth(1)
            .ok_or_else(|| io::Error::other("name a folder"))?,
    );
    fs::create_dir_all(folder.join("captures"))?;
    let sound = Timing {
        wait: 60.5e3,
        ..Timing::EASY
    };
    let short = Timing {
        high: 125.0,
        wait: 61.4e3,
        ..sound
    };
    let session = |wave: &Wave| wave.sampled(RATE, 0.3).sigrok_session();

    for (name, timing) in [("timed", sound), ("failing", short)] {
        fs::write(
            folder.join(format!("{name}.sr")),
            session(&refreshing(Bus::four_bit(), timing, 136_000, false)),
        )?;
        let long = refreshing(Bus::four_bit(), timing, 1_360_000, false);
        fs::write(folder.join(format!("{name}-x10.sr")), session(&long))?;
        if name == "timed" {
            fs::write(
                folder.join("large.vcd"),
                long.sampled(RATE, 0.3).sigrok_vcd(),
            )?;
            fs::write(
                folder.join("large.csv"),
                long.sampled(RATE, 0.3).saleae_csv(),
            )?;
        }
    }
    fs::write(
        folder.join("polled.sr"),
        session(&refreshing(Bus::eight_bit(), Timing::EASY, 110_000, true)),
    )?;
    fs::write(
        folder.join("polled-4bit.sr"),
        session(&refreshing(Bus::four_bit(), Timing::EASY, 110_000, true)),
    )?;
    fs::write(
        folder.join("timed-8bit.sr"),
        session(&refreshing(Bus::eight_bit(), sound, 136_000, false)),
    )?;
    let unnamed = |wave: &Wave| wave.unnamed(&[4, 0, 6, 2, 5, 1, 3]);
    let backpack = |wave: &Wave| {
        let lines = wave.through(Backpack::of(Chip::Pcf8574)).unnamed(&[1, 0]);
        lines.sampled(I2C_RATE, 0.3).sigrok_session()
    };
    let sending = |bytes| refreshing(Bus::four_bit(), sound, bytes, false);
    for (name, bytes) in [
        ("small.sr", session(&sending(34))),
        ("small-unnamed.sr", session(&unnamed(&sending(34)))),
        ("small-backpack.sr", backpack(&sending(34))),
        ("unnamed.sr", session(&unnamed(&sending(136_000)))),
        ("unnamed-x10.sr", session(&unnamed(&sending(1_360_000)))),
        ("backpack.sr", backpack(&sending(6_800))),
        ("backpack-x10.sr", backpack(&sending(68_000))),
    ] {
        fs::write(folder.join(name), bytes)?;
    }
    let mut noise = vec![0; 2_000_000];
    fastrand::Rng::with_seed(0).fill(&mut noise);
    fs::write(folder.join("noise.raw"), noise)?;
    fs::write(
        folder.join("large.design.vcd"),
        design_dump(&refreshing(Bus::four_bit(), sound, 2_000, false)),
    )?;
    for (name, samples) in [("scope.csv", 2_400_000), ("large.scope.csv", 24_000_000)] {
        let wave = refreshing(Bus::four_bit(), sound, 1_700, false);
        let scope = Scope {
            samples,
            step: 4.0,
            ..Scope::over(0.0, 0.0)
        };
        let recording = scope.record(&wave, &["E", "RS"], &Wires::SOUND);
        fs::write(folder.join(name), recording.rigol_csv())?;
    }
    for student in 0..300 {
        let timing = Timing {
            high: 100.0 + 3.0 * f64::from(student),
            wait: 30e3 + 1e3 * f64::from(student % 40),
            ..sound
        };
        fs::write(
            folder.join(format!("captures/student-{student}.sr")),
            session(&refreshing(Bus::four_bit(), timing, 340, false)),
        )?;
    }
    Ok(())
}
