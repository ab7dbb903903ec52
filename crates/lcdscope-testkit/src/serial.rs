//! A bus as it would travel through a chip in front of the module.

use crate::lines::{DATA, LATCH, Lines};
use crate::wave::{Wave, level};

/// The channels of a [`crate::Bus`] that carry RS, R/W and E. The data follow.
const RS_CHANNEL: usize = 0;
const RW_CHANNEL: usize = 1;
const E_CHANNEL: usize = 2;

const CLOCK_CHIP: u8 = 0x68;
const ABSENT_DEVICE: u8 = 0x21;
/// In writes to the backpack.
const NEIGHBOURS_EVERY: usize = 23;

/// What a module can sit behind.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "they are part numbers")]
pub enum Chip {
    Pcf8574,
    Mcp23008,
    /// With the module on port B.
    Mcp23017,
    Tca9534,
    Mcp23s08,
    /// With the module on port B.
    Mcp23s17,
    Hc595,
    /// On two wires, with RS on Q2 and the data on Q3–6.
    Hc164,
    /// The controller's own, which takes an 8-bit bus.
    OwnPort,
}

/// The addresses of a port's registers.
#[derive(Clone, Copy)]
struct Registers {
    direction: u8,
    latch: u8,
    pins: u8,
}

impl Chip {
    /// Every one.
    pub const ALL: [Self; 9] = [
        Self::Pcf8574,
        Self::Mcp23008,
        Self::Mcp23017,
        Self::Tca9534,
        Self::Mcp23s08,
        Self::Mcp23s17,
        Self::Hc595,
        Self::Hc164,
        Self::OwnPort,
    ];

    /// As in a report.
    pub fn id(self) -> String {
        match self {
            Self::OwnPort => "i2c".to_owned(),
            Self::Hc595 | Self::Hc164 => format!("74{self:?}").to_lowercase(),
            _ => format!("{self:?}").to_lowercase(),
        }
    }

    /// Whether it is on I²C.
    pub fn is_on_i2c(self) -> bool {
        !self.is_on_spi() && !matches!(self, Self::Hc595 | Self::Hc164)
    }

    fn is_on_spi(self) -> bool {
        matches!(self, Self::Mcp23s08 | Self::Mcp23s17)
    }

    /// Whether a host can read the module through it.
    pub fn can_be_read(self) -> bool {
        self == Self::Pcf8574 || self.registers().is_some()
    }

    fn registers(self) -> Option<Registers> {
        let [direction, latch, pins] = match self {
            Self::Mcp23008 | Self::Mcp23s08 => [0x00, 0x09, 0x09],
            Self::Mcp23017 | Self::Mcp23s17 => [0x01, 0x15, 0x13],
            Self::Tca9534 => [0x03, 0x01, 0x00],
            _ => return None,
        };
        Some(Registers {
            direction,
            latch,
            pins,
        })
    }
}

/// A chip, and how it is used.
#[derive(Debug, Clone, Copy)]
pub struct Backpack {
    /// Which.
    pub chip: Chip,
    /// Seven bits. On SPI, as on I²C.
    pub address: u8,
    /// The outputs that RS, RW, E and DB4–7 are on.
    pub layout: [u8; 7],
    /// On I²C, a clock chip and an absent device are spoken to as well.
    pub has_neighbours: bool,
    /// What befalls one write, counted from 0.
    pub upset: Option<(usize, Upset)>,
}

/// What can befall a write.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Upset {
    /// The backpack does not acknowledge it.
    Refused,
    /// The backpack takes it, and the analyser misses one pulse of its clock.
    ClockMissed,
}

impl Backpack {
    /// At an address that it often has, wired as a PCF8574 most often is.
    pub fn of(chip: Chip) -> Self {
        Self {
            chip,
            address: match chip {
                Chip::Pcf8574 => 0x27,
                Chip::OwnPort => 0x3E,
                _ => 0x20,
            },
            layout: Wave::USUAL_BACKPACK,
            has_neighbours: false,
            upset: None,
        }
    }

