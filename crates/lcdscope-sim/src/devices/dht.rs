//! The DHT11 and the DHT22, which measure temperature and humidity.
//!
//! The host holds the line low for a while. The sensor then answers with five bytes, the most
//! significant bit first, in which a long gap between two pulses is a 1.

use std::ops::RangeInclusive;

use lcdscope_core::{Span, Time};
use lcdscope_mcu::{Drive, McuPin, PinSet};

use super::kind::{Bus, Device, Kind, figure, temperature};
use super::one_wire::{Edge, Line};

pub(super) const DHT11: Kind = Kind {
    name: "dht11",
    example: "dht11:PD2",
    bus: Bus::OnePin(|pin| Dht::create(pin, &ELEVEN)),
};

pub(super) const DHT22: Kind = Kind {
    name: "dht22",
    example: "dht22:PD2",
    bus: Bus::OnePin(|pin| Dht::create(pin, &TWENTY_TWO)),
};

const ANSWER_DELAY: Span = Span::from_us(30);
/// Of the first pulse, and of the gap after it.
const PREAMBLE: Span = Span::from_us(80);
const PULSE: Span = Span::from_us(50);
/// For a 0 and for a 1.
const GAPS: [Span; 2] = [Span::from_us(26), Span::from_us(70)];
/// 25 °C and 50 %, in tenths.
const USUAL_READING: (i16, u16) = (250, 500);

struct Model {
    shortest_call: Span,
    temperatures: RangeInclusive<f64>,
    /// From tenths of a degree and of a per cent.
    encode: fn(i16, u16) -> [u8; 4],
}

const ELEVEN: Model = Model {
    // It asks for 18 ms. This spares a host whose delay loop is a little short.
    shortest_call: Span::from_ms(17),
    temperatures: 0.0..=50.0,
    encode: |degrees, humidity| {
        let whole_humidity = (humidity + 5) / 10;
        [
            whole_humidity as u8,
            0,
            (degrees / 10) as u8,
            (degrees % 10) as u8,
        ]
    },
};

const TWENTY_TWO: Model = Model {
    shortest_call: Span::from_us(500),
    temperatures: -40.0..=80.0,
    encode: |degrees, humidity| {
        let signed = degrees.unsigned_abs() | u16::from(degrees < 0) << 15;
        (u32::from(humidity) << 16 | u32::from(signed)).to_be_bytes()
    },
};

struct Dht {
    line: Line,
    model: &'static Model,
    reading: (i16, u16),
    reads: u64,
}

impl Dht {
    fn create(pin: McuPin, model: &'static Model) -> Box<dyn Device> {
        Box::new(Self {
            line: Line::new(pin),
            model,
            reading: USUAL_READING,
            reads: 0,
        })
    }

    fn answer(&mut self) {
        let data = (self.model.encode)(self.reading.0, self.reading.1);
        let checksum = data.into_iter().fold(0, u8::wrapping_add);
        self.line.cancel_pulses();
        self.line.add_pulse(ANSWER_DELAY, PREAMBLE);
        self.line.add_pulse(PREAMBLE, PULSE);
        for byte in data.into_iter().chain([checksum]) {
            for bit in (0..u8::BITS).rev() {
                (self.line).add_pulse(GAPS[usize::from(byte >> bit & 1)], PULSE);
            }
        }
        self.reads += 1;
    }
}

impl Device for Dht {
    fn hear(&mut self, at: Time, host: Drive) -> PinSet {
        if let Some(Edge::Release(length)) = self.line.hear(at, host)
            && length >= self.model.shortest_call
        {
            self.answer();
        }
        self.line.pulled_low()
    }

    fn next_event(&self) -> Option<Time> {
        self.line.next_event()
    }

    fn set(&mut self, _: Time, _: Option<u8>, value: &str) -> Result<(), String> {
        let Some((degrees, humidity)) = value.split_once(',') else {
            return Err("it takes degrees and per cent, as in 21,40".to_owned());
        };
        let degrees = temperature(degrees, self.model.temperatures.clone())?;
        let humidity = figure(humidity, "a humidity in per cent", &["%"], 0.0..=100.0)?;
        let [degrees, humidity] = [degrees, humidity].map(|it| (it * 10.0).round());
        self.reading = (degrees as i16, humidity as u16);
        Ok(())
    }

    fn reads(&self) -> u64 {
        self.reads
    }
}
