//! Tries each wiring whose data lines are neighbours.

use lcdscope_core::{Change, Error, Result, Setting, bits, prose};
use lcdscope_hd44780::{Pin, Pins, Width, Wire};

use super::found::FoundBus;
use super::sense::{Sense, Write};
use super::writes::Writes;
use crate::inference::latch::edge_counts;
use crate::wiring::pins::Wiring;

/// A function set, a display control and a character.
const FEWEST_WRITES: usize = 3;
/// The best must lead the next by this many bits, unless the two read alike.
const CLEAR_LEAD_BITS: f32 = 3.0;

/// For an RS that is not on E's port, and for a row that runs from one port into another.
const OTHER_PORT_BITS: f32 = 4.0;

pub(super) struct Rows<'a> {
    /// What the user has said.
    known: &'a Wiring,
    changes: &'a [Change],
    /// Of each line.
    ports: &'a [u8],
}

/// The wiring that makes the most sense.
pub(super) struct Best {
    pub sense: Sense,
    wiring: Wiring,
    rival: Option<Wiring>,
}

struct Candidate {
    sense: Sense,
    enable: usize,
    read_line: Option<usize>,
    select: usize,
    /// From the lowest.
    data: Vec<usize>,
    /// What it makes of the writes.
    reading: Vec<(bool, u8)>,
}

fn data_pins(width: Width) -> &'static [Pin] {
    match width {
        Width::Four => &Pin::DATA[Pin::Db4 as usize..],
        Width::Eight => &Pin::DATA,
    }
}

fn width_of(data: &[usize]) -> Width {
    if data.len() == Pin::DATA.len() {
        Width::Eight
    } else {
        Width::Four
    }
}

fn read(levels: &[u64], select: usize, data: &[usize]) -> Vec<Write> {
    let write = |&levels: &u64| {
        let data_bits = data.iter().rev().map(|&line| bits::is_set(levels, line));
        Write {
            is_data: bits::is_set(levels, select),
            value: data_bits.fold(0, |value, bit| value << 1 | u8::from(bit)),
        }
    };
    levels.iter().map(write).collect()
}

impl<'a> Rows<'a> {
    pub fn new(known: &'a Wiring, changes: &'a [Change], ports: &'a [u8]) -> Self {
        Self {
            known,
            changes,
            ports,
        }
    }

    fn oddness(&self, enable: usize, select: usize, data: &[usize]) -> f32 {
        let is_split = data
            .iter()
            .any(|&line| self.ports[line] != self.ports[data[0]]);
        let is_apart = self.ports[select] != self.ports[enable];
        OTHER_PORT_BITS * f32::from(u8::from(is_split) + u8::from(is_apart))
    }

    fn allows(&self, pin: Pin, line: usize) -> bool {
        match self.known.wire(pin) {
            Some(wire) => wire.line == line,
            None => self.known.is_spare(line) && !self.known.absent.has(pin),
        }
    }

    /// `None` if none convinces.
    pub fn best(&self) -> Option<Best> {
        let edges = edge_counts(self.changes);
        let inverted = self.known.inverted_lines();
        let mut candidates = Vec::new();
        for (enable, &count) in edges.iter().enumerate().take(self.known.labels.len()) {
            if count < 2 * FEWEST_WRITES || !self.allows(Pin::E, enable) {
                continue;
            }
            let readings = match self.known.wire(Pin::Rw) {
                Some(rw) => vec![Writes::with(self.changes, enable, Some(rw.line), inverted)],
                None => Writes::readings(self.changes, enable, inverted),
            };
            for writes in readings
                .iter()
                .filter(|it| it.levels.len() >= FEWEST_WRITES)
            {
                if (writes.read_line).is_none_or(|line| self.allows(Pin::Rw, line)) {
                    candidates.extend(self.candidates(writes));
                }
            }
        }
        // Of equals, the first stays first: no R/W, and the RS that is nearest to E.
        candidates.sort_by(|one, other| other.sense.bits.total_cmp(&one.sense.bits));
        let best = candidates.first()?;
        let mut near = candidates
            .iter()
            .take_while(|other| best.sense.bits - other.sense.bits < CLEAR_LEAD_BITS);
        // With no text, nothing shows which line is RS.
        let differs = |other: &&Candidate| {
            let is_same_row = (other.enable, &other.data) == (best.enable, &best.data);
            other.reading != best.reading && (best.sense.has_text() || !is_same_row)
        };
        let rival = near.find(differs);
        Some(Best {
            sense: best.sense,
            wiring: self.wiring(best),
            rival: rival.map(|rival| self.wiring(rival)),
        })
    }

