//! The writes that one line strobes, apart from the reads.

use lcdscope_core::{Change, bits};

/// A start-up, eight custom characters with an address for each row, and some text, in nibbles.
const MOST_WRITES: usize = 360;
/// With the polls between them.
const MOST_STROBES: usize = 2_000;

/// The first writes, if `enable` is E and `read_line` is R/W.
pub(super) struct Writes {
    pub enable: usize,
    pub read_line: Option<usize>,
    /// The lines that were high in each.
    pub levels: Vec<u64>,
}

impl Writes {
    /// One for each line that may be R/W, and one for none. `inverted` lines are turned back.
    pub fn readings(changes: &[Change], enable: usize, inverted: u64) -> Vec<Self> {
        let strobes = strobes(changes, enable, inverted);
        let moving = strobes.iter().map(|strobe| strobe.high);
        let moving = moving.fold(0, |all, high| all | high) & !(1 << enable);
        let released = bits::ones(moving).find(|&line| releases_data(&strobes, line));
        let read_lines: Vec<Option<usize>> = match released {
            Some(line) => vec![Some(line)],
            None => {
                let idle = bits::ones(moving).filter(|&line| sends_nothing(&strobes, line));
                [None].into_iter().chain(idle.map(Some)).collect()
            }
        };
        let reading = |read_line| Self::of(&strobes, enable, read_line);
        read_lines.into_iter().map(reading).collect()
    }

    pub fn with(changes: &[Change], enable: usize, read: Option<usize>, inverted: u64) -> Self {
        Self::of(&strobes(changes, enable, inverted), enable, read)
    }

    fn of(strobes: &[Change], enable: usize, read_line: Option<usize>) -> Self {
        let is_write = |strobe: &&Change| read_line.is_none_or(|line| !strobe.is_high(line));
        let levels = strobes.iter().filter(is_write).map(|strobe| strobe.high);
        Self {
            enable,
            read_line,
            levels: levels.take(MOST_WRITES).collect(),
        }
    }
}

/// The lines just before each fall of `enable`.
fn strobes(changes: &[Change], enable: usize, inverted: u64) -> Vec<Change> {
    let upright = |change: &Change| Change {
        high: (change.high ^ inverted) & !change.unknown,
        ..*change
    };
    let pairs = changes
        .array_windows()
        .map(|pair| pair.each_ref().map(upright));
    let falls = pairs.filter(|[before, after]| before.is_high(enable) && !after.is_high(enable));
    falls.map(|[before, _]| before).take(MOST_STROBES).collect()
}

/// Whether some other line is let go in nearly all the strobes in which `line` is high, and driven
/// in nearly all the others.
fn releases_data(strobes: &[Change], line: usize) -> bool {
    let (reads, writes): (Vec<&Change>, _) = strobes.iter().partition(|it| it.is_high(line));
    let ever_released = reads.iter().fold(0, |all, read| all | read.unknown);
    bits::ones(ever_released).any(|data| {
        let released = |some: &[&Change]| some.iter().filter(|it| it.is_unknown(data)).count();
        let is_driven = released(&writes) <= 1 && writes.len() > 1;
        is_driven && is_nearly_all(released(&reads), reads.len())
    })
}

/// Whether the other lines stand still in the strobes in which `line` is high, as under a driver
/// that reads and forgets to let go of them.
fn sends_nothing(strobes: &[Change], line: usize) -> bool {
    const FEWEST_READS: usize = 2;

    let reads: Vec<&[Change; 2]> = strobes
        .array_windows()
        .filter(|[_, strobe]| strobe.is_high(line))
        .collect();
    let Some([_, first]) = reads.first().filter(|_| reads.len() >= FEWEST_READS) else {
        return false;
    };
    // RS falls for a status read.
    let stands = |[last, read]: &&&[Change; 2]| {
        let moved = (last.high ^ read.high) & !(1 << line);
        moved & read.high == 0 && moved.count_ones() <= 1 || read.high == first.high
    };
    is_nearly_all(reads.iter().filter(stands).count(), reads.len())
}

fn is_nearly_all(count: usize, total: usize) -> bool {
    10 * count >= 9 * total
}
