//! A driver with whatever timing a test wants. Times are in nanoseconds.

use crate::Wave;

const RS: u64 = 1 << 8;
const RW: u64 = 1 << 9;
const E: u64 = 1 << 10;

#[derive(Debug, Clone, Copy)]
pub struct Timing {
    /// RS and R/W before E rises.
    pub set_up: f64,
    pub high: f64,
    /// The data before E falls.
    pub data_set_up: f64,
    /// In a read: from the rise of E to the module's data.
    pub output_delay: f64,
    /// E low, between the halves of a byte and between reads.
    pub low: f64,
    /// From a byte's last fall to the next rise, and the same after Clear and Home.
    pub wait: f64,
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

#[derive(Debug, Clone)]
pub struct Bus {
    pub timing: Timing,
    /// How the bytes are sent now. It starts as the wiring, whatever the controller thinks.
    pub is_four_bit: bool,
    has_low_lines: bool,
    /// When E next rises.
    next_rise: f64,
    last_fall: f64,
    /// A time, the lines that it sets, and their levels.
    events: Vec<(f64, u64, u64)>,
}

impl Bus {
    pub fn eight_bit() -> Self {
        Self {
            timing: Timing::EASY,
            is_four_bit: false,
            has_low_lines: true,
            next_rise: 20_000.0,
            last_fall: 0.0,
            events: Vec::new(),
        }
    }

    pub fn four_bit() -> Self {
        Self { is_four_bit: true, has_low_lines: false, ..Self::eight_bit() }
    }

    pub fn with(&mut self, change: impl FnOnce(&mut Timing)) -> &mut Self {
        change(&mut self.timing);
        self
    }

    /// Sets the time from the last fall of E to its next rise.
    pub fn gap(&mut self, gap: f64) -> &mut Self {
        self.next_rise = self.last_fall + gap;
        self
    }

    /// One pulse of E, with `levels` on DB0–7.
    pub fn strobe(&mut self, rs: bool, rw: bool, levels: u8) -> &mut Self {
        let (rise, fall) = (self.next_rise, self.next_rise + self.timing.high);
        let data_at = if rw { rise + self.timing.output_delay } else { fall - self.timing.data_set_up };
        self.events.extend([
            (rise - self.timing.set_up, RS | RW, u64::from(rs) * RS + u64::from(rw) * RW),
            (data_at, 0xFF, levels.into()),
            (rise, E, E),
            (fall, E, 0),
        ]);
        self.last_fall = fall;
        self.gap(self.timing.low)
    }

    /// Changes the data lines `hold` after the last fall of E.
    pub fn then_data(&mut self, hold: f64, levels: u8) -> &mut Self {
        self.events.push((self.last_fall + hold, 0xFF, levels.into()));
        self
    }

    /// Changes RS `hold` after the last fall of E.
    pub fn then_rs(&mut self, hold: f64, rs: bool) -> &mut Self {
        self.events.push((self.last_fall + hold, RS, u64::from(rs) * RS));
        self
    }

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

    pub fn commands(&mut self, bytes: &[u8]) -> &mut Self {
        bytes.iter().fold(self, |bus, &byte| bus.transfer(false, false, byte))
    }

    pub fn data(&mut self, bytes: &[u8]) -> &mut Self {
        bytes.iter().fold(self, |bus, &byte| bus.transfer(true, false, byte))
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.data(text.as_bytes())
    }

    /// Reads the status until the module, busy for `busy` since the last fall of E, is ready at `address`.
    pub fn poll(&mut self, busy: f64, address: u8) -> &mut Self {
        let ready = self.last_fall + busy;
        self.gap(self.timing.low);
        while self.next_rise + self.timing.high < ready {
            self.transfer(false, true, 0x80 | address);
        }
        self.transfer(false, true, address)
    }

    pub fn wake_up(&mut self) -> &mut Self {
        for wait in [5e6, 200e3, 200e3] {
            self.strobe(false, false, 0x30).gap(wait);
        }
        if self.is_four_bit { self.strobe(false, false, 0x20).gap(200e3) } else { self }
    }

    pub fn start_up(&mut self) -> &mut Self {
        let function_set = if self.is_four_bit { 0x28 } else { 0x38 };
        self.wake_up().commands(&[function_set, 0x08, 0x01, 0x06, 0x0C])
    }

    /// RS, RW, E and then the data lines.
    pub fn wave(&self) -> Wave {
        let mut events = self.events.clone();
        events.sort_by(|a, b| a.0.total_cmp(&b.0));
        let first_line = if self.has_low_lines { 0 } else { 4 };
        let names = ["RS", "RW", "E"]
            .map(str::to_owned)
            .into_iter()
            .chain((first_line..8).map(|line| format!("DB{line}")))
            .collect();
        let (mut wave, mut levels) = (Wave::new(names, 0), 0);
        for (at, lines, value) in events {
            levels = levels & !lines | value;
            wave.set((at * 1e3).round() as u64, levels >> 8 | (levels & 0xFF) >> first_line << 3);
        }
        wave.end = ((self.last_fall + 50_000.0) * 1e3) as u64;
        wave
    }
}
