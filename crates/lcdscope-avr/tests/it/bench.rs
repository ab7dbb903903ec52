//! Builds a program, and runs it with nothing on its pins but what a test puts there.
//!
//! A program reports through port B: `say(byte)` writes each half of the byte with a marker, so
//! that every report shows as two changes.

use std::collections::VecDeque;
use std::fs;
use std::path::Path;
use std::process::Command;

use lcdscope_avr::Avr;
use lcdscope_core::{Rate, Span, Time};
use lcdscope_mcu::{
    Asked, Boot, BusAccess, Corner, Family, Image, Mcu, Outside, Pads, PinLevels, PinSet, Sampled,
};

/// A cycle is a whole number of any simulator's time steps.
pub const CLOCK: Rate = Rate::from_khz(10_000);
pub const UNO: &str = "atmega328p";

const PRELUDE: &str = "
#include <avr/eeprom.h>
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <util/delay.h>
#define say(byte) ({ uint8_t b = (byte); PORTB = 0x10 | (b & 15); PORTB = 0x20 | b >> 4; })
#define mark() say(0)
#define cycles __builtin_avr_delay_cycles
";

pub fn shell(folder: &Path, command: &str) {
    let mut shell = Command::new("sh");
    let output = shell.current_dir(folder).args(["-c", command]).output();
    let output = output.unwrap();
    assert!(output.status.success(), "{command}: {output:?}");
}

/// A part's flash.
pub struct Program {
    pub part: &'static str,
    pub flash: Vec<u8>,
}

impl Program {
    /// `arguments` name the source, which may be the file `a.c` or `a.S` with this `text`.
    pub fn build(part: &'static str, text: &str, arguments: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for name in ["a.c", "a.S"] {
            fs::write(folder.path().join(name), text).unwrap();
        }
        let command = format!(
            "avr-gcc -mmcu={part} -Os -DF_CPU={} {arguments} -o a.elf && \
             avr-objcopy -O binary -j .text -j .data a.elf a.bin",
            CLOCK.hz()
        );
        shell(folder.path(), &command);
        let flash = fs::read(folder.path().join("a.bin")).unwrap();
        Self { part, flash }
    }

    /// `outer` stands before `main`, which has `body` and then stops.
    pub fn c(part: &'static str, outer: &str, body: &str) -> Self {
        let text = format!("{PRELUDE}{outer}\nint main(void) {{\n{body}\nfor (;;) {{}}\n}}\n");
        Self::build(part, &text, "a.c")
    }

    pub fn assembler(part: &'static str, text: &str) -> Self {
        let text = format!("#define __SFR_OFFSET 0\n#include <avr/io.h>\n{text}\n");
        Self::build(part, &text, "-nostartfiles a.S")
    }

    pub fn image(&self) -> Image {
        let mut image = Image::default();
        image.place(0, &self.flash);
        image
    }

    pub fn boot(&self) -> Box<dyn Mcu> {
        let target = Avr.target(&self.image(), Asked::part(self.part)).unwrap();
        target.boot(Boot {
            clock: CLOCK,
            is_clock_known: false,
            corner: Corner::Fast,
            reset_delay: Span::from_ms(1),
            follows_calls: false,
            is_forgiving: false,
        })
    }

    pub fn run(&self, cycles: u64) -> Bench {
        self.run_on(Bench::default(), cycles).0
    }

    pub fn run_on(&self, mut bench: Bench, cycles: u64) -> (Bench, Box<dyn Mcu>) {
        let mut mcu = self.boot();
        mcu.run_until(time_of(cycles), &mut bench);
        (bench, mcu)
    }
}

pub fn time_of(cycle: u64) -> Time {
    Time::from_ps(CLOCK.period().ps() * cycle as i64)
}

pub fn cycle_of(time: Time) -> u64 {
    CLOCK.nearest_cycles(time.since_zero())
}

pub fn pin(name: &str) -> PinSet {
    let pins = Avr.part("atmega2560").unwrap().pins;
    pins.find(name).unwrap().mask()
}

/// The pins from a cycle on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Moment {
    pub cycle: u64,
    /// As in the PORT registers.
    pub asked: PinSet,
    /// As in the DDR registers.
    pub outputs: PinSet,
    pub high: PinSet,
}

