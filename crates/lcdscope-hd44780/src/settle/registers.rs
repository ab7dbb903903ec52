//! Tells a chip that has registers from a plain port, whose every byte is its outputs.

use crate::bridge::transport::SerialEvent;

/// Fewer may begin alike by chance.
const FEWEST_FRAMES: usize = 8;

/// The frames that were written to one address.
#[derive(Default)]
pub(super) struct Frames {
    count: usize,
    /// Those that are a register's number, and then its value.
    to_registers: usize,
    /// The first byte of the one at hand, and how many it has had.
    first: u8,
    length: usize,
}

impl Frames {
    pub fn hear(&mut self, event: SerialEvent) {
        match event {
            SerialEvent::Selected => {
                self.count += usize::from(self.length > 0);
                self.to_registers += usize::from(is_to_register(self.first, self.length));
                self.length = 0;
            }
            SerialEvent::Written(byte) => {
                if self.length == 0 {
                    self.first = byte;
                }
                self.length += 1;
            }
            _ => {}
        }
    }

    pub fn go_to_registers(&self) -> bool {
        self.count >= FEWEST_FRAMES && 4 * self.to_registers >= 3 * self.count
    }
}

fn is_to_register(first: u8, length: usize) -> bool {
    match first {
        // The control byte of a controller with its own port, and an MCP23008's port and latch.
        0x00 | 0x40 | 0x80 | 0xC0 | 0x09 | 0x0A => length == 2,
        // An MCP23017's two ports and latches.
        0x12..=0x15 => matches!(length, 2 | 3),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn go_to_registers(frame: impl Fn(u8) -> Vec<u8>) -> bool {
        let mut frames = Frames::default();
        for code in *b"Hello, world" {
            frames.hear(SerialEvent::Selected);
            for byte in frame(code) {
                frames.hear(SerialEvent::Written(byte));
            }
        }
        frames.go_to_registers()
    }

    #[test]
    fn a_backpacks_frames_are_not_taken_for_registers() {
        assert!(go_to_registers(|code| vec![0x40, code]));
        assert!(go_to_registers(|code| vec![0x12, 0x00, code]));
        assert!(!go_to_registers(|code| vec![
            code & 0xF0 | 0x0D,
            code & 0xF0 | 0x09
        ]));
        assert!(!go_to_registers(|code| vec![
            0x09,
            code & 0xF0 | 0x0D,
            code & 0xF0 | 0x09
        ]));
        assert!(!go_to_registers(|_| vec![0x09]));
    }
}
