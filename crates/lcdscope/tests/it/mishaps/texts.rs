//! What people put on a 16x2.

use fastrand::Rng;

const WORDS: [&str; 24] = [
    "Hello", "world", "Temp", "Menu", "READY", "Pump", "on", "off", "Volume", "Lab", "Zeit",
    "Druck", "ALARM", "niveau", "Set", "speed", "OK", "Wait...", "rpm", "Kaynak", "Score", "PIN:",
    "quiz", "Batt",
];

/// One to four screens of one kind, of two rows each.
pub fn screens(random: &mut Rng) -> Vec<[String; 2]> {
    let count = random.usize(1..=4);
    let start = random.u32(..86_000);
    let date = date(random);
    let kind = random.usize(..4);
    (0..count as u32)
        .map(|tick| match kind {
            0 => [words(random), words(random)],
            1 => [clock(start + tick), String::new()],
            2 => [date.clone(), clock(start + tick)],
            _ => [hex(random), hex(random)],
        })
        .collect()
}

fn words(random: &mut Rng) -> String {
    let [one, other] = [(); 2].map(|()| random.choice(WORDS).unwrap());
    format!("{one:7} {other:7}")
}

fn clock(second: u32) -> String {
    format!(
        "{:02}:{:02}:{:02}",
        second / 3600,
        second / 60 % 60,
        second % 60
    )
}

fn date(random: &mut Rng) -> String {
    let (year, month, day) = (
        random.u32(1990..2040),
        random.u32(1..=12),
        random.u32(1..=28),
    );
    match random.usize(..3) {
        0 => format!("{year}-{month:02}-{day:02}"),
        1 => format!("{day:02}.{month:02}.{year}"),
        _ => format!("{month:02}/{day:02}/{year}"),
    }
}

fn hex(random: &mut Rng) -> String {
    [(); 5].map(|()| format!("{:02X}", random.u8(..))).join(" ")
}
