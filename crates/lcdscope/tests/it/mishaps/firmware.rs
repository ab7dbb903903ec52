//! A program for an Uno that does to its pins what a wave does.
//!
//! The data lines are on port D and the others on port B. No interval is shorter than in the wave.

use std::fmt::Write;

use fastrand::Rng;
use lcdscope_testkit::Wave;

const CYCLE_PS: u64 = 62_500;
const DDRB: u16 = 0x04;
const PORTB: u16 = 0x05;
const DDRD: u16 = 0x0A;
const PORTD: u16 = 0x0B;
const NOP: u16 = 0x0000;
const RJMP_TO_ITSELF: u16 = 0xCFFF;
/// `subi r24, 1`, `sbci r25, 0`, `sbci r26, 0` and `brne` back. With the loads of its count it
/// takes five cycles a turn, and two more.
const COUNTDOWN: [u16; 4] = [0x5081, 0x4090, 0x40A0, 0xF7E1];

fn ldi(register: u16, value: u8) -> u16 {
    let value = u16::from(value);
    0xE000 | (value & 0xF0) << 4 | (register - 16) << 4 | value & 0x0F
}

/// It takes two cycles.
fn put(port: u16, value: u8) -> [u16; 2] {
    [ldi(16, value), 0xB900 | port]
}

fn wait(cycles: u64) -> Vec<u16> {
    if cycles < 7 {
        return vec![NOP; cycles as usize];
    }
    let [low, middle, high, ..] = (cycles - 2).div_ceil(5).to_le_bytes();
    [
        &[ldi(24, low), ldi(25, middle), ldi(26, high)],
        &COUNTDOWN[..],
    ]
    .concat()
}

/// As Intel HEX. The wave has RS, R/W and E, and then its data lines.
pub fn replaying(wave: &Wave, random: &mut Rng) -> String {
    let mut control_pins = [0, 1, 2, 3, 4, 5];
    random.shuffle(&mut control_pins);
    let width = wave.names.len() - 3;
    let (first_pin, is_reversed) = (random.usize(..=8 - width), random.bool());
    let ports = |levels: u64| {
        let bit = |line: usize| (levels >> line & 1) as u8;
        let place = |line| first_pin + if is_reversed { width - 1 - line } else { line };
        let control: u8 = (0..3).map(|line| bit(line) << control_pins[line]).sum();
        let data: u8 = (0..width).map(|line| bit(3 + line) << place(line)).sum();
        [(PORTD, data), (PORTB, control)]
    };
    let [(_, data), (_, control)] = ports(u64::MAX);
    let mut words = [put(DDRD, data), put(DDRB, control)].concat();
    for [before, after] in wave.changes.array_windows() {
        words.extend(wait(
            (after.at - before.at).div_ceil(CYCLE_PS).saturating_sub(2),
        ));
        for (was, (port, value)) in ports(before.levels).into_iter().zip(ports(after.levels)) {
            if was.1 != value {
                words.extend(put(port, value));
            }
        }
    }
    words.push(RJMP_TO_ITSELF);
    hex(&Vec::from_iter(
        words.into_iter().flat_map(u16::to_le_bytes),
    ))
}

fn hex(flash: &[u8]) -> String {
    let mut text = String::new();
    for (address, bytes) in (0u16..).step_by(16).zip(flash.chunks(16)) {
        let record = [
            &[bytes.len() as u8],
            &address.to_be_bytes()[..],
            &[0],
            bytes,
        ]
        .concat();
        let sum = record.iter().fold(0u8, |sum, &byte| sum.wrapping_sub(byte));
        text += ":";
        for byte in record.into_iter().chain([sum]) {
            write!(text, "{byte:02X}").unwrap();
        }
        text += "\n";
    }
    text + ":00000001FF\n"
}
