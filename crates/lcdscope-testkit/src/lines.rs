//! The lines of a serial bus, as a host moves them.

use crate::wave::Wave;

pub(crate) const DATA: u8 = 0;
const CLOCK: u8 = 1;
pub(crate) const LATCH: u8 = 2;
const ANSWER: u8 = 3;
/// A bit takes four steps, so these make 100 kHz and 1 MHz.
const I2C_STEP_PS: u64 = 2_500_000;
const SHIFT_STEP_PS: u64 = 250_000;
const READ: u8 = 1;

/// What a host and a chip send each other, frame by frame.
pub struct Lines {
    wave: Wave,
    now: u64,
    step: u64,
}

impl Lines {
    /// SDA and SCL, at 100 kHz.
    pub fn i2c() -> Self {
        Self::new(&["SDA", "SCL"], 0b11, I2C_STEP_PS)
    }

    /// MOSI, SCK, CS and MISO, at 1 MHz.
    pub fn spi() -> Self {
        Self::new(&["MOSI", "SCK", "CS", "MISO"], 1 << LATCH, SHIFT_STEP_PS)
    }

    /// A shift register's data and clock, and its latch if that is named too, at 1 MHz.
    pub fn shift(names: &[&str]) -> Self {
        Self::new(names, 0, SHIFT_STEP_PS)
    }

    fn new(names: &[&str], idle: u64, step: u64) -> Self {
        Self {
            wave: Wave::new(names.iter().map(|&name| name.to_owned()).collect(), idle),
            now: 0,
            step,
        }
    }

    /// At another clock.
    pub fn at_khz(self, khz: u64) -> Self {
        Self {
            step: 250_000_000 / khz,
            ..self
        }
    }

    /// In picoseconds.
    pub fn wait(&mut self, time: u64) -> &mut Self {
        self.now += time;
        self
    }

    /// All that has been sent.
    pub fn wave(&self) -> Wave {
        Wave {
            end: self.now + 100 * self.step,
            ..self.wave.clone()
        }
    }

    pub(crate) fn set(&mut self, line: u8, is_high: bool) {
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

    pub(crate) fn byte(&mut self, byte: u8) {
        for bit in (0..8).rev() {
            self.bit(byte >> bit & 1 == 1);
        }
    }

    /// The capture misses the first pulse of its clock.
    pub(crate) fn byte_with_clock_missed(&mut self, byte: u8) {
        self.now += 4 * self.step;
        for bit in (0..7).rev() {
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

    fn transaction(&mut self, address_byte: u8, data: &[u8], is_acknowledged: bool) -> &mut Self {
        self.start();
        for (index, &byte) in [address_byte].iter().chain(data).enumerate() {
            self.byte(byte);
            let ends_read = address_byte & READ != 0 && index == data.len();
            self.bit(!is_acknowledged || ends_read);
        }
        self.stop();
        self
    }

    /// One frame on I²C.
    pub fn write(&mut self, address: u8, data: &[u8]) -> &mut Self {
        self.transaction(address << 1, data, true)
    }

    /// One in which the chip sends `data`.
    pub fn read(&mut self, address: u8, data: &[u8]) -> &mut Self {
        self.transaction(address << 1 | READ, data, true)
    }

    /// One that nothing acknowledges.
    pub fn write_in_vain(&mut self, address: u8, data: &[u8]) -> &mut Self {
        self.transaction(address << 1, data, false)
    }

    /// The capture misses a clock of its last byte.
    pub(crate) fn write_with_clock_missed(&mut self, address: u8, data: &[u8]) {
        self.start();
        let (&last, others) = data.split_last().expect("a frame has a byte");
        for &byte in [address << 1].iter().chain(others) {
            self.byte(byte);
            self.bit(false);
        }
        self.byte_with_clock_missed(last);
        self.bit(false);
        self.stop();
    }

    /// One frame on SPI, each byte with the one that comes back.
    pub fn exchange(&mut self, bytes: impl IntoIterator<Item = (u8, u8)>) -> &mut Self {
        self.set(LATCH, false);
        for (sent, answer) in bytes {
            for bit in (0..8).rev() {
                self.set(ANSWER, answer >> bit & 1 == 1);
                self.bit(sent >> bit & 1 == 1);
            }
        }
        self.set(LATCH, true);
        self
    }
}
