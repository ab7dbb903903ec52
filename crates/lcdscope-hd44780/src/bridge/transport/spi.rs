//! SPI bytes, highest bit first, from a shift register's events. The latch line is the select.

use super::event::SerialEvent;

/// One byte each way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SpiByte {
    /// In its frame, from 0.
    pub place: usize,
    /// By the host.
    pub sent: u8,
    /// `None` if the chip's output is not in the capture.
    pub answer: Option<u8>,
}

/// Gathers bits into bytes.
#[derive(Debug, Clone, Default)]
pub struct Spi {
    is_selected: bool,
    /// Of the frame.
    bits: usize,
    sent: u8,
    answer: Option<u8>,
}

impl Spi {
    /// Returns the byte that `event` completes. One that the frame cuts short is dropped.
    pub fn take(&mut self, event: SerialEvent) -> Option<SpiByte> {
        match event {
            SerialEvent::Latched | SerialEvent::Unlatched => {
                self.is_selected = event == SerialEvent::Unlatched;
                self.bits = 0;
            }
            SerialEvent::Answered(bit) => {
                self.answer = Some(self.answer.unwrap_or(0) << 1 | u8::from(bit));
            }
            SerialEvent::Shifted(bit) if self.is_selected => {
                self.sent = self.sent << 1 | u8::from(bit);
                self.bits += 1;
                return (self.bits_taken() == 0).then(|| SpiByte {
                    place: self.bits / 8 - 1,
                    sent: self.sent,
                    answer: self.answer,
                });
            }
            _ => {}
        }
        None
    }

    /// Of the byte at hand.
    pub fn bits_taken(&self) -> usize {
        self.bits % 8
    }
}
