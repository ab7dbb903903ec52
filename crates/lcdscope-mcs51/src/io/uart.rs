//! The serial port, a frame at a time. Its pins are not moved.

use lcdscope_mcu::{NEVER, Outside};

use super::timers::baud_cycles;
use crate::registers::{PCON, RCLK, REN, RI, Registers, SBUF, SCON, TCLK, TI};

const DOUBLES_RATE: u8 = 0x80;
/// RB8, which takes the stop bit or the ninth.
const LAST_BIT_RECEIVED: u8 = 0x04;

#[derive(Debug, Clone)]
pub(super) struct Uart {
    /// A byte has been written, and has had no clock to go out by.
    is_waiting: bool,
    /// When TI is to be set.
    sent_at: u64,
    /// When the last stop bit ends.
    free_at: u64,
    /// The byte that is coming in, and when it is whole.
    incoming: Option<(u8, u64)>,
    pub lost_bytes: u64,
}

impl Default for Uart {
    fn default() -> Self {
        Self {
            is_waiting: false,
            sent_at: NEVER,
            free_at: 0,
            incoming: None,
            lost_bytes: 0,
        }
    }
}

/// In mode 0 it is a shift register, with its clock on TXD.
pub(super) fn is_shifting(registers: &Registers) -> bool {
    registers[SCON] >> 6 == 0
}

/// The cycles of a frame up to its stop bit, and of that bit. `choice` is RCLK or TCLK.
fn frame_cycles(registers: &Registers, choice: u8) -> Option<(u64, u64)> {
    let is_doubled = registers.has(PCON, DOUBLES_RATE);
    match registers[SCON] >> 6 {
        0 => Some((9, 0)),
        1 => baud_cycles(registers, choice, is_doubled).map(|bit| (9 * bit, bit)),
        // A bit is 64 or 32 clocks.
        2 if is_doubled => Some((27, 2)),
        2 => Some((53, 5)),
        _ => baud_cycles(registers, choice, is_doubled).map(|bit| (10 * bit, bit)),
    }
}

impl Uart {
    /// A write to SBUF.
    pub fn send(&mut self) {
        (self.is_waiting, self.sent_at) = (true, NEVER);
    }

    pub fn due(&self) -> u64 {
        self.incoming.map_or(NEVER, |(_, at)| at).min(self.sent_at)
    }

    pub fn is_listening(&self, registers: &Registers) -> bool {
        registers.has(SCON, REN) && !is_shifting(registers) && self.incoming.is_none()
    }

    /// Ends the frames that are over, and begins those that can begin.
    pub fn update(&mut self, registers: &mut Registers, cycle: u64, outside: &mut dyn Outside) {
        if self.sent_at <= cycle {
            self.sent_at = NEVER;
            registers[SCON] |= TI;
        }
        if self.is_waiting
            && let Some((frame, stop_bit)) = frame_cycles(registers, TCLK)
        {
            self.is_waiting = false;
            // A byte that is written before the last has gone takes its place.
            self.sent_at = self.free_at.clamp(cycle, cycle + stop_bit) + frame;
            self.free_at = self.sent_at + stop_bit;
        }
        if let Some((byte, _)) = self.incoming.take_if(|(_, at)| *at <= cycle) {
            if registers.has(SCON, RI) {
                self.lost_bytes += 1;
            } else {
                registers[SBUF] = byte;
                registers[SCON] |= RI | LAST_BIT_RECEIVED;
            }
        }
        if self.is_listening(registers)
            && let Some((frame, stop_bit)) = frame_cycles(registers, RCLK)
        {
            let byte = outside.receive(0);
            self.incoming = byte.map(|byte| (byte, cycle + frame + stop_bit));
        }
    }
}
