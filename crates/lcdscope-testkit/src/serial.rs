//! A 4-bit bus as it would travel over I²C or through a shift register.

use crate::wave::{Wave, level};

const DATA: u8 = 0;
const CLOCK: u8 = 1;
const LATCH: u8 = 2;
/// A bit takes four steps, so these make 100 kHz and 1 MHz.
const I2C_STEP_PS: u64 = 2_500_000;
const SHIFT_STEP_PS: u64 = 250_000;

/// The channels of a 4-bit [`crate::Bus`] that carry R/W and E.
const RW_CHANNEL: usize = 1;
const E_CHANNEL: usize = 2;

const READ: u8 = 1;
const CLOCK_CHIP: u8 = 0x68;
const ABSENT_DEVICE: u8 = 0x21;
/// In writes to the backpack.
const NEIGHBOURS_EVERY: usize = 23;

/// A PCF8574 on an I²C bus.
#[derive(Debug, Clone, Copy)]
pub struct Backpack {
    /// Seven bits.
    pub address: u8,
    /// The outputs that RS, RW, E and DB4–7 are on.
    pub layout: [u8; 7],
    /// A clock chip and an absent device are spoken to as well.
    pub has_neighbours: bool,
    /// What befalls one write, counted from 0.
    pub upset: Option<(usize, Upset)>,
}

/// What can befall a write on I²C.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Upset {
    /// The backpack does not acknowledge it.
    Refused,
    /// The backpack takes it, and the analyser misses one pulse of its clock.
    ClockMissed,
}

struct Lines {
    wave: Wave,
    now: u64,
    step: u64,
}

impl Lines {
    fn new(names: &[&str], idle: u64, step: u64) -> Self {
        Self {
            wave: Wave::new(names.iter().map(|&name| name.to_owned()).collect(), idle),
            now: 0,
            step,
        }
    }

    fn set(&mut self, line: u8, is_high: bool) {
        self.now += self.step;
        let others = self.wave.levels() & !(1 << line);
        self.wave.set(self.now, others | u64::from(is_high) << line);
    }

    fn bit(&mut self, is_high: bool) {
        self.set(DATA, is_high);
        self.set(CLOCK, true);
        self.now += self.step;
        self.set(CLOCK, false);
    }

    fn byte(&mut self, byte: u8) {
        for bit in (0..8).rev() {
            self.bit(byte >> bit & 1 == 1);
        }
    }

    fn start(&mut self) {
        self.set(DATA, false);
        self.set(CLOCK, false);
    }

    fn stop(&mut self) {
        self.set(DATA, false);
        self.set(CLOCK, true);
        self.set(DATA, true);
    }

    fn write_with_clock_missed(&mut self, address: u8, byte: u8) {
        self.start();
        self.byte(address << 1);
        self.bit(false);
        self.now += 4 * self.step;
        self.byte(byte << 1);
        self.stop();
    }

    fn talk_to_neighbours(&mut self, count: u8, byte: u8) {
        self.transaction(CLOCK_CHIP << 1, &[count, !byte], true);
        self.transaction(ABSENT_DEVICE << 1, &[!byte], false);
    }

    fn transaction(&mut self, address_byte: u8, data: &[u8], is_acknowledged: bool) {
        self.start();
        for (index, &byte) in [address_byte].iter().chain(data).enumerate() {
            self.byte(byte);
            let ends_read = address_byte & READ != 0 && index == data.len();
            self.bit(!is_acknowledged || ends_read);
        }
        self.stop();
    }

    /// Sends the outputs after each change of `bus`. Each byte goes out as soon as the lines are
    /// free, and no sooner after the last than in the original.
    fn carry(mut self, bus: &Wave, layout: [u8; 7], mut send: impl FnMut(&mut Self, u8)) -> Wave {
        let mut last = 0;
        for change in &bus.changes {
            self.now += change.at - last;
            last = change.at;
            let outputs = layout.iter().enumerate();
            let byte = outputs.fold(0, |byte, (line, output)| {
                byte | level(change.levels, line) << output
            });
            send(&mut self, byte);
        }
        Wave {
            end: self.now + 100 * self.step,
            ..self.wave
        }
    }
}

impl Wave {
    /// A layout: the outputs that RS, RW, E and DB4–7 are on.
    pub const USUAL_BACKPACK: [u8; 7] = [0, 1, 2, 4, 5, 6, 7];

    /// At 100 kHz, to each of `addresses`. With `has_neighbours`, a clock chip, an absent device
    /// and port reads too.
    pub fn over_i2c(&self, addresses: &[u8], layout: [u8; 7], has_neighbours: bool) -> Self {
        let mut count = 0u8;
        Lines::new(&["SDA", "SCL"], 0b11, I2C_STEP_PS).carry(self, layout, |lines, byte| {
            for address in addresses {
                lines.transaction(address << 1, &[byte], true);
            }
            count = count.wrapping_add(1);
            if has_neighbours && count.is_multiple_of(5) {
                lines.talk_to_neighbours(count, byte);
                lines.transaction(addresses[0] << 1 | READ, &[byte], true);
            }
        })
    }

    /// At 100 kHz. In a read the host leaves the data lines high, and reads the port before it
    /// lowers E.
    pub fn through(&self, backpack: Backpack) -> Self {
        let Backpack {
            address,
            layout,
            has_neighbours,
            upset,
        } = backpack;
        let data_outputs = layout[3..]
            .iter()
            .fold(0, |mask, output| mask | 1 << output);
        let is_high = move |port: u8, channel: usize| port >> layout[channel] & 1 == 1;
        let mut count = 0;
        let mut written = None;
        let mut port = 0;
        Lines::new(&["SDA", "SCL"], 0b11, I2C_STEP_PS).carry(self, layout, |lines, levels| {
            let was_reading = is_high(port, RW_CHANNEL) && is_high(port, E_CHANNEL);
            if was_reading && !is_high(levels, E_CHANNEL) {
                lines.transaction(address << 1 | READ, &[port], true);
            }
            port = levels;
            let byte = if is_high(levels, RW_CHANNEL) {
                levels | data_outputs
            } else {
                levels
            };
            if written.replace(byte) == Some(byte) {
                return;
            }
            match upset.filter(|&(index, _)| index == count) {
                Some((_, Upset::Refused)) => lines.transaction(address << 1, &[], false),
                Some((_, Upset::ClockMissed)) => lines.write_with_clock_missed(address, byte),
                None => lines.transaction(address << 1, &[byte], true),
            }
            count += 1;
            if has_neighbours && count.is_multiple_of(NEIGHBOURS_EVERY) {
                lines.talk_to_neighbours(count as u8, byte);
            }
        })
    }

    /// At 100 kHz, to one `register` of a chip at `address`.
    pub fn to_register(&self, address: u8, register: u8) -> Self {
        let lines = Lines::new(&["SDA", "SCL"], 0b11, I2C_STEP_PS);
        lines.carry(self, Self::USUAL_BACKPACK, |lines, byte| {
            lines.transaction(address << 1, &[register, byte], true);
        })
    }

    /// Through a 74HC595, at 1 MHz.
    pub fn through_shift_register(&self, layout: [u8; 7]) -> Self {
        Lines::new(&["SER", "SRCLK", "RCLK"], 0, SHIFT_STEP_PS).carry(
            self,
            layout,
            |lines, byte| {
                lines.byte(byte);
                lines.set(LATCH, true);
                lines.set(LATCH, false);
            },
        )
    }
}
