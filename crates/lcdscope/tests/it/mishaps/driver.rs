//! A random driver, sound or with one known fault.

use fastrand::Rng;
use lcdscope_testkit::{Bus, Chip, Timing};

use super::content::Content;
use super::mishap::Mishap;

const CLEAR: u8 = 0x01;
const DISPLAY_ON: u8 = 0x0C;
const SHIFT_LEFT: u8 = 0x18;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    NoWaitAfterClear,
    NoWaitAfterOneCharacter,
    ShortStrobe,
    RsWithEnable,
    ExtraNibble,
    ExtraNibbleInStartUp,
    WrongCharacter,
}

#[derive(Debug, Clone)]
pub struct Driver {
    pub is_four_bit: bool,
    pub is_polled: bool,
    /// What its module is behind.
    pub chip: Option<Chip>,
    pub fault: Option<Fault>,
    pub timing: Timing,
    /// What its module takes for a character, in nanoseconds.
    pub busy: f64,
    pub content: Content,
}

pub fn between(random: &mut Rng, least: f64, most: f64) -> f64 {
    least * (most / least).powf(random.f64())
}

impl Driver {
    pub fn random(random: &mut Rng) -> Self {
        let chip = (random.usize(..4) == 0).then(|| random.choice(Chip::ALL).unwrap());
        let is_four_bit = chip.map_or_else(|| random.bool(), |chip| chip != Chip::OwnPort);
        let set_up = between(random, 150.0, 2_000.0);
        let high = between(random, 450.0, 4_000.0);
        let data_set_up = if random.bool() {
            high + set_up
        } else {
            between(random, 300.0, high)
        };
        let content = Content::random(random);
        let mut faults = vec![Fault::NoWaitAfterClear, Fault::RsWithEnable];
        if content.last_text().is_some() && content.shifts == 0 {
            faults.push(Fault::WrongCharacter);
        }
        // These set RS before any strobe, whatever the driver does.
        if matches!(chip, Some(Chip::Hc164 | Chip::OwnPort)) {
            faults.retain(|&fault| fault != Fault::RsWithEnable);
        }
        if is_four_bit {
            faults.extend([Fault::ExtraNibble, Fault::ExtraNibbleInStartUp]);
        }
        if chip.is_none() {
            faults.extend([Fault::NoWaitAfterOneCharacter, Fault::ShortStrobe]);
        }
        Self {
            is_four_bit,
            is_polled: random.bool() && chip.is_none_or(Chip::can_be_read),
            chip,
            fault: random.bool().then(|| random.choice(faults).unwrap()),
            timing: Timing {
                set_up,
                high,
                data_set_up,
                low: set_up + between(random, 300.0, 4_000.0),
                wait: between(random, 42e3, 300e3),
                clear_wait: between(random, 1.7e6, 5e6),
                ..Timing::EASY
            },
            busy: between(random, 25e3, 36e3),
            content,
        }
    }

    /// Its traffic, with those mishaps that befall the board and not the capture.
    pub fn run(&self, mishap: Mishap, random: &mut Rng) -> Run {
        let mut bus = if self.is_four_bit {
            Bus::four_bit()
        } else {
            Bus::eight_bit()
        };
        bus.timing = self.timing;
        bus.gap(50e6);
        let mut script = Script {
            driver: self,
            mishap,
            random,
            bus,
            address: 0,
            text_from: 0.0,
        };
        script.earlier_life();
        script.start_up(self.fault);
        script.show();
        Run {
            bus: script.bus,
            text_from: script.text_from,
        }
    }
}

pub struct Run {
    pub bus: Bus,
    /// When the address of the last screen's first row had been set, in nanoseconds.
    pub text_from: f64,
}

struct Script<'a> {
    driver: &'a Driver,
    mishap: Mishap,
    random: &'a mut Rng,
    bus: Bus,
    address: u8,
    text_from: f64,
}

