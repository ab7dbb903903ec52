//! Where the registers and the bits of one timer lie.

use lcdscope_mcu::McuPin;

use super::counter::CHANNELS;
use super::io::Interrupt;
use super::waveform::Kind;
use crate::part::field::Field;
use crate::part::names::Names;

// For each value of the CS bits from 1, the power of two that it divides by. The values past the
// end count the edges of a pin, falling and then rising.
const USUAL_DIVISORS: &[u8] = &[0, 3, 6, 8, 10];
const ASYNCHRONOUS_DIVISORS: &[u8] = &[0, 3, 5, 6, 7, 8, 10];
const MEGA162_TIMER_3_DIVISORS: &[u8] = &[0, 3, 6, 8, 10, 4, 5];
const TINY85_DIVISORS: &[u8] = &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14];

/// One compare unit.
#[derive(Debug, Clone, Copy)]
pub(super) struct Channel {
    /// OCRnx.
    pub compare: u16,
    /// The COM bits.
    pub action: Field,
    /// FOCnx.
    pub force: Field,
    pub pin: Option<McuPin>,
}

#[derive(Debug, Clone)]
pub(super) struct TimerRegisters {
    pub number: usize,
    pub kind: Kind,
    /// TCNTn.
    pub count: u16,
    /// ICRn, or the ATtiny85's OCR1C.
    pub capture: Option<u16>,
    pub channels: Vec<Channel>,
    /// The WGM bits, from the lowest.
    pub mode: [Field; 4],
    /// The CS bits.
    pub source: Field,
    pub divisors: &'static [u8],
    /// In the order of the counter's events.
    pub interrupts: [Option<Interrupt>; CHANNELS + 2],
    /// ICESn.
    pub captures_rise: Field,
    pub capture_pin: Option<McuPin>,
    pub clock_pin: Option<McuPin>,
    pub prescaler_reset: Field,
    /// TSM, which holds the prescaler in reset.
    pub holds_reset: Field,
    /// PRTIMn.
    pub is_powered_down: Field,
    /// ASn, by which it counts a watch crystal.
    pub is_asynchronous: Field,
    /// For each register that then takes a while to write, the flag that says so.
    pub busy_flags: Vec<(u16, Field)>,
}

impl TimerRegisters {
    /// `None` also for the ATmega32U4's 10-bit timer, which is not modelled.
    pub fn find(names: &Names, n: usize) -> Option<Self> {
        let count = names.registers.get(format!("TCNT{n}").as_str());
        let count = count.filter(|register| register.module != "TC10")?;
        let control = names.any_register(&[format!("TCCR{n}B"), format!("TCCR{n}")]);
        let first_control = names.register(format!("TCCR{n}A")).or(control)?;
        let control = control.unwrap_or(first_control);
        let kind = match count.bytes {
            2 => Kind::Wide,
            _ if names.field(format!("PWM{n}A")).exists() => Kind::Tiny85,
            _ => Kind::Narrow,
        };
        let is_asynchronous = names.field(format!("AS{n}"));
        let (divisors, shared_reset) = match kind {
            Kind::Tiny85 => (TINY85_DIVISORS, ""),
            _ if is_asynchronous.exists() => (ASYNCHRONOUS_DIVISORS, "PSRASY"),
            _ if (names.part.name, n) == ("atmega162", 3) => (MEGA162_TIMER_3_DIVISORS, ""),
            _ => (USUAL_DIVISORS, "PSRSYNC"),
        };
        let own_reset = format!("PSR{n}");
        let resets = [
            own_reset.as_str(),
            shared_reset,
            "PSR10",
            "PSR321",
            "PSR310",
        ];
        let channels = channels(names, n, kind);
        let capture = match kind {
            Kind::Tiny85 => names.register("OCR1C"),
            _ => names.register(format!("ICR{n}")),
        };
        let busy = |stems: &[&str]| {
            let flags = stems
                .iter()
                .map(|it| it.replace('n', &n.to_string()) + "UB");
            names.any_field(&Vec::from_iter(flags))
        };
        let mut busy_flags = vec![
            (count.address, busy(&["TCNn"])),
            (first_control, busy(&["TCRn", "TCRnA"])),
            (control, busy(&["TCRnB"])),
        ];
        let compares = channels.iter().map(|channel| channel.compare);
        busy_flags.extend(compares.zip([busy(&["OCRn", "OCRnA"]), busy(&["OCRnB"])]));
        Some(Self {
            number: n,
            kind,
            count: count.address,
            capture,
            channels,
            mode: mode_bits(names, n, kind, [first_control, control]),
            source: Field::new(control, if kind == Kind::Tiny85 { 0x0F } else { 0x07 }),
            divisors,
            interrupts: interrupts(names, n),
            captures_rise: names.field(format!("ICES{n}")),
            capture_pin: names.pin(format!("ICP{n}")),
            clock_pin: names.pin(format!("T{n}")),
            prescaler_reset: names.any_field(&resets),
            holds_reset: names.field("TSM"),
            is_powered_down: names.field(format!("PRTIM{n}")),
            is_asynchronous,
            busy_flags,
        })
    }