    /// For a driver whose bytes make no sense, as when RS is wrong or its nibbles are swapped: the
    /// one row that opens with the wake-up of a 4-bit bus, if at most one other line moves.
    pub fn by_wake_up(&self) -> Option<FoundBus> {
        const WAKE_UP: [u8; 4] = [3, 3, 3, 2];

        let edges = edge_counts(self.changes);
        let lines = || 0..self.known.labels.len();
        let mut found = Vec::new();
        for enable in lines().filter(|&it| edges[it] > 0 && self.allows(Pin::E, it)) {
            let writes = Writes::with(self.changes, enable, None, self.known.inverted_lines());
            let wakes = |data: &Vec<usize>| {
                let nibbles = read(&writes.levels, enable, data)
                    .into_iter()
                    .map(|it| it.value);
                !data.contains(&enable) && nibbles.take(WAKE_UP.len()).eq(WAKE_UP)
            };
            let rows = self
                .rows()
                .into_iter()
                .filter(|it| width_of(it) == Width::Four);
            found.extend(rows.filter(wakes).map(|data| (enable, data)));
        }
        let [(enable, data)] = <[_; 1]>::try_from(found).ok()?;
        // A driver that lets go of its data lines reads, and its one other line may be R/W.
        let is_read =
            |it: &Change| it.is_high(enable) && data.iter().any(|&line| it.is_unknown(line));
        if self.changes.iter().any(is_read) {
            return None;
        }
        let is_spare =
            |line: &usize| *line != enable && !data.contains(line) && self.allows(Pin::Rs, *line);
        let spare: Vec<usize> = lines().filter(is_spare).collect();
        let ever_high = self
            .changes
            .iter()
            .fold(0, |all, it| all | it.high & !it.unknown);
        let moving = spare.iter().filter(|&&it| bits::is_set(ever_high, it));
        let select = match Vec::from_iter(moving)[..] {
            [] => *spare.iter().min_by_key(|it| it.abs_diff(enable))?,
            [&only] => only,
            _ => return None,
        };
        let candidate = Candidate {
            sense: Sense::default(),
            enable,
            read_line: None,
            select,
            data,
            reading: Vec::new(),
        };
        Best {
            sense: candidate.sense,
            wiring: self.wiring(&candidate),
            rival: None,
        }
        .found()
        .ok()
    }

    fn candidates(&self, writes: &Writes) -> Vec<Candidate> {
        let Writes {
            enable, read_line, ..
        } = *writes;
        let is_free = |line: usize| line != enable && Some(line) != read_line;
        let ever_high = writes.levels.iter().fold(0, |all, levels| all | levels);
        let always_high = writes
            .levels
            .iter()
            .fold(u64::MAX, |all, levels| all & levels);
        // A start-up is commands, though the first strobe may be a stray.
        let high_at_start = writes.levels[1] | writes.levels[2];
        let mut selects: Vec<usize> = (0..self.known.labels.len())
            .filter(|&line| is_free(line) && self.allows(Pin::Rs, line))
            .filter(|&line| !bits::is_set(high_at_start, line))
            .collect();
        selects.sort_by_key(|line| line.abs_diff(read_line.unwrap_or(enable)));

        let mut found = Vec::new();
        for data in self.rows() {
            let moving = data.iter().filter(|&&line| bits::is_set(ever_high, line));
            let can_be_data = |&line: &usize| is_free(line) && !bits::is_set(always_high, line);
            if 2 * moving.count() <= data.len() || !data.iter().all(can_be_data) {
                continue;
            }
            let choices = selects.iter().copied().filter(|line| !data.contains(line));
            // All the lines that never rise read alike, so the nearest stands for them.
            let (moving, still): (Vec<usize>, Vec<usize>) =
                choices.partition(|&line| bits::is_set(ever_high, line));
            let mut has_text = false;
            for &select in moving.iter().chain(still.first()) {
                // A line that rises for just the bytes that spell something is no accident, even
                // where those are digits, which also read as function sets.
                if has_text && still.contains(&select) {
                    break;
                }
                let reading = read(&writes.levels, select, &data);
                let mut sense = Sense::of(&reading, width_of(&data));
                if sense.is_convincing() {
                    has_text |= sense.is_clean();
                    sense.bits -= self.oddness(enable, select, &data);
                    found.push(Candidate {
                        sense,
                        enable,
                        read_line,
                        select,
                        data: data.clone(),
                        reading: reading.iter().map(|it| (it.is_data, it.value)).collect(),
                    });
                }
            }
        }
        found
    }

