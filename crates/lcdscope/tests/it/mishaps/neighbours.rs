//! Lines that move beside the bus, and have nothing to do with it.

use fastrand::Rng;
use lcdscope_testkit::Wave;

use super::driver::between;

/// One to four of them, until the time `end`.
pub fn lines(end: u64, random: &mut Rng) -> Wave {
    let count = random.usize(1..=4);
    let each = (0..count).map(|number| line(format!("AUX{number}"), end, random));
    each.reduce(|all, next| all.beside(&next)).unwrap()
}

/// A clock, a PWM, a UART or a blinking lamp.
fn line(name: String, end: u64, random: &mut Rng) -> Wave {
    let (kind, duty) = (random.u8(..4), 0.05 + 0.9 * random.f64());
    let step = match kind {
        3 => between(random, 3e9, 30e9),
        _ => between(random, 20e6, 1e9),
    };
    let mut wave = Wave::new(vec![name], 0);
    let mut at = step * random.f64() + 1e6;
    let mut frame = 0;
    for tick in 0.. {
        if at as u64 >= end {
            break;
        }
        let (level, share) = match (kind, tick % 2) {
            (0, 0) => (1, duty),
            (0, _) => (0, 1.0 - duty),
            (1, _) => {
                if tick % 14 == 0 {
                    frame = 0x3E00 | u64::from(random.alphanumeric()) << 1;
                }
                (frame >> (tick % 14) & 1, 1.0)
            }
            (_, level) => (level, 1.0),
        };
        wave.set(at as u64, level);
        at += step * share;
    }
    wave
}