    fn is_high(&self, port: u8, channel: usize) -> bool {
        port >> self.layout[channel] & 1 == 1
    }

    fn data_outputs(&self) -> u8 {
        self.layout[3..]
            .iter()
            .fold(0, |mask, output| mask | 1 << output)
    }
}

/// A driver that talks to a backpack.
struct Host {
    backpack: Backpack,
    lines: Lines,
    writes: usize,
    /// What the module's lines are, and what was last written of them.
    port: u8,
    written: Option<u8>,
}

impl Host {
    fn frame(&mut self, bytes: &[u8], upset: Option<Upset>) {
        let Backpack { chip, address, .. } = self.backpack;
        let lines = &mut self.lines;
        match upset {
            Some(Upset::Refused) => _ = lines.write_in_vain(address, &[]),
            Some(Upset::ClockMissed) if chip.is_on_i2c() => {
                lines.write_with_clock_missed(address, bytes)
            }
            None if chip.is_on_i2c() => _ = lines.write(address, bytes),
            _ => {
                let opcode = chip.is_on_spi().then_some(address << 1);
                let (&last, others) = bytes.split_last().expect("a frame has a byte");
                lines.set(LATCH, false);
                opcode
                    .iter()
                    .chain(others)
                    .for_each(|&byte| lines.byte(byte));
                if upset.is_some() {
                    lines.byte_with_clock_missed(last)
                } else {
                    lines.byte(last)
                }
                lines.set(LATCH, true);
            }
        }
    }

    /// One of the writes that are counted, and that may be upset.
    fn write(&mut self, bytes: &[u8]) {
        let upset = self
            .backpack
            .upset
            .filter(|&(index, _)| index == self.writes);
        self.frame(bytes, upset.map(|(_, upset)| upset));
        self.writes += 1;
        if self.backpack.has_neighbours && self.writes.is_multiple_of(NEIGHBOURS_EVERY) {
            talk_to_neighbours(&mut self.lines, self.writes as u8, bytes[bytes.len() - 1]);
        }
    }

    fn read_pins(&mut self) {
        let Backpack { chip, address, .. } = self.backpack;
        match chip.registers() {
            Some(Registers { pins, .. }) if chip.is_on_spi() => {
                self.lines
                    .exchange([(address << 1 | 1, 0), (pins, 0), (0, self.port)])
            }
            Some(Registers { pins, .. }) => self
                .lines
                .write(address, &[pins])
                .read(address, &[self.port]),
            None => self.lines.read(address, &[self.port]),
        };
    }

    /// In a read the host lets go of the data lines, and reads the port before it lowers E.
    fn set_port(&mut self, port: u8) {
        let backpack = self.backpack;
        let [was_reading, is_reading] =
            [self.port, port].map(|it| backpack.is_high(it, RW_CHANNEL));
        if was_reading
            && backpack.is_high(self.port, E_CHANNEL)
            && !backpack.is_high(port, E_CHANNEL)
        {
            self.read_pins();
        }
        self.port = port;
        let inputs = if is_reading {
            backpack.data_outputs()
        } else {
            0
        };
        let byte = port | inputs;
        let is_first = self.written.is_none();
        if self.written.replace(byte) == Some(byte) {
            return;
        }
        let Some(registers) = backpack.chip.registers() else {
            return self.write(&[byte]);
        };
        if is_reading && !was_reading {
            self.frame(&[registers.direction, inputs], None);
        }
        self.write(&[registers.latch, byte]);
        if is_first || was_reading && !is_reading {
            self.frame(&[registers.direction, inputs], None);
        }
    }

    /// Clears the register, fills it, and pulses the data line.
    fn strobe_on_two_wires(&mut self, latched: u64) {
        self.lines.byte(0);
        self.lines
            .byte(0x80 | ((latched >> 3 & 0x0F) as u8) << 3 | level(latched, RS_CHANNEL) << 2);
        for is_high in [true, true, true, false] {
            self.lines.set(DATA, is_high);
        }
    }