    /// Each way round, and at each width that the user's map allows.
    fn rows(&self) -> Vec<Vec<usize>> {
        let lines: Vec<usize> = (0..self.known.labels.len()).collect();
        let has_low_lines = self.known.wired().intersects(Pins::LOW_DATA);
        let mut rows = Vec::new();
        for width in [Width::Four, Width::Eight] {
            let pins = data_pins(width);
            let given = pins.iter().map(|&pin| Some(self.known.wire(pin)?.line));
            let upwards = lines.windows(pins.len()).map(<[usize]>::to_vec);
            let downwards = upwards.clone().map(|row| row.into_iter().rev().collect());
            let fits = |row: &Vec<usize>| {
                let mut wires = pins.iter().zip(row);
                wires.all(|(&pin, &line)| self.allows(pin, line))
            };
            match given.collect::<Option<Vec<usize>>>() {
                _ if width == Width::Four && has_low_lines => {}
                Some(row) => rows.push(row),
                None => rows.extend(upwards.chain(downwards).filter(fits)),
            }
        }
        rows
    }

    fn wiring(&self, candidate: &Candidate) -> Wiring {
        let control = [
            (Pin::Rs, Some(candidate.select)),
            (Pin::Rw, candidate.read_line),
            (Pin::E, Some(candidate.enable)),
        ];
        let data_pins = data_pins(width_of(&candidate.data)).iter().copied();
        let data = data_pins.zip(candidate.data.iter().copied().map(Some));
        let mut wiring = self.known.clone();
        for (pin, line) in control.into_iter().chain(data) {
            wiring.set(pin, self.known.wire(pin).or(line.map(Wire::straight)));
        }
        wiring
    }

    /// Of any wiring, in the same bits as a row's.
    pub fn sense_of(&self, wiring: &Wiring) -> f32 {
        let line = |pin| wiring.wire(pin).map(|wire| wire.line);
        let lines = |width| -> Option<Vec<usize>> {
            data_pins(width).iter().map(|&pin| line(pin)).collect()
        };
        let sense = || {
            let data = lines(Width::Eight).or_else(|| lines(Width::Four))?;
            let inverted = wiring.inverted_lines();
            let writes = Writes::with(self.changes, line(Pin::E)?, line(Pin::Rw), inverted);
            let reading = read(&writes.levels, line(Pin::Rs)?, &data);
            Some(Sense::of(&reading, width_of(&data)).bits)
        };
        sense().unwrap_or(f32::MIN)
    }
}

impl Best {
    pub fn found(&self) -> Result<FoundBus> {
        let map = self.wiring.map_text();
        let Some(rival) = &self.rival else {
            return Ok(FoundBus {
                map,
                via: None,
                i2c_address: None,
                has_text: self.sense.has_text(),
            });
        };
        let way_out = prose![
            "choose ",
            Setting::Map.value(map),
            " or ",
            Setting::Map.value(rival.map_text()),
        ];
        Err(Error::ambiguous("two wirings fit the firmware about as well").help(way_out))
    }
}
