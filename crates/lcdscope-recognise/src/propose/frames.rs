//! Tells a plain port of eight pins, whose every byte is its outputs, from other chips, by the
//! shape of the I²C frames that it is sent.

use std::collections::BTreeMap;

use lcdscope_hd44780::SerialEvent;

/// Fewer may begin alike by chance.
const FEWEST_FRAMES: usize = 8;
/// A driver that has registers to write to spends its time on this many.
const BUSY_REGISTERS: usize = 2;

/// The frames that were written to one address.
#[derive(Default)]
pub(super) struct Frames {
    count: usize,
    /// Those that may be a register's number and its value, by that number.
    to_registers: BTreeMap<u8, usize>,
    /// Those of two bytes whose second is that of the frame before, and whose first differs from
    /// that frame's in one bit.
    strobe_first_port: usize,
    at_hand: Vec<u8>,
    last: Vec<u8>,
}

fn differ_in_one_bit(one: u8, other: u8) -> bool {
    (one ^ other).is_power_of_two()
}

impl Frames {
    pub fn hear(&mut self, event: SerialEvent) {
        match event {
            SerialEvent::Selected if !self.at_hand.is_empty() => self.end_frame(),
            SerialEvent::Written(byte) => self.at_hand.push(byte),
            _ => {}
        }
    }

    fn end_frame(&mut self) {
        self.count += 1;
        let register = match self.at_hand[..] {
            [first, _] => Some(first),
            // A plain port's driver may set RS, and then raise and lower E.
            [first, second, third] if !differ_in_one_bit(second, third) => Some(first),
            _ => None,
        };
        if let Some(register) = register {
            *self.to_registers.entry(register).or_default() += 1;
        }
        if let (&[was, other_was], &[now, other]) = (&self.last[..], &self.at_hand[..]) {
            self.strobe_first_port +=
                usize::from(other == other_was && differ_in_one_bit(was, now));
        }
        self.last = std::mem::take(&mut self.at_hand);
    }

    pub fn may_be_a_plain_ports(&self) -> bool {
        let mut counts: Vec<usize> = self.to_registers.values().copied().collect();
        counts.sort_unstable();
        let to_busiest: usize = counts.iter().rev().take(BUSY_REGISTERS).sum();
        let goes_to_registers = 4 * to_busiest >= 3 * self.count;
        let has_two_ports = 2 * self.strobe_first_port >= self.count;
        self.count < FEWEST_FRAMES || !(goes_to_registers || has_two_ports)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_plain(frames_for: impl Fn(u8) -> Vec<Vec<u8>>) -> bool {
        let mut frames = Frames::default();
        let nibbles = b"Hello, world"
            .iter()
            .flat_map(|code| [code & 0xF0, code << 4]);
        for frame in nibbles.flat_map(|nibble| frames_for(nibble | 0x09)) {
            frames.hear(SerialEvent::Selected);
            for byte in frame {
                frames.hear(SerialEvent::Written(byte));
            }
        }
        frames.may_be_a_plain_ports()
    }

    #[test]
    fn a_backpacks_frames_are_told_from_other_chips() {
        const E: u8 = 0x04;
        assert!(is_plain(|port| vec![vec![port | E], vec![port]]));
        assert!(is_plain(|port| vec![vec![port | E, port]]));
        assert!(is_plain(|port| vec![vec![port | E, 0x09]]));
        assert!(is_plain(|port| vec![vec![0x09, port | E, port]]));
        assert!(!is_plain(|port| vec![
            vec![0x02, port | E],
            vec![0x02, port]
        ]));
        assert!(!is_plain(|port| vec![
            vec![0x12, 0, port | E],
            vec![0x12, 0, port]
        ]));
        assert!(!is_plain(|port| vec![
            vec![port, 0xFF],
            vec![port | E, 0xFF],
            vec![port, 0xFF]
        ]));
    }
}
