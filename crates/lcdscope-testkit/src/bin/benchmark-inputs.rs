//! Writes the inputs of `scripts/benchmark` into the folder that it is given.

use std::path::PathBuf;
use std::{env, fs, io};

use lcdscope_testkit::{Bus, Timing, Wave};

const RATE: u64 = 24_000_000;

/// A screen that is refreshed until `bytes` have been sent.
fn refreshing(mut bus: Bus, timing: Timing, bytes: usize, is_polled: bool) -> Wave {
    let mut random = fastrand::Rng::with_seed(0);
    bus.with(|t| *t = timing).start_up();
    for line in 0..bytes / 17 {
        let row = if line % 2 == 0 { 0x00 } else { 0x40 };
        let text = format!("Sensor {:<9}", random.u32(..1_000_000));
        for ((rs, byte), column) in
            [(false, 0x80 | row)].into_iter().chain(text.bytes().map(|byte| (true, byte))).zip(0..)
        {
            // Real clocks drift, which also keeps the file from compressing unfairly well.
            bus.with(|t| t.wait = timing.wait + 300.0 * random.f64()).transfer(rs, false, byte);
            if is_polled {
                bus.poll(30e3 + 3e3 * random.f64(), row + column);
            }
        }
    }
    bus.wave()
}

fn main() -> io::Result<()> {
    let folder = PathBuf::from(env::args_os().nth(1).ok_or_else(|| io::Error::other("name a folder"))?);
    fs::create_dir_all(folder.join("captures"))?;
    let sound = Timing { wait: 60.5e3, ..Timing::EASY };
    let short = Timing { high: 125.0, wait: 61.4e3, ..sound };
    let session = |wave: &Wave| wave.sampled(RATE, 0.3).sigrok_session();

    for (name, timing) in [("timed", sound), ("failing", short)] {
        fs::write(folder.join(format!("{name}.sr")), session(&refreshing(Bus::four_bit(), timing, 136_000, false)))?;
        let long = refreshing(Bus::four_bit(), timing, 1_360_000, false);
        fs::write(folder.join(format!("{name}-x10.sr")), session(&long))?;
        if name == "timed" {
            fs::write(folder.join("large.vcd"), long.sampled(RATE, 0.3).sigrok_vcd())?;
            fs::write(folder.join("large.csv"), long.sampled(RATE, 0.3).saleae_csv())?;
        }
    }
    fs::write(folder.join("polled.sr"), session(&refreshing(Bus::eight_bit(), Timing::EASY, 110_000, true)))?;
    fs::write(folder.join("small.sr"), session(&refreshing(Bus::four_bit(), sound, 34, false)))?;
    for student in 0..300 {
        let timing =
            Timing { high: 100.0 + 3.0 * f64::from(student), wait: 30e3 + 1e3 * f64::from(student % 40), ..sound };
        fs::write(
            folder.join(format!("captures/student-{student}.sr")),
            session(&refreshing(Bus::four_bit(), timing, 340, false)),
        )?;
    }
    Ok(())
}
