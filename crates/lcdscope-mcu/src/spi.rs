//! The wires of an SPI master, an edge at a time. Times are in any unit that the family likes.

use std::collections::VecDeque;

use crate::clock::NEVER;
use crate::pads::Drive;
use crate::part::SpiPins;
use crate::pins::{McuPin, PinSet};

/// How a byte goes out.
#[derive(Debug, Clone, Copy)]
pub struct SpiMode {
    /// CPOL.
    pub idles_high: bool,
    /// CPHA: the data change on a clock's first edge, and are taken on its second.
    pub samples_late: bool,
    /// Bit 0 is sent first.
    pub is_low_bit_first: bool,
}

#[derive(Debug, Clone, Copy)]
enum Step {
    Move {
        pin: McuPin,
        is_high: bool,
        /// The bit of the byte received that is taken from MISO at this edge.
        samples: Option<u8>,
    },
    Finish,
}

/// The master's side of the bus.
#[derive(Debug, Clone)]
pub struct SpiMaster {
    /// Where it comes out.
    pub pins: SpiPins,
    /// How long a clock of the last byte lasted.
    pub period: u64,
    /// Each with its time.
    steps: VecDeque<(u64, Step)>,
    /// Those of MOSI and SCK that are.
    high: PinSet,
    received: u8,
}

impl SpiMaster {
    /// Both outputs are low.
    pub fn new(pins: SpiPins) -> Self {
        Self {
            pins,
            period: 0,
            steps: VecDeque::new(),
            high: PinSet::NONE,
            received: 0,
        }
    }

    /// What it does to MOSI and SCK.
    pub fn drive(&self) -> Drive {
        Drive::of_outputs(self.pins.mosi.mask() | self.pins.sck.mask(), self.high)
    }

    /// Whether a byte is under way.
    pub fn is_busy(&self) -> bool {
        !self.steps.is_empty()
    }

    /// Gives up that byte.
    pub fn abort(&mut self) {
        self.steps.clear();
    }

    /// Puts the clock at its level of rest, unless a byte is under way.
    pub fn rest(&mut self, idles_high: bool) {
        if !self.is_busy() {
            self.high.set(self.pins.sck, idles_high);
        }
    }

    /// Plans a `byte` whose clocks each last `period`.
    pub fn send(&mut self, now: u64, byte: u8, period: u64, mode: SpiMode) {
        self.period = period;
        let SpiPins { mosi, sck, .. } = self.pins;
        let (active, resting) = ((sck, !mode.idles_high), (sck, mode.idles_high));
        for number in 0..u8::BITS as u8 {
            let place = match mode.is_low_bit_first {
                true => number,
                false => 7 - number,
            };
            let data = (mosi, byte >> place & 1 == 1);
            // The data follow a clock edge that they share a time with.
            let edges = match mode.samples_late {
                true => [(0, active), (0, data), (1, resting)],
                false => [(0, data), (1, active), (2, resting)],
            };
            let start = now + u64::from(number) * period;
            self.steps.extend(edges.map(|(halves, (pin, is_high))| {
                let samples = (halves == 1).then_some(place);
                let step = Step::Move {
                    pin,
                    is_high,
                    samples,
                };
                (start + halves * (period / 2), step)
            }));
        }
        let end = now + u64::from(u8::BITS) * period;
        self.steps.push_back((end, Step::Finish));
    }

    /// The time of its next step.
    #[inline]
    pub fn due(&self) -> u64 {
        self.steps.front().map_or(NEVER, |&(time, _)| time)
    }

    /// Takes its next step, and returns the byte received if that was the last. `high` are the pins
    /// that read so before it.
    pub fn step(&mut self, high: PinSet) -> Option<u8> {
        let Step::Move {
            pin,
            is_high,
            samples,
        } = self.steps.pop_front()?.1
        else {
            return Some(self.received);
        };
        self.high.set(pin, is_high);
        if let Some(place) = samples {
            let bit = u8::from(high.has(self.pins.miso));
            self.received = self.received & !(1 << place) | bit << place;
        }
        None
    }

    /// Its clock has been stopped for so long.
    pub fn postpone(&mut self, time: u64) {
        self.steps.iter_mut().for_each(|(at, _)| *at += time);
    }
}