impl Script<'_> {
    fn earlier_life(&mut self) {
        let float = between(self.random, 1e6, 80e6);
        match self.mishap {
            Mishap::FloatAtStart => {
                self.bus.gap(1e6).float(float);
            }
            Mishap::StartUpAfterTraffic => self.row(0, b"Old text", None),
            Mishap::ResetInMidByte => {
                self.start_up(None);
                self.row(0, b"Old text", None);
                self.bus.strobe(true, false, self.random.u8(2..8) << 4);
                if self.random.bool() && self.driver.chip.is_none() {
                    self.bus.float(float);
                }
            }
            _ => return,
        }
        self.bus.gap(between(self.random, 45e6, 900e6));
    }

    fn start_up(&mut self, fault: Option<Fault>) {
        if self.mishap == Mishap::WakeUpAsBytes {
            let bytes = self
                .random
                .choice([&[0x33, 0x32][..], &[3, 3, 3, 2]])
                .unwrap();
            for byte in bytes {
                for nibble in [byte & 0xF0, byte << 4] {
                    self.bus.strobe(false, false, nibble).gap(5e6);
                }
            }
        } else {
            self.bus.wake_up();
        }
        if fault == Some(Fault::ExtraNibbleInStartUp) {
            self.bus.strobe(false, false, 0x20).gap(200e3);
        }
        let function_set = if self.driver.is_four_bit { 0x20 } else { 0x30 };
        let lines = u8::from(self.driver.content.has_two_lines()) << 3;
        self.bus.commands(&[function_set | lines]);
        let mut commands = self
            .random
            .choice([
                vec![0x08, CLEAR, 0x06, DISPLAY_ON],
                vec![DISPLAY_ON, CLEAR, 0x06],
                vec![DISPLAY_ON, 0x06, CLEAR],
            ])
            .unwrap();
        if self.mishap == Mishap::DisplayOff {
            commands
                .iter_mut()
                .filter(|byte| **byte == DISPLAY_ON)
                .for_each(|byte| *byte = 0x08);
        }
        self.address = 0;
        for byte in commands {
            self.bus.commands(&[byte]);
            self.wait(
                byte == CLEAR,
                byte == CLEAR && fault == Some(Fault::NoWaitAfterClear),
            );
        }
    }

    fn show(&mut self) {
        let content = &self.driver.content;
        if !content.dots.is_empty() {
            self.command(0x40, 0);
        }
        for &dots in &content.dots {
            self.bus.data(&[dots]);
            self.address += 1;
            self.wait(false, false);
        }
        for (index, rows) in content.screens.iter().enumerate() {
            let is_last = index + 1 == content.screens.len();
            for (row, text) in rows.iter().enumerate() {
                self.row(row, text, self.driver.fault.filter(|_| is_last && row == 0));
            }
            self.bus.gap(between(self.random, 1e6, 20e6));
        }
        for _ in 0..content.shifts {
            self.command(SHIFT_LEFT, self.address);
        }
    }

    /// It leaves the address counter at `address`.
    fn command(&mut self, byte: u8, address: u8) {
        self.address = address;
        self.bus.commands(&[byte]);
        self.wait(false, false);
    }

    fn row(&mut self, row: usize, text: &[u8], fault: Option<Fault>) {
        let place = self.random.usize(1..text.len() - 1);
        for (column, mut code) in text.iter().copied().enumerate() {
            let address = self.driver.content.address(row, column);
            if column == 0 || address != self.address {
                self.address = address;
                self.bus.commands(&[0x80 | address]);
                if (row, column) == (0, 0) {
                    self.text_from = self.bus.now();
                }
                self.wait(false, false);
            }
            let fault = fault
                .filter(|&fault| column == place || (column == 0 && fault == Fault::RsWithEnable));
            let usual = self.bus.timing;
            match fault {
                Some(Fault::ShortStrobe) => self.bus.timing.high = 120.0,
                Some(Fault::RsWithEnable) => self.bus.timing.set_up = 0.0,
                Some(Fault::WrongCharacter) => code = b'?',
                Some(Fault::ExtraNibble) => {
                    self.bus.strobe(true, false, 0x40).gap(usual.wait);
                }
                _ => {}
            }
            self.bus.timing.data_set_up =
                usual.data_set_up.min(self.bus.timing.high + usual.set_up);
            if self.mishap == Mishap::Stall && column == place && fault.is_none() {
                self.stalled_character(code);
            } else {
                self.bus.data(&[code]);
            }
            self.bus.timing = usual;
            self.address = match self.address + 1 {
                0x28 if self.driver.content.has_two_lines() => 0x40,
                0x68 => 0,
                next => next,
            };
            self.wait(false, fault == Some(Fault::NoWaitAfterOneCharacter));
        }
        if fault == Some(Fault::ExtraNibble) {
            self.bus.commands(&[DISPLAY_ON]);
        }
    }

    /// An interrupt comes while E is high, or between two strobes.
    fn stalled_character(&mut self, code: u8) {
        let stall = between(self.random, 1e6, 500e6);
        let usual = self.bus.timing;
        let halves: &[u8] = if self.driver.is_four_bit {
            &[code & 0xF0, code << 4]
        } else {
            &[code]
        };
        let stalled = self.random.usize(..halves.len());
        let is_high = self.random.bool();
        for (index, &levels) in halves.iter().enumerate() {
            if index == stalled && is_high {
                self.bus.timing.high += stall;
                self.bus.timing.data_set_up += stall;
            } else if index == stalled {
                self.bus.gap(stall);
            }
            self.bus.strobe(true, false, levels).timing = usual;
        }
    }

    fn wait(&mut self, is_long: bool, is_skipped: bool) {
        let Driver {
            timing, busy, chip, ..
        } = *self.driver;
        let busy = if is_long { busy * 41.0 } else { busy };
        let jitter = 1.0 + 0.02 * self.random.f64();
        if is_skipped {
            self.bus.gap(timing.low + 3e3);
        } else if self.mishap == Mishap::HostReadsItself {
            // Its pins still drive the last thing that it wrote, with DB7 low.
            self.bus
                .gap(timing.low)
                .transfer(false, true, 0x11 * u8::from(is_long));
        } else if self.mishap == Mishap::WaitWithEnableHigh {
            self.bus.gap(timing.low);
            self.bus.timing.high = if is_long {
                timing.clear_wait
            } else {
                timing.wait
            };
            self.bus.timing.data_set_up = self.bus.timing.high + timing.set_up;
        } else if !self.driver.is_polled {
            self.bus.gap(
                jitter
                    * if is_long {
                        timing.clear_wait
                    } else {
                        timing.wait
                    },
            );
        } else if chip.is_some_and(Chip::is_on_i2c) {
            // The bus is so slow that only Clear is ever found busy.
            self.bus.gap(timing.low);
            if is_long {
                self.bus.transfer(false, true, 0x80 | self.address);
            }
            self.bus.transfer(false, true, self.address);
        } else {
            self.bus.poll(busy * jitter, self.address);
        }
    }
}
