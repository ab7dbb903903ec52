//! A driver with whatever timing a test wants. Times are in nanoseconds.

use crate::wave::Wave;

const DATA: u64 = 0xFF;
const RS: u64 = 1 << 8;
const RW: u64 = 1 << 9;
const E: u64 = 1 << 10;

const BUSY_FLAG: u8 = 0x80;
const FIRST_RISE: f64 = 20_000.0;
/// How long the recording goes on after the last strobe.
const TAIL: f64 = 50_000.0;

/// How a [`Bus`] times its strobes, in nanoseconds.
#[derive(Debug, Clone, Copy)]
pub struct Timing {
    /// RS and R/W before E rises.
    pub set_up: f64,
    /// E high.
    pub high: f64,
    /// The data before E falls.
    pub data_set_up: f64,
    /// In a read: from the rise of E to the module's data.
    pub output_delay: f64,
    /// E low, between the halves of a byte and between reads.
    pub low: f64,
    /// From a byte's last fall to the next rise.
    pub wait: f64,
    /// The same after Clear and Home.
    pub clear_wait: f64,
}

impl Timing {
    /// Meets every profile.
    pub const EASY: Self = Self {
        set_up: 500.0,
        high: 1_000.0,
        data_set_up: 800.0,
        output_delay: 80.0,
        low: 2_000.0,
        wait: 70_000.0,
        clear_wait: 2_500_000.0,
    };
}

/// A script of strobes, which ends as a [`Wave`].
#[derive(Debug, Clone)]
pub struct Bus {
    /// For the strobes still to come.
    pub timing: Timing,
    /// How the bytes are sent now. It starts as the wiring, whatever the controller thinks.
    pub is_four_bit: bool,
    has_low_lines: bool,
    /// When E next rises.
    next_rise: f64,
    last_fall: f64,
    writes: Vec<Write>,
}

/// Some lines are set.
#[derive(Debug, Clone, Copy)]
struct Write {
    at: f64,
    lines: u64,
    levels: u64,
}

impl Bus {
    /// With DB0–7 wired.
    pub fn eight_bit() -> Self {
        Self {
            timing: Timing::EASY,
            is_four_bit: false,
            has_low_lines: true,
            next_rise: FIRST_RISE,
            last_fall: 0.0,
            writes: Vec::new(),
        }
    }

    /// With DB4–7 wired.
    pub fn four_bit() -> Self {
        Self {
            is_four_bit: true,
            has_low_lines: false,
            ..Self::eight_bit()
        }
    }

    fn write(&mut self, at: f64, lines: u64, levels: u64) -> &mut Self {
        self.writes.push(Write { at, lines, levels });
        self
    }

    /// Changes the timing from here on.
    pub fn with(&mut self, change: impl FnOnce(&mut Timing)) -> &mut Self {
        change(&mut self.timing);
        self
    }

    /// Sets the time from the last fall of E to its next rise.
    pub fn gap(&mut self, gap: f64) -> &mut Self {
        self.next_rise = self.last_fall + gap;
        self
    }

    /// When E last fell.
    pub fn now(&self) -> f64 {
        self.last_fall
    }

    /// The host lets go of its pins for `length`, and pull-ups raise them all.
    pub fn float(&mut self, length: f64) -> &mut Self {
        let all = DATA | RS | RW | E;
        self.write(self.next_rise, all, all);
        self.last_fall = self.next_rise + length;
        // It takes E back first.
        self.write(self.last_fall, E, 0);
        self.write(self.last_fall + self.timing.low, all, 0)
    }

    /// One pulse of E, with `levels` on DB0–7.
    pub fn strobe(&mut self, rs: bool, rw: bool, levels: u8) -> &mut Self {
        let timing = self.timing;
        let rise = self.next_rise;
        let fall = rise + timing.high;
        let data_at = if rw {
            rise + timing.output_delay
        } else {
            fall - timing.data_set_up
        };
        let control = u64::from(rs) * RS + u64::from(rw) * RW;
        self.write(rise - timing.set_up, RS | RW, control);
        self.write(data_at, DATA, levels.into());
        self.write(rise, E, E);
        self.write(fall, E, 0);
        self.last_fall = fall;
        self.gap(timing.low)
    }