    fn follow(&mut self, before: u64, levels: u64) {
        let is_latched = level(before, E_CHANNEL) > level(levels, E_CHANNEL);
        match self.backpack.chip {
            Chip::Hc164 if is_latched => self.strobe_on_two_wires(before),
            Chip::OwnPort if is_latched => {
                self.write(&[level(before, RS_CHANNEL) << 6, (before >> 3) as u8])
            }
            Chip::Hc164 | Chip::OwnPort => {}
            _ => self.set_port(port_of(levels, self.backpack.layout)),
        }
    }
}

fn port_of(levels: u64, layout: [u8; 7]) -> u8 {
    let outputs = layout.iter().enumerate();
    outputs.fold(0, |byte, (line, output)| {
        byte | level(levels, line) << output
    })
}

fn talk_to_neighbours(lines: &mut Lines, count: u8, byte: u8) {
    lines
        .write(CLOCK_CHIP, &[count, !byte])
        .write_in_vain(ABSENT_DEVICE, &[!byte]);
}

impl Wave {
    /// A layout: the outputs that RS, RW, E and DB4–7 are on.
    pub const USUAL_BACKPACK: [u8; 7] = [0, 1, 2, 4, 5, 6, 7];

    /// Gives `send` the outputs after each change. Each byte goes out as soon as the lines are
    /// free, and no sooner after the last than in the original.
    pub fn carried(
        &self,
        mut lines: Lines,
        layout: [u8; 7],
        mut send: impl FnMut(&mut Lines, u8),
    ) -> Self {
        let mut last = 0;
        for change in &self.changes {
            lines.wait(change.at - std::mem::replace(&mut last, change.at));
            send(&mut lines, port_of(change.levels, layout));
        }
        lines.wave()
    }

    /// At 100 kHz, to each of `addresses`. With `has_neighbours`, a clock chip, an absent device
    /// and port reads too.
    pub fn over_i2c(&self, addresses: &[u8], layout: [u8; 7], has_neighbours: bool) -> Self {
        let mut count = 0u8;
        self.carried(Lines::i2c(), layout, |lines, byte| {
            for &address in addresses {
                lines.write(address, &[byte]);
            }
            count = count.wrapping_add(1);
            if has_neighbours && count.is_multiple_of(5) {
                talk_to_neighbours(lines, count, byte);
                lines.read(addresses[0], &[byte]);
            }
        })
    }

    /// As a sound driver of that chip would send it.
    pub fn through(&self, backpack: Backpack) -> Self {
        let lines = match backpack.chip {
            Chip::Hc595 => Lines::shift(&["SER", "SRCLK", "RCLK"]),
            Chip::Hc164 => Lines::shift(&["DATA", "CLK"]),
            chip if chip.is_on_spi() => Lines::spi(),
            _ => Lines::i2c(),
        };
        let mut host = Host {
            backpack,
            lines,
            writes: 0,
            port: 0,
            written: None,
        };
        let (mut last, mut levels) = (0, 0);
        for change in &self.changes {
            host.lines
                .wait(change.at - std::mem::replace(&mut last, change.at));
            host.follow(std::mem::replace(&mut levels, change.levels), change.levels);
        }
        host.lines.wave()
    }

    /// Through a 74HC595, at 1 MHz.
    pub fn through_shift_register(&self, layout: [u8; 7]) -> Self {
        self.through(Backpack {
            layout,
            ..Backpack::of(Chip::Hc595)
        })
    }

    /// Through a 74HC595 whose latch line is E as well.
    pub fn through_latch_as_enable(&self, layout: [u8; 7]) -> Self {
        let enable = 1 << layout[E_CHANNEL];
        let mut last = 0;
        self.carried(
            Lines::shift(&["SER", "SRCLK", "RCLK"]),
            layout,
            |lines, port| {
                if last & enable > port & enable {
                    lines.byte(last & !enable);
                    for is_high in [true, true, true, false] {
                        lines.set(LATCH, is_high);
                    }
                }
                last = port;
            },
        )
    }
}
