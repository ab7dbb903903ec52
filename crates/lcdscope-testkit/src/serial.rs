//! A 4-bit bus as it would travel over I²C or through a shift register.

use crate::Wave;

/// The outputs of an expander after each change of `wave`, which has RS, RW, E and DB4–7 on the outputs `layout`.
fn outputs(wave: &Wave, layout: [u8; 7]) -> impl Iterator<Item = (u64, u8)> {
    let byte = move |levels: u64| {
        layout.iter().enumerate().fold(0, |byte, (line, output)| byte | ((levels >> line & 1) as u8) << output)
    };
    wave.changes.iter().map(move |&(at, levels)| (at, byte(levels)))
}

struct Lines {
    wave: Wave,
    now: u64,
    step: u64,
}

impl Lines {
    fn new(names: &[&str], idle: u64, step: u64) -> Self {
        Self { wave: Wave::new(names.iter().map(|&name| name.to_owned()).collect(), idle), now: 0, step }
    }

    fn set(&mut self, line: u8, is_high: bool) {
        self.now += self.step;
        self.wave.set(self.now, self.wave.levels() & !(1 << line) | u64::from(is_high) << line);
    }

    /// Line 0 is the data and line 1 the clock.
    fn bit(&mut self, is_high: bool) {
        self.set(0, is_high);
        self.set(1, true);
        self.now += self.step;
        self.set(1, false);
    }

    fn byte(&mut self, byte: u8) {
        (0..8).rev().for_each(|bit| self.bit(byte >> bit & 1 == 1));
    }

    fn transaction(&mut self, address_byte: u8, data: &[u8], is_acknowledged: bool) {
        self.set(0, false);
        self.set(1, false);
        for (index, &byte) in [address_byte].iter().chain(data).enumerate() {
            self.byte(byte);
            let ends_read = address_byte & 1 == 1 && index == data.len();
            self.bit(!is_acknowledged || ends_read);
        }
        [(0, false), (1, true), (0, true)].into_iter().for_each(|(line, is_high)| self.set(line, is_high));
    }

    /// Each byte goes out as soon as the bus is free, and no sooner after the last than in the original.
    fn carry(mut self, outputs: impl Iterator<Item = (u64, u8)>, mut send: impl FnMut(&mut Self, u8)) -> Wave {
        let mut last = 0;
        for (at, byte) in outputs {
            self.now += at - std::mem::replace(&mut last, at);
            send(&mut self, byte);
        }
        Wave { end: self.now + 100 * self.step, ..self.wave }
    }
}

impl Wave {
    pub const USUAL_BACKPACK: [u8; 7] = [0, 1, 2, 4, 5, 6, 7];

    /// At 100 kHz, to each of `addresses`. With `has_neighbours`, a clock chip, an absent device and port reads too.
    pub fn over_i2c(&self, addresses: &[u8], layout: [u8; 7], has_neighbours: bool) -> Self {
        let mut count = 0u8;
        Lines::new(&["SDA", "SCL"], 0b11, 2_500_000).carry(outputs(self, layout), |lines, byte| {
            addresses.iter().for_each(|address| lines.transaction(address << 1, &[byte], true));
            count = count.wrapping_add(1);
            if has_neighbours && count.is_multiple_of(5) {
                lines.transaction(0x68 << 1, &[count, !byte], true);
                lines.transaction(0x21 << 1, &[!byte], false);
                lines.transaction(addresses[0] << 1 | 1, &[byte], true);
            }
        })
    }

    pub fn through_shift_register(&self, layout: [u8; 7]) -> Self {
        Lines::new(&["SER", "SRCLK", "RCLK"], 0, 250_000).carry(outputs(self, layout), |lines, byte| {
            lines.byte(byte);
            lines.set(2, true);
            lines.set(2, false);
        })
    }
}