#[derive(Default)]
pub struct Bench {
    pub moments: Vec<Moment>,
    /// From each cycle on, these inputs are high.
    pub inputs: VecDeque<(u64, PinSet)>,
    /// The inputs that are high. One that floats keeps its last level.
    pub held: PinSet,
    pub pulled_up: PinSet,
    pub heeded: PinSet,
    pub millivolts: u32,
    pub text: VecDeque<u8>,
    pub accesses: Vec<BusAccess>,
}

impl Bench {
    /// Each change of the PORT register of the port with this `letter`, from 0.
    pub fn port(&self, letter: u8) -> Vec<(u64, u8)> {
        self.register(letter, |it| it.asked)
    }

    /// The same of its DDR register.
    pub fn directions(&self, letter: u8) -> Vec<(u64, u8)> {
        self.register(letter, |it| it.outputs)
    }

    fn register(&self, letter: u8, pins: fn(&Moment) -> PinSet) -> Vec<(u64, u8)> {
        let byte = |it: &Moment| (it.cycle, (pins(it).0 >> (8 * (letter - b'A'))) as u8);
        changes(self.moments.iter().map(byte))
    }

    /// The level of the pin `data` at each rise of the pin `clock`.
    pub fn clocked(&self, data: &str, clock: &str) -> Vec<bool> {
        let is_high = |moment: &Moment, name| moment.high.intersects(pin(name));
        let pairs = self.moments.array_windows();
        let rises = pairs.filter(|[one, next]| !is_high(one, clock) && is_high(next, clock));
        rises.map(|[_, next]| is_high(next, data)).collect()
    }

    /// The cycles at which a pin moves.
    pub fn edges(&self, name: &str) -> Vec<u64> {
        let pin = pin(name);
        let level = |it: &Moment| (it.cycle, u8::from(it.high.intersects(pin)));
        let edges = changes(self.moments.iter().map(level));
        edges.into_iter().map(|(cycle, _)| cycle).collect()
    }

    pub fn said(&self) -> Vec<u8> {
        said(&self.port(b'B'))
    }

    /// The cycles from each report to the next.
    pub fn gaps(&self) -> Vec<u64> {
        gaps(&self.port(b'B'))
    }
}

pub fn changes(values: impl Iterator<Item = (u64, u8)>) -> Vec<(u64, u8)> {
    let mut last = 0;
    Vec::from_iter(values.filter(|&(_, value)| std::mem::replace(&mut last, value) != value))
}

pub fn said(port: &[(u64, u8)]) -> Vec<u8> {
    let halves = port.as_chunks().0.iter();
    Vec::from_iter(halves.map(|[(_, low), (_, high)]| high << 4 | low & 15))
}

pub fn gaps(port: &[(u64, u8)]) -> Vec<u64> {
    let starts = Vec::from_iter(port.iter().step_by(2).map(|&(cycle, _)| cycle));
    differences(&starts)
}

pub fn differences(cycles: &[u64]) -> Vec<u64> {
    Vec::from_iter(cycles.array_windows().map(|[one, next]| next - one))
}

impl Outside for Bench {
    fn hear(&mut self, at: Time, pads: &Pads) -> PinLevels {
        let cycle = cycle_of(at);
        while let Some((_, high)) = self.inputs.pop_front_if(|(from, _)| *from <= cycle) {
            self.held = high;
        }
        let own = pads.actual();
        self.held = (self.held | self.pulled_up).overlaid(own.held(), own.high);
        self.moments.push(Moment {
            cycle,
            asked: pads.ports.high,
            outputs: pads.ports.strong,
            high: self.held,
        });
        PinLevels {
            high: self.held,
            floating: PinSet::NONE,
        }
    }

    fn next_event(&self) -> Option<Time> {
        self.inputs.front().map(|&(cycle, _)| time_of(cycle))
    }

    fn heeded(&self) -> PinSet {
        self.heeded
    }

    fn sample(&mut self, _: Time, _: PinSet) -> Sampled {
        Sampled {
            high: self.held,
            is_recorded: false,
        }
    }

    fn access(&mut self, access: &BusAccess) -> Option<u8> {
        self.accesses.push(*access);
        None
    }

    fn millivolts(&mut self, channel: u8) -> u32 {
        self.millivolts + 100 * u32::from(channel)
    }

    fn receive(&mut self, _: usize) -> Option<u8> {
        self.text.pop_front()
    }

    fn commanded(&mut self, _: Time, _: PinSet) {}

    fn wants_pause(&self) -> bool {
        false
    }
}