    /// The addresses of the count, the compare values and the capture.
    pub fn values(&self) -> impl Iterator<Item = u16> {
        let compares = self.channels.iter().map(|channel| channel.compare);
        let lows = compares.chain([self.count]).chain(self.capture);
        let bytes = 1 + u16::from(self.kind == Kind::Wide);
        lows.flat_map(move |low| low..low + bytes)
    }

    /// Every field that sets it up.
    pub fn settings(&self) -> impl Iterator<Item = Field> {
        let own = [self.source, self.prescaler_reset, self.is_asynchronous];
        let channels = self.channels.iter().flat_map(|it| [it.action, it.force]);
        channels.chain(own).chain(self.mode)
    }
}

/// A timer with one compare unit leaves the letter out of its names.
fn spellings(stem: &str, n: usize, letter: char) -> Vec<String> {
    let bare = (letter == 'A').then(|| format!("{stem}{n}"));
    Vec::from_iter([format!("{stem}{n}{letter}")].into_iter().chain(bare))
}

fn channels(names: &Names, n: usize, kind: Kind) -> Vec<Channel> {
    let last = if kind == Kind::Tiny85 { 'B' } else { 'C' };
    let mut pins = names.pins(format!("OC{n}"));
    let channel = |letter| {
        Some(Channel {
            compare: names.any_register(&spellings("OCR", n, letter))?,
            action: names.any_field(&spellings("COM", n, letter)),
            force: names.any_field(&spellings("FOC", n, letter)),
            pin: pins.next(),
        })
    };
    ('A'..=last).map_while(channel).collect()
}

fn mode_bits(names: &Names, n: usize, kind: Kind, [first, second]: [u16; 2]) -> [Field; 4] {
    match kind {
        Kind::Tiny85 => ["CTC1", "PWM1A", "PWM1B", ""].map(|name| names.field(name)),
        Kind::Narrow if first == second => {
            [0, 1, 2, 3].map(|it| names.field(format!("WGM{n}{it}")))
        }
        _ => {
            let highest = if kind == Kind::Wide { 0x10 } else { 0 };
            let bits = [
                (first, 0x01),
                (first, 0x02),
                (second, 0x08),
                (second, highest),
            ];
            bits.map(|(address, mask)| Field::new(address, mask))
        }
    }
}

fn interrupts(names: &Names, n: usize) -> [Option<Interrupt>; CHANNELS + 2] {
    let [a, b, c] = ['A', 'B', 'C'].map(|letter| {
        let bare = (letter == 'A').then(|| format!("TIM{n}_COMP"));
        Interrupt::latched(
            names.vector(&[format!("TIM{n}_COMP{letter}"), bare.unwrap_or_default()]),
            names.any_field(&spellings("OCF", n, letter)),
            names.any_field(&spellings("OCIE", n, letter)),
        )
    });
    let overflow = Interrupt::latched(
        names.vector(&[format!("TIM{n}_OVF")]),
        names.field(format!("TOV{n}")),
        names.field(format!("TOIE{n}")),
    );
    let capture = Interrupt::latched(
        names.vector(&[format!("TIM{n}_CAPT")]),
        names.field(format!("ICF{n}")),
        names.any_field(&[format!("ICIE{n}"), format!("TICIE{n}")]),
    );
    [a, b, c, overflow, capture]
}
