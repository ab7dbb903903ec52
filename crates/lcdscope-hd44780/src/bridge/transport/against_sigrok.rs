//! The I²C and SPI layers beside sigrok's decoders, on random traffic at random sample rates.

use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;
use lcdscope_core::{Change, Span, Time};
use lcdscope_testkit::{Lines, Wave};

use super::i2c::I2c;
use super::shift::{Shift, ShiftWires};
use super::spi::Spi;
use super::{LinkEvent, SerialEvent};
use crate::wire::Wire;

const TRIALS: u64 = 12;
const FRAMES: usize = 40;

/// One sampling of some lines, for both decoders.
struct Samples {
    hz: u64,
    bytes: Vec<u8>,
}

impl Samples {
    /// From 6 to 40 samples for each cycle of a clock of `khz`.
    fn of(wave: &Wave, khz: u64, random: &mut Rng) -> Self {
        let hz = khz * random.u64(6_000..40_000);
        let sampled = wave.sampled(hz, random.f64());
        Self {
            hz,
            bytes: sampled.samples().map(|levels| levels as u8).collect(),
        }
    }

    fn period(&self) -> Span {
        Span::from_ps((1_000_000_000_000 / self.hz) as i64)
    }

    fn changes(&self) -> Vec<Change> {
        let at = |sample: usize| Time::ZERO + self.period().times(sample as f64);
        let numbered = self.bytes.iter().enumerate();
        let mut changes: Vec<Change> = numbered
            .map(|(index, &byte)| Change::known(at(index), byte.into()))
            .collect();
        changes.dedup_by(|next, last| next.has_levels_of(last));
        changes
    }

    /// What follows the decoder's name in each line that it prints.
    fn by_sigrok(&self, decoder: &str, annotations: &str) -> Vec<String> {
        let format = format!("binary:numchannels=8:samplerate={}", self.hz);
        let mut child = Command::new("sigrok-cli")
            .args(["-I", &format, "-i", "-", "-P", decoder, "-A", annotations])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("sigrok-cli is installed by scripts/test");
        child.stdin.take().unwrap().write_all(&self.bytes).unwrap();
        let output = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
        let texts = output.lines().map(|line| line.split_once(": ").unwrap().1);
        texts.map(str::to_owned).collect()
    }
}

fn some_bytes(random: &mut Rng) -> Vec<u8> {
    (0..random.usize(1..6)).map(|_| random.u8(..)).collect()
}

#[test]
fn i2c_agrees_byte_for_byte() {
    for seed in 0..TRIALS {
        let mut random = Rng::with_seed(seed);
        let khz = random.choice([50, 100, 400]).unwrap();
        let mut lines = Lines::i2c().at_khz(khz);
        for _ in 0..FRAMES {
            let (address, bytes) = (random.u8(8..0x78), some_bytes(&mut random));
            lines.wait(random.u64(..50_000_000));
            match random.u8(..4) {
                0 => lines.read(address, &bytes),
                1 => lines.write_in_vain(address, &[]),
                _ => lines.write(address, &bytes),
            };
        }
        let samples = Samples::of(&lines.wave(), khz, &mut random);
        let changes = samples.changes();
        let mut bus = I2c::new(
            Wire::straight(0),
            Wire::straight(1),
            &changes,
            samples.period(),
        );
        let mut ours = Vec::new();
        for change in changes.iter().map(Some).chain([None]) {
            bus.step(change, |heard| {
                ours.push(match heard.event {
                    LinkEvent::Serial(SerialEvent::Written(byte)) => {
                        format!("Data write: {byte:02X}")
                    }
                    LinkEvent::Serial(SerialEvent::Read(byte)) => format!("Data read: {byte:02X}"),
                    _ => format!("Address: {:02X}", heard.address.unwrap()),
                });
            });
        }
        let wanted = "i2c=address-read:address-write:data-read:data-write";
        let theirs: Vec<String> = samples
            .by_sigrok("i2c:sda=0:scl=1", wanted)
            .iter()
            .filter(|line| line.contains(':'))
            .map(|line| {
                line.replace("Address read", "Address")
                    .replace("Address write", "Address")
            })
            .collect();
        assert!(ours.len() > FRAMES);
        assert_eq!(ours, theirs, "seed {seed}");
    }
}

#[test]
fn spi_agrees_byte_for_byte() {
    for seed in 0..TRIALS {
        let mut random = Rng::with_seed(seed);
        let khz = random.choice([500, 1_000, 8_000]).unwrap();
        let mut lines = Lines::spi().at_khz(khz);
        for _ in 0..FRAMES {
            let bytes = some_bytes(&mut random)
                .into_iter()
                .zip(some_bytes(&mut random));
            lines
                .wait(random.u64(..5_000_000) + 1_000_000)
                .exchange(bytes);
        }
        let samples = Samples::of(&lines.wave(), khz, &mut random);
        let [data, clock, latch, answer] = [0, 1, 2, 3].map(Wire::straight);
        let mut shift = Shift::new(
            ShiftWires {
                data,
                clock,
                latch: Some(latch),
                answer: Some(answer),
            },
            true,
        );
        let mut spi = Spi::default();
        let mut bytes = Vec::new();
        for change in &samples.changes() {
            shift.step(change, |event| match event {
                LinkEvent::Serial(event) => bytes.extend(spi.take(event)),
                _ => panic!("seed {seed}: a frame is broken"),
            });
        }
        let hex = |byte: u8| format!("{byte:02X}");
        let sent: Vec<String> = bytes.iter().map(|byte| hex(byte.sent)).collect();
        let answers: Vec<String> = bytes.iter().map(|byte| hex(byte.answer.unwrap())).collect();
        let decoder = "spi:mosi=0:clk=1:cs=2:miso=3";
        assert!(sent.len() >= FRAMES);
        assert_eq!(
            sent,
            samples.by_sigrok(decoder, "spi=mosi-data"),
            "seed {seed}"
        );
        assert_eq!(
            answers,
            samples.by_sigrok(decoder, "spi=miso-data"),
            "seed {seed}"
        );
    }
}
