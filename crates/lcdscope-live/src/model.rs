//! What some analysers can do and their drivers do not say. The figures are from libsigrok's
//! source and from the makers' tables.

use lcdscope_core::Rate;

use crate::device::{Device, Rates};
use crate::spec::Spec;

/// What USB 2 carries for a DSLogic or a Logic16, in thousands of bits a second.
const STREAMED_KBIT: u32 = 300_000;
const DSLOGIC_MEMORY_BITS: u64 = 256 << 20;
const DSLOGIC_BASIC_MEMORY_BITS: u64 = 256 << 10;
/// With all 16 channels.
const LOGICSTUDIO_SAMPLES: u64 = 20_000;
/// Of a range of rates, the fastest over each of these is tried.
const RANGE_DIVISORS: [u64; 4] = [1, 2, 4, 10];

/// How a recording comes to its end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Length {
    /// After the samples that it is asked for.
    Counted,
    /// When it is told to stop.
    Endless,
    /// When its memory is full.
    Fixed,
}

impl Length {
    pub fn of(device: &Device) -> Self {
        match device.driver() {
            "saleae-logic-pro" => Self::Endless,
            "lecroy-logicstudio" => Self::Fixed,
            _ => Self::Counted,
        }
    }
}

/// The bounds on a recording of certain channels.
#[derive(Debug, Default)]
pub(crate) struct Limits {
    /// Above this rate some of the channels are not sampled at all.
    pub fastest: Option<Rate>,
    /// Above this one it may not keep up.
    pub sustained: Option<Rate>,
    /// The samples that its memory holds.
    pub memory: Option<u64>,
    /// It packs runs of one level, and so may hold more.
    pub compresses: bool,
}

impl Limits {
    /// `channels` are indices into the device's list.
    pub fn of(device: &Device, channels: &[usize]) -> Self {
        let numbers = || channels.iter().map(|&it| device.channels[it].number);
        let count = channels.len().max(1) as u32;
        let highest = numbers().max().unwrap_or(0);
        let mhz = |mhz: u32| Some(Rate::from_khz(mhz * 1_000));
        // The first four channels alone run at twice the rate of the first eight.
        let by_highest = |with_all: u32| match highest {
            0..4 => mhz(4 * with_all),
            4..8 => mhz(2 * with_all),
            _ => mhz(with_all),
        };
        let streamed = Some(Rate::from_khz(STREAMED_KBIT / count));
        let spec = Spec(&device.spec);
        let mut limits = Self {
            memory: device.memory,
            ..Self::default()
        };
        match device.driver() {
            // It streams 24 MB/s at most, and a ninth channel takes a second byte.
            "fx2lafw" => limits.sustained = mhz(if highest < u8::BITS { 24 } else { 12 }),
            "saleae-logic16" => limits.sustained = streamed,
            "asix-sigma" => limits.fastest = by_highest(50),
            "lecroy-logicstudio" => limits.memory = Some(LOGICSTUDIO_SAMPLES),
            "dreamsourcelab-dslogic" if spec.is_on("continuous") => {
                limits.fastest = mhz(100);
                limits.sustained = streamed;
            }
            "dreamsourcelab-dslogic" => {
                let is_basic = device.description.contains("Basic");
                let bits = if is_basic {
                    DSLOGIC_BASIC_MEMORY_BITS
                } else {
                    DSLOGIC_MEMORY_BITS
                };
                limits.fastest = by_highest(100);
                limits.memory = Some(bits / u64::from(count));
                limits.compresses = !is_basic;
            }
            // Its memory is shared by the groups of eight channels that are in use.
            "ols" | "p-ols" => {
                let groups = |numbers: &mut dyn Iterator<Item = u32>| {
                    let used = numbers.fold(0_u64, |used, number| used | 1 << (number / 8));
                    u64::from(used.count_ones().max(1))
                };
                let all = groups(&mut device.channels.iter().map(|channel| channel.number));
                limits.memory = device.memory.map(|it| it * all / groups(&mut numbers()));
                limits.compresses = spec.is_on("rle");
            }
            _ => {}
        }
        limits
    }

    /// The fastest that is worth choosing.
    pub fn ceiling(&self) -> Option<Rate> {
        self.fastest.into_iter().chain(self.sustained).min()
    }
}

impl Device {
    /// The rates worth trying with `channels` enabled, fastest first.
    pub fn fastest_rates(&self, channels: &[usize]) -> Vec<Rate> {
        let mut rates: Vec<Rate> = match &self.rates {
            Rates::List(rates) => rates.iter().rev().copied().collect(),
            Rates::Range(_, fastest) => {
                let divided = |divisor| Rate::try_from(fastest.hz() / divisor).ok();
                RANGE_DIVISORS.into_iter().filter_map(divided).collect()
            }
        };
        if let Some(ceiling) = Limits::of(self, channels).ceiling() {
            rates.retain(|&rate| rate <= ceiling);
        }
        rates
    }

    /// The samples that its memory holds with `channels` enabled. `None` if it streams.
    pub fn memory_for(&self, channels: &[usize]) -> Option<u64> {
        Limits::of(self, channels).memory
    }
}
