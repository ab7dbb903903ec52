//! What people put on a display.

use fastrand::Rng;
use strum::VariantArray;

const WORDS: [&str; 24] = [
    "Hello", "world", "Temp", "Menu", "READY", "Pump", "on", "off", "Volume", "Lab", "Zeit",
    "Druck", "ALARM", "niveau", "Set", "speed", "OK", "Wait...", "rpm", "Kaynak", "Score", "PIN:",
    "quiz", "Batt",
];
/// Every size that one controller drives, as columns and rows.
const SIZES: [(usize, usize); 11] = [
    (8, 1),
    (8, 2),
    (16, 1),
    (16, 2),
    (16, 4),
    (20, 1),
    (20, 2),
    (20, 4),
    (24, 2),
    (40, 1),
    (40, 2),
];
const FULL_BLOCK: u8 = 0xFF;

#[derive(Debug, Clone, Copy, PartialEq, Eq, VariantArray)]
pub enum Kind {
    Words,
    Clock,
    DateAndClock,
    Hex,
    /// Words, with custom characters among them.
    Icons,
    BarGraph,
    /// On the ROM of Russian modules, which borrows the Latin letters that look alike.
    Cyrillic,
    Katakana,
    OneCharacter,
    /// Three to five characters in all.
    VeryShort,
}

#[derive(Debug, Clone)]
pub struct Content {
    pub kind: Kind,
    pub columns: usize,
    pub rows: usize,
    /// The rows of dots of its custom characters.
    pub dots: Vec<u8>,
    /// Each has the codes of its first rows. No row is shorter than the same one before it.
    pub screens: Vec<Vec<Vec<u8>>>,
    /// How far the display is moved left at the end.
    pub shifts: usize,
}

impl Content {
    /// One to four screens of one kind.
    pub fn random(random: &mut Rng) -> Self {
        let kind = *random.choice(Kind::VARIANTS).unwrap();
        let size = random.choice(SIZES).filter(|_| random.bool());
        let (columns, rows) = size.unwrap_or((16, 2));
        let (count, used_rows) = match kind {
            Kind::VeryShort => (1, 1),
            Kind::Clock => (random.u32(1..=4), 1),
            _ => (random.u32(1..=4), rows),
        };
        let start = random.u32(..86_000);
        let date = date(random);
        let repeated = random.choice(*b"*#-=0A\xFF").unwrap();
        let mut row = |tick: u32, row: usize| {
            let mut codes: Vec<u8> = match kind {
                Kind::Words => words(random),
                Kind::DateAndClock if row.is_multiple_of(2) => date.clone().into(),
                Kind::Clock | Kind::DateAndClock => clock(start + tick).into(),
                Kind::Hex => hex(random).into(),
                Kind::Icons => [vec![random.u8(..4)], words(random)].concat(),
                Kind::BarGraph => bar(columns, random),
                Kind::Cyrillic => letters(random, cyrillic),
                Kind::Katakana => letters(random, |random| random.u8(0xB1..=0xDD)),
                Kind::OneCharacter => vec![repeated; columns],
                Kind::VeryShort => [&words(random)[..2], &b"! 5"[..random.usize(1..=3)]].concat(),
            };
            codes.truncate(columns);
            codes
        };
        let screen = |tick| (0..used_rows).map(|index| row(tick, index)).collect();
        let screens = (0..count).map(screen).collect();
        let scrolls =
            rows <= 2 && (columns, rows) != (16, 1) && columns < 40 && random.u8(..6) == 0;
        Self {
            kind,
            columns,
            rows,
            dots: dots(kind, random),
            screens,
            shifts: if scrolls { random.usize(1..=2) } else { 0 },
        }
    }

    /// As `--size` has it.
    pub fn size(&self) -> String {
        format!("{}x{}", self.columns, self.rows)
    }

    /// A 16x1 is two lines of eight inside.
    pub fn has_two_lines(&self) -> bool {
        self.rows > 1 || self.columns == 16
    }

    pub fn address(&self, row: usize, column: usize) -> u8 {
        if (self.columns, self.rows) == (16, 1) {
            return (column / 8 * 0x40 + column % 8) as u8;
        }
        (row % 2 * 0x40 + row / 2 * self.columns + column) as u8
    }

    /// The codes that it leaves on the display.
    pub fn last_screen(&self) -> Vec<Vec<u8>> {
        let mut rows = self.screens.last().unwrap().clone();
        rows.resize(self.rows, Vec::new());
        for row in &mut rows {
            row.resize(self.columns + self.shifts, b' ');
            row.drain(..self.shifts);
        }
        rows
    }

    /// The same as text, if it is ASCII.
    pub fn last_text(&self) -> Option<Vec<String>> {
        let text = |row: Vec<u8>| {
            let is_ascii = row.iter().all(|code| (b' '..=b'z').contains(code));
            is_ascii.then(|| String::from_utf8(row).unwrap().trim_end().to_owned())
        };
        self.last_screen().into_iter().map(text).collect()
    }
}

fn words(random: &mut Rng) -> Vec<u8> {
    let [one, other] = [(); 2].map(|()| random.choice(WORDS).unwrap());
    format!("{one:7} {other:7}").into()
}

fn letters(random: &mut Rng, letter: fn(&mut Rng) -> u8) -> Vec<u8> {
    let space = random.usize(3..9);
    let code = |place| if place == space { b' ' } else { letter(random) };
    (0..13).map(code).collect()
}

fn cyrillic(random: &mut Rng) -> u8 {
    match random.u8(..10) {
        0..4 => random.choice(*b"aeopcyxAKMT").unwrap(),
        4..9 => random.u8(0xB2..=0xC7),
        _ => random.u8(0xA0..=0xB1),
    }
}

fn bar(columns: usize, random: &mut Rng) -> Vec<u8> {
    let mut bar = vec![FULL_BLOCK; random.usize(..columns)];
    bar.push(random.u8(..5));
    bar.resize(columns, b' ');
    bar
}

fn dots(kind: Kind, random: &mut Rng) -> Vec<u8> {
    match kind {
        Kind::Icons => (0..4 * 8).map(|_| random.u8(..32)).collect(),
        Kind::BarGraph => (0..5 * 8).map(|row| 0x1F << (4 - row / 8) & 0x1F).collect(),
        _ => Vec::new(),
    }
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