    /// Noise takes E to `level` for `length`, from `after` the last fall of E.
    pub fn glitch(&mut self, after: f64, length: f64, level: bool) -> &mut Self {
        let at = self.last_fall + after;
        let level = u64::from(level) * E;
        self.write(at, E, level).write(at + length, E, level ^ E)
    }

    /// Changes the data lines `hold` after the last fall of E.
    pub fn then_data(&mut self, hold: f64, levels: u8) -> &mut Self {
        self.write(self.last_fall + hold, DATA, levels.into())
    }

    /// Changes RS `hold` after the last fall of E.
    pub fn then_rs(&mut self, hold: f64, rs: bool) -> &mut Self {
        self.write(self.last_fall + hold, RS, u64::from(rs) * RS)
    }

    /// One byte, and the wait after it.
    pub fn transfer(&mut self, rs: bool, rw: bool, byte: u8) -> &mut Self {
        if self.is_four_bit {
            self.strobe(rs, rw, byte & 0xF0).strobe(rs, rw, byte << 4)
        } else {
            self.strobe(rs, rw, byte)
        };
        match (rs, rw, byte) {
            (false, true, _) => self,
            (false, false, 1..=3) => self.gap(self.timing.clear_wait),
            _ => self.gap(self.timing.wait),
        }
    }

    /// Writes each to the instruction register.
    pub fn commands(&mut self, bytes: &[u8]) -> &mut Self {
        bytes
            .iter()
            .fold(self, |bus, &byte| bus.transfer(false, false, byte))
    }

    /// Writes each to the data register.
    pub fn data(&mut self, bytes: &[u8]) -> &mut Self {
        bytes
            .iter()
            .fold(self, |bus, &byte| bus.transfer(true, false, byte))
    }

    /// Writes ASCII.
    pub fn text(&mut self, text: &str) -> &mut Self {
        self.data(text.as_bytes())
    }

    /// Reads the status until the module, busy for `busy` since the last fall of E, is ready at
    /// `address`.
    pub fn poll(&mut self, busy: f64, address: u8) -> &mut Self {
        let ready = self.last_fall + busy;
        self.gap(self.timing.low);
        while self.next_rise + self.timing.high < ready {
            self.transfer(false, true, BUSY_FLAG | address);
        }
        self.transfer(false, true, address)
    }

    /// The datasheet's initialisation by instruction, up to the switch of width.
    pub fn wake_up(&mut self) -> &mut Self {
        for wait in [5e6, 200e3, 200e3] {
            self.strobe(false, false, 0x30).gap(wait);
        }
        if self.is_four_bit {
            self.strobe(false, false, 0x20).gap(200e3)
        } else {
            self
        }
    }

    /// The wake-up and the rest of the procedure, to a clear screen with the display on.
    pub fn start_up(&mut self) -> &mut Self {
        let function_set = if self.is_four_bit { 0x28 } else { 0x38 };
        self.wake_up()
            .commands(&[function_set, 0x08, 0x01, 0x06, 0x0C])
    }

    /// RS, RW, E and then the data lines.
    pub fn wave(&self) -> Wave {
        let mut writes = self.writes.clone();
        writes.sort_by(|a, b| a.at.total_cmp(&b.at));
        let first_line = if self.has_low_lines { 0 } else { 4 };
        let mut names = ["RS", "RW", "E"].map(str::to_owned).to_vec();
        let control_lines = names.len();
        names.extend((first_line..8).map(|line| format!("DB{line}")));
        let mut wave = Wave::new(names, 0);
        let mut levels = 0;
        for write in writes {
            levels = (levels & !write.lines) | write.levels;
            let control = levels >> DATA.count_ones();
            let data = (levels & DATA) >> first_line;
            wave.set(
                (write.at * 1e3).round() as u64,
                control | data << control_lines,
            );
        }
        wave.end = ((self.last_fall + TAIL) * 1e3) as u64;
        wave
    }
}
