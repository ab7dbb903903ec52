//! The pins of the SPI as a master. simavr times its flag, and moves no pin.

use std::collections::VecDeque;

use super::pads::Pads;
use crate::avr::core::Avr;
use crate::avr::peripherals::SpiRegisters;
use crate::part::family::SpiPins;
use crate::part::pin::{PortPin, PortPins};

// SPCR.
const SPE: u8 = 0x40;
const DORD: u8 = 0x20;
const MSTR: u8 = 0x10;
const CPOL: u8 = 0x08;
const CPHA: u8 = 0x04;
const RATE: u8 = 0x03;
// SPSR.
const SPI2X: u8 = 0x01;
const DIVISORS: [u64; 4] = [4, 16, 64, 128];

struct Edge {
    cycle: u64,
    pin: PortPin,
    is_high: bool,
    /// The bit of the byte received that is taken from MISO at this edge.
    samples: Option<u8>,
}

pub(super) struct Spi {
    pub registers: SpiRegisters,
    pins: SpiPins,
    edges: VecDeque<Edge>,
    received: u8,
    /// Of the last byte.
    pub clock_cycles: u64,
}

impl Spi {
    pub fn new(registers: SpiRegisters, pins: SpiPins) -> Self {
        Self {
            registers,
            pins,
            edges: VecDeque::new(),
            received: 0,
            clock_cycles: 0,
        }
    }

    fn is_master(&self, avr: &Avr) -> bool {
        avr.read(self.registers.control) & (SPE | MSTR) == SPE | MSTR
    }

    /// Those that it has at the moment. It drives only what the port makes outputs.
    pub fn pins(&self, avr: &Avr, outputs: PortPins) -> PortPins {
        if !self.is_master(avr) {
            return PortPins::NONE;
        }
        (self.pins.mosi.mask() | self.pins.sck.mask()) & outputs | self.pins.miso.mask()
    }

    /// After a write to SPCR, or a reset.
    pub fn rest(&mut self, avr: &Avr, pads: &mut Pads) {
        self.edges.clear();
        pads.serial.driven |= self.pins.mosi.mask() | self.pins.sck.mask();
        let idles_high = avr.read(self.registers.control) & CPOL != 0;
        pads.serial.high.set(self.pins.sck, idles_high);
    }

    /// Returns `false` if the write collides with a byte that is still going out, and is lost.
    pub fn send(&mut self, avr: &Avr, byte: u8) -> bool {
        if !self.edges.is_empty() {
            return false;
        }
        if !self.is_master(avr) {
            return true;
        }
        let control = avr.read(self.registers.control);
        let doubling = avr.read(self.registers.status) & SPI2X;
        self.clock_cycles = DIVISORS[usize::from(control & RATE)] >> doubling;
        let half = self.clock_cycles / 2;
        let in_order = if control & DORD == 0 {
            byte.reverse_bits()
        } else {
            byte
        };
        let idles_high = control & CPOL != 0;
        let SpiPins { mosi, sck, .. } = self.pins;
        for bit in 0..u64::from(u8::BITS) {
            let start = avr.cycle() + bit * self.clock_cycles;
            let data = (mosi, in_order >> bit & 1 == 1);
            // The data follow a clock edge that they share a cycle with.
            let edges = if control & CPHA == 0 {
                [(0, data), (1, (sck, !idles_high)), (2, (sck, idles_high))]
            } else {
                [(0, (sck, !idles_high)), (0, data), (1, (sck, idles_high))]
            };
            let place = if control & DORD == 0 {
                7 - bit as u8
            } else {
                bit as u8
            };
            let timed = edges.map(|(halves, (pin, is_high))| Edge {
                samples: (halves == 1).then_some(place),
                cycle: start + halves * half,
                pin,
                is_high,
            });
            self.edges.extend(timed);
        }
        true
    }

    #[inline]
    pub fn next_cycle(&self) -> Option<u64> {
        self.edges.front().map(|edge| edge.cycle)
    }

    /// `levels` are what the pins read as.
    pub fn step(&mut self, avr: &mut Avr, pads: &mut Pads, levels: PortPins) {
        let Some(edge) = self.edges.pop_front() else {
            return;
        };
        pads.serial.high.set(edge.pin, edge.is_high);
        if let Some(place) = edge.samples {
            let bit = u8::from(levels.has(self.pins.miso));
            self.received = self.received & !(1 << place) | bit << place;
            avr.store(self.registers.data, self.received);
        }
    }
}
